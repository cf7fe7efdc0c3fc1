"""Processor sharing: everyone present is served at once, and more slowly the more there are."""

from actorsim.kernel.signal import Signal
from actorsim.parts import topics
from actorsim.parts.customer import Visit
from actorsim.parts.node import Node
from actorsim.parts.queueing.lines import RankedLine
from actorsim.parts.queueing.station import Station


class SharedStation(Station):
    """Keeps one clock of the work that each customer has had, so a change costs O(log n).

    No customer holds a server of the crew, whose idle servers are thus those that work.
    """

    def prepare(self) -> None:
        Station.prepare(self)
        self.sharers = RankedLine()  # by the reading of `progress` at which each is done
        self.progress = 0.0
        self.speed = 0.0
        self.since = self.kernel.now
        self.timer: Signal | None = None

    def admit(self, visit: Visit) -> None:
        self._join(visit)
        self.dispatch()

    def dispatch(self) -> None:
        while self.held is not None and self._join_blocked():
            pass
        self._catch_up()
        size = self.sharers.size
        self.crew.advance(self.kernel.now)
        self.crew.serving = min(size, self.crew.idle)
        self.speed = self.crew.serving / size if size else 0.0
        if self.timer is not None:
            self.kernel.cancel(self.timer)
            self.timer.note = None
            self.timer = None
        if size == 0:
            self.progress = 0.0
        else:
            self._await(self.sharers.first())

    def _await(self, first: Visit) -> None:
        left = first.key - self.progress
        if left <= 0.0 or self.speed > 0.0:
            time = self.kernel.now + (left / self.speed if left > 0.0 else 0.0)
            self.timer = self.send_at(self, topics.READY, first.customer, time, topics.FREEING)
            self.timer.note = first

    def _join_blocked(self) -> bool:
        visit = self.let_in_blocked()
        if visit is not None:
            self._join(visit)
        return visit is not None

    def complete(self, visit: Visit) -> None:
        self._catch_up()
        self.progress = max(self.progress, visit.key)  # the time was rounded
        self.sharers.remove(visit)
        self.send_out(visit)
        self.dispatch()

    def vacate(self, visit: Visit) -> None:
        """A blocked customer holds its place, but no server."""

    def _join(self, visit: Visit) -> None:
        self._catch_up()
        visit.started = self.kernel.now
        self.draw_work(visit)
        visit.key = self.progress + visit.work
        self.sharers.push(visit)

    def _catch_up(self) -> None:
        self.progress += self.speed * (self.kernel.now - self.since)
        self.since = self.kernel.now

    def waits_for_clock(self) -> bool:
        return self.sharers.size > 0 and self.most_servers() > 0

    def waits_for(self) -> list[Node] | None:
        return self.blockers() if self.blocked.size >= self.capacity else None
