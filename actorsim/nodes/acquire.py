"""Acquire: where a customer waits for the resources of a Pool."""

from collections.abc import Mapping, Sequence

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About
from actorsim.model.declarations import Count, Port
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.pool import pool_named
from actorsim.nodes.process import Process, shipped
from actorsim.parts.cores.pooling import Claimant


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Acquire(Receiver):
    """Keeps each customer, in a line without limit, until it has its resources from a Pool."""

    pool: Port
    """The Pool."""
    amount: Count = 1
    """How many each customer takes."""
    to: Port | None = None
    """Where the customers go."""

    __about__ = About(
        metrics=[metrics.ARRIVED, metrics.INSIDE, metrics.WAIT, metrics.IN_SYSTEM],
        levels="in_system",
        arrivals="arrived",
        flows={"to": []},
        references="pool",
        theory="acquire",
    )

    _core = Claimant

    @on("granted")
    def _tend(self, signal: Signal) -> None:
        self._handle(signal)

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        size = pool_named(nodes, self.pool).size
        if self.amount > size:
            raise InputError(f"amount ({self.amount}) is above the size of {self.pool} ({size})")
