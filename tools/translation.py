"""The compiled definitions of one module as Cython, each statement on the line that it had."""

import ast
import copy

from c_types import VALUE_TYPES, Expressions, c_name, c_type, number_in
from sources import Definition, Module, decorators, unit_classes

_RESULTS = {"int64_t": "except? -1", "double": "except? -1.0", "bint": "except -1"}
_INDENT = "    "


class Translation:
    """`lines` is the result. `imports` and `signals` gather what the unit must provide."""

    def __init__(self, module: Module, imports: set[str], signals: set[str]) -> None:
        self.module = module
        self.imports = imports
        self.signals = signals
        self.lines: list[str] = []
        self.returns_nothing = False
        for name, definition in module.definitions.items():
            node = definition.node
            if isinstance(node, ast.ClassDef):
                self._class(definition, node)
            elif isinstance(node, ast.FunctionDef):
                self._function(node, None)
            elif node.value is not None and number_in(definition) is None:
                value = Expressions(module, node.value, None, imports).text(node.value)
                kind = c_type(module, node.annotation)
                self._put(node.lineno, 0, f"cdef {kind} {c_name(module, name)} = {value}")

    def _put(self, line: int, depth: int, text: str) -> None:
        self.lines += [""] * (line - 1 - len(self.lines))
        self.lines.append(_INDENT * depth + text)

    def _class(self, cls: Definition, node: ast.ClassDef) -> None:
        if "final" in decorators(node):
            self._put(node.lineno - 1, 0, "@cython.final")
        base = ast.unparse(node.bases[0]) if cls.base else "Compiled"
        self._put(node.lineno, 0, f"cdef class {node.name}({base}):")
        if ast.get_docstring(node):
            self._put(node.body[0].lineno, 1, ast.unparse(node.body[0]))
        copies = [f"{base}._copy_fields(self, other, memo)"]
        for name, field in cls.fields.items():
            kind = c_type(self.module, field.annotation)
            access = "public " if "Settable" in ast.unparse(field.annotation) else "readonly "
            if name.startswith("_") or kind == "doubles_t":
                access = ""
            self._put(field.lineno, 1, f"cdef {access}{kind} {name}")
            value = f"(<{node.name}>other).{name}"
            twin = value if kind in VALUE_TYPES else f"<{kind}>copy_field({value}, memo)"
            copies.append(f"self.{name} = {twin}")
        for method in node.body:
            if isinstance(method, ast.FunctionDef):
                self._function(method, cls)
        # These two take the blank lines that follow the class.
        self._put(0, 1, f"cdef _copy_fields(self, other, memo): {'; '.join(copies)}")
        self._dispatch(cls)

    def _dispatch(self, cls: Definition) -> None:
        """Write `handle`, which calls the method that is marked `@on` for a signal's name."""
        handlers = {
            ast.literal_eval(signal): name
            for owner in reversed(cls.lineage)
            for name, method in owner.methods.items()
            for mark in method.decorator_list
            if isinstance(mark, ast.Call) and ast.unparse(mark.func) == "on"
            for signal in mark.args
        }
        if not set(handlers.values()) & set(cls.methods):
            return

        def call(name: str) -> str:
            owner = next(each.node for each in cls.lineage if name in each.methods)
            return f"{getattr(owner, 'name', '')}.{name}(self, signal)"

        choice = call(handlers.pop("*"))
        # The last to be wrapped are tested first.
        for signal in sorted(handlers, key=lambda each: (handlers[each] in cls.methods, each)):
            self.signals.add(signal)
            choice = f"{call(handlers[signal])} if signal.topic is topic_{signal} else {choice}"
        self._put(0, 1, f"cdef int handle(self, Signal signal) except -1: return {choice}")

    def _function(self, node: ast.FunctionDef, cls: Definition | None) -> None:
        node = copy.deepcopy(node)
        self.expressions = Expressions(self.module, node, cls, self.imports)
        marks = decorators(node)
        depth = 1 if cls else 0
        properties = [mark for mark in marks if mark == "property" or mark.endswith(".setter")]
        self.returns_nothing = False
        if "public" in marks or properties or (node.name[:2] == "__" and node.name != "__init__"):
            for mark in properties:
                self._put(node.lineno - 1, depth, f"@{mark}")
            for each in ast.walk(node.args):
                if isinstance(each, ast.arg):
                    each.annotation = None
            self._put(node.lineno, depth, f"def {node.name}({self.expressions.text(node.args)}):")
        elif node.name == "__init__":
            self._put(node.lineno, depth, f"def __init__({self._parameters(node)}):")
        else:
            self._c_header(node, cls, depth)
        self._block(node.body, depth + 1)

    def _c_header(self, node: ast.FunctionDef, cls: Definition | None, depth: int) -> None:
        inherited = [each.methods.get(node.name) for each in cls.lineage] if cls else [node]
        versions = [each for each in inherited if each is not None]
        exposed = any("exposed" in decorators(each) for each in versions)
        overridden = any(
            cls in other.lineage[1:] and node.name in other.methods for other in unit_classes()
        )
        self.returns_nothing = ast.unparse(node.returns or ast.Constant(None)) == "None"
        if exposed and cls and "final" not in decorators(cls.lineage[-1].node):
            self.returns_nothing = False  # an override in Python returns None, and no status
        result = "int" if self.returns_nothing else c_type(self.module, node.returns)
        failure = "except -1" if self.returns_nothing else _RESULTS.get(result, "")
        if cls and not (exposed or overridden or len(versions) > 1 or node.name == "handle"):
            self._put(node.lineno - 1, depth, "@cython.final")
        kind = "cpdef" if exposed else "cdef"
        header = f"{kind} {result} {node.name}({self._parameters(node)}) {failure}"
        self._put(node.lineno, depth, header.rstrip() + ":")

    def _parameters(self, node: ast.FunctionDef) -> str:
        arguments = node.args
        if arguments.defaults or arguments.kwonlyargs or arguments.vararg or arguments.kwarg:
            raise SyntaxError(
                f"{self.module.path}:{node.lineno}: only a @public method may have defaults, "
                "keywords or *arguments"
            )
        return ", ".join(
            f"{c_type(self.module, each.annotation)} {each.arg}" if each.annotation else each.arg
            for each in arguments.args
        )

    def _block(self, statements: list[ast.stmt], depth: int) -> None:
        for statement in statements:
            self._statement(statement, depth)

    def _clause(self, header: str, line: int, body: list[ast.stmt], depth: int) -> None:
        if body:
            self._put(line or body[0].lineno - 1, depth, f"{header}:")
            self._block(body, depth + 1)

    def _statement(self, node: ast.stmt, depth: int, keyword: str = "if") -> None:
        text = self.expressions.text
        match node:
            case ast.If():
                self._clause(f"{keyword} {text(node.test)}", node.lineno, node.body, depth)
                if node.orelse and node.orelse[0].col_offset == node.col_offset:
                    self._statement(node.orelse[0], depth, "elif")
                else:
                    self._clause("else", 0, node.orelse, depth)
            case ast.While():
                self._clause(f"while {text(node.test)}", node.lineno, node.body, depth)
                self._clause("else", 0, node.orelse, depth)
            case ast.For():
                header = f"for {text(node.target)} in {text(node.iter)}"
                self._clause(header, node.lineno, node.body, depth)
                self._clause("else", 0, node.orelse, depth)
            case ast.With():
                self._clause(
                    f"with {', '.join(map(text, node.items))}", node.lineno, node.body, depth
                )
            case ast.Try():
                self._clause("try", node.lineno, node.body, depth)
                for each in node.handlers:
                    caught = text(each.type) if each.type else ""
                    name = f" as {each.name}" if each.name else ""
                    self._clause(f"except {caught}{name}", each.lineno, each.body, depth)
                self._clause("else", 0, node.orelse, depth)
                self._clause("finally", 0, node.finalbody, depth)
            case ast.Return(value=None) if self.returns_nothing:
                self._put(node.lineno, depth, "return 0")
            case ast.Assign(targets=[ast.Subscript() as item]) if self.expressions.is_member(item):
                items, place, value = text(item.value), text(item.slice), text(node.value)
                self._put(node.lineno, depth, f"set_member(<PyObject*>{items}, {place}, {value})")
            case ast.AnnAssign(target=ast.Name(id=name)):
                value = f" = {text(node.value)}" if node.value else ""
                kind = c_type(self.module, node.annotation)
                prefix = "cython." if kind in ("double", "bint") else ""
                self._put(node.lineno, depth, f"{name}: {prefix}{kind}{value}")
            case ast.AnnAssign() | ast.FunctionDef() | ast.ClassDef() | ast.Match():
                raise SyntaxError(f"{self.module.path}:{node.lineno}: this can't be compiled")
            case _:
                self._put(node.lineno, depth, text(node))
