"""A node with a waiting line."""

import math
from typing import Any

from actorsim.kernel.signal import Signal
from actorsim.model.distributions import uniform
from actorsim.native import compiled, inline
from actorsim.parts import topics
from actorsim.parts.customer import Customer
from actorsim.parts.door import Door
from actorsim.parts.draws import Draws
from actorsim.parts.line import Line, RandomLine, RankedLine
from actorsim.parts.node import Node
from actorsim.parts.statistics import VisitStatistics
from actorsim.parts.visit import Visit
from actorsim.stats.table import COUNTED, Columns

_CHANCE = uniform(0, 1)


@compiled
class Host(Node):
    """Keeps visits in a line, and their statistics. A door and patience are optional."""

    statistics: VisitStatistics
    line: Line
    door: Door | None
    patience: Draws | None
    entered: int
    impatient: int  # the customers in line who may renege
    by_priority: bool
    latest_first: bool
    reported: frozenset[str]  # the names of its metrics
    rejected: Node | None
    reneged: Node | None

    def prepare(self) -> None:
        self.statistics = VisitStatistics(self.world.began)
        self.reported = self.process._reported()
        self.line = Line()

    def order_line(self, discipline: str, disturbed: bool) -> None:
        """Choose the line. It is `disturbed` if customers may leave it early, or come back."""
        self.by_priority = discipline == "priority"
        self.latest_first = discipline == "lifo"
        if discipline == "random":
            self.line = RandomLine(self.streams.stream("discipline", _CHANCE))
        elif disturbed or discipline != "fifo":
            self.line = RankedLine()

    def spare(self) -> int:
        """Count the customers who could start at once."""
        return 0

    def settle(self) -> None:
        """Do now what is due at this instant and bears on whether the node is full."""

    def would_eject(self, customer: Customer) -> bool:
        """Tell whether a newcomer would throw another customer out."""
        return False

    @inline
    def lets_in(self, signal: Signal, customer: Customer) -> bool:
        """Tell whether an arriving customer comes in now. If not, it has been dealt with."""
        if self.door is not None:
            return self.door.lets_in(signal, customer)
        if signal.note is not None:
            self.accept(self.offer_of(signal))
        return True

    def held_back(self) -> int:
        return 0 if self.door is None or self.door.held is None else self.door.held.size

    @inline
    def let_in(self, customer: Customer) -> Visit:
        """Begin a customer's visit."""
        visit = self.open_visit(customer)
        self.entered += 1
        visit.order = self.entered
        self.statistics.enter(self.kernel.now)
        if visit.kind is not None:
            visit.statistics = self.statistics.of_kind(visit.kind)
            visit.statistics.enter(self.kernel.now)
        if self.questions is not None:
            self.questions.arrive(visit)
        return visit

    def let_in_blocked(self) -> Visit | None:
        """Begin the visit of the customer who has been blocked longest, if there is room."""
        customer = None if self.door is None else self.door.next_blocked()
        return None if customer is None else self.let_in(customer)

    @inline
    def draw_patience(self, visit: Visit) -> float:
        """Draw for everyone, so that compared designs give each customer the same patience."""
        return math.inf if self.patience is None else self.patience.duration(visit.customer)

    @inline
    def rank(self, visit: Visit) -> None:
        """Give a newcomer its place in the discipline."""
        if self.by_priority:
            visit.key = visit.customer.rank
        elif self.latest_first:
            visit.order = -visit.order

    @inline
    def enqueue(self, visit: Visit, patience: float) -> None:
        """Put a customer in the line, for at most so long."""
        visit.queued = self.kernel.now
        self.line.put_in(visit)
        self._count_waiting(visit, 1)
        if patience < math.inf:
            timer = self.send_after(self, topics.RENEGE, visit.customer, patience, topics.GIVING_UP)
            timer.note = visit
            visit.timer = timer
            self.impatient += 1

    def enqueue_claim(self, customer: Customer, amount: float) -> Visit:
        """Let a customer in, to wait until its claim on a Stock is granted."""
        visit = self.let_in(customer)
        visit.host = self
        visit.amount = amount
        self.enqueue(visit, math.inf)
        return visit

    @inline
    def end_wait(self, visit: Visit) -> None:
        """End the wait of a customer who has been taken from the line."""
        visit.waited += self.kernel.now - visit.queued
        self._count_waiting(visit, -1)
        if visit.timer is not None:
            self.cancel_timer(visit)
            self.impatient -= 1

    @inline
    def dequeue(self) -> Visit:
        """Take the next customer from the line."""
        visit = self.line.take_out()
        self.end_wait(visit)
        return visit

    @inline
    def note_start(self, visit: Visit) -> None:
        """Note that a customer's service starts for the first time."""
        visit.started = self.kernel.now
        if self.questions is not None:
            self.questions.start(visit, self.kernel.now)

    @inline
    def let_out(self, visit: Visit) -> None:
        """End the visit of a customer who has been served."""
        self.statistics.serve(visit, self.kernel.now)
        if visit.statistics is not None:
            visit.statistics.serve(visit, self.kernel.now)
        if self.questions is not None:
            self.questions.serve(visit, self.kernel.now)
        self.close_visit(visit, "served")

    def let_through(self, visit: Visit) -> None:
        """End a visit that was all waiting."""
        self.note_start(visit)
        visit.finished = self.kernel.now
        self.let_out(visit)

    def leave_line(self, visit: Visit, outcome: str, target: Node | None) -> None:
        """Send off a customer who waits."""
        self.line.remove(visit)
        self.end_wait(visit)
        self.send_off(visit, outcome, target)

    def send_off(self, visit: Visit, outcome: str, target: Node | None) -> None:
        """End the visit of a customer who has reneged, moved or been preempted."""
        self.statistics.lose(visit, self.kernel.now, outcome)
        if visit.statistics is not None:
            visit.statistics.lose(visit, self.kernel.now, outcome)
        if self.questions is not None:
            self.questions.lose(visit, self.kernel.now, outcome)
        self.close_visit(visit, outcome)
        self.pass_on(target, visit.customer)

    def turn_away(self, customer: Customer, balked: bool) -> None:
        self.statistics.turn_away(balked)
        if customer.label is not None:
            self.statistics.of_kind(customer.label).turn_away(balked)
        if self.questions is not None:
            self.questions.turn_away(customer.label, self.kernel.now, balked)
        if self.present is not None:
            self.close_visit(self.open_visit(customer), "balked" if balked else "rejected")
        self.pass_on(self.rejected, customer)

    @inline
    def _count_waiting(self, visit: Visit, change: int) -> None:
        self.statistics.queue_length.shift(self.kernel.now, change)
        if visit.statistics is not None:
            visit.statistics.queue_length.shift(self.kernel.now, change)
        if self.needs is not None:
            self.needs.count_waiting(change)

    def find_level(self, quantity: str) -> Any:
        if quantity == "in_system":
            return self.statistics.in_system
        if quantity == "queue_length":
            return self.statistics.queue_length
        return None if quantity in self.state() else super().find_level(quantity)

    def level(self, quantity: str) -> Any:
        state = self.state()
        return state[quantity] if quantity in state else super().level(quantity)

    def load(self, waiting_only: bool, parts: list[Node]) -> float:
        coming = self.expected
        if self.door is not None and self.door.held is not None:
            offers: list[Visit] = self.door.held.visits()
            for offer in offers:
                coming += offer.host not in parts  # else it is counted where it stands
        if waiting_only:
            return max(0, self.line.size + coming - self.spare())
        return self.statistics.in_system.value + coming

    def crowd(self) -> int:
        return int(self.load(False, []))

    def waiting(self) -> list[Visit]:
        if self.door is None or self.door.held is None:
            return self.line.visits()
        return self.line.visits() + self.door.held.visits()

    def state(self) -> dict[str, Any]:
        return {"in_system": self.statistics.in_system.value, "queue_length": self.line.size}

    def figures(self) -> dict[str, Any]:
        return self.statistics.named(self.reported) | super().figures()

    def reset(self, now: float) -> None:
        super().reset(now)
        self.statistics.reset(now)

    def has_visits(self) -> bool:
        return True

    def count_figures(self) -> int:
        return super().count_figures() + len(self.statistics.kinds or ())

    def report_totals(self, columns: Columns) -> None:
        self.statistics.report_totals(columns, self.reported)
        if self.door is not None and self.door.held is not None:
            columns.put("held_back", self.door.held.size, COUNTED)
        super().report_totals(columns)

    def report_averages(self, columns: Columns, now: float) -> None:
        self.statistics.report_averages(columns, now, self.reported)
        super().report_averages(columns, now)
