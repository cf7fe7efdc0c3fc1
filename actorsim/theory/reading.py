"""What theory can tell of a node from its template."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import attrs

from actorsim.model.about import about
from actorsim.model.annotations import fields_of
from actorsim.model.declarations import shipped_base
from actorsim.model.distributions import Distribution, constant
from actorsim.model.distributions import Sequence as InTurn
from actorsim.model.expressions.tree import expressions_in
from actorsim.nodes.factory import GIVEN
from actorsim.nodes.internals import is_built_in, settings_of, values_of
from actorsim.theory.classes import PLAIN, Class, Flows, chances_of, for_kind, labelled, mean_of

Routes = Sequence[tuple[str | None, float]]


@attrs.define
class Reading:
    """A node as the traffic equations see it. By default nothing is known of what it does."""

    template: Any
    type: str = ""
    """Its type's word for what it is to theory. Empty for custom code, which may do anything."""
    given: frozenset[str] = frozenset()
    """The parameters that are not at their default."""
    opaque: bool = True
    """Whether the flow out of it is unknown."""
    creates: Flows = attrs.Factory(dict)
    onward: Routes | Mapping[Hashable, Routes] = ()
    stops: Mapping[Hashable, Sequence[str]] | None = None
    """For each kind the nodes that it is sent to in turn, before it goes onward."""
    overflows: Sequence[str] = ()
    rough: str = ""
    """Why the flow out of it is not exact; "{}" stands for its name."""
    service: Distribution | Mapping[Hashable, Distribution] | None = None
    servers: float = math.inf
    left_out: list[str] = attrs.Factory(list)
    """What makes its servers busier than its load says."""
    together: float = 1
    """How many customers share one service."""
    unlimited: bool = True
    own_remark: str = ""
    needs: Sequence[Mapping[str, float]] = ()
    """The amounts that a customer takes from pools, for each choice in order of preference."""

    @property
    def serves(self) -> bool:
        """Whether it has a load."""
        return self.service is not None and self.type != "delay"

    def remark(self, name: str) -> str:
        """Say why the flow out of it is not exact."""
        return self.rough.replace("{}", name)

    def routes(self, who: Class) -> Routes:
        """Return where a class goes next, with the chances. None is the way out."""
        if stops := for_kind(self.stops, who[0]):
            return [(stops[0], 1.0)]
        routes: Routes = for_kind(self.onward, who[0]) or ()
        return routes

    def leaving(self, flows: Flows) -> Flows:
        """Return the flows out of it by class, which only relabelling changes."""
        return (labelled(self.template, flows) or {}) if self.type == "relabel" else flows

    def service_of(self, who: Class) -> Distribution | None:
        """Return the service time of a class."""
        service: Distribution | None = for_kind(self.service, who[0])
        return service

    def mean_service(self, who: Class) -> float:
        """Return the mean service time of a class."""
        return mean_of(self.service_of(who))


def read(template: Any, nodes: Mapping[str, Any]) -> Reading:
    """Read one of a network's templates as far as its type is known."""
    said = about(type(template))
    word = said.theory or ""
    if word not in _READERS:
        return Reading(template, word)
    understood, fill = _READERS[word]
    known = {"to", *understood.split(), *said.references}
    if is_built_in(template):
        fields = fields_of(shipped_base(type(template)))
        template = settings_of(template)
    else:
        # It behaves as the built-in type would, with the parameters of the same names.
        from actorsim.nodes import BUILT_IN  # which loads them all

        models = [cls for cls in BUILT_IN if about(cls).theory == word]
        fields = () if word in ("pass", "hold") else fields_of(models[0])
        ports = {field.name for field in fields_of(type(template)) if field.port}
        values = {field.name: getattr(template, field.name, field.default) for field in fields}
        if attrs.NOTHING in values.values() or not ports <= known:
            return Reading(template, "other")
        template = SimpleNamespace(**values | {port: getattr(template, port) for port in ports})
    given = frozenset(f.name for f in fields if getattr(template, f.name) != f.default)
    if not given <= known:
        return Reading(template, "other")
    reading = Reading(template, word, given, opaque=False)
    if isinstance(port := getattr(template, "to", None), str):
        reading.onward = [(port, 1.0)]
    fill(reading, template, nodes)
    return reading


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
        rate = 1 / gap if (gap := mean_of(source.interarrival)) else math.nan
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
    rate *= 1 if source.batch is None else mean_of(source.batch)
    creates = labelled(source, {who: rate * share for who, share in classes.items()})
    if creates is None or not math.isfinite(rate):
        reading.opaque = True
    else:
        reading.creates = creates


