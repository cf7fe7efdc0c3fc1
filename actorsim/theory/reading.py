"""What theory can tell of a node from its template."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import attrs

from actorsim.model.distributions import Distribution, Exponential, constant
from actorsim.model.distributions import Sequence as InTurn
from actorsim.nodes import BUILT_IN

Class = tuple[Hashable, float]
"""A kind of customer and a priority."""
Flows = dict[Class, float]
Routes = Sequence[tuple[str | None, float]]

PLAIN: Class = (None, 0.0)


@attrs.define
class Reading:
    """A node as the traffic equations see it. By default nothing is known of what it does."""

    template: Any
    type: str = ""
    """Empty for a custom type, a subclass, or a parameter in use that is not understood here."""
    given: frozenset[str] = frozenset()
    """The parameters that are not at their default."""
    opaque: bool = True
    """Whether the flow out of it is unknown."""
    creates: Flows = attrs.Factory(dict)
    onward: Routes | Mapping[Hashable, str | None] = ()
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
        """Return where a class goes next, with the chances. None is the way out."""
        if isinstance(self.onward, Mapping):
            return [(_for_kind(self.onward, who[0]), 1.0)]
        return self.onward

    def leaving(self, flows: Flows) -> Flows:
        """Return the flows out of it by class, which only an Assign changes."""
        return (_labelled(self.template, flows) or {}) if self.type == "Assign" else flows

    def service_of(self, who: Class) -> Distribution | None:
        """Return the service time of a class."""
        service: Distribution | None = _for_kind(self.service, who[0])
        return service

    def mean_service(self, who: Class) -> float:
        """Return the mean service time of a class."""
        service = self.service_of(who)
        return math.nan if service is None else service.mean


def read(template: Any, nodes: Mapping[str, Any]) -> Reading:
    """Read one of a network's templates as far as its type is known."""
    cls: Any = type(template)
    if cls not in BUILT_IN or cls.__name__ not in _READERS:
        return Reading(template)
    given = frozenset(
        field.name
        for field in attrs.fields(type(template))
        if field.init and getattr(template, field.name) != field.default
    )
    understood, fill = _READERS[cls.__name__]
    if not given <= {"to", *understood.split()}:
        return Reading(template)
    reading = Reading(template, cls.__name__, given, opaque=False)
    if isinstance(port := getattr(template, "to", None), str):
        reading.onward = [(port, 1.0)]
    fill(reading, template, nodes)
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


def _for_kind(value: Any, kind: Hashable) -> Any:
    return value.get(kind, value.get("*")) if isinstance(value, Mapping) else value


def _chances(value: Any) -> Mapping[Any, float] | None:
    """Return the values that independent draws can have, with their chances."""
    if isinstance(value, Mapping):
        return value
    if not isinstance(value, Distribution):
        return {value: 1.0}
    if value.outcomes is None or isinstance(value, InTurn):
        return None
    even = [1 / len(value.outcomes)] * len(value.outcomes)
    chances: dict[Any, float] = {}
    for outcome, chance in zip(value.outcomes, getattr(value, "probabilities", even), strict=True):
        chances[outcome] = chances.get(outcome, 0.0) + chance
    return chances


def _labelled(template: Any, flows: Flows) -> Flows | None:
    """Apply a template's `kind` and `priority` to flows, if their chances are known."""
    labelled: Flows = {}
    for (old_kind, old_rank), flow in flows.items():
        kinds = _chances(old_kind if template.kind is None else template.kind)
        for kind, share in (kinds or {}).items():
            rank = _for_kind(template.priority, kind)
            ranks = _chances(old_rank if rank is None else rank)
            if ranks is None:
                return None
            for rank, chance in ranks.items():
                labelled[kind, rank] = labelled.get((kind, rank), 0.0) + flow * share * chance
        if kinds is None:
            return None
    return labelled


def _over_time(rows: Sequence[Sequence[float]], cycle: float | None) -> float:
    """Return the mean of a timetable over its cycle, or else its highest value."""
    if cycle is None:
        return max(value for _, value in rows)
    ends = [*(start for start, _ in rows[1:]), cycle]
    return sum((end - start) * x for (start, x), end in zip(rows, ends, strict=True)) / cycle


def _generator(reading: Reading, source: Any, nodes: Mapping[str, Any]) -> None:
    # Sources that close may never be open together. One alone brings its load while it lasts.
    if reading.given & {"times", "replay"} or (
        reading.given & {"limit", "closes"} and _has_rival(source, nodes)
    ):
        reading.rough = "while {} is open"
    classes: Flows = {PLAIN: 1.0}
    if source.interarrival is not None:
        rate = 1 / gap if (gap := source.interarrival.mean) else math.nan
        if isinstance(source.interarrival, InTurn) and not source.interarrival.cycle:
            reading.rough = "while {} is open"
    elif source.rates is not None:
        rate = _over_time(source.rates, source.cycle)
        if len(source.rates) > 1 and source.cycle is None:
            reading.rough = "at the peak of {}"
    else:
        times = source.times if source.replay is None else source.replay.times
        span = times[-1] - times[0] if times else 0
        rate = (len(times) - 1) / span if span else math.nan
        if source.replay is not None and source.replay.kinds:
            counts = Counter(source.replay.kinds)
            classes = {(kind, 0.0): count / len(times) for kind, count in counts.items()}
    rate *= 1 if source.batch is None else source.batch.mean
    creates = _labelled(source, {who: rate * share for who, share in classes.items()})
    if creates is None or not math.isfinite(rate):
        reading.opaque = True
    else:
        reading.creates = creates


