"""The Generator: where customers come from."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model import distributions
from actorsim.model.about import About, Metric
from actorsim.model.conversion import Converter
from actorsim.model.declarations import Deadline, Duration, Port, Quantity, Rate, Room, Share, Time
from actorsim.model.distributions import Distribution
from actorsim.model.distributions.base import shares
from actorsim.nodes.builtin import BuiltIn, check_drawable, check_timetable, guard_fields
from actorsim.nodes.process import shipped
from actorsim.parts.cores.source import Source

Kind = str | Distribution | Mapping[str, Share] | None
Priority = Distribution | float | Mapping[str, Distribution | float] | None
Attributes = Mapping[str, Distribution | float | str | Mapping[str, Distribution | float]] | None


@attrs.frozen(repr=False, eq=True)
class ArrivalLog:
    """Customers to replay, one for each time. The rows may be in any order."""

    _has_no_stand_in = True

    times: Sequence[float]
    kinds: Sequence[str | None] | None = None
    priorities: Sequence[float] | None = None
    attributes: Mapping[str, Sequence[Any]] = attrs.Factory(dict)
    _origin: Any = attrs.field(default=None, eq=False, init=False)  # the rows of a data file

    def __attrs_post_init__(self) -> None:
        times = Converter().field("times", Sequence[Time], self.times)
        order = sorted(range(len(times)), key=times.__getitem__)

        def sort(name: str, kind: Any, column: Any) -> Any:
            if column is None:
                return None
            values = Converter().field(name, Sequence[kind], column)
            if len(values) != len(times):
                raise InputError(f"{name} has {len(values)} values for {len(times)} times")
            return tuple(values[row] for row in order)

        columns = {
            "times": tuple(times[row] for row in order),
            "kinds": sort("kinds", str | None, self.kinds),
            "priorities": sort("priorities", float, self.priorities),
            "attributes": {name: sort(name, Any, each) for name, each in self.attributes.items()},
        }
        for name, column in columns.items():
            object.__setattr__(self, name, column)

    def __deepcopy__(self, memo: dict[int, Any]) -> "ArrivalLog":
        return self

    def __repr__(self) -> str:
        return f"<log of {len(self.times):,} arrivals>"


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Generator(BuiltIn):
    """Makes customers. Give one of `interarrival`, `times`, `rates` and `replay`."""

    interarrival: Duration | None = None
    """The time between arrivals. The first comes one such gap after `opens`."""
    times: Sequence[Time] | None = None
    """The times of the arrivals."""
    rates: Sequence[tuple[Time, Rate]] | None = None
    """Poisson arrivals by rows of [from, rate]. Before the first row the rate is 0."""
    cycle: Time | None = None
    """The time after which `rates` begin again."""
    replay: ArrivalLog | None = None
    """A log with a row for each customer."""
    batch: Quantity | None = None
    """How many customers come at each arrival, if not one."""
    limit: Room = math.inf
    """The most customers to make."""
    opens: Time = 0
    """No one arrives before this time."""
    closes: Deadline = math.inf
    """No one arrives after this time."""
    kind: Kind = None
    """The customers' kind: a word, a table of probabilities by kind, or a distribution of words."""
    priority: Priority = None
    """Lower goes first; 0 if not given. A number, a distribution, or a table by kind."""
    attributes: Attributes = None
    """Values for each customer to carry, by name: text, numbers, distributions, tables by kind."""
    to: Port | None = None
    """Where the customers go."""

    __about__ = About(
        metrics=[Metric("generated", "count", "Customers made")],
        flows={"to": "generated"},
        role="source",
        picture="rounded",
        theory="source",
    )

    _core = Source
    _tunable = ("interarrival",)

    def __attrs_post_init__(self) -> None:
        if hasattr(self.times, "check_order"):  # from a file, whose other columns are not sorted
            self.times.check_order()  # type: ignore[union-attr]

    @on("generate")
    def generate(self, signal: Signal) -> None:
        """Make the next customers, and plan the arrival after them."""
        self._handle(signal)

    def _check(self) -> None:
        ways = ("interarrival", "times", "rates", "replay")
        given = [name for name in ways if getattr(self, name) is not None]
        if len(given) != 1:
            found = f"has both {given[0]} and {given[1]}" if given else "has no arrivals"
            raise InputError(f"{found}. Give one of: {', '.join(ways)}.")
        if self.closes < self.opens:
            raise InputError(f"closes ({self.closes:g}) is before opens ({self.opens:g})")
        check_timetable("rates", self.rates, self.cycle)
        finite = self.limit < math.inf or _runs_out(self.interarrival)
        check_drawable("interarrival", self.interarrival, positive=not finite)
        check_drawable("batch", self.batch)
        if self.batch is not None and self.batch.mean == 0:  # type: ignore[union-attr]
            raise InputError("batch: is always 0, so no one would come")
        check_labels(self)
        if self.replay is not None:
            clashes = {
                "batch": self.batch is not None,
                "kind": self.kind is not None and self.replay.kinds is not None,
                "priority": self.priority is not None and self.replay.priorities is not None,
                "attributes": bool(set(self.attributes or ()) & set(self.replay.attributes)),
            }
            for name in filter(clashes.get, clashes):
                raise InputError(f'"{name}" contradicts "replay", whose rows already settle that')
        if self.times is not None:
            self._fill({"times": tuple(sorted(self.times))})

    def _endless(self) -> str | None:
        ends = (
            self.times is not None
            or self.replay is not None
            or min(self.limit, self.closes) < math.inf
            or any(map(_runs_out, [self.interarrival, self.batch, self.kind, self.priority]))
            or (self.rates is not None and self.cycle is None and self.rates[-1][1] == 0)
        )
        return None if ends else 'makes customers for ever (it has no "limit" and no "closes")'


def _runs_out(source: Any) -> bool:
    return isinstance(source, distributions.Sequence) and not source.cycle


def check_labels(template: Any) -> None:
    """Refuse a `kind` or `priority` that gives the wrong sort of value."""
    kind = template.kind
    if isinstance(kind, Mapping):
        try:
            shares(kind.values(), len(kind))
        except InputError as error:
            raise InputError(f"kind: {error}") from None
    words = isinstance(kind, distributions.Attribute) or getattr(kind, "labelled", False)
    if kind == "" or (isinstance(kind, Distribution) and not words):
        raise InputError(f"kind: must be a word or give words, which {kind!r} does not")
    if getattr(template.priority, "labelled", False):
        raise InputError(f"priority: must give numbers, but {template.priority!r} gives text")