def _has_rival(source: Any, nodes: Mapping[str, Any]) -> bool:
    if len(nodes) > 1000:  # Looking would take quadratic time.
        return True
    return any(about(type(each)).role == "source" and each is not source for each in nodes.values())


def _staff(template: Any, servers: float) -> tuple[float, str]:
    """Return the servers at work in the long run, and why that is rough."""
    remark = ""
    if template.shifts is not None:
        servers = _over_time(template.shifts, template.cycle)
        remark = "with its most servers" if template.cycle is None else "overtime aside"
        if template.cycle is not None and template.shift_end == "resume":
            remark = ""
    if template.uptime is not None and not math.isinf(uptime := mean_of(template.uptime)):
        servers *= uptime / (uptime + mean_of(template.repair))
    return servers, remark


def _line(reading: Reading, template: Any) -> None:
    ejects = getattr(template, "preempt", None) == "eject"
    refuses = getattr(template, "when_short", None) == "reject"
    if ejects or refuses or reading.given.intersection(_LIMITS.split()):
        ports = [getattr(template, port, None) for port in _OVERFLOWS.split()]
        reading.overflows = [port for port in ports if port]
        reading.unlimited = False
        reading.rough = "at most: {} may turn customers away"


def _needs(reading: Reading, template: Any) -> None:
    for key, words in _LEFT_OUT.items():
        if key in reading.given:
            reading.left_out.append(words)
    if "needs" in reading.given:
        reading.needs = [template.needs] if isinstance(template.needs, Mapping) else template.needs


def _queue(reading: Reading, queue: Any, _nodes: object) -> None:
    _line(reading, queue)
    _needs(reading, queue)
    reading.service = queue.service
    reading.servers, reading.own_remark = _staff(queue, queue.servers)
    if any(math.isnan(each.mean) for each in expressions_in(queue.service)):
        reading.own_remark = "its service time depends on the run"
    if "bulk" in reading.given:
        reading.together = queue.bulk[1]


def _machine(reading: Reading, machine: Any, _nodes: object) -> None:
    _needs(reading, machine)
    reading.own_remark = _staff(machine, 1)[1]


def _buffer(reading: Reading, buffer: Any, nodes: Mapping[str, Any]) -> None:
    """Take a buffer with its machines for one station; the machines only pass its flow on."""
    readings = [read(nodes[name], nodes) for name in buffer.to]
    machines = [each.template for each in readings]
    if any(each.type != "machine" for each in readings):
        reading.opaque = True
        return
    _line(reading, buffer)
    staffs = [_staff(machine, 1) for machine in machines]
    reading.servers = sum(servers for servers, _ in staffs)
    reading.own_remark = max(remark for _, remark in staffs)
    reading.left_out = list({x: None for each in readings for x in each.left_out})
    speeds = [1.0] * len(machines)
    reading.service = machines[0].service
    settings = [values_of(machine) | {GIVEN: None} for machine in machines]
    if any(each != settings[0] for each in settings):
        means = [getattr(machine.service, "mean", 0) or math.nan for machine in machines]
        speeds = [servers / mean for (servers, _), mean in zip(staffs, means, strict=True)]
        reading.rough = reading.rough or "if the machines of {} are equally busy"
        if not sum(speeds) > 0:
            reading.opaque, reading.service = True, None
            return
        reading.service = constant(reading.servers / sum(speeds))
        reading.given |= {"unlike machines"}
    elif readings[0].given - {"service", "to"}:
        reading.given |= {"interrupted machines"}
    reading.onward = [(name, x / sum(speeds)) for name, x in zip(buffer.to, speeds, strict=True)]


