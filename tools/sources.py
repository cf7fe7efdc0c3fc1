"""What the package's source files define, read without importing them."""

import ast
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def decorators(node: ast.ClassDef | ast.FunctionDef) -> set[str]:
    return {ast.unparse(each) for each in node.decorator_list}


@dataclass(frozen=True, eq=False)
class Definition:
    """A class, function or constant of the compilation unit."""

    module: "Module"
    node: ast.ClassDef | ast.FunctionDef | ast.AnnAssign

    @cached_property
    def base(self) -> "Definition | None":
        bases = self.node.bases if isinstance(self.node, ast.ClassDef) else []
        found = self.module.resolve(bases[0]) if bases else None
        return found if isinstance(found, Definition) else None

    @cached_property
    def lineage(self) -> "list[Definition]":
        """This class and its bases, nearest first."""
        return [self, *(self.base.lineage if self.base else [])]

    @cached_property
    def methods(self) -> dict[str, ast.FunctionDef]:
        return {each.name: each for each in self._body() if isinstance(each, ast.FunctionDef)}

    @cached_property
    def fields(self) -> dict[str, ast.AnnAssign]:
        """The fields that this class adds. It may repeat a base's, to narrow it for mypy."""
        inherited = {name for base in self.lineage[1:] for name in base.fields}
        declared = [each for each in self._body() if isinstance(each, ast.AnnAssign)]
        fields = {ast.unparse(each.target): each for each in declared}
        return {name: field for name, field in fields.items() if name not in inherited}

    def _body(self) -> list[ast.stmt]:
        return self.node.body if isinstance(self.node, ast.ClassDef) else []


class Module:
    """One source file."""

    def __init__(self, name: str, path: Path) -> None:
        self.name = name
        self.path = path.relative_to(ROOT).as_posix()
        self.tree = ast.parse(path.read_text("utf-8"), self.path)
        self.imports: dict[str, tuple[str, str | None]] = {}
        self.definitions: dict[str, Definition] = {}
        self.plain_names: set[str] = set()  # what only the Python module has
        for statement in self.tree.body:
            for each in statement.body if isinstance(statement, ast.If) else [statement]:
                self._note(each)

    def _note(self, node: ast.stmt) -> None:
        match node:
            case ast.Import():
                self.imports |= {each.asname or each.name: (each.name, None) for each in node.names}
            case ast.ImportFrom(module=str(source)):
                self.imports |= {
                    each.asname or each.name: (source, each.name) for each in node.names
                }
            case ast.ClassDef() | ast.FunctionDef() if "compiled" in decorators(node):
                self.definitions[node.name] = Definition(self, node)
            case ast.AnnAssign(target=ast.Name(id=name)) if "Final" in ast.unparse(node.annotation):
                self.definitions[name] = Definition(self, node)
            case ast.ClassDef() | ast.FunctionDef():
                self.plain_names.add(node.name)
            case ast.Assign() | ast.AnnAssign():
                self.plain_names |= set(assigned_names(node))

    def resolve(self, node: ast.expr) -> "Definition | Module | str | None":
        """Find what a name stands for. Text is a full name in `native` or the standard library."""
        if isinstance(node, ast.Name):
            return self.look_up(node.id)
        if isinstance(node, ast.Attribute):
            owner = self.resolve(node.value)
            if isinstance(owner, Module):
                return owner.look_up(node.attr)
            if owner == "math":
                return f"math.{node.attr}"
        return None

    def look_up(self, name: str) -> "Definition | Module | str | None":
        if self.name == "actorsim.native":
            return f"native.{name}"
        if name in self.definitions:
            found = self.definitions[name]
            return found if self in unit_modules() else None
        if name not in self.imports:
            return None
        source, member = self.imports[name]
        if source.partition(".")[0] in sys.stdlib_module_names:
            return source if member is None else f"{source}.{member}"
        owner = find_module(source)
        if owner is None or member is None:
            return owner
        return find_module(f"{source}.{member}") or owner.look_up(member)

    def needs(self) -> "Iterator[Module]":
        """Yield the modules whose definitions must come first in the unit."""
        for definition in self.definitions.values():
            if definition.base is not None:
                yield definition.base.module
            if isinstance(definition.node, ast.AnnAssign):
                for name in ast.walk(definition.node):
                    found = self.resolve(name) if isinstance(name, ast.expr) else None
                    if isinstance(found, Definition):
                        yield found.module


def assigned_names(node: ast.AST) -> Iterator[str]:
    for each in ast.walk(node):
        if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store):
            yield each.id
        elif isinstance(each, ast.arg):
            yield each.arg
        elif isinstance(each, ast.alias | ast.ExceptHandler) and each.name:
            yield getattr(each, "asname", None) or each.name


@cache
def find_module(name: str) -> Module | None:
    if name.partition(".")[0] != "actorsim":
        return None
    stem = ROOT.joinpath(*name.split("."))
    for path in (stem.with_suffix(".py"), stem / "__init__.py"):
        # Comparing names keeps `Signal` from being taken for signal.py where case is ignored.
        if path.is_file() and stem.name in {each.stem for each in stem.parent.iterdir()}:
            return Module(name, path)
    return None


@cache
def unit_modules() -> list[Module]:
    """List the modules that have compiled code, or constants for it."""
    found = []
    for path in sorted(ROOT.glob("actorsim/**/*.py"), key=Path.as_posix):
        text = path.read_text("utf-8")
        if "\n@compiled\n" in text or "Final[Topic]" in text:
            found.append(find_module(".".join(path.relative_to(ROOT).with_suffix("").parts)))
    return [module for module in found if module is not None]


@cache
def unit_classes() -> list[Definition]:
    definitions = [each for module in unit_modules() for each in module.definitions.values()]
    return [each for each in definitions if isinstance(each.node, ast.ClassDef)]
