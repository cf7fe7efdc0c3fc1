"""Pool, Acquire and Release: something that a customer holds across several nodes."""

from collections.abc import Mapping, Sequence
from typing import Literal

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.declarations import Count, Port
from actorsim.nodes.builtin import BuiltIn, Receiver, guard_fields
from actorsim.nodes.process import Process
from actorsim.parts.cores.pooling import Claimant, Returner, Stock


@attrs.define(kw_only=True, field_transformer=guard_fields)
class Pool(BuiltIn):
    """A number of like resources, such as beds, which customers get at an Acquire node.

    They come back at a Release node, or when their holder leaves the network.
    """

    size: Count
    """How many there are."""
    discipline: Literal["fifo", "priority"] = "fifo"
    """Who gets the next. No one passes a customer who needs more than is free."""

    _core = Stock

    @on("acquire", "release")
    def _tend(self, signal: Signal) -> None:
        self._handle(signal)

    def _exits(self) -> Sequence[str | None]:
        return []

    def _levels(self) -> tuple[str, ...]:
        return "in_use", "queue_length"


@attrs.define(kw_only=True, field_transformer=guard_fields)
class Acquire(Receiver):
    """Keeps each customer, in a line without limit, until it has its resources from a Pool."""

    pool: Port
    """The Pool."""
    amount: Count = 1
    """How many each customer takes."""
    to: Port | None = None
    """Where the customers go."""

    _core = Claimant
    _references = ("pool",)

    @on("granted")
    def _tend(self, signal: Signal) -> None:
        self._handle(signal)

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        size = _pool(nodes, self.pool).size
        if self.amount > size:
            raise InputError(f"amount ({self.amount}) is above the size of {self.pool} ({size})")

    def _levels(self) -> tuple[str, ...]:
        return ("in_system",)


@attrs.define(kw_only=True, field_transformer=guard_fields)
class Release(Receiver):
    """Gives back all that a passing customer holds of a Pool."""

    pool: Port
    """The Pool."""
    to: Port | None = None
    """Where the customers go."""

    _core = Returner
    _relays = True
    _references = ("pool",)

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        _pool(nodes, self.pool)


def _pool(nodes: Mapping[str, Process], name: str) -> Pool:
    pool = nodes[name]
    if not isinstance(pool, Pool):
        raise InputError(f"pool: {name} is a {type(pool).__name__}, not a Pool")
    return pool
