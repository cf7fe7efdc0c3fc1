"""What the built-in process types have in common."""

import copy
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, ClassVar

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.annotations import fields_of
from actorsim.model.conversion import Converter
from actorsim.model.distributions import Attribute
from actorsim.nodes.process import Process
from actorsim.parts.node import Node


def guard_fields(cls: type, fields: "list[attrs.Attribute[Any]]") -> "list[attrs.Attribute[Any]]":
    """Make a change to a running node take effect or fail, so that it is never ignored."""
    return [field.evolve(on_setattr=_change) for field in fields]


def _change(process: "BuiltIn", field: "attrs.Attribute[Any]", value: Any) -> Any:
    node: Any = process._bound()
    if node is None:
        return value
    if field.name not in process._tunable:
        others = f" Only these can: {', '.join(process._tunable)}." if process._tunable else ""
        raise InputError(f'{node.name}: "{field.name}" can\'t change during a run.{others}')
    kind = next(each.kind for each in fields_of(type(process)) if each.name == field.name)
    try:
        value = Converter().field(field.name, kind, value)
        copy.copy(process)._fill({field.name: value})._check()
    except InputError as error:
        raise InputError(f"{node.name}: {error}") from None
    process._fill({field.name: value})
    node.retune(field.name)
    return value


class BuiltIn(Process):
    """A process type whose state is kept by a compiled Node."""

    _built_in = True
    _tunable: ClassVar[tuple[str, ...]] = ()
    _relays: ClassVar[bool] = False
    """Blocking reaches through it."""

    @classmethod
    def __attrs_init_subclass__(cls) -> None:
        super().__attrs_init_subclass__()
        bases = [
            field for base in cls.__mro__[1:] if attrs.has(base) for field in attrs.fields(base)
        ]
        guarded = {field.name: field for field in bases if field.on_setattr is _change}
        # A field that a subclass declares again, for another default, loses its guard.
        own = attrs.fields_dict(cls)  # type: ignore[arg-type]
        lost = {name for name in guarded if own[name].on_setattr is not _change}
        if lost:
            assign = cls.__setattr__

            def assign_guarded(self: BuiltIn, name: str, value: Any) -> None:
                assign(self, name, _change(self, guarded[name], value) if name in lost else value)

            cls.__setattr__ = assign_guarded  # type: ignore[method-assign,assignment]

    def _blocks(self) -> bool:
        """Tell whether the node can make a sender wait."""
        return False

    def _exits(self) -> Sequence[str | None]:
        """List the ports that customers can leave by, with None for leaving the network."""
        return [getattr(self, "to", None)]

    def _endless(self) -> str | None:
        """Say what would end this node's activity, if nothing does."""
        return None

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        """Refuse neighbours that make no sense."""

    def _ready_to_spawn(self) -> type[Node]:
        self._fill(Converter().template(self)._values())
        return super()._ready_to_spawn()


class Receiver(BuiltIn):
    """A built-in type that customers come to."""

    @on("customer")
    def arrive(self, signal: Signal) -> None:
        """Take the customer that a signal brings. A subclass's own handler may call this."""
        self._take(signal)


def check_timetable(key: str, rows: Sequence[Sequence[float]] | None, cycle: float | None) -> None:
    """Refuse [from, value] rows that are out of order or do not fit their cycle."""
    if rows is None:
        if cycle is not None:
            raise InputError(f'"cycle" repeats "{key}", which is not given')
        return
    if not any(row[1] for row in rows):
        raise InputError(f"{key}: needs a row [from, value] whose value is above 0")
    for before, after in pairwise(rows):
        if after[0] <= before[0]:
            raise InputError(f"{key}: the times must rise, but {after[0]:g} follows {before[0]:g}")
    if cycle is not None:
        if cycle <= rows[-1][0]:
            raise InputError(f"cycle: must be above the last time in {key}, {rows[-1][0]:g}")
        if rows[0][0] != 0:
            raise InputError(f"{key}: with a cycle, the first row must be from 0")


def check_drawable(key: str, distribution: Any, *, positive: bool = False) -> None:
    """Refuse a distribution that needs a customer where there is none, or that is always 0."""
    if isinstance(distribution, Attribute):
        raise InputError(f"{key}: {distribution!r} needs a customer, and none is at hand here")
    if positive and distribution is not None and distribution.mean == 0:
        raise InputError(f"{key}: must be above 0, or the clock would never move")