def _has_rival(source: Any, nodes: Mapping[str, Any]) -> bool:
    if len(nodes) > 1000:  # Looking would take quadratic time.
        return True
    return any(type(other) is type(source) and other is not source for other in nodes.values())


def _staff(template: Any, servers: float) -> tuple[float, str]:
    """Return the servers at work in the long run, and why that is rough."""
    remark = ""
    if template.shifts is not None:
        servers = _over_time(template.shifts, template.cycle)
        remark = "with its most servers" if template.cycle is None else "overtime aside"
        if template.cycle is not None and template.shift_end == "resume":
            remark = ""
    if template.uptime is not None and math.isfinite(template.uptime.mean):
        servers *= template.uptime.mean / (template.uptime.mean + template.repair.mean)
    return servers, remark


def _line(reading: Reading, template: Any) -> None:
    if reading.given & {"capacity", "waiting_room", "patience", "balk_at"}:
        reading.overflows = [port for port in (template.rejected, template.reneged) if port]
        reading.unlimited = False
        reading.rough = "at most: {} may turn customers away"


def _queue(reading: Reading, queue: Any, _nodes: object) -> None:
    _line(reading, queue)
    reading.service = queue.service
    reading.servers, reading.own_remark = _staff(queue, queue.servers)


def _buffer(reading: Reading, buffer: Any, nodes: Mapping[str, Any]) -> None:
    """Take a buffer with its machines for one station; the machines only pass its flow on."""
    machines = [nodes[name] for name in buffer.to]
    if not all(read(machine, nodes).type for machine in machines):
        reading.opaque = True
        return
    _line(reading, buffer)
    staffs = [_staff(machine, 1) for machine in machines]
    reading.servers = sum(servers for servers, _ in staffs)
    reading.own_remark = max(remark for _, remark in staffs)
    speeds = [1.0] * len(machines)
    reading.service = machines[0].service
    settings = [attrs.astuple(machine, recurse=False) for machine in machines]
    if any(each != settings[0] for each in settings):
        means = [getattr(machine.service, "mean", 0) or math.nan for machine in machines]
        speeds = [servers / mean for (servers, _), mean in zip(staffs, means, strict=True)]
        reading.rough = reading.rough or "if the machines of {} are equally busy"
        if not sum(speeds) > 0:
            reading.opaque, reading.service = True, None
            return
        reading.service = constant(reading.servers / sum(speeds))
        reading.given |= {"unlike machines"}
    elif read(machines[0], nodes).given - {"service", "to"}:
        reading.given |= {"interrupted machines"}
    reading.onward = [(name, x / sum(speeds)) for name, x in zip(buffer.to, speeds, strict=True)]


def _router(reading: Reading, router: Any, _nodes: object) -> None:
    if isinstance(router.to, Mapping):
        reading.onward = router.to
        return
    chances = router.probabilities or [1] * len(router.to)
    total = math.fsum(chances)
    reading.onward = [(port, x / total) for port, x in zip(router.to, chances, strict=True)]
    if router.policy not in (None, "random", "round_robin"):
        reading.rough = "if {} splits evenly"


def _delay(reading: Reading, delay: Any, _nodes: object) -> None:
    reading.service = delay.delay


def _assign(reading: Reading, assign: Any, _nodes: object) -> None:
    ranks = assign.priority.values() if isinstance(assign.priority, Mapping) else [assign.priority]
    reading.opaque = any(_chances(value) is None for value in (assign.kind, *ranks))


def _fork(reading: Reading, fork: Any, _nodes: object) -> None:
    reading.onward = [(port, 1.0) for port in fork.to]


def _acquire(reading: Reading, _template: Any, _nodes: object) -> None:
    reading.rough = "at most: {} may hold customers back"


def _passes_on(_reading: Reading, _template: Any, _nodes: object) -> None:
    pass


def _regroups(reading: Reading, _template: Any, _nodes: object) -> None:
    reading.opaque = True


_LABELS = "kind priority attributes"
_STAFFING = "shifts cycle shift_end uptime repair"
_LINE = "capacity when_full discipline patience rejected reneged"
_READERS: dict[str, tuple[str, Callable[[Reading, Any, Any], None]]] = {
    "Generator": (
        f"interarrival times rates cycle replay batch limit opens closes {_LABELS}",
        _generator,
    ),
    "Queue": (f"service servers waiting_room preempt balk_at {_LINE} {_STAFFING}", _queue),
    "Buffer": (_LINE, _buffer),
    "Machine": (f"service {_STAFFING}", _passes_on),
    "Router": ("policy probabilities", _router),
    "Delay": ("delay", _delay),
    "Assign": (_LABELS, _assign),
    "Fork": ("", _fork),
    "Join": ("incomplete", _regroups),
    "Batch": ("size timeout kind", _regroups),
    "Unbatch": ("", _regroups),
    "Acquire": ("pool amount", _acquire),
    "Release": ("pool", _passes_on),
    "Pool": ("size discipline", _passes_on),
    "Sink": ("", _passes_on),
    "Measure": ("target interval quantity", _passes_on),
}
