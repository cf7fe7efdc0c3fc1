"""A waiting line with servers: the steps that Queue, Machine and Delay are made of."""

import math
from typing import Any, cast

from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal, Topic
from actorsim.native import Footprint, cold, compiled, hot, inline
from actorsim.parts import topics
from actorsim.parts.deadlock import check_deadlock
from actorsim.parts.draws import Draws, as_duration
from actorsim.parts.host import Host
from actorsim.parts.in_service import InService
from actorsim.parts.line import Crowd
from actorsim.parts.needs import Needs
from actorsim.parts.node import Node
from actorsim.parts.resource import UNLIMITED, Resource
from actorsim.parts.setups import Setups
from actorsim.parts.visit import Visit
from actorsim.stats.table import MEASURED, SUMMED, Columns


@compiled
class Station(Host):
    """Starts, interrupts and ends services. A part that a node does not use is None."""

    servers: Resource
    service: Draws | None  # None if the hook `service_time` decides
    to: Node | None
    least: int  # how many must wait for a service to start
    working: InService | None
    setups: Setups | None
    by_work: bool
    preempts: bool
    blocked: Crowd  # served, and waiting for room downstream
    shift_end: str

    def prepare(self) -> None:
        super().prepare()
        self.least = 1
        self.blocked = Crowd()

    def staff(self, servers: float, discipline: str) -> None:
        """Take up the settings about servers that Queue and Machine have in common."""
        settings = self.settings()
        self.shift_end = "finish" if discipline == "sharing" else settings.shift_end
        self.servers = Resource(self, servers)
        self.servers.follow(settings, settings.setup is not None or self.records_servers)
        if settings.setup is not None:
            self.setups = Setups(self, settings.setup)
        disturbed = self.shift_end != "finish" or settings.uptime is not None
        if self.preempts or disturbed or settings.needs is not None:
            self.working = InService(self.kernel, discipline)

    @cold
    def connect_resources(self) -> None:
        """Find the Pools of `needs` and `repairer`."""
        settings = self.settings()
        if settings.needs is not None:
            needs = Needs(self, settings.needs, True)
            self.needs = needs if needs.pools else None  # all amounts may be 0
        breakdowns = self.servers.breakdowns
        if breakdowns is not None:
            breakdowns.by_busy_time = settings.uptime_counts == "busy"
            breakdowns.repairer = cast("Any", self.port(settings.repairer))
            breakdowns.priority = settings.repair_priority

    def begin(self) -> None:
        if self.servers.clocked:
            self.kernel.clock_watchers.append(self)
        self.servers.begin()
        self.dispatch()
        super().begin()

    def wind_up(self) -> None:
        if self.needs is not None and self.working is not None:
            self.needs.leave_pools(self.line.size)
            visits: list[Visit] = self.working.visits()
            for visit in visits:
                self.give_back(visit)
        if self.servers.breakdowns is not None:
            self.servers.breakdowns.abandon_repairs()
        super().wind_up()

    @inline
    def serve_or_queue(self, visit: Visit) -> bool:
        """Start a newcomer's service, or else put it in the line and return True."""
        patience = self.draw_patience(visit)
        self.rank(visit)
        if self.by_work:
            self.draw_work(visit)
            visit.key = self.kernel.round(visit.work)
        free: bool = self.servers.idle > 0 and self.line.size == 0
        free = free and not self.servers.change_due()
        if self.needs is not None:
            self.needs.stamp(visit)
            free = free and self.least == 1 and self.needs.take_at_once(visit)
        if free and self.least == 1:
            self.start(visit)
            return False
        self.enqueue(visit, patience)
        return True

    @hot
    def dispatch(self) -> None:
        """Start every service that can start, and let blocked customers into the room made."""
        while not self.servers.change_due():
            if self.needs is not None:
                self.needs.ask()
            else:
                while self.servers.idle > 0 and self.line.size >= self.least:
                    self.start(self.take_head())
                if self.preempts:
                    self.preempt()
            blocked = None if self.door is None else self.let_in_blocked()
            if blocked is None:
                break
            self.serve_or_queue(blocked)

    @hot
    def head(self) -> Visit | None:
        ready: bool = self.servers.idle > 0 and self.line.size >= self.least
        return self.line.first() if ready and not self.servers.change_due() else None

    @hot
    def take_head(self) -> Visit:
        return self.dequeue()

    @hot
    def granted(self, visit: Visit) -> None:
        if visit.customer is not None:
            self.start(visit)
            self.dispatch()
            self.changed()
        elif self.servers.breakdowns is not None:
            self.servers.breakdowns.begin_repair(visit)

    def preempt(self) -> None:
        """Let those who wait take the servers of those who rank lower."""

    @inline
    def start(self, visit: Visit) -> None:
        """Put an idle server to work."""
        self.servers.occupy(visit, self.kernel.now)
        self.begin_service(visit)

    @inline
    def begin_service(self, visit: Visit) -> None:
        if visit.started != visit.started:
            self.note_start(visit)
        if visit.unit is None or not self._sets_up(visit):
            self.work_on(visit)

    def _sets_up(self, visit: Visit) -> bool:
        if visit.unit is None:
            return False
        if self.needs is None:
            visit.server = visit.unit.number
        time = 0.0 if self.setups is None else self.setups.time_before(visit.unit, visit.customer)
        if time > 0.0:
            self._set_timer(visit, topics.SET_UP, time)
        return time > 0.0

    @inline
    def work_on(self, visit: Visit) -> None:
        if visit.work < 0.0:
            self.draw_work(visit)
        self._set_timer(visit, topics.READY, visit.remaining)

    @inline
    def draw_work(self, visit: Visit) -> None:
        if self.service is not None:
            visit.work = self.service.duration(visit.customer)
        else:
            visit.work = as_duration(self.process.service_time(visit.customer), "service_time")
        visit.remaining = visit.work

    @inline
    def _set_timer(self, visit: Visit, topic: Topic, delay: float) -> None:
        timer = self.send_after(self, topic, visit.customer, delay, topics.FREEING)
        timer.note = visit
        if self.working is not None:
            visit.timer = timer
            self.working.push(visit)

    @inline
    def end_service(self, visit: Visit) -> None:
        """Stop the server, and give back what the service needed."""
        self.servers.pause(visit, self.kernel.now)
        if self.working is not None:
            visit.timer = None
            self.working.remove(visit)
            self.give_back(visit)

    @inline
    def send_out(self, visit: Visit) -> bool:
        """Send a served customer on. Tell whether it has gone, or waits to be accepted."""
        visit.finished = self.kernel.now
        if self.to is not None and self.to.may_block:
            visit.host = self
            self.blocked.push(visit)
            self.offer(self.to, visit)
            return False
        self.let_out(visit)
        self.pass_on(self.to, visit.customer)
        return True

    @inline
    def free_server(self, visit: Visit) -> None:
        """Free the server of a customer who has gone."""
        self.servers.release(visit, self.kernel.now)
        if self.present is None:
            self.world.recycler.spend(visit)

    def stop_work(self, visit: Visit, how: str) -> None:
        """Cancel the timer of a visit in service, and note the work that is left."""
        timer = visit.timer
        if timer is None or self.working is None:
            return
        if timer.topic is topics.SET_UP and visit.unit is not None:
            visit.unit.setup_left = timer.time - self.kernel.now
        elif how == "resume":
            visit.remaining = timer.time - self.kernel.now
        elif how == "restart":
            visit.remaining = visit.work
        else:
            visit.work = -1.0
        self.cancel_timer(visit)
        self.working.remove(visit)

    def requeue(self, visit: Visit) -> None:
        """Put an interrupted customer back in the line."""
        if self.by_work:
            if visit.work < 0.0:
                self.draw_work(visit)
            visit.key = self.kernel.round(visit.remaining)
        self.enqueue(visit, math.inf)

    def send_back(self, visit: Visit, how: str) -> None:
        """Take its server and its resources from a customer in service."""
        self.stop_work(visit, how)
        self.servers.pause(visit, self.kernel.now)
        self.servers.release(visit, self.kernel.now)
        self.requeue(visit)
        self.give_back(visit)

    def interrupt(self, visit: Visit, how: str, cause: str) -> None:
        if visit.customer is not None:
            self.send_back(visit, how)
            self.dispatch()
        elif self.servers.breakdowns is not None:
            self.servers.breakdowns.suspend_repair(visit, how)

    @on("accepted")
    @hot
    def unblock(self, signal: Signal) -> None:
        visit = self.visit_of(signal)
        self.blocked.remove(visit)
        self.let_out(visit)
        self.vacate(visit)
        self.dispatch()

    def vacate(self, visit: Visit) -> None:
        """Free what a blocked customer has held."""
        self.free_server(visit)

    @hot
    def mark_footprint(self, footprint: Footprint) -> None:
        footprint.mark(self, 400)
        footprint.mark(self.servers, 128)
        self.statistics.mark_footprint(footprint)
        self.line.mark_footprint(footprint)
        if self.service is not None:
            self.service.mark_footprint(footprint)

    def spare(self) -> int:
        spare = self.servers.idle
        return spare if self.needs is None else min(spare, self.needs.spare())

    def settle(self) -> None:
        if self.needs is not None:
            self.needs.settle()

    def servers_blocked(self) -> int:
        return self.blocked.size

    def has_claim(self) -> bool:
        return self.line.size + self.held_back() >= self.least and self.has_server_left(0)

    def waits_for_clock(self) -> bool:
        breakdowns = self.servers.breakdowns
        if breakdowns is not None and not self.has_server_left(breakdowns.hopeless(None)):
            return False
        return self.has_claim() and (self.needs is None or self.needs.within_reach(None))

    def has_server_left(self, lost: int) -> bool:
        """Tell whether a server that is not blocked will be on duty, apart from those lost."""
        capacity = UNLIMITED if self.door is None else self.door.capacity
        return self.servers.most() - lost > self.servers_blocked() and capacity > self.blocked.size

    def waits_for(self) -> list[Node] | None:
        if self.blocked.size == 0 or self.servers.serving > 0 or self.impatient > 0:
            return None
        return None if self.has_server_left(0) else self.blockers()

    @cold
    def blockers(self) -> list[Node] | None:
        """List the nodes that hold this one's offers; None while one is still on its way."""
        visits: list[Visit] = self.blocked.visits()
        nodes = [visit.blocker for visit in visits if visit.blocker is not None]
        return nodes if len(nodes) == len(visits) else None

    def can_move(self, outlook: Any) -> bool:
        breakdowns = self.servers.breakdowns
        lost = 0 if breakdowns is None else breakdowns.hopeless(outlook)
        if not self.has_server_left(lost):
            visits: list[Visit] = self.blocked.visits()
            if not any([outlook.moves(visit.blocker) for visit in visits]):
                return False
        if self.line.size + self.held_back() < self.least > 1 and not outlook.fed(self):
            return False
        return self.needs is None or self.needs.within_reach(outlook)

    def state(self) -> dict[str, Any]:
        state = super().state()
        state["in_service"] = state["in_system"] - self.line.size - self.blocked.size
        state["blocked"] = self.blocked.size
        return state

    def census(self) -> dict[str, float] | None:
        return self.servers.census(self.servers_blocked())

    def reset(self, now: float) -> None:
        super().reset(now)
        self.servers.reset(now)

    def resource_used(self) -> Resource | None:
        return self.servers if "utilisation" in self.reported else None

    def report_averages(self, columns: Columns, now: float) -> None:
        if "utilisation" in self.reported:
            columns.put("utilisation", self.servers.utilisation(now), MEASURED)
            columns.put("utilisation#n", self.servers.staffed_time(now), SUMMED)
        super().report_averages(columns, now)


@compiled
class StaffedStation(Station):
    """A station whose servers may have shifts, breakdowns and setups."""

    @on("set_up")
    def end_setup(self, signal: Signal) -> None:
        visit = self.visit_of(signal)
        if visit.unit is not None:
            visit.unit.setup_left = 0.0
        if self.working is not None:
            self.working.remove(visit)
        self.work_on(visit)

    @on("shift")
    def change_shift(self, signal: Signal) -> None:
        self.servers.change_shift(signal)
        if self.shift_end != "finish":
            while self.working is not None and self.working.size > self.servers.staffed:
                self.send_back(self.working.weakest(), self.shift_end)
        self.dispatch()
        if self.blocked.size and self.world.may_deadlock:
            check_deadlock(self)

    @on("breakdown", "repaired")
    def break_or_mend(self, signal: Signal) -> None:
        visit: Visit | None = self.servers.break_or_mend(signal)
        if visit is not None and visit.timer is not None:  # else it is done, and only blocked
            self.send_back(visit, "resume")
        self.dispatch()
