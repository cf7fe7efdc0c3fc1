"""What theory can tell of a node from its template."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import attrs

from actorsim.distributions import Constant, Distribution, Exponential
from actorsim.distributions import Sequence as InTurn

Class = tuple[Hashable, float]
"""A kind of customer and a priority."""
Routes = Sequence[tuple[str, float]]


@attrs.define
class Reading:
    """A node as the traffic equations see it. By default nothing is known of what it does."""

    template: Any
    type: str = ""
    """The name of a built-in type; empty for any other, a subclass included."""
    given: frozenset[str] = frozenset()
    """The parameters that are not at their default."""
    opaque: bool = True
    sends_customers: bool = True
    creates: Mapping[Class, float] = attrs.Factory(dict)
    onward: Routes | Mapping[Hashable, str] = ()
    overflows: Sequence[str] = ()
    rough: str = ""
    """Why the flow out of it is not exact; "{}" stands for its name."""
    service: Distribution | Mapping[Hashable, Distribution] | None = None
    servers: float = math.inf
    unlimited: bool = True
    own_remark: str = ""

    @property
    def serves(self) -> bool:
        """Whether it has a load."""
        return self.service is not None and self.type != "Delay"

    def remark(self, name: str) -> str:
        """Say why the flow out of it is not exact."""
        return self.rough.replace("{}", name)

    def routes(self, who: Class) -> Routes:
        """Return where a class goes next, with the chances."""
        if isinstance(self.onward, Mapping):
            return [(self.onward[who[0]], 1.0)] if who[0] in self.onward else []
        return self.onward

    def service_of(self, who: Class) -> Distribution | None:
        """Return the service time of a class."""
        return self.service.get(who[0]) if isinstance(self.service, Mapping) else self.service

    def mean_service(self, who: Class) -> float:
        """Return the mean service time of a class."""
        service = self.service_of(who)
        return math.nan if service is None else service.mean


def read(template: Any) -> Reading:
    """Read a template as far as its type is known."""
    cls = type(template)
    built_in = cls.__module__.startswith("actorsim.processes.")
    reading = Reading(template, cls.__name__ if built_in else "")
    if built_in:
        reading.given = frozenset(
            field.name
            for field in attrs.fields(cls)
            if field.init and not _is_default(getattr(template, field.name), field.default)
        )
        known, fill = _READERS.get(reading.type, (set(), None))
        if fill is not None and reading.given <= known:
            reading.opaque = False
            fill(reading, template)
    return reading


def is_random(distribution: object) -> bool:
    """Tell whether values are independent draws, or all the same, with a finite mean."""
    return (
        isinstance(distribution, Distribution)
        and type(distribution).__module__.startswith("actorsim.")
        and not isinstance(distribution, InTurn)
        and math.isfinite(distribution.mean)
    )


def is_exponential(distribution: object) -> bool:
    """Tell whether a time has no memory."""
    return type(distribution) is Exponential


def _is_default(value: object, default: object) -> bool:
    if isinstance(default, attrs.Factory):  # type: ignore[arg-type]
        return not value
    return bool((value.value if isinstance(value, Constant) else value) == default)


def _one_way(port: str | None) -> Routes:
    return [] if port is None else [(port, 1.0)]


def _chances(value: Any) -> dict[Any, float] | None:
    """Return the values of a constant or a choice, with their chances."""
    if not isinstance(value, Distribution):
        return {value: 1.0}
    if value.outcomes is None or isinstance(value, InTurn):
        return None
    even = [1 / len(value.outcomes)] * len(value.outcomes)
    chances: dict[Any, float] = {}
    for outcome, chance in zip(value.outcomes, getattr(value, "probabilities", even), strict=True):
        chances[outcome] = chances.get(outcome, 0.0) + chance
    return chances


def _over_time(steps: Sequence[Sequence[float]], cycle: float | None) -> float:
    """Return the mean of a step function over its cycle, or else its highest value."""
    if cycle is None:
        return max(value for _, value in steps)
    ends = [*(start for start, _ in steps[1:]), cycle]
    return sum((end - start) * x for (start, x), end in zip(steps, ends, strict=True)) / cycle


def _generator(reading: Reading, source: Any) -> None:
    reading.onward = _one_way(source.to)
    if source.interarrival is not None:
        gap = source.interarrival.mean
        rate = 1 / gap if gap else math.nan
        ends = isinstance(source.interarrival, InTurn) and not source.interarrival.cycle
        if ends or reading.given & {"limit", "closes"}:
            reading.rough = "while {} is open"
    elif source.rates is not None:
        rate = _over_time(source.rates, source.cycle)
        if len(source.rates) > 1 and source.cycle is None:
            reading.rough = "at the peak of {}"
    else:
        last = max(source.times, default=0)
        rate = len(source.times) / last if last else math.nan
        reading.rough = "while {} is open"
    batch = getattr(source.batch, "mean", source.batch) or 1
    kinds, priorities = _chances(source.kind), _chances(source.priority)
    if kinds is None or priorities is None or not math.isfinite(rate * batch):
        reading.opaque = True
        return
    reading.creates = {
        (kind, priority): rate * batch * share * chance
        for kind, share in kinds.items()
        for priority, chance in priorities.items()
    }


def _queue(reading: Reading, queue: Any) -> None:
    reading.onward = _one_way(queue.to)
    reading.overflows = [port for port in (queue.rejected, queue.reneged) if port is not None]
    reading.service, reading.servers = queue.service, queue.servers
    if reading.given & {"capacity", "waiting_room", "patience", "balk_at"}:
        reading.unlimited = False
        reading.rough = "at most: {} may lose customers"
    if "shifts" in reading.given:
        reading.servers = _over_time(queue.shifts, queue.cycle)
        reading.own_remark = "with its most servers" if queue.cycle is None else ""
    if "uptime" in reading.given:
        reading.servers *= queue.uptime.mean / (queue.uptime.mean + queue.repair.mean)
        reading.own_remark = "servers less their time in repair"


def _router(reading: Reading, router: Any) -> None:
    if isinstance(router.to, Mapping):
        reading.onward = router.to
        return
    chances = router.probabilities or [1 / len(router.to)] * len(router.to)
    reading.onward = list(zip(router.to, chances, strict=True))
    if router.policy not in ("random", "round_robin"):
        reading.rough = "if {} splits evenly"


def _delay(reading: Reading, delay: Any) -> None:
    reading.onward, reading.service = _one_way(delay.to), delay.delay


def _end(reading: Reading, _template: Any) -> None:
    reading.sends_customers = False


_READERS = {
    "Generator": (
        {"to", "interarrival", "times", "rates", "cycle", "batch", "limit", "opens", "closes"}
        | {"kind", "priority"},
        _generator,
    ),
    "Queue": (
        {"to", "rejected", "reneged", "service", "servers", "capacity", "waiting_room"}
        | {"when_full", "discipline", "preempt", "patience", "balk_at", "shifts", "cycle"}
        | {"shift_end", "uptime", "repair"},
        _queue,
    ),
    "Router": ({"to", "policy", "probabilities"}, _router),
    "Delay": ({"to", "delay"}, _delay),
    "Sink": (set(), _end),
    "Measure": ({"target", "interval", "quantity"}, _end),
}
