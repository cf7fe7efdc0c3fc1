"""The Generator: where customers come from."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Final, final

import attrs

from actorsim.errors import InputError, SimulationError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal, Topic, find_topic
from actorsim.model import distributions
from actorsim.model.about import About, Metric
from actorsim.model.conversion import Converter
from actorsim.model.declarations import (
    Deadline,
    Number,
    Patience,
    Port,
    Quantity,
    Rate,
    Room,
    Share,
    Time,
)
from actorsim.model.distributions import Distribution
from actorsim.model.distributions.base import shares
from actorsim.model.distributions.streams import Stream
from actorsim.model.expressions import Expression
from actorsim.model.expressions.operations import operand
from actorsim.model.expressions.term import sort_of
from actorsim.native import Footprint, compiled, hot, inline
from actorsim.nodes.builtin import BuiltIn, check_calendar, check_drawable, guard_fields, is_never
from actorsim.nodes.process import runs, shipped
from actorsim.parts import topics
from actorsim.parts.calendar import Calendar
from actorsim.parts.customer import Customer
from actorsim.parts.draws import Draws
from actorsim.parts.labels import Labeller
from actorsim.parts.node import Node
from actorsim.parts.resource import bounded
from actorsim.stats.ledger import Count

Kind = str | Distribution | Mapping[str, Share] | None
Priority = Number | Mapping[str, Number] | None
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

    interarrival: Patience | None = None
    """The time between arrivals. The first comes one such gap after `opens`."""
    times: Sequence[Time] | None = None
    """The times of the arrivals."""
    rates: Sequence[tuple[Time, Rate]] | None = None
    """Poisson arrivals by rows of [from, rate]."""
    cycle: Deadline | None = None
    """The time after which `rates` begin again."""
    replay: ArrivalLog | None = None
    """A log with a row for each customer."""
    batch: Quantity | None = None
    """How many customers come at each arrival, if not one."""
    limit: Room = math.inf
    """The most customers to make."""
    opens: Deadline = 0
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
        check_calendar(self, "rates")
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

    def _makes_no_one(self) -> bool:
        return (
            is_never(self.interarrival)
            or self.opens == math.inf
            or self.limit == 0
            or (self.times is not None and len(self.times) == 0)
            or (self.rates is not None and not any(row[1] for row in self.rates))
        )

    def _endless(self) -> str | None:
        ends = (
            self.times is not None
            or self.replay is not None
            or self._makes_no_one()
            or min(self.limit, self.closes) < math.inf
            or any(map(_runs_out, [self.interarrival, self.batch, self.kind, self.priority]))
            or (self.rates is not None and self.cycle is None and self.rates[-1][1] == 0)
        )
        return None if ends else 'makes customers for ever (it has no "limit" and no "closes")'


def _runs_out(source: Any) -> bool:
    if isinstance(source, Expression):  # A branch may never be taken.
        return source.op not in ("if", "mixture") and any(map(_runs_out, source.operands))
    return isinstance(source, distributions.Sequence) and not source.cycle


def check_labels(template: Any) -> None:
    """Refuse a `kind` that gives no words."""
    kind = template.kind
    if isinstance(kind, Mapping):
        try:
            shares(kind.values(), len(kind))
        except InputError as error:
            raise InputError(f"kind: {error}") from None
    words = sort_of(operand(kind)) in ("text", "unknown")
    if kind == "" or (isinstance(kind, Distribution) and not words):
        raise InputError(f"kind: must be a word or give words, which {kind!r} does not")


_UNIT_EXPONENTIAL = distributions.exponential(mean=1)
GENERATE: Final[Topic] = find_topic("generate")


@runs(Generator)
@compiled
@final
class GeneratorNode(Node):
    """Makes customers at drawn gaps, at listed times, or at a rate that changes."""

    gaps: Draws | None
    to: Node | None
    generated: Count
    remaining: int
    row: int
    closes: float
    batch: Draws | None
    labeller: Labeller | None
    finite: list[Stream] | None  # the sequences whose end is that of the arrivals
    replay: ArrivalLog | None
    times: Any
    dormant: bool  # the next arrival is never, unless `interarrival` is changed
    rates: Calendar | None
    effort: Stream
    clock: float  # for rates: the last arrival, before rounding

    def prepare(self) -> None:
        settings: Generator = self.settings()
        self.generated = self.ledger.count("generated")
        self.remaining = bounded(settings.limit) if settings.opens < math.inf else 0
        self.closes = self.kernel.round(settings.closes)
        self.clock = settings.opens
        self.replay = settings.replay
        self.times = settings.times if self.replay is None else self.replay.times
        if settings.interarrival is not None:
            self.gaps = Draws(self, "interarrival", settings.interarrival)
        elif settings.rates is not None:
            self.rates = Calendar(settings.rates, settings.cycle)
            self.effort = self.streams.stream("rates", _UNIT_EXPONENTIAL)
        if settings.batch is not None:
            self.batch = Draws(self, "batch", settings.batch)
        if settings.kind is not None or settings.priority is not None or settings.attributes:
            self.labeller = Labeller(self, settings)
            named = self.streams.named
            labels: list[Stream] = [named[name] for name in ("kind", "priority") if name in named]
            self.finite = [each for each in labels if _runs_out(each.distribution)] or None

    def connect(self) -> None:
        self.to = self.port(self.process.to)

    def begin(self) -> None:
        if self.remaining > 0:
            self._plan_first(self.clock)
        super().begin()

    @on("generate")
    @inline
    def generate(self, signal: Signal) -> None:
        if signal.origin is not self:
            raise self.not_own(signal)
        size: int = 1 if self.batch is None else self._batch_size(self.batch)
        while size > 0 and self.remaining > 0 and (self.finite is None or self._has_labels()):
            size -= 1
            self.remaining -= 1
            self.generated.value += 1
            customer = self.world.new_customer()
            if self.replay is not None:
                self._replay(customer)
            if self.labeller is not None:
                self.labeller.label(customer)
            self.pass_on(self.to, customer)
        self.row += 1
        if self.gaps is None:
            self._follow_plan()
        elif self.remaining > 0 and not self.gaps.exhausted():
            self._arrive_after(self.gaps.duration(None))

    @hot
    def mark_footprint(self, footprint: Footprint) -> None:
        footprint.mark(self, 344)
        footprint.mark(self.generated, 32)
        if self.gaps is not None:
            self.gaps.mark_footprint(footprint)

    def close(self) -> None:
        self.remaining = 0
        self.cancel_timers(GENERATE)

    def retune(self, name: str) -> None:
        self.gaps = Draws(self, "interarrival", self.process.interarrival)
        if self.dormant:
            self.dormant = False
            self._plan_first(max(self.kernel.now, self.process.opens))

    def _plan_first(self, opens: float) -> None:
        if self.gaps is not None:
            if not self.gaps.exhausted():
                self._arrive_at(opens + self.gaps.duration(None))
            return
        if self.times is not None:
            while self.row < len(self.times) and self.times[self.row] < opens:
                self.row += 1
        elif self.rates is not None:
            if self.rates.highest() == 0.0:
                return
            if self.rates.cycle:
                self.rates.skip_laps(opens // self.rates.cycle)
            while self.rates.ends <= opens:
                self.rates.step()
        self._follow_plan()

    def _follow_plan(self) -> None:
        if self.rates is not None:
            self._arrive_at(self._next_poisson(self.rates))
        elif self.row < len(self.times):
            self._arrive_at(self.times[self.row])

    @inline
    def _arrive_after(self, gap: float) -> None:
        if gap == math.inf:
            self.dormant = True
        elif self.closes == math.inf or self.kernel.round(self.kernel.now + gap) <= self.closes:
            self.send_after(self, GENERATE, None, gap, topics.ARRIVING)

    def _arrive_at(self, time: float) -> None:
        if time == math.inf:
            self.dormant = True
        elif self.remaining > 0 and self.kernel.round(time) <= self.closes:
            self.send_at(self, GENERATE, None, time, topics.ARRIVING)

    def _next_poisson(self, rates: Calendar) -> float:
        # Spends a unit exponential on the area under the rate, so changes of rate are exact.
        effort = self.effort.draw()
        turns = 0
        while rates.value == 0.0 or effort > rates.value * (rates.ends - self.clock):
            if rates.ends == math.inf:
                return math.inf
            effort -= rates.value * (rates.ends - self.clock)
            self.clock = rates.ends
            rates.step()
            if rates.row == 0:
                turns += 1
                if turns > 3:  # so far out that floats can't tell the rows apart
                    return self.clock
                laps = effort // rates.area
                effort = max(effort - laps * rates.area, 0.0)
                rates.skip_laps(laps)
                self.clock = rates.lap * rates.cycle
        self.clock += effort / rates.value
        return self.clock

    def _batch_size(self, batch: Draws) -> int:
        if batch.exhausted():
            self.remaining = 0
            return 0
        size = batch.number(None)
        if not 0.0 <= size < 1e18:
            raise SimulationError(f"a batch can't have {size:g} customers")
        if min(size, self.remaining) > self.world.most_inside:
            raise SimulationError(
                f"a batch of {size:,.0f} is more than the {self.world.most_inside:,} customers "
                'allowed at once. If that is meant, raise the limit "customers".'
            )
        return int(size)

    def _has_labels(self) -> bool:
        streams: list[Stream] = self.finite or []
        for stream in streams:
            if stream.exhausted():
                self.remaining = 0
        return self.remaining > 0

    def _replay(self, customer: Customer) -> None:
        log: Any = self.replay
        if log.kinds is not None:
            customer.kind = log.kinds[self.row]
        if log.priorities is not None:
            customer.priority = log.priorities[self.row]
        for name, values in log.attributes.items():
            customer.attributes[name] = values[self.row]

    def state(self) -> dict[str, Any]:
        return {"generated": self.generated.value}
