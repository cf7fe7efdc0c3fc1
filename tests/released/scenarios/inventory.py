"""A shop that orders up to S items when its stock falls below s."""

import attrs

from actorsim import Distribution, Process, Signal, on


@attrs.define
class Shop(Process):
    """Sells what it has. What it does not have is a lost sale."""

    s: int
    S: int
    demand: Distribution
    lead_time: float = 2
    price: float = 10
    order_cost: float = 20
    item_cost: float = 4
    holding_cost: float = 0.5
    stock: int = attrs.field(default=0, init=False)
    on_order: bool = attrs.field(default=False, init=False)
    counted: float = attrs.field(default=0.0, init=False)

    def start(self) -> None:
        self.change_stock(self.S)

    @on("customer")
    def sell(self, signal: Signal) -> None:
        wanted = self.draw(self.demand)
        sold = min(wanted, self.stock)
        self.change_stock(-sold)
        self.increment("profit", self.price * sold)
        self.increment("lost_sales", wanted - sold)
        self.dispose(signal.payload)
        if self.stock < self.s and not self.on_order:
            self.on_order = True
            self.send(self, "delivery", self.S - self.stock, after=self.lead_time)

    @on("delivery")
    def restock(self, signal: Signal) -> None:
        self.on_order = False
        self.change_stock(signal.payload)
        self.increment("profit", -self.order_cost - self.item_cost * signal.payload)

    def change_stock(self, change: int) -> None:
        self.increment("profit", -self.holding_cost * self.stock * (self.now - self.counted))
        self.counted = self.now
        self.stock += change
        self.track("stock", self.stock)
