"""Unbatch: the members of a batch on their own again."""

from typing import cast, final

import attrs

from actorsim.errors import SimulationError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About, Metric
from actorsim.model.declarations import Port
from actorsim.native import compiled
from actorsim.nodes.batch import Members
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import runs, shipped
from actorsim.parts.customer import Customer
from actorsim.parts.node import Node
from actorsim.stats.ledger import Count


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Unbatch(Receiver):
    """Sends on the members of each batch, in the order in which they came."""

    to: Port | None = None
    """Where the members go."""

    __about__ = About(
        metrics=[Metric("count", "count", "Members sent on")],
        flows={"to": "count"},
        theory="other",
    )


@runs(Unbatch)
@compiled
@final
class UnbatchNode(Node):
    count: Count
    to: Node | None

    def prepare(self) -> None:
        self.count = self.ledger.count("count")

    def connect(self) -> None:
        self.to = self.port(self.process.to)

    @on("customer")
    def arrive(self, signal: Signal) -> None:
        batch = self.customer_of(signal)
        if not batch.ties or not isinstance(batch.ties[0], Members):
            raise SimulationError(f"customer {batch.id} is not a batch from a Batch node")
        members: list[Customer] = cast(Members, batch.ties.pop(0)).release()
        self.dispose(batch)
        for member in members:
            self.count.value += 1
            self.hand_over(self.to, member)
