"""The cores of Batch and Unbatch."""

from typing import Any

from actorsim.errors import SimulationError
from actorsim.kernel.signal import Signal
from actorsim.parts import topics
from actorsim.parts.customer import Customer
from actorsim.parts.node import Node


class Bundle:
    """The members of a batch. If the batch leaves the network, so do they."""

    def __init__(self, members: list[Customer]) -> None:
        self.members = members

    def sever(self, node: Node, batch: Customer) -> None:
        _dispose_all(node, self.members)


def _dispose_all(node: Node, members: list[Customer]) -> None:
    for member in members:
        node.dispose(member)


class Packer(Node):
    """The core of Batch."""

    def prepare(self) -> None:
        self.size = min(self.process.size, 2**62)
        self.timeout = None
        if self.process.timeout is not None:
            self.timeout = self.streams.stream("timeout", self.process.timeout)
        self.timer: Signal | None = None
        self.gathered: list[Customer] = []
        self.arrivals: list[float] = []
        self.count = self.ledger.count("batches")
        self.sizes = self.ledger.tally("size")
        self.wait = self.ledger.tally("wait")
        self.in_system = self.ledger.level("in_system")

    def connect(self) -> None:
        self.to = self.port(self.process.to)

    def take(self, signal: Signal) -> None:
        self.gathered.append(self.customer_of(signal))
        self.arrivals.append(self.kernel.now)
        self.in_system.shift(self.kernel.now, 1)
        if len(self.gathered) >= self.size:
            self._pack()
        elif self.timeout is not None and len(self.gathered) == 1:
            delay = self.timeout.draw()
            self.timer = self.send_after(self, topics.TIMEOUT, None, delay, topics.GIVING_UP)

    def handle(self, signal: Signal) -> None:
        if signal.topic is not topics.TIMEOUT:
            Node.handle(self, signal)
        elif signal is self.timer:
            self._pack()
        else:
            raise self.not_own(signal)

    def _pack(self) -> None:
        now = self.kernel.now
        if self.timer is not None:
            self.kernel.cancel(self.timer)
            self.timer = None
        member = self.gathered[0]
        batch = self.world.new_customer()
        batch.derived = True
        batch.label = self.process.kind or member.label
        batch.rank = member.rank
        for member in self.gathered:
            batch.rank = min(batch.rank, member.rank)
            batch.created = min(batch.created, member.created)
        batch.extras = {"size": len(self.gathered)}
        batch.tie(Bundle(self.gathered))
        self.count.value += 1
        self.sizes.add(len(self.gathered))
        for time in self.arrivals:
            self.wait.add(now - time)
        self.in_system.shift(now, -len(self.gathered))
        self.gathered = []
        self.arrivals = []
        self.hand_over(self.to, batch)

    def report_totals(self, prefix: str, metrics: dict[str, float]) -> None:
        metrics[prefix + "inside"] = self.in_system.value
        Node.report_totals(self, prefix, metrics)


class Unpacker(Node):
    """The core of Unbatch."""

    def prepare(self) -> None:
        self.count = self.ledger.count("count")

    def connect(self) -> None:
        self.to = self.port(self.process.to)

    def take(self, signal: Signal) -> None:
        batch = self.customer_of(signal)
        ties: Any = batch.ties
        if not ties or not isinstance(ties[0], Bundle):
            raise SimulationError(f"customer {batch.id} is not a batch from a Batch node")
        bundle = ties.pop(0)
        self.dispose(batch)
        for member in bundle.members:
            self.count.value += 1
            self.hand_over(self.to, member)
