"""A host with servers: the core of Queue, Machine and Delay."""

from typing import Any

from actorsim.kernel.signal import Signal
from actorsim.parts import draws, topics
from actorsim.parts.customer import Visit
from actorsim.parts.deadlock import check_deadlock
from actorsim.parts.draws import Draws
from actorsim.parts.node import Node
from actorsim.parts.queueing.crew import Crew, FallibleCrew
from actorsim.parts.queueing.host import Host
from actorsim.parts.queueing.lines import Crowd
from actorsim.parts.queueing.rules import UNLIMITED, bounded
from actorsim.parts.timetable import Timetable

_INF = float("inf")


class Station(Host):
    """Starts, interrupts and ends services, and follows shifts and breakdowns."""

    def prepare(self) -> None:
        Host.prepare(self)
        rules = self.rules
        self.by_work = rules.discipline == "shortest"
        self.ranked = self.by_priority or self.latest_first or self.by_work
        self.preempts = rules.preempt is not None
        self.shifts = None if rules.shifts is None else Timetable(rules.shifts, rules.cycle)
        self.next_shift: Signal | None = None
        self.clocked = rules.shifts is not None or rules.uptime is not None
        # The visits in service, kept only where one may have to be interrupted.
        interrupts = self.preempts or rules.shift_end != "finish" or rules.uptime is not None
        self.working = Crowd() if interrupts else None
        self.blocked = Crowd()
        self.faults: FallibleCrew | None = None
        if rules.uptime is None:
            self.crew = Crew(self._staffing(), self.kernel.now)
        else:
            uptime = self.streams.stream("uptime", rules.uptime)
            repair = self.streams.stream("repair", rules.repair)
            self.crew = self.faults = FallibleCrew(self, self.ledger, uptime, repair)

    def read_rules(self) -> None:
        Host.read_rules(self)
        self.service: Draws | None = None
        if "service_time" not in self.rules.hooks:
            self.service = Draws(self.streams, self.rules.service_name, self.rules.service)

    def connect(self) -> None:
        Host.connect(self)
        self.to = self.port(self.rules.to)

    def begin(self) -> None:
        if self.clocked:
            self.kernel.clock_watchers.append(self)
        if self.faults is not None:
            self.faults.hire(self.most_servers())
            self.faults.staff(self._staffing(), self.kernel.now)
        self._await_shift()
        self.dispatch()
        Host.begin(self)

    def retune(self, name: str) -> None:
        if name == "servers":
            self.rules = self.process._rules()
            self.crew.staff(self._staffing(), self.kernel.now)
        Host.retune(self, name)

    def handle(self, signal: Signal) -> None:
        if signal.topic is topics.CUSTOMER:
            self.take(signal)
        elif signal.topic is topics.READY:
            self.complete(self.visit_of(signal))
        elif signal.topic is topics.ACCEPTED:
            self._unblock(self.visit_of(signal))
        elif signal.topic is topics.RENEGE:
            self.renege(self.visit_of(signal))
        elif signal.topic is topics.SHIFT:
            self._change_shift(signal)
        elif signal.topic is topics.BREAKDOWN or signal.topic is topics.REPAIRED:
            self._break_or_mend(signal)
        else:
            Host.handle(self, signal)

    def spare(self) -> int:
        return self.crew.idle

    def admit(self, visit: Visit) -> None:
        if self._seat(visit) and (self.preempts or self.clocked):
            self.dispatch()

    def dispatch(self) -> None:
        while not (self.clocked and self.change_due()):
            while self.crew.idle > 0 and self.line.size > 0:
                visit = self.dequeued(self.line.pop())
                self.crew.occupy(visit, self.kernel.now)
                self._start(visit)
            if self.preempts and self.working is not None:
                self._preempt(self.working)
            if self.held is None or not self._seat_blocked():
                break

    def _seat_blocked(self) -> bool:
        visit = self.let_in_blocked()
        if visit is not None:
            self._seat(visit)
        return visit is not None

    def change_due(self) -> bool:
        """Tell whether the staffing is about to change, so that nothing should start yet."""
        if self.next_shift is not None and self.next_shift.time == self.kernel.now:
            return True
        return self.crew.failing(self.kernel.now)

    def complete(self, visit: Visit) -> None:
        """End a service."""
        self.crew.pause(self.kernel.now)
        if self.working is not None:
            self._stop_working(visit)
        if self.send_out(visit):
            self.crew.release(visit, self.kernel.now)
            if self.present is None:
                self.world.maker.spend(visit)
            self.dispatch()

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

    def draw_work(self, visit: Visit) -> None:
        if self.service is not None and self.service.stream is not None:
            visit.work = self.service.stream.draw()
        else:
            visit.work = self._work_for(visit)
        visit.remaining = visit.work

    def _work_for(self, visit: Visit) -> float:
        if self.service is None:
            return draws.as_duration(self.process.service_time(visit.customer), "service_time")
        return self.service.duration(visit.customer)

    def vacate(self, visit: Visit) -> None:
        """Free what a blocked customer has held."""
        self.crew.release(visit, self.kernel.now)

    def most_servers(self) -> int:
        """Return the highest staffing from now on."""
        return self._staffing() if self.shifts is None else int(self.shifts.highest_to_come())

    def _seat(self, visit: Visit) -> bool:
        """Start a new customer's service, or else put it in the line and return True."""
        # Drawn for everyone, so that compared designs give each customer the same patience.
        patience = _INF if self.patience is None else self.patience.duration(visit.customer)
        if self.ranked:
            self._rank(visit)
        if self.crew.idle > 0 and self.line.size == 0 and not (self.clocked and self.change_due()):
            self.crew.occupy(visit, self.kernel.now)
            self._start(visit)
            return False
        self.enqueue(visit, patience)
        return True

    def _rank(self, visit: Visit) -> None:
        if self.by_priority:
            visit.key = visit.customer.rank
        elif self.latest_first:
            visit.order = -visit.order
        else:
            self.draw_work(visit)
            visit.key = self.kernel.round(visit.work)

    def _start(self, visit: Visit) -> None:
        if visit.started != visit.started:
            visit.started = self.kernel.now
        if visit.work < 0.0:
            self.draw_work(visit)
        timer = self.send_after(self, topics.READY, visit.customer, visit.remaining, topics.FREEING)
        timer.note = visit
        if self.working is not None:
            visit.timer = timer
            self.working.push(visit)

    def _stop_working(self, visit: Visit) -> None:
        visit.timer = None
        if self.working is not None:
            self.working.remove(visit)

    def _unblock(self, visit: Visit) -> None:
        self.blocked.remove(visit)
        self.let_out(visit)
        self.vacate(visit)
        if self.present is None:
            self.world.maker.spend(visit)
        self.dispatch()

    def _standing(self, visit: Visit) -> float:
        """Return the key by which a visit in service ranks now."""
        if self.by_work:
            return self.kernel.round(visit.timer.time - self.kernel.now)
        return visit.key if self.ranked else 0.0

    def _weakest(self, working: Crowd) -> Visit | None:
        """Return the visit in service that ranks last."""
        weakest = None
        for place in range(working.size):
            visit = working.slots[place]
            visit.key = self._standing(visit)
            if (
                weakest is None
                or visit.key > weakest.key
                or (visit.key == weakest.key and visit.order > weakest.order)
            ):
                weakest = visit
        return weakest

    def _preempt(self, working: Crowd) -> None:
        while self.line.size > 0:
            first = self.line.first()
            victim = self._weakest(working)
            if victim is None or not self._outranks(first, victim):
                return
            staying = 0
            for place in range(working.size):
                visit = working.slots[place]
                if visit.timer.time == self.kernel.now:  # its server is about to be free
                    return
                staying += not self._outranks(first, visit)
            if staying >= self.crew.staffed:  # the rest are on overtime, and start nothing new
                return
            self.dequeued(self.line.pop())
            self.crew.swap(victim, first)
            self._interrupt(victim, self.rules.preempt or "resume")
            self._start(first)

    def _outranks(self, waiting: Visit, served: Visit) -> bool:
        if self.latest_first:
            return waiting.order < served.order
        return waiting.key < served.key

    def _interrupt(self, visit: Visit, how: str) -> None:
        if how == "resume":
            visit.remaining = visit.timer.time - self.kernel.now
        elif how == "restart":
            visit.remaining = visit.work
        else:
            visit.work = -1.0
        self.kernel.cancel(visit.timer)
        visit.timer.note = None
        self._stop_working(visit)
        if self.by_work:
            if visit.work < 0.0:
                self.draw_work(visit)
            visit.key = self.kernel.round(visit.remaining)
        self.enqueue(visit, _INF)

    def _send_back(self, visit: Visit, how: str) -> None:
        """Take its server from a customer in service."""
        self.crew.pause(self.kernel.now)
        self.crew.release(visit, self.kernel.now)
        self._interrupt(visit, how)

    def _staffing(self) -> int:
        return bounded(self.rules.servers if self.shifts is None else self.shifts.value)

    def _await_shift(self) -> None:
        self.next_shift = None
        if self.shifts is not None and self.shifts.ends < _INF:
            time = self.shifts.ends
            self.next_shift = self.send_at(self, topics.SHIFT, None, time, topics.STAFFING)
            self.kernel.put_in_background(self.next_shift)

    def _change_shift(self, signal: Signal) -> None:
        if signal is not self.next_shift or self.shifts is None:
            raise self.not_own(signal)
        self.shifts.step()
        self._await_shift()
        self.crew.staff(self._staffing(), self.kernel.now)
        if self.rules.shift_end != "finish":
            while self.working is not None and self.working.size > self.crew.staffed:
                weakest: Any = self._weakest(self.working)
                self._send_back(weakest, self.rules.shift_end)
        self.dispatch()
        if self.blocked.size and self.world.may_deadlock:
            check_deadlock(self)

    def _break_or_mend(self, signal: Signal) -> None:
        if self.faults is None:
            raise self.not_own(signal)
        visit = self.faults.turn(signal)
        if visit is not None and visit.timer is not None:  # else it is done, and only blocked
            self._send_back(visit, "resume")
        self.dispatch()

    def waits_for_clock(self) -> bool:
        wanted = self.line.size > 0 or self.held_back() > 0
        return wanted and min(self.most_servers(), self.capacity) > self.blocked.size

    def waits_for(self) -> list[Node] | None:
        if self.blocked.size == 0 or self.crew.serving > 0 or self.impatient > 0:
            return None
        if self.blocked.size < min(self.most_servers(), self.capacity):
            return None
        return self.blockers()

    def blockers(self) -> list[Node] | None:
        """List the nodes that hold this one's offers; None while one is still on its way."""
        nodes = []
        for place in range(self.blocked.size):
            visit = self.blocked.slots[place]
            if visit.blocker is None:
                return None
            nodes.append(visit.blocker)
        return nodes

    def state(self) -> dict[str, Any]:
        state = Host.state(self)
        state["in_service"] = state["in_system"] - self.line.size - self.blocked.size
        state["blocked"] = self.blocked.size
        return state

    def reset(self, now: float) -> None:
        Host.reset(self, now)
        self.crew.reset(now)

    def report_averages(self, prefix: str, now: float, metrics: dict[str, float]) -> None:
        if "utilisation" in self.rules.shown:
            finite = self.crew.staffed < UNLIMITED
            metrics[prefix + "utilisation"] = self.crew.utilisation(now) if finite else float("nan")
        Host.report_averages(self, prefix, now, metrics)
