"""Processor sharing: everyone present is served at once, and more slowly the more there are."""

from typing import final

from actorsim.kernel.engine import Kernel
from actorsim.native import compiled
from actorsim.parts.line import RankedLine
from actorsim.parts.visit import Visit


@compiled
@final
class Sharers(RankedLine):
    """Keeps one clock of the work that each customer has had, so a change costs O(log n).

    The visits are ranked by the reading of that clock at which each is done.
    """

    kernel: Kernel
    progress: float
    speed: float
    since: float

    def __init__(self, kernel: Kernel) -> None:
        super().__init__()
        self.kernel = kernel
        self.since = kernel.now

    def join(self, visit: Visit) -> None:
        self._catch_up()
        visit.key = self.progress + visit.work
        self.push(visit)

    def leave(self, visit: Visit) -> None:
        self._catch_up()
        self.progress = max(self.progress, visit.key)  # the time was rounded
        self.remove(visit)

    def share(self, servers: int) -> float:
        """Share so many servers from now on. Return the time until the first is done, or -1."""
        self._catch_up()
        if self.size == 0:
            self.speed = self.progress = 0.0
            return -1.0
        self.speed = servers / self.size
        left = self.first().key - self.progress
        return 0.0 if left <= 0.0 else left / self.speed if self.speed > 0.0 else -1.0

    def _catch_up(self) -> None:
        self.progress += self.speed * (self.kernel.now - self.since)
        self.since = self.kernel.now
