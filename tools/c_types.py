"""From annotations to C types, and from Python's expressions to Cython's."""

import ast

from sources import Definition, Module, assigned_names, decorators

_NUMBERS = {"int": "int64_t", "float": "double", "bool": "bint"}
_CONTAINERS = ("list", "dict", "tuple", "set", "frozenset", "bytes")
_NATIVE_TYPES = {"native.Bits": "uint64_t", "native.Doubles": "doubles_t"}
_FLOATS = {"math.inf": "(<double>INFINITY)", "math.nan": "(<double>NAN)"}
VALUE_TYPES = (*_NUMBERS.values(), *_NATIVE_TYPES.values())
"""The types that are no Python objects."""


def _unwrapped(annotation: ast.expr) -> ast.expr:
    """Remove quotes, Final and Settable."""
    match annotation:
        case ast.Constant(value=str(text)):
            return _unwrapped(ast.parse(text, mode="eval").body)
        case ast.Subscript(value=ast.Name(id="Final" | "Settable"), slice=inner):
            return _unwrapped(inner)
    return annotation


def c_type(module: Module, annotation: ast.expr | None) -> str:
    match annotation and _unwrapped(annotation):
        case ast.BinOp(left=left, right=ast.Constant(value=None)):
            inner = c_type(module, left)
            return "object" if inner in VALUE_TYPES else inner
        case ast.Subscript(value=ast.Name(id=name)) | ast.Name(id=name) if name in _CONTAINERS:
            return name
        case ast.Name(id=name) if name in _NUMBERS:
            return _NUMBERS[name]
        case ast.Name() | ast.Attribute() as name:
            found = module.resolve(name)
            if isinstance(found, Definition) and isinstance(found.node, ast.ClassDef):
                return found.node.name
            if found in ("native.CompiledScheduler", "native.Footprint"):
                return str(found).removeprefix("native.")
            return _NATIVE_TYPES.get(str(found), "object")
    return "object"


def member_type(module: Module, annotation: ast.expr | None) -> str | None:
    """Return the compiled class of a list's members, if it is declared with one."""
    match annotation and _unwrapped(annotation):
        case ast.BinOp(left=left, right=ast.Constant(value=None)):
            return member_type(module, left)
        case ast.Subscript(value=ast.Name(id="list"), slice=member):
            found = c_type(module, member)
            return None if found in ("object", *VALUE_TYPES, *_CONTAINERS) else found
    return None


def c_name(module: Module, name: str = "") -> str:
    """Name a module's variable in the unit, or without `name` the Python module itself."""
    return f"{module.name.replace('.', '_')}_{name}"


def number_in(definition: Definition) -> str | None:
    """Return a constant as C would write it, if it is a plain number."""
    value = definition.node.value if isinstance(definition.node, ast.AnnAssign) else None
    if value is None or any(isinstance(each, ast.Name) for each in ast.walk(value)):
        return None
    number = eval(ast.unparse(value), {})
    if type(number) is int:
        return f"({number}LL)"
    return f"({number!r})" if type(number) is float else None


class Expressions(ast.NodeTransformer):
    """Rewrites the expressions of one function, or of one constant."""

    def __init__(
        self, module: Module, scope: ast.AST, owner: Definition | None, imports: set[str]
    ) -> None:
        self.module = module
        self.owner = owner
        self.imports = imports
        self.local = set(assigned_names(scope))
        self.annotations = {
            each.arg if isinstance(each, ast.arg) else ast.unparse(each.target): each.annotation
            for each in ast.walk(scope)
            if isinstance(each, ast.arg | ast.AnnAssign)
        }
        # The variable of a loop over a `list[X]` is an X.
        self.loop_types = {
            each.target.id: self.members_of(each.iter)
            for each in ast.walk(scope)
            if isinstance(each, ast.For | ast.comprehension) and isinstance(each.target, ast.Name)
        }

    def text(self, node: ast.AST) -> str:
        return ast.unparse(self.visit(node))

    def members_of(self, node: ast.expr) -> str | None:
        """Return the class of the members of a list: a variable, or a field of `self`."""
        match node:
            case ast.Name(id=name):
                return member_type(self.module, self.annotations.get(name))
            case ast.Attribute(value=ast.Name(id="self"), attr=name) if self.owner:
                for cls in self.owner.lineage:
                    if name in cls.fields:
                        return member_type(cls.module, cls.fields[name].annotation)
        return None

    def is_member(self, node: ast.Subscript) -> bool:
        """Tell whether this is one member of a `list[X]`. C does not check such an index."""
        plain_index = not isinstance(node.slice, ast.Slice | ast.UnaryOp)
        return plain_index and self.members_of(node.value) is not None

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if self.loop_types.get(node.id) and isinstance(node.ctx, ast.Load):
            return ast.Name(f"(<{self.loop_types[node.id]}>{node.id})")
        if node.id in self.local:
            return node
        if found := self._in_unit(node):
            return ast.Name(found)
        if node.id in self.module.plain_names or node.id in self.module.imports:
            return ast.Name(f"{c_name(self.module)}.{node.id}")
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name) and node.value.id not in self.local:
            found = self._in_unit(node)
            if found:
                return ast.Name(found)
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        match node:
            case ast.Call(func=ast.Name(id="cast"), args=[kind, value]):
                return ast.Name(f"(<{c_type(self.module, kind)}>({self.text(value)}))")
            case ast.Call(func=ast.Name(id="len"), args=[items]) if self.members_of(items):
                return ast.Name(f"count_members(<PyObject*>{self.text(items)})")
            case ast.Call(func=ast.Name(id="isinstance"), args=[value, kind]) if self._final(kind):
                return ast.Name(f"(type({self.text(value)}) is {self.text(kind)})")
            case ast.Call(func=ast.Attribute(value=ast.Call(func=ast.Name(id="super")), attr=name)):
                bases = self.owner.lineage[1:] if self.owner else []
                base = next(each.node for each in bases if name in each.methods)
                arguments = ", ".join(["self", *map(self.text, [*node.args, *node.keywords])])
                return ast.Name(f"{getattr(base, 'name', '')}.{name}({arguments})")
        return self.generic_visit(node)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        if self.is_member(node) and isinstance(node.ctx, ast.Load):
            member = self.members_of(node.value)
            items, place = self.text(node.value), self.text(node.slice)
            return ast.Name(f"(<{member}>get_member(<PyObject*>{items}, {place}))")
        return self.generic_visit(node)

    def _final(self, node: ast.expr) -> bool:
        """Tell whether this names a compiled class that has no subclass."""
        found = self.module.resolve(node)
        is_class = isinstance(found, Definition) and isinstance(found.node, ast.ClassDef)
        return is_class and "final" in decorators(found.node)  # type: ignore[union-attr,arg-type]

    def _in_unit(self, node: ast.Name | ast.Attribute) -> str | None:
        found = self.module.resolve(node)
        if isinstance(found, Definition):
            if isinstance(found.node, ast.AnnAssign):
                return number_in(found) or c_name(found.module, ast.unparse(found.node.target))
            return found.node.name
        if not isinstance(found, str):
            return None
        if found.startswith("native."):
            return found.replace(".", "_")
        if found in _FLOATS or isinstance(node, ast.Attribute):
            return _FLOATS.get(found)
        source, member = self.module.imports[node.id]
        alias = found.replace(".", "_") + "_"
        origin = f"import {source}" if member is None else f"from {source} import {member}"
        self.imports.add(f"{origin} as {alias}")
        return alias
