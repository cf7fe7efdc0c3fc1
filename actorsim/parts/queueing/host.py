"""A node that customers visit: its door, its waiting line and its statistics."""

from typing import Any

from actorsim.kernel.signal import Signal
from actorsim.model.distributions import uniform
from actorsim.parts import topics
from actorsim.parts.customer import Customer, Visit
from actorsim.parts.deadlock import check_deadlock
from actorsim.parts.draws import Draws
from actorsim.parts.node import Node
from actorsim.parts.queueing.figures import Figures
from actorsim.parts.queueing.lines import ChosenLine, Line, RandomLine, RankedLine
from actorsim.parts.queueing.rules import UNLIMITED, Rules, bounded

_INF = float("inf")


class Host(Node):
    """Lets customers in, holds them back or turns them away, and keeps those who wait."""

    def prepare(self) -> None:
        rules: Rules = self.process._rules()
        self.rules = rules
        self.all = Figures(self.world.began)
        self.line = self._make_line()
        self.held = Line() if rules.blocks else None  # offers that wait for room
        self.by_priority = rules.discipline == "priority"
        self.latest_first = rules.discipline == "lifo"
        self.outside = self.ledger.level("held_back") if rules.blocks else None
        self.impatient = 0
        self.entered = 0
        recorded = self.world.visit_observers is not None and "wait" in rules.shown
        self.present: dict[Visit, None] | None = {} if recorded else None
        self.read_rules()

    def read_rules(self) -> None:
        """Take up the parameters that may change during a run."""
        rules = self.rules
        self.capacity = bounded(rules.capacity)
        self.waiting_room = bounded(rules.waiting_room)
        self.balk_at = bounded(rules.balk_at)
        self.asks = "joins" in rules.hooks
        self.guarded = self.asks or min(self.capacity, self.waiting_room, self.balk_at) < UNLIMITED
        self.patience: Draws | None = None
        if rules.patience is not None:
            self.patience = Draws(self.streams, "patience", rules.patience)

    def connect(self) -> None:
        self.rejected = self.port(self.rules.rejected)
        self.reneged = self.port(self.rules.reneged)

    def retune(self, name: str) -> None:
        self.rules = self.process._rules()
        self.read_rules()
        self.dispatch()

    def end(self) -> None:
        if self.present is not None:
            for visit in list(self.present):
                self._tell(visit)
        Node.end(self)

    def admit(self, visit: Visit) -> None:
        """Serve a customer who has come in, or let it wait."""
        raise NotImplementedError

    def dispatch(self) -> None:
        """Start every service that can start, and let blocked customers into the room made."""
        raise NotImplementedError

    def spare(self) -> int:
        """Count the customers that could start at once."""
        raise NotImplementedError

    def take(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        if not (self.guarded or signal.note is not None) or self._passes_door(signal, customer):
            self.admit(self.let_in(customer))

    def _passes_door(self, signal: Signal, customer: Customer) -> bool:
        offer = self.offer_of(signal)
        full = self.full()
        if full and (offer is None or self.held is None):
            self._turn_away(customer, offer, False)
        elif self.all.in_system.value >= self.balk_at or (
            self.asks and not self.process.joins(customer)
        ):
            self._turn_away(customer, offer, True)
        elif offer is not None and self.held is not None and (full or self.held.size > 0):
            self._hold(self.held, offer)
        else:
            self.accept(offer)
            return True
        return False

    def full(self) -> bool:
        return (
            self.all.in_system.value >= self.capacity
            or self.line.size - self.spare() >= self.waiting_room
        )

    def held_back(self) -> int:
        """Count the customers who are blocked by this node."""
        return 0 if self.held is None else self.held.size

    def let_in(self, customer: Customer) -> Visit:
        """Begin a customer's visit."""
        now = self.kernel.now
        visit = self.world.maker.visit(customer, now)
        self.entered += 1
        visit.order = self.entered
        self.all.enter(now)
        if visit.kind is not None:
            figures = visit.figures = self.all.of_kind(visit.kind)
            figures.enter(now)
        if self.present is not None:
            self.present[visit] = None
        return visit

    def let_in_blocked(self) -> Visit | None:
        """Begin the visit of the customer who has been blocked longest, if there is room."""
        if self.held is None or self.held.size == 0 or self.full():
            return None
        offer = self.held.pop()
        self._shift_outside(-1)
        self.accept(offer)
        return self.let_in(offer.customer)

    def enqueue(self, visit: Visit, patience: float) -> None:
        """Put a customer in the line, for at most so long."""
        visit.queued = self.kernel.now
        self.line.push(visit)
        self._shift_waiting(visit, 1)
        if patience < _INF:
            timer = self.send_after(self, topics.RENEGE, visit.customer, patience, topics.GIVING_UP)
            timer.note = visit
            visit.timer = timer
            self.impatient += 1

    def dequeued(self, visit: Visit) -> Visit:
        """End the wait of a customer who has been taken from the line."""
        visit.waited += self.kernel.now - visit.queued
        self._shift_waiting(visit, -1)
        if visit.timer is not None:
            self.kernel.cancel(visit.timer)
            visit.timer.note = None
            visit.timer = None
            self.impatient -= 1
        return visit

    def renege(self, visit: Visit) -> None:
        now = self.kernel.now
        self.line.remove(visit)
        self.dequeued(visit)
        self.all.renege(visit, now)
        if visit.figures is not None:
            figures = visit.figures
            figures.renege(visit, now)
        self._close(visit, "reneged")
        self.pass_on(self.reneged, visit.customer)
        self.dispatch()

    def let_out(self, visit: Visit) -> None:
        """End the visit of a customer who has been served."""
        self.all.serve(visit, self.kernel.now)
        if visit.figures is not None:
            figures = visit.figures
            figures.serve(visit, self.kernel.now)
        if self.present is not None:
            self._close(visit, "served")

    def _close(self, visit: Visit, outcome: str) -> None:
        if self.present is not None:
            visit.left = self.kernel.now
            visit.ending = outcome
            self.present.pop(visit, None)
            self._tell(visit)

    def _tell(self, visit: Visit) -> None:
        for observer in self.world.visit_observers or ():
            observer.visited(self.name, visit)

    def _hold(self, held: Line, offer: Visit) -> None:
        offer.blocker = self
        held.push(offer)
        self._shift_outside(1)
        if self.world.may_deadlock:
            check_deadlock(self)

    def _turn_away(self, customer: Customer, offer: Visit | None, balked: bool) -> None:
        self.accept(offer)
        self.all.turn_away(balked)
        if customer.label is not None:
            self.all.of_kind(customer.label).turn_away(balked)
        if self.present is not None:
            visit = self.world.maker.visit(customer, self.kernel.now)
            self._close(visit, "balked" if balked else "rejected")
        self.pass_on(self.rejected, customer)

    def _shift_outside(self, change: int) -> None:
        if self.outside is not None:
            self.outside.shift(self.kernel.now, change)

    def _shift_waiting(self, visit: Visit, change: int) -> None:
        self.all.queue_length.shift(self.kernel.now, change)
        if visit.figures is not None:
            figures = visit.figures
            figures.queue_length.shift(self.kernel.now, change)

    def _make_line(self) -> Line:
        rules = self.rules
        if "next_customer" in rules.hooks:
            return ChosenLine(self.process)
        if rules.discipline == "random":
            return RandomLine(self.streams.stream("discipline", uniform(0, 1)))
        undisturbed = rules.patience is None and rules.uptime is None
        if rules.discipline == "fifo" and rules.shift_end == "finish" and undisturbed:
            return Line()
        return RankedLine()

    def level(self, quantity: str) -> float:
        if quantity == "in_system":
            return self.all.in_system.value
        state = self.state()
        if quantity in state:
            return state[quantity]  # type: ignore[no-any-return]
        return Node.level(self, quantity)

    def load(self, waiting_only: bool, parts: list[Node]) -> float:
        coming = self.expected
        if self.held is not None:
            for place in range(self.held.size):
                offer = self.held.slots[(self.held.head + place) & self.held.mask]
                coming += offer.host not in parts  # else it is counted where it stands
        if waiting_only:
            return max(0, self.line.size + coming - self.spare())
        return self.all.in_system.value + coming

    def crowd(self) -> int:
        return int(self.load(False, []))

    def state(self) -> dict[str, Any]:
        return {"in_system": self.all.in_system.value, "queue_length": self.line.size}

    def figures(self) -> dict[str, Any]:
        return self.all.named(self.rules.shown) | Node.figures(self)

    def reset(self, now: float) -> None:
        Node.reset(self, now)
        self.all.reset(now)

    def report_totals(self, prefix: str, metrics: dict[str, float]) -> None:
        self.all.report_totals(prefix, "", self.rules.shown, metrics)
        if self.held is not None:
            metrics[prefix + "held_back"] = self.held.size
        Node.report_totals(self, prefix, metrics)

    def report_averages(self, prefix: str, now: float, metrics: dict[str, float]) -> None:
        self.all.report_averages(prefix, now, self.rules.shown, metrics)
        Node.report_averages(self, prefix, now, metrics)
