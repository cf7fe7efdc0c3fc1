"""Release: where a customer gives resources back."""

from collections.abc import Mapping, Sequence
from typing import cast, final

import attrs

from actorsim.errors import SimulationError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About
from actorsim.model.declarations import Port
from actorsim.native import compiled, inline
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import Process, runs, shipped
from actorsim.nodes.staffing import pool_named
from actorsim.parts.customer import Customer, Tie
from actorsim.parts.holding import Holding, holdings_of
from actorsim.parts.node import Node
from actorsim.stats.ledger import Count


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Release(Receiver):
    """Gives back all that a passing customer holds of a Pool.

    A part from a Fork gives back what its whole holds, and a batch what its members hold.
    """

    pool: Port
    """The Pool."""
    to: Port | None = None
    """Where the customers go."""

    __about__ = About(
        metrics=[metrics.PASSED],
        arrivals="count",
        flows={"to": "count"},
        references="pool",
        theory="pass",
    )

    _relays = True

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        pool_named(nodes, "pool", self.pool)


@runs(Release)
@compiled
@final
class ReleaseNode(Node):
    count: Count
    pool: Node
    to: Node | None

    def prepare(self) -> None:
        self.count = self.ledger.count("count")

    def connect(self) -> None:
        self.to = self.port(self.process.to)
        self.pool = cast(Node, self.find(self.process.pool))

    @on("customer")
    @inline
    def arrive(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        if not self._release(customer, customer):
            raise SimulationError(
                f"customer {customer.id} holds nothing of {self.pool.name}. Each way to a Release "
                "must lead through an Acquire of the same pool, and through no other Release of "
                "it, in any branch of a Fork."
            )
        self.count.value += 1
        self.relay(self.to, customer, signal, False)

    def _release(self, holder: Customer, customer: Customer) -> bool:
        """Give back what the holder has, or else what its whole or its members have."""
        ties: list[Tie] | None = holder.ties
        if ties is not None and len(ties) == 1 and isinstance(ties[0], Holding):  # as most have
            only: Holding = ties[0]
            if only.pool is self.pool:
                holder.ties = None
                only.sever(self, customer)
                return True
        found = False
        holdings: list[Holding] = holdings_of(holder)
        for holding in holdings:
            if holding.pool is self.pool:
                holder.untie(holding)
                holding.sever(self, customer)
                found = True
        ties = [] if found else holder.ties or []
        for tie in ties:
            for relative in tie.relatives():
                found = self._release(relative, customer) or found
        return found