def _router(reading: Reading, router: Any, _nodes: object) -> None:
    def routes(chances: Sequence[float]) -> Routes:
        total = math.fsum(chances)
        return [(port, x / total) for port, x in zip(router.to, chances, strict=True)]

    if isinstance(router.to, Mapping):
        reading.onward = {kind: [(port, 1.0)] for kind, port in router.to.items()}
    elif isinstance(router.probabilities, Mapping):
        reading.onward = {kind: routes(row) for kind, row in router.probabilities.items()}
        reading.given |= {"chances by kind"}
    else:
        reading.onward = routes(router.probabilities or [1] * len(router.to))
    if router.policy not in (None, "random", "round_robin", "kind"):
        reading.rough = "if {} splits evenly"


def _delay(reading: Reading, delay: Any, _nodes: object) -> None:
    reading.service = delay.delay


def _assign(reading: Reading, assign: Any, _nodes: object) -> None:
    ranks = assign.priority.values() if isinstance(assign.priority, Mapping) else [assign.priority]
    reading.opaque = any(chances_of(value) is None for value in (assign.kind, *ranks))


def _fork(reading: Reading, fork: Any, _nodes: object) -> None:
    reading.onward = [(port, 1.0) for port in fork.to]


def _itinerary(reading: Reading, itinerary: Any, _nodes: object) -> None:
    reading.stops = itinerary.routes


def _hold(reading: Reading, template: Any, _nodes: object) -> None:
    reopens = "open" in reading.given and template.cycle and any(row[1] for row in template.open)
    if not reopens:
        reading.rough = "at most: {} may hold customers back"
    _line(reading, template)


def _acquire(reading: Reading, acquire: Any, nodes: object) -> None:
    _hold(reading, acquire, nodes)
    reading.needs = [{acquire.pool: mean_of(acquire.amount)}]
    _needs(reading, acquire)


def _pool(reading: Reading, pool: Any, _nodes: object) -> None:
    reading.servers = pool.size
    if reading.given & {"shifts", "uptime"}:
        reading.servers, reading.own_remark = _staff(pool, pool.size)


def _passes_on(_reading: Reading, _template: Any, _nodes: object) -> None:
    pass


_LEFT_OUT = {
    "setup": "setups",
    "repairer": "waits for a repairer",
    "bulk": "empty places in a bulk",
}
_LABELS = "kind priority attributes"
_STAFFING = "shifts cycle shift_end uptime repair"
_SERVER = f"service needs setup repairer repair_priority uptime_counts {_STAFFING}"
_LIMITS = "capacity waiting_room patience balk_at leave_when"
_OVERFLOWS = "rejected reneged preempted moved"
_LINE = f"when_full discipline {_LIMITS} {_OVERFLOWS}"
# Any other parameter that is in use makes the flow out of a node unknown.
_READERS: dict[str, tuple[str, Callable[[Reading, Any, Any], None]]] = {
    "source": (
        f"interarrival times rates cycle replay batch limit opens closes {_LABELS}",
        _generator,
    ),
    "queue": (f"servers preempt bulk {_LINE} {_SERVER}", _queue),
    "buffer": (_LINE, _buffer),
    "machine": (_SERVER, _machine),
    "router": ("policy probabilities", _router),
    "itinerary": ("routes", _itinerary),
    "delay": ("delay", _delay),
    "relabel": (f"variables {_LABELS}", _assign),
    "fork": ("", _fork),
    "acquire": ("amount needs patience reneged", _acquire),
    "hold": ("when open cycle amount when_short rejected", _hold),
    "pool": (f"size discipline preempt {_STAFFING}", _pool),
    "sample": ("interval quantity", _passes_on),
    "pass": ("", _passes_on),
}
