"""What the built-in process types have in common."""

import copy
import math
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, ClassVar

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import about
from actorsim.model.annotations import fields_of
from actorsim.model.conversion import Converter
from actorsim.model.declarations import shipped_base
from actorsim.model.distributions import Attribute
from actorsim.nodes.own_names import names_taken, set_apart
from actorsim.nodes.process import Process
from actorsim.parts.node import Node


def guard_fields(cls: type, fields: "list[attrs.Attribute[Any]]") -> "list[attrs.Attribute[Any]]":
    """Make a change to a running node take effect or fail, so that it is never ignored."""
    return [field.evolve(on_setattr=_change) for field in fields]


def _change(process: "BuiltIn", field: "attrs.Attribute[Any]", value: Any) -> Any:
    node: Any = process._bound()
    if node is None or field.name in process._own_names:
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
    """A process type whose behaviour is a compiled Node."""

    _built_in = True
    _tunable: ClassVar[tuple[str, ...]] = ()
    _relays: ClassVar[bool] = False
    """Blocking reaches through it."""

    _yielding: ClassVar[tuple[str, ...]] = ()
    """The settings whose names a subclass may use for something else."""

    def __init_subclass__(cls) -> None:
        if cls._shipped._built_in:
            cls._own_names = names_taken(cls, cls._yielding)
        if cls._own_names:
            set_apart(cls)
        super().__init_subclass__()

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

    def _makes_no_one(self) -> bool:
        """Tell whether this is a source whose settings let it make no customer."""
        return False

    def _reported(self) -> frozenset[str]:
        """Name the metrics that a node with these settings reports."""
        return _metric_names(shipped_base(type(self)), self._unused())

    def _unused(self) -> tuple[str, ...]:
        """Name the metrics of its type that its settings leave out."""
        return ()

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


@cache
def _metric_names(cls: type, unused: tuple[str, ...]) -> frozenset[str]:
    return frozenset(about(cls).by_name).difference(unused)


def check_calendar(template: Any, key: str) -> None:
    """Check rows of [from, value]. With a `cycle`, make them begin at 0."""
    rows, cycle = getattr(template, key), template.cycle
    if rows is None:
        if cycle is not None:
            raise InputError(f'"cycle" repeats "{key}", which is not given')
        return
    if not rows:
        raise InputError(f"{key}: needs a row [from, value]")
    if cycle == math.inf:
        cycle = None
    if cycle is not None:
        rows = _from_midnight(key, rows, cycle)
    for before, after in pairwise(rows):
        if after[0] <= before[0]:
            raise InputError(f"{key}: the times must rise, but {after[0]:g} follows {before[0]:g}")
    if cycle is not None and rows[0][0] > 0:
        rows = ((0, rows[-1][1]), *rows)  # the last row runs on into the next cycle
    template._fill({key: rows, "cycle": cycle})


def _from_midnight(key: str, rows: Sequence[Sequence[float]], cycle: float) -> Any:
    """Turn rows that go once round the cycle, as a rota's do, so that the earliest is first."""
    if rows[0][0] == 0 == rows[-1][1] and 0 < cycle <= rows[-1][0] <= cycle * (1 + 1e-6):
        rows = rows[:-1]  # It only says that the day ends, and the next begins at once.
    times = [row[0] for row in rows]
    if max(times) > cycle or (cycle in times and (0 in times or cycle == 0)):
        raise InputError(f"cycle: must be above the last time in {key}, {max(times):g}")
    rows = [(0, row[1]) if row[0] == cycle else row for row in rows]
    first = min(range(len(rows)), key=lambda place: rows[place][0])
    return (*rows[first:], *rows[:first])


def check_drawable(key: str, distribution: Any, *, positive: bool = False) -> None:
    """Refuse a distribution that needs a customer where there is none, or that is always 0."""
    if isinstance(distribution, Attribute) or getattr(distribution, "needs_customer", False):
        raise InputError(f"{key}: {distribution!r} needs a customer, and none is at hand here")
    if positive and distribution is not None and distribution.mean == 0:
        raise InputError(f"{key}: must be above 0, or the clock would never move")


def is_never(duration: Any) -> bool:
    """Tell whether a time is always infinite."""
    return getattr(duration, "outcomes", None) == (math.inf,)
