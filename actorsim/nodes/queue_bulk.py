"""A Queue whose servers take several customers at once."""

import math
from typing import final

from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.native import compiled
from actorsim.nodes.queue import Queue, QueueNode
from actorsim.parts.resource import bounded
from actorsim.parts.visit import Visit


@compiled
@final
class BulkQueueNode(QueueNode):
    """The first of a group has the server and the timer. The others go wherever it goes."""

    most: int
    blocked_groups: int

    def prepare(self) -> None:
        super().prepare()
        settings: Queue = self.settings()
        least, most = settings.bulk or (1, 1)
        self.least = least
        self.most = bounded(most)

    @on("customer")
    def arrive(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        if self.lets_in(signal, customer) and self.serve_or_queue(self.let_in(customer)):
            self.dispatch()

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
        return min(super().spare(), 1) * self.least if self.line.size + 1 >= self.least else 0

    def servers_blocked(self) -> int:
        return self.blocked_groups
