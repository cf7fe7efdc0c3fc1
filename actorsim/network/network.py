"""Named, wired templates."""

import operator
import unicodedata
from collections.abc import Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import actorsim
from actorsim.errors import InputError, suggest
from actorsim.kernel import Limits
from actorsim.model.annotations import field_values, fields_of
from actorsim.model.conversion import Converter
from actorsim.network.blueprint import Blueprint
from actorsim.network.expansion import expand
from actorsim.nodes import Template
from actorsim.text import printable

if TYPE_CHECKING:
    from actorsim.experiment import Result


class Entry(NamedTuple):
    """What was given to `add`, and that with its parameters converted."""

    given: Any
    template: Any
    copies: int | None
    snapshot: tuple[Any, ...]


class Network:
    """Nodes by name, wired through their ports. No run changes it."""

    def __init__(self) -> None:
        self._entries: dict[str, Entry] = {}
        self._converter = Converter(scope="")
        self._blueprint: Blueprint | None = None
        self._limits = Limits()

    def add(self, name: str, template: Template, count: int | None = None) -> None:
        """Add a node, or `count` identical ones named `name[0]`, `name[1]` and so on."""
        try:
            _check_name(name)
            if name in self._entries:
                raise InputError("is there twice. Give each node its own name.")
            if not isinstance(template, Template):
                called = isinstance(template, type) and issubclass(template, Template)
                hint = f" Call it: {template.__name__}(...)." if called else ""
                raise InputError(f"must be a Process or a Composite, not {template!r:.60}.{hint}")
            if count is not None and (
                isinstance(count, bool) or not isinstance(count, Integral) or count < 1
            ):
                raise InputError(f"count: must be a whole number from 1, not {count!r:.60}")
            copies = None if count is None else int(count)
            converted = self._converter.template(template)
            self._entries[name] = Entry(template, converted, copies, field_values(template))
        except InputError as error:
            place = printable(f"{self._converter.scope}{name}"[:200])
            raise InputError(f"[nodes.{place}] {error}") from None
        self._blueprint = None

    def with_values(self, values: Mapping[str, Any]) -> "Network":
        """Return a copy in which each `node.key` has another value."""
        changes: dict[str, dict[str, Any]] = {}
        for setting, value in values.items():
            name, _, key = setting.partition(".")
            if name not in self._entries or not key:
                hint = suggest(name, self._entries) if key else "Write NODE.KEY."
                raise InputError(f'cannot set "{setting}": there is no such node. {hint}')
            keys = ["count", *(field.key for field in fields_of(type(self._entries[name].given)))]
            if key not in keys:
                raise InputError(f'[nodes.{name}] has no setting "{key}". {suggest(key, keys)}')
            changes.setdefault(name, {})[key] = value
        twin = Network()
        for name, entry in self._entries.items():
            if name in changes:
                count = changes[name].pop("count", entry.copies)
                twin.add(name, _evolved(entry.given, changes[name]), count)
            else:
                twin._entries[name] = entry
        return twin

    def blueprint(self, limits: Limits | None = None) -> Blueprint:
        """Expand composites and counts, and check the wiring."""
        for name, entry in self._entries.items():
            if not all(map(operator.is_, field_values(entry.given), entry.snapshot)):
                raise InputError(
                    f"[nodes.{name}] was changed after it was added, which has no effect. Use "
                    f'net.with_values({{"{name}.KEY": value}}), or make a new template.'
                )
        if self._blueprint is None or (limits is not None and limits != self._limits):
            self._blueprint = expand(self, limits or self._limits)
            self._limits = limits or self._limits
        return self._blueprint

    def run(self, **settings: Any) -> "Result":
        """Run an experiment. The settings are those of `actorsim.run`."""
        return actorsim.run(self, **settings)

    def __repr__(self) -> str:
        names = [*list(self._entries)[:10], *(["..."] if len(self._entries) > 10 else [])]
        return f"<network: {', '.join(names) or 'empty'}>"

    def _repr_svg_(self) -> str | None:
        """Show the diagram in a notebook, unless the network is not yet whole."""
        from actorsim.report.diagram import draw

        try:
            return draw(self) if self._entries else None
        except InputError:
            return None

    def _inside(self, scope: str) -> "Network":
        """Make the network that a composite adds its parts to."""
        inner = Network()
        inner._converter = Converter(scope=scope)
        return inner


def scope_of(network: Network) -> str:
    """Return what comes before the names of its nodes: "east." inside a composite called east."""
    return network._converter.scope or ""


def _evolved(template: Any, changes: dict[str, Any]) -> Any:
    """Like attrs.evolve, but a default that was computed from other fields is computed again."""
    values = {}
    for field in fields_of(type(template)):
        value, default = getattr(template, field.name), field.default
        if not (getattr(default, "takes_self", False) and default.factory(template) == value):
            values[field.key] = value
    return type(template)(**values | changes)


def _check_name(name: object) -> None:
    if not isinstance(name, str) or not name.strip():
        raise InputError("needs a name")
    if "." in name or "[" in name or "]" in name:
        raise InputError('has "." or brackets in its name, which are kept for parts and counts')
    if not name.isprintable() and any(unicodedata.category(char) in ("Cc", "Cs") for char in name):
        raise InputError("has a control character in its name")
