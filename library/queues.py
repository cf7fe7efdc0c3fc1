"""Queues alone, in a row and side by side."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

import attrs

from actorsim import Composite, Duration, Measure, Network, Port, Queue, Router, Template
from actorsim.parameters import Count, Size

from .stages import leading_to, least_nodes, numbered, templates


@attrs.define(kw_only=True)
class MeasuredQueue(Composite):
    """A Queue (`queue`) with a Measure (`probe`) that samples it."""

    service: Duration | Mapping[str, Duration]
    """The time of one service."""
    interval: Duration
    """The time between samples."""
    servers: Size = 1
    """How many customers can be served at once."""
    capacity: Size = math.inf
    """The most customers in the queue, those in service included."""
    quantity: str = "in_system"
    """What is sampled."""
    to: Port | None = None
    """Where served customers go."""

    def build(self, net: Network) -> None:
        queue = Queue(
            service=self.service, servers=self.servers, capacity=self.capacity, to=self.to
        )
        net.add("queue", queue)
        net.add("probe", Measure(target="queue", interval=self.interval, quantity=self.quantity))


@attrs.define(kw_only=True)
class Tandem(Composite):
    """Stages in series: `stage1`, `stage2` and so on."""

    stages: Count | Sequence[Template]
    """A number of identical queues, or a list of templates."""
    service: Duration | Mapping[str, Duration] | None = None
    """For identical queues: the time of one service."""
    servers: Size = 1
    """For identical queues: the servers of each."""
    to: Port | None = None
    """Where customers go after the last stage."""

    def least_nodes(self) -> int:
        return least_nodes(self.stages)

    def build(self, net: Network) -> None:
        stages = templates("stages", self.stages, self.service, self.servers)
        names = numbered("stage", len(stages))
        for name, stage, to in zip(names, stages, [*names[1:], self.to], strict=True):
            net.add(name, leading_to(stage, to))


@attrs.define(kw_only=True)
class LoadBalancer(Composite):
    """A Router (`router`) before parallel queues: `queue1`, `queue2` and so on."""

    queues: Count | Sequence[Template]
    """A number of identical queues, or a list of templates."""
    policy: Literal["random", "round_robin", "fewest", "fewest_waiting"] = "random"
    """How the queue is chosen."""
    service: Duration | Mapping[str, Duration] | None = None
    """For identical queues: the time of one service."""
    servers: Size = 1
    """For identical queues: the servers of each."""
    to: Port | None = None
    """Where served customers go."""

    def least_nodes(self) -> int:
        return 1 + least_nodes(self.queues)

    def build(self, net: Network) -> None:
        queues = templates("queues", self.queues, self.service, self.servers)
        names = numbered("queue", len(queues))
        net.add("router", Router(to=names, policy=self.policy))
        for name, queue in zip(names, queues, strict=True):
            net.add(name, leading_to(queue, self.to))
