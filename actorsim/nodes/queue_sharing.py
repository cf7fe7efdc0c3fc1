"""A Queue with the discipline "sharing"."""

from typing import Any, final

from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.native import compiled
from actorsim.nodes.queue import QueueNode
from actorsim.parts import topics
from actorsim.parts.node import Node
from actorsim.parts.sharing import Sharers
from actorsim.parts.visit import Visit


@compiled
@final
class SharingQueueNode(QueueNode):
    """No customer holds a server, so the idle servers are those that work."""

    sharers: Sharers
    timer: Signal | None

    def prepare(self) -> None:
        super().prepare()
        self.sharers = Sharers(self.kernel)

    @on("customer")
    def arrive(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        if self.lets_in(signal, customer):
            self._join(self.let_in(customer))
            self.dispatch()

    @on("ready")
    def complete(self, signal: Signal) -> None:
        visit = self.visit_of(signal)
        self.sharers.leave(visit)
        self.send_out(visit)
        self.dispatch()

    def dispatch(self) -> None:
        blocked = self.let_in_blocked()
        while blocked is not None:
            self._join(blocked)
            blocked = self.let_in_blocked()
        now = self.kernel.now
        self.servers.advance(now)
        self.servers.serving = min(self.sharers.size, self.servers.idle)
        if self.timer is not None:
            self.kernel.cancel(self.timer)
            self.timer.note = None
            self.timer = None
        left = self.sharers.share(self.servers.serving)
        if left >= 0.0:
            first = self.sharers.first()
            self.timer = self.send_at(
                self, topics.READY, first.customer, now + left, topics.FREEING
            )
            self.timer.note = first

    def _join(self, visit: Visit) -> None:
        self.note_start(visit)
        self.draw_work(visit)
        self.sharers.join(visit)

    def vacate(self, visit: Visit) -> None:
        """A blocked customer holds its place, but no server."""

    def servers_blocked(self) -> int:
        return 0

    def has_claim(self) -> bool:
        return self.sharers.size > 0 and self.servers.most() > 0

    def waits_for(self) -> list[Node] | None:
        full = self.door is not None and self.blocked.size >= self.door.capacity
        return self.blockers() if full else None

    def census(self) -> dict[str, float] | None:
        census: dict[str, Any] = self.servers.census(0)
        census["idle"] -= census["busy"]
        return census
