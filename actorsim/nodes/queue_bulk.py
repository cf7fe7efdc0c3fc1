"""A Queue whose servers take several customers at once."""

import math
from typing import final

from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.native import compiled
from actorsim.nodes.queue import Queue, QueueNode
from actorsim.parts import topics
from actorsim.parts.resource import bounded
from actorsim.parts.visit import Visit


@compiled
@final
class BulkQueueNode(QueueNode):
    """The first of a group has the server and the timer. The others go wherever it goes."""

    fewest: int  # `least` as it was given
    most: int
    gathering: Signal | None  # while it is pending, only a full group starts
    blocked_groups: int

    def prepare(self) -> None:
        super().prepare()
        settings: Queue = self.settings()
        least, most = settings.bulk or (1, 1)
        self.least = self.fewest = least
        self.most = bounded(most)

    @on("customer")
    def arrive(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        if self.lets_in(signal, customer):
            self._gather(1)
            if self.serve_or_queue(self.let_in(customer)):
                self.dispatch()

    @on("recheck")
    def recheck(self, signal: Signal) -> None:
        if signal is self.gathering:
            self.gathering = None
            self.least = self.fewest
            super().dispatch()
            self.changed()
        else:
            self.switch_lines(signal)

    def dispatch(self) -> None:
        if self.held_back() > 0:
            self._gather(self.held_back())
        super().dispatch()

    def _gather(self, coming: int) -> None:
        """Before a group starts that is not full, let in those who have come together."""
        ready = self.line.size + coming >= self.fewest and super().spare() > 0
        if ready and self.gathering is None and self.fewest < self.most:
            self.gathering = self.send(self, topics.RECHECK, None, topics.ARRIVING)
            self.least = self.most

    @on("ready")
    def complete(self, signal: Signal) -> None:
        first = self.visit_of(signal)
        self.end_service(first)
        group: list[Visit] = first.group or [first]
        first.group = group
        first.amount = len(group)  # how many have yet to go
        self.blocked_groups += 1
        for visit in group:
            visit.server = first.server
            visit.work = first.work
            if self.send_out(visit):
                self.vacate(visit)
        self.dispatch()

    def take_head(self) -> Visit:
        first = self.dequeue()
        group: list[Visit]
        if first.group is not None:  # an interrupted group goes on as it was
            group = first.group
            for visit in group:
                if visit is not first:
                    self.line.remove(visit)
                    self.end_wait(visit)
                visit.key = visit.customer.rank if self.by_priority else 0.0
            return group[0]
        group = [first]
        while len(group) < self.most and self.line.size > 0 and self.line.first().group is None:
            group.append(self.dequeue())
        for visit in group:
            visit.group = group
            if visit is not first:
                self.note_start(visit)
        return first

    def requeue(self, visit: Visit) -> None:
        group: list[Visit] = visit.group or [visit]
        for member in group:
            member.group = group
            member.key = -math.inf
            self.enqueue(member, math.inf)

    def vacate(self, visit: Visit) -> None:
        group: list[Visit] = visit.group or [visit]
        first = group[0]
        first.amount -= 1.0
        if first.amount == 0.0:
            self.blocked_groups -= 1
            self.servers.release(first, self.kernel.now)
            for member in group:
                member.group = None

    def spare(self) -> int:
        return min(super().spare(), 1) * self.most if self.line.size + 1 >= self.fewest else 0

    def servers_blocked(self) -> int:
        return self.blocked_groups
