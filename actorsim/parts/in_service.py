"""The visits in service, where one of them may have to give way."""

from typing import final

from actorsim.kernel.engine import Kernel
from actorsim.native import compiled
from actorsim.parts import topics
from actorsim.parts.line import Crowd, ahead
from actorsim.parts.visit import Visit


@compiled
@final
class InService(Crowd):
    """Ranks the visits in service by their node's discipline."""

    kernel: Kernel
    by_key: bool
    by_work: bool
    latest_first: bool

    def __init__(self, kernel: Kernel, discipline: str) -> None:
        super().__init__()
        self.kernel = kernel
        self.by_key = discipline == "priority"
        self.by_work = discipline == "shortest"
        self.latest_first = discipline == "lifo"

    def weakest(self) -> Visit:
        """Return the visit that ranks last. There must be one."""
        weakest = self.slots[0]
        for place in range(self.size):
            visit = self.slots[place]
            if not self.by_work:
                visit.key = visit.key if self.by_key else 0.0
            elif visit.timer is not None and visit.timer.topic is topics.READY:
                visit.key = self.kernel.round(visit.timer.time - self.kernel.now)
            if ahead(weakest, visit):
                weakest = visit
        return weakest

    def victim(self, key: float, order: int, staffed: int) -> Visit | None:
        """Return the visit that gives way to a waiting one of this rank, if any does."""
        if self.size == 0:
            return None
        weakest = self.weakest()
        if not self._outranked(weakest, key, order):
            return None
        staying = 0
        for place in range(self.size):
            visit = self.slots[place]
            timer = visit.timer
            if timer is not None and timer.time == self.kernel.now and timer.topic is topics.READY:
                return None  # its server is about to be free
            staying += not self._outranked(visit, key, order)
        return weakest if staying < staffed else None  # on overtime, nothing new is started

    def _outranked(self, served: Visit, key: float, order: int) -> bool:
        return order < served.order if self.latest_first else key < served.key
