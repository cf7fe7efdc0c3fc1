"""The servers of a node: how many are there, idle and serving."""

from collections import deque
from typing import Any

from actorsim.kernel.signal import Signal
from actorsim.model.distributions.streams import Stream
from actorsim.parts import topics
from actorsim.parts.customer import Visit
from actorsim.parts.node import Node
from actorsim.stats.ledger import Ledger

_INF = float("inf")


class Crew:
    """Interchangeable servers. Those beyond the staffing leave as soon as they are free."""

    def __init__(self, staffed: int, now: float) -> None:
        self.staffed = self.present = self.idle = staffed
        self.serving = 0
        self.reset(now)

    def reset(self, now: float) -> None:
        self.since = now
        self.serving_time = self.present_time = 0.0

    def advance(self, now: float) -> None:
        """Count the time since the last change."""
        self.serving_time += self.serving * (now - self.since)
        self.present_time += self.present * (now - self.since)
        self.since = now

    def occupy(self, visit: Visit, now: float) -> None:
        """Put an idle server to work."""
        self.advance(now)
        self.idle -= 1
        self.serving += 1

    def pause(self, now: float) -> None:
        """End a service. The server is not free until `release`."""
        self.advance(now)
        self.serving -= 1

    def release(self, visit: Visit, now: float) -> None:
        """Free the server that a visit holds."""
        if self.present > self.staffed:
            self.advance(now)
            self.present -= 1
        else:
            self.idle += 1

    def swap(self, old: Visit, new: Visit) -> None:
        """Let a server drop one visit for another."""

    def staff(self, staffed: int, now: float) -> None:
        """Change the number of servers."""
        self.advance(now)
        self.staffed = staffed
        change = max(staffed - self.present, -self.idle)
        self.present += change
        self.idle += change

    def failing(self, now: float) -> bool:
        """Tell whether a breakdown or a repair is still due at this instant."""
        return False

    def utilisation(self, now: float) -> float:
        present = self.present_time + self.present * (now - self.since)
        serving = self.serving_time + self.serving * (now - self.since)
        return serving / present if present > 0.0 else float("nan")


class Server:
    """One server that can break down."""

    def __init__(self) -> None:
        self.on_duty = False
        self.broken = False
        self.visit: Visit | None = None
        self.timer: Signal | None = None


class FallibleCrew(Crew):
    """Servers with a clock each, which runs whether they work, idle or are off duty."""

    def __init__(self, node: Node, ledger: Ledger, uptime: Stream, repair: Stream) -> None:
        Crew.__init__(self, 0, node.kernel.now)
        self.node = node
        self.uptime = uptime
        self.repair = repair
        self.breakdowns = ledger.count("breakdowns")
        self.down = ledger.level("down")
        self.servers: list[Server] = []
        self.free: deque[Server] = deque()  # longest idle first
        self.away: deque[Server] = deque()

    def hire(self, number: int) -> None:
        """Make sure that so many servers exist, and start the clocks of the new ones."""
        while len(self.servers) < number:
            server = Server()
            self.servers.append(server)
            self.away.append(server)
            self._wind(server)

    def occupy(self, visit: Visit, now: float) -> None:
        Crew.occupy(self, visit, now)
        server = visit.server = self.free.popleft()
        server.visit = visit

    def release(self, visit: Visit, now: float) -> None:
        server = visit.server
        server.visit = visit.server = None
        self._place(server, now)

    def swap(self, old: Visit, new: Visit) -> None:
        server = new.server = old.server
        server.visit = new
        old.server = None

    def staff(self, staffed: int, now: float) -> None:
        self.advance(now)
        self.hire(staffed)
        self.staffed = staffed
        while self.present < staffed:
            server = self.away.popleft()
            server.on_duty = True
            self.present += 1
            self._place(server, now)
        for server in self.servers:
            if server.on_duty and server.broken and server.visit is None:
                self._place(server, now)
        while self.present > staffed and self.idle:
            self.idle -= 1
            self._place(self.free.popleft(), now)

    def failing(self, now: float) -> bool:
        for server in self.servers:
            if server.timer is not None and server.timer.pending and server.timer.time == now:
                return True
        return False

    def turn(self, signal: Signal) -> Visit | None:
        """Break or mend the server that a signal is about. Return the visit that it holds."""
        if not isinstance(signal.payload, int) or not 0 < signal.payload <= len(self.servers):
            raise self.node.not_own(signal)
        server = self.servers[signal.payload - 1]
        if server.timer is not signal:
            raise self.node.not_own(signal)
        server.broken = not server.broken
        self.breakdowns.value += server.broken
        self.down.shift(signal.time, 1 if server.broken else -1)
        self._wind(server)
        if server.on_duty and server.visit is None:
            if server.broken:
                self.free.remove(server)
                self.idle -= 1
            self._place(server, signal.time)
        return server.visit if server.broken else None

    def _place(self, server: Server, now: float) -> None:
        """Send a server that holds no one home, or make it available if it works."""
        if self.present > self.staffed:
            self.advance(now)
            self.present -= 1
            server.on_duty = False
            self.away.append(server)
        elif not server.broken:
            self.free.append(server)
            self.idle += 1

    def _wind(self, server: Server) -> None:
        number: Any = len(self.servers) if server.timer is None else server.timer.payload
        delay = self.repair.draw() if server.broken else self.uptime.draw()
        if delay < _INF:
            topic = topics.REPAIRED if server.broken else topics.BREAKDOWN
            server.timer = self.node.send_after(self.node, topic, number, delay, topics.STAFFING)
            self.node.kernel.put_in_background(server.timer)
