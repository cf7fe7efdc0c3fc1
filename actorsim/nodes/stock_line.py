"""What Take and Put share: a line of customers with claims on a Stock."""

from typing import Any, cast

from actorsim.native import compiled
from actorsim.nodes.stock import StockNode
from actorsim.parts.draws import Draws
from actorsim.parts.host import Host
from actorsim.parts.node import Node
from actorsim.parts.visit import Visit


@compiled
class StockLine(Host):
    """Sends each customer on when the Stock has granted its claim."""

    stock: StockNode
    amount: Draws
    to: Node | None

    def connect(self) -> None:
        settings = self.settings()
        self.stock = cast("Any", self.find(settings.stock))
        self.amount = Draws(self, "amount", settings.amount)
        self.to = self.port(settings.to)

    def granted(self, visit: Visit) -> None:
        self.let_through(self.dequeue())
        self.hand_over(self.to, visit.customer)
        self.changed()

    def wind_up(self) -> None:
        claims: list[Visit] = self.line.visits()
        for claim in reversed(claims):  # so that none is granted when the one before it goes
            self.stock.withdraw(claim)
        super().wind_up()

    def can_move(self, outlook: Any) -> bool:
        return self.line.size == 0 or bool(outlook.changes(self.stock))
