"""The classic shapes of queueing networks."""

import math
from collections.abc import Mapping, Sequence

import attrs

from actorsim import (
    Composite,
    Delay,
    Duration,
    Fork,
    Generator,
    InputError,
    Join,
    Network,
    Port,
    Queue,
    Router,
    Template,
    exponential,
)
from actorsim.parameters import Count, Rate, Share, Size

from .stages import leading_to, least_nodes, numbered, templates


@attrs.define(kw_only=True)
class ForkJoin(Composite):
    """Splits each customer over `branch1`, `branch2`, ..., and waits for all parts at `join`."""

    branches: Count | Sequence[Template]
    """A number of identical queues, or a list of templates."""
    service: Duration | Mapping[str, Duration] | None = None
    """For identical queues: the time of one service."""
    servers: Size = 1
    """For identical queues: the servers of each."""
    to: Port | None = None
    """Where whole customers go."""

    def least_nodes(self) -> int:
        return 2 + least_nodes(self.branches)

    def build(self, net: Network) -> None:
        branches = templates("branches", self.branches, self.service, self.servers)
        names = numbered("branch", len(branches))
        net.add("fork", Fork(to=names))
        for name, branch in zip(names, branches, strict=True):
            net.add(name, leading_to(branch, "join"))
        net.add("join", Join(to=self.to))


@attrs.define(kw_only=True)
class ClosedLoop(Composite):
    """A fixed population that goes round `think` (if given), `stage1`, `stage2`, ... for ever."""

    population: Count
    """How many customers there are. All start at time 0."""
    stages: Count | Sequence[Template]
    """A number of identical queues, or a list of templates."""
    think: Duration | Mapping[str, Duration] | None = None
    """A delay before each round."""
    service: Duration | Mapping[str, Duration] | None = None
    """For identical queues: the time of one service."""
    servers: Size = 1
    """For identical queues: the servers of each."""

    def least_nodes(self) -> int:
        return 1 + least_nodes(self.stages)

    def build(self, net: Network) -> None:
        stages = list(templates("stages", self.stages, self.service, self.servers))
        names = numbered("stage", len(stages))
        if self.think is not None:
            names.insert(0, "think")
            stages.insert(0, Delay(delay=self.think))
        for name, stage, to in zip(names, stages, [*names[1:], names[0]], strict=True):
            net.add(name, leading_to(stage, to))
        net.add("population", Generator(times=[0], batch=self.population, to=names[0]))


@attrs.define(kw_only=True)
class JacksonNetwork(Composite):
    """Queues `node1`, `node2`, ... with Poisson arrivals, exponential service and random routes.

    Customers from other nodes enter at `node1`.
    """

    service_rates: Sequence[Rate]
    """The rate of one server, for each node."""
    routing: Sequence[Sequence[Share]]
    """Row i holds the chances of going from node i to each node. The rest leave."""
    arrival_rates: Sequence[Rate] | None = None
    """The rate of arrivals from outside, for each node."""
    servers: Size | Sequence[Size] = 1
    """The servers of every node, or a list with those of each."""
    to: Port | None = None
    """Where customers go who leave."""

    def build(self, net: Network) -> None:
        size = len(self.service_rates)
        names = numbered("node", size)
        servers = self.servers if isinstance(self.servers, Sequence) else [self.servers] * size
        arrivals = [0] * size if self.arrival_rates is None else self.arrival_rates
        lists = {"routing": self.routing, "servers": servers, "arrival_rates": arrivals}
        lists |= {f"row {place} of routing": row for place, row in enumerate(self.routing, 1)}
        for key, values in lists.items():
            if len(values) != size:
                raise InputError(f"{key} needs {size} values, one for each node, not {len(values)}")
        if not all(self.service_rates):
            raise InputError("service_rates: each must be above 0")
        for place, name in enumerate(names):
            route = f"route{place + 1}"
            service = exponential(rate=self.service_rates[place])
            net.add(name, Queue(service=service, servers=servers[place], to=route))
            net.add(route, self._router(place, names))
            if arrivals[place]:
                gaps = exponential(rate=arrivals[place])
                net.add(f"source{place + 1}", Generator(interarrival=gaps, to=name))

    def _router(self, place: int, names: list[str]) -> Router:
        row = self.routing[place]
        leaving = 1 - math.fsum(row)
        if leaving < -1e-9:
            raise InputError(f"row {place + 1} of routing needs chances that add up to at most 1")
        ways: list[tuple[str | None, float]] = [
            way for way in zip(names, row, strict=True) if way[1]
        ]
        if leaving > 1e-9:
            ways.append((self.to, leaving))
        return Router(to=[way[0] for way in ways], probabilities=[way[1] for way in ways])
