"""The Fork: one customer as several parts."""

from collections.abc import Sequence
from typing import Final, cast, final

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal, Topic, find_topic
from actorsim.model.about import About, Metric
from actorsim.model.declarations import Port
from actorsim.native import compiled
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import runs, shipped
from actorsim.parts import topics
from actorsim.parts.customer import Customer, Tie
from actorsim.parts.node import Node
from actorsim.parts.visit import Visit
from actorsim.stats.ledger import Count

LOST: Final[Topic] = find_topic("lost")


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Fork(Receiver):
    """Sends a part of each customer every way at once.

    A part is a new customer with the kind, priority, attributes and age of the whole.
    """

    to: Sequence[Port]
    """The branches."""

    __about__ = About(
        metrics=[Metric("count", "count", "Customers split")],
        arrivals="count",
        flows={"to": "count"},
        theory="fork",
    )

    def _check(self) -> None:
        if not self.to:
            raise InputError("to: must name at least one node")

    def _exits(self) -> Sequence[str | None]:
        return self.to


@compiled
@final
class Family(Tie):
    """A customer that has been forked, and what has become of its parts."""

    whole: Customer
    forked: float
    missing: int
    complete: bool
    join: Node | None
    joined: list[Visit]  # the parts that wait there

    def __init__(self, whole: Customer, size: int, forked: float) -> None:
        self.whole = whole
        self.forked = forked
        self.missing = size
        self.complete = True
        self.joined = []

    def sever(self, node: Node, customer: Customer) -> None:
        """Note that a part has left the network without coming to a Join."""
        self.complete = False
        self.missing -= 1
        if self.missing == 0:
            if self.join is None:
                node.dispose(self.whole)
            else:
                node.send(self.join, LOST, self.whole, topics.ARRIVING).note = self

    def relatives(self) -> list[Customer]:
        return [self.whole]


@runs(Fork)
@compiled
@final
class ForkNode(Node):
    count: Count
    targets: list[Node]

    def prepare(self) -> None:
        self.count = self.ledger.count("count")

    def connect(self) -> None:
        self.targets = [cast(Node, self.find(name)) for name in self.process.to]

    @on("customer")
    def arrive(self, signal: Signal) -> None:
        whole = self.customer_of(signal)
        family = Family(whole, len(self.targets), self.kernel.now)
        self.count.value += 1
        for target in self.targets:
            part = self.world.new_customer()
            part.derived = True
            part.created = whole.created
            part.label = whole.label
            part.rank = whole.rank
            part.step = whole.step
            part.extras = None if whole.extras is None else dict(whole.extras)
            part.tie(family)
            self.hand_over(target, part)
