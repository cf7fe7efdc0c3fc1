"""The Sink: where customers leave."""

from typing import Any, final

import attrs

from actorsim import native
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About, Metric
from actorsim.native import compiled, inline
from actorsim.nodes.builtin import Receiver
from actorsim.nodes.process import runs, shipped
from actorsim.parts.customer import check_kinds
from actorsim.parts.node import Node
from actorsim.stats.ledger import Count
from actorsim.stats.tally import Tally


@shipped
@attrs.define(kw_only=True)
class Sink(Receiver):
    """Counts the customers who leave the network here, and the time since they were made."""

    __about__ = About(
        metrics=[
            Metric("count", "count", "Customers who left here", better="more"),
            Metric(
                "lifetime",
                "tally",
                "Time since the customer was made",
                unit="time",
                headline=6,
                better="less",
                plot="first",
            ),
        ],
        arrivals="count",
        role="sink",
        picture="rounded",
        theory="pass",
    )


@runs(Sink)
@compiled
@final
class SinkNode(Node):
    count: Count
    lifetime: Tally
    kinds: dict[str, tuple[Count, Tally]]
    memo: list[Any] | None  # of `kinds`

    def prepare(self) -> None:
        self.count = self.ledger.count("count")
        self.lifetime = self.ledger.tally("lifetime")
        self.kinds = {}

    @on("customer")
    @inline
    def arrive(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        lifetime = self.kernel.now - customer.created
        self.count.value += 1
        self.lifetime.add(lifetime)
        if customer.label is not None:
            self._count_kind(customer.label, lifetime)
        self.dispose(customer)

    @inline
    def _count_kind(self, kind: str, lifetime: float) -> None:
        count: Count
        tally: Tally
        known = native.recall(self.memo, kind)
        count, tally = self._figures_of(kind) if known is None else known
        count.value += 1
        tally.add(lifetime)

    def _figures_of(self, kind: str) -> tuple[Count, Tally]:
        if kind not in self.kinds:
            check_kinds(kind, len(self.kinds))
            names = f"count[{kind}]", f"lifetime[{kind}]"
            self.kinds[kind] = self.ledger.count(names[0]), self.ledger.tally(names[1])
        self.memo = native.remember(self.memo, kind, self.kinds[kind])
        return self.kinds[kind]

    def state(self) -> dict[str, Any]:
        return {"count": self.count.value}
