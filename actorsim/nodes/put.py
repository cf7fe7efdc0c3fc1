"""Put: each customer adds an amount to a Stock."""

from collections.abc import Mapping, Sequence
from typing import final

import attrs

from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About
from actorsim.model.declarations import Amount, Port
from actorsim.model.distributions import constant
from actorsim.native import compiled
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import Process, runs, shipped
from actorsim.nodes.stock import check_stock
from actorsim.nodes.stock_line import StockLine


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Put(Receiver):
    """Lets each customer add an amount to a Stock, in turn, as soon as there is room for it."""

    stock: Port
    """The Stock."""
    amount: Amount | Mapping[str, Amount] = constant(1)
    """How much each customer brings, or a table of that by kind."""
    to: Port | None = None
    """Where the customers go."""

    __about__ = About(
        metrics=metrics.OF_A_LINE,
        levels=["in_system", "queue_length"],
        arrivals="arrived",
        flows={"to": "served"},
        references="stock",
        theory="hold",
    )

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        check_stock(nodes, self.stock, self.amount)


@runs(Put)
@compiled
@final
class PutNode(StockLine):
    @on("customer")
    def arrive(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        self.stock.put_when_room(self.enqueue_claim(customer, self.amount.duration(customer)))
