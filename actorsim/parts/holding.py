"""What is held of a Pool."""

from typing import TYPE_CHECKING, final

from actorsim.native import compiled
from actorsim.parts import topics
from actorsim.parts.customer import Customer, Tie
from actorsim.parts.roster import Unit
from actorsim.parts.visit import Visit

if TYPE_CHECKING:
    from actorsim.parts.node import Node
    from actorsim.parts.shared_resource import SharedResource


@compiled
@final
class Holding(Tie):
    """Units of a Pool. Those that a customer carries along go back if it leaves the network."""

    pool: "SharedResource"
    amount: int  # 0 for an alternative that was not taken, or for what has been taken away
    since: float
    units: list[Unit]  # if the Pool tells them apart
    visit: Visit | None  # the work that they are for, if that can be interrupted

    def sever(self, node: "Node", customer: Customer) -> None:
        if self.amount:
            node.send(self.pool, topics.RELEASE, customer, topics.FREEING).note = self


@compiled
def holdings_of(customer: Customer) -> list[Holding]:
    """List what a customer holds itself."""
    return [tie for tie in customer.ties or () if isinstance(tie, Holding)]
