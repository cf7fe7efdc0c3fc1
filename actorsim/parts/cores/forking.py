"""The cores of Fork and Join."""

from typing import Any

from actorsim.errors import SimulationError
from actorsim.kernel.signal import Signal
from actorsim.parts import topics
from actorsim.parts.customer import Customer
from actorsim.parts.node import Node


class Family:
    """A customer that has been forked, and what has become of its parts."""

    def __init__(self, whole: Customer, size: int, forked: float) -> None:
        self.whole = whole
        self.forked = forked
        self.missing = size
        self.complete = True
        self.joiner: Node | None = None
        self.joined: list[float] = []  # when each part came

    def sever(self, node: Node, part: Customer) -> None:
        """Note that a part has left the network without coming to a Join."""
        _lose(self, node)


def _lose(family: Family, node: Node) -> None:
    family.complete = False
    family.missing -= 1
    if family.missing == 0:
        if family.joiner is None:
            node.dispose(family.whole)
        else:
            notice = node.world.maker.visit(family.whole, node.kernel.now)
            notice.host = family
            node.send(family.joiner, topics.LOST, family.whole, topics.ARRIVING).note = notice


class Splitter(Node):
    """The core of Fork."""

    def prepare(self) -> None:
        self.count = self.ledger.count("count")

    def connect(self) -> None:
        self.targets = [self.port(name) for name in self.process.to]

    def take(self, signal: Signal) -> None:
        whole = self.customer_of(signal)
        family = Family(whole, len(self.targets), self.kernel.now)
        self.count.value += 1
        for target in self.targets:
            part = self.world.new_customer()
            part.derived = True
            part.created = whole.created
            part.label = whole.label
            part.rank = whole.rank
            part.extras = None if whole.extras is None else dict(whole.extras)
            part.tie(family)
            self.hand_over(target, part)


class Joiner(Node):
    """The core of Join."""

    def prepare(self) -> None:
        self.count = self.ledger.count("count")
        self.lost = self.ledger.count("incomplete")
        self.response = self.ledger.tally("response")
        self.wait = self.ledger.tally("wait")
        self.in_system = self.ledger.level("in_system")

    def connect(self) -> None:
        self.to = self.port(self.process.to)
        self.incomplete = self.port(self.process.incomplete)

    def take(self, signal: Signal) -> None:
        part = self.customer_of(signal)
        ties: Any = part.ties
        if not ties or not isinstance(ties[0], Family):
            raise SimulationError(f"customer {part.id} is not a part from a Fork")
        family = ties[0]
        if family.joiner is not None and family.joiner is not self:
            raise SimulationError(
                f"the other parts of customer {family.whole.id} went to {family.joiner.name}. "
                "All branches of a Fork must lead to one Join."
            )
        del ties[0]
        self.dispose(part)
        family.joiner = self
        family.joined.append(self.kernel.now)
        family.missing -= 1
        self.in_system.shift(self.kernel.now, 1)
        if family.missing == 0:
            self._reunite(family)

    def handle(self, signal: Signal) -> None:
        if signal.topic is topics.LOST:
            self._reunite(self.visit_of(signal).host)
        else:
            Node.handle(self, signal)

    def _reunite(self, family: Family) -> None:
        now = self.kernel.now
        self.in_system.shift(now, -len(family.joined))
        for time in family.joined:
            self.wait.add(now - time)
        if family.complete:
            self.count.value += 1
            self.response.add(now - family.forked)
            self.hand_over(self.to, family.whole)
        else:
            self.lost.value += 1
            self.hand_over(self.incomplete, family.whole)

    def report_totals(self, prefix: str, metrics: dict[str, float]) -> None:
        metrics[prefix + "inside"] = self.in_system.value
        Node.report_totals(self, prefix, metrics)
