"""Admission to a node: rejection, balking and blocking."""

from typing import TYPE_CHECKING, final

from actorsim.kernel.signal import Signal
from actorsim.native import compiled, hot, inline
from actorsim.parts.customer import Customer
from actorsim.parts.deadlock import check_deadlock
from actorsim.parts.line import Line
from actorsim.parts.resource import bounded
from actorsim.parts.visit import Visit
from actorsim.stats.level import Level

if TYPE_CHECKING:
    from actorsim.parts.host import Host


@compiled
@final
class Door:
    """Lets customers in, turns them away, or holds them back upstream until there is room."""

    host: "Host"
    capacity: int
    waiting_room: int
    balk_at: int
    asks: bool  # the hook `joins` has a say
    held: Line | None  # the offers that wait for room, if the node blocks
    outside: Level

    def __init__(self, host: "Host", blocks: bool, asks: bool) -> None:
        self.host = host
        self.asks = asks
        if blocks:
            self.held = Line()
            self.outside = host.ledger.level("held_back")

    def limit(self, capacity: float, waiting_room: float, balk_at: float) -> None:
        self.capacity = bounded(capacity)
        self.waiting_room = bounded(waiting_room)
        self.balk_at = bounded(balk_at)

    @inline
    def full(self) -> bool:
        host = self.host
        return (
            host.statistics.in_system.value >= self.capacity
            or host.line.size - host.spare() >= self.waiting_room
        )

    @hot
    def lets_in(self, signal: Signal, customer: Customer) -> bool:
        """Deal with an arrival, and tell whether the customer comes in now."""
        host = self.host
        offer = host.offer_of(signal)
        host.settle()
        full = self.full()
        pushes_in = full and host.would_eject(customer)
        if full and not pushes_in and (offer is None or self.held is None):
            host.accept(offer)
            host.turn_away(customer, False)
        elif host.statistics.in_system.value >= self.balk_at or (
            self.asks and not host.process.joins(customer)
        ):
            host.accept(offer)
            host.turn_away(customer, True)
        elif (
            offer is not None
            and self.held is not None
            and not pushes_in
            and (full or self.held.size)
        ):
            self._hold(self.held, offer)
        else:
            host.accept(offer)
            return True
        return False

    def next_blocked(self) -> Customer | None:
        """Accept the customer who has been blocked longest, if there is room."""
        if self.held is None or self.held.size == 0 or self.full():
            return None
        offer = self.held.pop()
        self.outside.shift(self.host.kernel.now, -1)
        self.host.accept(offer)
        return offer.customer

    def _hold(self, held: Line, offer: Visit) -> None:
        offer.blocker = self.host
        offer.queued = self.host.kernel.now
        held.push(offer)
        self.outside.shift(self.host.kernel.now, 1)
        if self.host.world.may_deadlock:
            check_deadlock(self.host)
