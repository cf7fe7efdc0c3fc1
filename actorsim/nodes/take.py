"""Take: each customer takes an amount from a Stock."""

from collections.abc import Mapping, Sequence
from typing import Literal, final

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About, Metric
from actorsim.model.declarations import Amount, Port
from actorsim.model.distributions import constant
from actorsim.native import compiled
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import Process, runs, shipped
from actorsim.nodes.stock import check_stock
from actorsim.nodes.stock_line import StockLine
from actorsim.stats.ledger import Total


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Take(Receiver):
    """Lets each customer take an amount from a Stock, first come, first served."""

    stock: Port
    """The Stock."""
    amount: Amount | Mapping[str, Amount] = constant(1)
    """How much each customer wants, or a table of that by kind."""
    when_short: Literal["wait", "partial", "reject"] = "wait"
    """If there is too little: wait for the whole amount, take what there is, or take nothing."""
    to: Port | None = None
    """Where the customers go."""
    rejected: Port | None = None
    """With "reject": where those go who found too little."""

    __about__ = About(
        metrics=[
            *metrics.OF_A_LINE,
            attrs.evolve(metrics.REJECTED, meaning="Customers who found too little"),
            metrics.LOSS,
            Metric("short", "count", "The amount wanted and not got", better="less"),
        ],
        levels=["in_system", "queue_length"],
        arrivals="arrived",
        flows={"to": "served", "rejected": "rejected"},
        references="stock",
        theory="hold",
    )

    def _check(self) -> None:
        if self.rejected is not None and self.when_short != "reject":
            raise InputError('"rejected" has no meaning without when_short = "reject"')

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        check_stock(nodes, self.stock, self.amount if self.when_short == "wait" else None)

    def _exits(self) -> Sequence[str | None]:
        return [self.to, self.rejected] if self.when_short == "reject" else [self.to]


@runs(Take)
@compiled
@final
class TakeNode(StockLine):
    waits: bool
    partly: bool
    short: Total

    def connect(self) -> None:
        super().connect()
        settings: Take = self.settings()
        self.waits = settings.when_short == "wait"
        self.partly = settings.when_short == "partial"
        self.rejected = self.port(settings.rejected)
        if not self.waits:
            self.short = self.ledger.total("short")

    @on("customer")
    def arrive(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        amount = self.amount.duration(customer)
        if self.waits:
            self.stock.take_when_there(self.enqueue_claim(customer, amount))
            return
        missing = self.stock.take_now(amount, self.partly)
        self.short.add(missing)
        if missing > 0.0 and not self.partly:
            self.turn_away(customer, False)
        else:
            self.let_through(self.let_in(customer))
            self.hand_over(self.to, customer)
