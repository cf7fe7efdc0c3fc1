"""Template classes by the names that scenarios use."""

import copy
import inspect
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

import attrs

from actorsim import nodes
from actorsim.errors import InputError, suggest
from actorsim.model.annotations import fields_of
from actorsim.model.conversion import Converter
from actorsim.model.declarations import Evaluate
from actorsim.network.composite import Composite
from actorsim.nodes import TYPE_NAMES, Process, Template
from actorsim.nodes.internals import FIRST_TYPES

GROUP = "actorsim.templates"
_MOST_NESTED = 32


class Registry:
    """The built-in types, those of a scenario's imports, and those that packages offer.

    A name from an import hides one from a package, so installing a package breaks no scenario.
    """

    def __init__(self) -> None:
        self._own: dict[str, type[Template]] = {}
        self._offered: dict[str, list[type[Template]]] | None = None
        self._broken: list[str] = []

    def add_module(self, module: ModuleType) -> None:
        """Add the templates that a module defines, or lists in its `__all__`."""
        for cls in _templates_in(module):
            name = cls.__name__
            other = getattr(nodes, name) if name in FIRST_TYPES else self._own.setdefault(name, cls)
            if other is not cls:
                first = "actorsim" if name in FIRST_TYPES else _origin(other)
                raise InputError(
                    f'the type "{name}" is defined by both {first} and {_origin(cls)}. '
                    "Rename one of them."
                )

    def extended(self, classes: Iterable[type[Template]]) -> "Registry":
        """Return a copy that also has the templates of a scenario file."""
        twin = copy.copy(self)
        twin._own = self._own | {cls.__name__: cls for cls in classes}
        twin._from_packages = self._from_packages  # type: ignore[method-assign]
        return twin

    def is_taken(self, name: str) -> bool:
        """Tell whether a name belongs to a type that no other may hide."""
        return name in FIRST_TYPES or name in self._own

    def find(self, name: str) -> type[Template]:
        """Return the class of this name, in any letter case."""
        own = _matches(
            name, _built_in(name, FIRST_TYPES) | {key: [cls] for key, cls in self._own.items()}
        )
        found = own or _matches(name, self._from_packages())
        found = found or _matches(name, _built_in(name, TYPE_NAMES))
        if not found:
            broken = "".join(f" ({problem})" for problem in self._broken)
            raise InputError(
                f'there is no type "{name[:100]}". {suggest(name, self.all())}{broken}'
            )
        if len(found) > 1:
            origins = " and ".join(f"{cls.__name__} of {_origin(cls)}" for cls in found)
            raise InputError(f'the type "{name}" could be {origins}. Name one in "imports".')
        return found[0]

    def all(self) -> dict[str, type[Template]]:
        """Return every class by name, the built-in ones first."""
        offered = {name: classes[0] for name, classes in self._from_packages().items()}
        built_in = {cls.__name__: cls for cls in nodes.BUILT_IN}
        return built_in | offered | {name: built_in[name] for name in FIRST_TYPES} | self._own

    def _from_packages(self) -> dict[str, list[type[Template]]]:
        if self._offered is None:
            from importlib.metadata import entry_points

            self._offered = {}
            for point in entry_points(group=GROUP):
                try:
                    loaded = point.load()
                except Exception as error:  # one broken package must not hide the others
                    self._broken.append(f"{point.value} failed to load: {error}")
                    continue
                for cls in _templates_in(loaded) if inspect.ismodule(loaded) else [loaded]:
                    if _is_template(cls) and cls not in self._offered.get(cls.__name__, ()):
                        self._offered.setdefault(cls.__name__, []).append(cls)
        return self._offered


def build_template(
    cls: type[Template],
    values: Mapping[str, Any],
    *,
    evaluate: Evaluate,
    registry: Registry,
    argument: Callable[[Any], Any] | None = None,
    outlets: Mapping[str, Any] | None = None,
    prepare: Callable[[type, str, Any], Any] = lambda cls, key, value: value,
    depth: int = 0,
) -> Any:
    """Make a template from a scenario's table, with `evaluate` for the expressions in it.

    `argument` and `outlets` are those of a Converter. `prepare` sees each setting first.
    """

    def build(table: Mapping[str, Any]) -> Any:
        rest = {key: value for key, value in table.items() if key.casefold() != "type"}
        names = [value for key, value in table.items() if key not in rest]
        if len(names) != 1 or not isinstance(names[0], str):
            raise InputError('needs one type, such as type = "Queue"')
        if depth >= _MOST_NESTED:
            raise InputError(f"nests templates over {_MOST_NESTED} deep")
        inner = registry.find(names[0])
        return build_template(
            inner,
            rest,
            evaluate=evaluate,
            registry=registry,
            argument=argument,
            outlets=outlets,
            prepare=prepare,
            depth=depth + 1,
        )

    converter = Converter(evaluate=evaluate, build=build, argument=argument, outlets=outlets or {})
    fields = {field.key: field for field in fields_of(cls)}
    folded = {key.casefold(): field for key, field in fields.items()}
    if getattr(cls, "_undeclared", None):
        cls()  # raises the error that says what to change
    arguments: dict[str, Any] = {}
    for written, value in values.items():
        field = fields.get(written) or folded.get(written.casefold()) or fields.get(written + "_")
        if field is None:
            hint = suggest(written, fields) or f"A {cls.__name__} has none."
            raise InputError(f'has no setting "{written[:100]}". {hint}')
        if field.key in arguments:
            raise InputError(f"has {field.key} twice, in different letter case")
        try:
            value = prepare(cls, field.key, value)
        except InputError as error:
            raise InputError(f"{field.key}: {error}") from None
        try:
            arguments[field.key] = converter.field(field.key, field.kind, value)
        except InputError:
            if not field.converts:
                raise
            arguments[field.key] = value
    for key, field in fields.items():
        if field.default is attrs.NOTHING and key not in arguments:
            raise InputError(f'needs the setting "{key}"')
    try:
        return cls(**arguments)
    except (ValueError, TypeError) as error:  # from the class's own validators
        raise InputError(str(error.args[0] if error.args else error)) from None


def _matches(name: str, classes: Mapping[str, list[type[Template]]]) -> list[type[Template]]:
    wanted = name.strip().casefold()
    near = [cls for key in classes if key.casefold() == wanted for cls in classes[key]]
    return classes.get(name) or near


def _built_in(name: str, among: Iterable[str]) -> dict[str, list[type[Template]]]:
    """Load the built-in type of this name, in any letter case, and no other."""
    wanted = name.strip().casefold()
    return {each: [getattr(nodes, each)] for each in among if each.casefold() == wanted}


def _is_template(thing: Any) -> bool:
    bases = (Process, nodes.Sequential, Composite, Template)
    return isinstance(thing, type) and issubclass(thing, Template) and thing not in bases


def _templates_in(module: ModuleType) -> list[type[Template]]:
    listed = getattr(module, "__all__", None)
    found = [getattr(module, name) for name in listed or vars(module) if not name.startswith("_")]
    inside = module.__name__ + "."
    return [
        cls
        for cls in filter(_is_template, found)
        if listed or f"{cls.__module__}.".startswith(inside)
    ]


def _origin(cls: type) -> str:
    try:
        file = import_module(cls.__module__).__file__
    except (ImportError, AttributeError):
        file = None
    return file or cls.__module__
