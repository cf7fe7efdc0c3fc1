"""The statistics of a node with a waiting line."""

from typing import Any, cast, final

from actorsim import native
from actorsim.native import Footprint, Settable, compiled, exposed, inline
from actorsim.parts.customer import check_kinds
from actorsim.parts.visit import Visit
from actorsim.stats.ledger import rate
from actorsim.stats.level import Level
from actorsim.stats.table import COUNTED, MEASURED, SUMMED, Columns
from actorsim.stats.tally import Tally


@compiled
@final
class VisitStatistics:
    """Counts, times and levels of all customers, with the same again for each kind."""

    in_system: Level
    queue_length: Level
    wait: Tally
    sojourn: Tally
    blocked: Tally
    busy_period: Tally
    arrived: int
    served: int
    busy_since: float
    idle_since: float  # with `bridges`: the end of the busy period that is not yet tallied
    bridges: bool  # a busy period goes on if the next customer comes at once
    longest_service: float  # with the next, for the warning about a long tail
    squared_services: float
    rejected: int
    balked: int
    reneged: int
    preempted: int
    moved: int
    reneged_wait: Tally | None
    began: float
    kinds: "dict[str, VisitStatistics] | None"
    memo: list[Any] | None  # of `kinds`
    equip: Settable[Any]  # a function that prepares a new kind's statistics for the questions

    def __init__(self, began: float) -> None:
        self.in_system = Level()
        self.queue_length = Level()
        self.wait = Tally()
        self.sojourn = Tally()
        self.blocked = Tally()
        self.busy_period = Tally()
        self.idle_since = -1.0
        self.reset(began)

    def reset(self, now: float) -> None:
        self.began = now
        self.arrived = self.served = self.rejected = self.balked = self.reneged = 0
        self.preempted = self.moved = 0
        self.in_system.reset(now)
        self.queue_length.reset(now)
        self.wait.reset()
        self.sojourn.reset()
        self.blocked.reset()
        self.busy_period.reset()
        self.longest_service = self.squared_services = 0.0
        if self.reneged_wait is not None:
            self.reneged_wait.reset()
        if self.idle_since < now:
            self.idle_since = -1.0
        if self.kinds is not None:
            kinds: list[VisitStatistics] = list(self.kinds.values())
            for of_kind in kinds:
                of_kind.reset(now)

    @inline
    def of_kind(self, kind: str) -> "VisitStatistics":
        """Return the figures of one kind."""
        known = native.recall(self.memo, kind)
        return self._look_up(kind) if known is None else cast(VisitStatistics, known)

    def _look_up(self, kind: str) -> "VisitStatistics":
        if self.kinds is None:
            self.kinds = {}
        figures: VisitStatistics | None = self.kinds.get(kind)
        if figures is None:
            check_kinds(kind, len(self.kinds))
            figures = VisitStatistics(self.began)
            self.kinds[kind] = figures
            if self.equip is not None:
                self.equip(kind, figures)
        self.memo = native.remember(self.memo, kind, figures)
        return figures

    @inline
    def enter(self, now: float) -> None:
        self.arrived += 1
        if self.in_system.value == 0:
            if self.idle_since != now:
                if self.idle_since >= 0.0:
                    self.busy_period.add(self.idle_since - self.busy_since)
                self.busy_since = now
            self.idle_since = -1.0
        self.in_system.shift(now, 1)

    @inline
    def serve(self, visit: Visit, now: float) -> None:
        self.count_served(visit, now)
        self.longest_service = max(self.longest_service, visit.work)
        self.squared_services += visit.work * visit.work
        self._leave(now)

    @inline
    def count_served(self, visit: Visit, now: float) -> None:
        self.served += 1
        self.wait.add(visit.waited)
        self.sojourn.add(now - visit.arrived)
        if now == visit.finished:
            self.blocked.count += 1  # all that adding a zero comes to
        else:
            self.blocked.add(now - visit.finished)

    @inline
    def mark_footprint(self, footprint: Footprint) -> None:
        footprint.mark(self, 128)
        footprint.mark(self.blocked, 56)
        self.in_system.mark_footprint(footprint)
        self.queue_length.mark_footprint(footprint)
        self.wait.mark_footprint(footprint)
        self.sojourn.mark_footprint(footprint)
        self.busy_period.mark_footprint(footprint)

    def lose(self, visit: Visit, now: float, outcome: str) -> None:
        """Count a customer who came in, and leaves unserved."""
        self.count_lost(visit, outcome)
        self._leave(now)

    def count_lost(self, visit: Visit, outcome: str) -> None:
        if outcome == "reneged":
            self.reneged += 1
            self._reneged_wait().add(visit.waited)
        elif outcome == "moved":
            self.moved += 1
        else:
            self.preempted += 1

    def turn_away(self, balked: bool) -> None:
        self.arrived += 1
        self.balked += balked
        self.rejected += not balked

    @inline
    def _leave(self, now: float) -> None:
        self.in_system.shift(now, -1)
        if self.in_system.value == 0:
            if self.bridges:
                self.idle_since = now
            else:
                self.busy_period.add(now - self.busy_since)

    def _periods(self) -> Tally:
        if self.idle_since < 0.0:
            return self.busy_period
        periods = self.busy_period._copy()
        periods.add(self.idle_since - self.busy_since)
        return periods

    def _reneged_wait(self) -> Tally:
        if self.reneged_wait is None:
            self.reneged_wait = Tally()
        return self.reneged_wait

    @exposed
    def tally(self, name: str) -> Any:
        """Return the tally of this name."""
        return self._reneged_wait() if name == "reneged_wait" else getattr(self, name)

    def named(self, reported: frozenset[str]) -> dict[str, Any]:
        """Return the tallies and levels that the node's type reports."""
        figures = {
            "wait": self.wait,
            "sojourn": self.sojourn,
            "blocked": self.blocked,
            "busy_period": self._periods(),
            "reneged_wait": self._reneged_wait(),
            "queue_length": self.queue_length,
            "in_system": self.in_system,
        }
        return {name: figures[name] for name in figures if name in reported}

    def report_totals(self, columns: Columns, reported: frozenset[str]) -> None:
        columns.put("arrived", self.arrived, COUNTED)
        columns.put("served", self.served, COUNTED)
        if "rejected" in reported:
            columns.put("rejected", self.rejected, COUNTED)
        if "balked" in reported:
            columns.put("balked", self.balked, COUNTED)
            columns.put("reneged", self.reneged, COUNTED)
        if "preempted" in reported:
            columns.put("preempted", self.preempted, COUNTED)
        if "moved" in reported:
            columns.put("moved", self.moved, COUNTED)
        if "loss" in reported:
            columns.put("loss", rate(self.rejected, self.arrived), MEASURED)
        columns.put("inside", self.in_system.value, COUNTED)
        if "reneged_wait" in reported:
            columns.put("abandonment", rate(self.reneged, self.arrived), MEASURED)
        if "wait" in reported:
            self.wait.report(columns.of("wait"))
        if "sojourn" in reported:
            self.sojourn.report(columns.of("sojourn"))
        if "blocked" in reported:
            self.blocked.report(columns.of("blocked"))
        if "busy_period" in reported and not columns.kind:
            self._periods().report(columns.of("busy_period"))
            columns.put("service#max", self.longest_service, MEASURED)
            columns.put("service#squares", self.squared_services, MEASURED)
        if "reneged_wait" in reported:
            self._reneged_wait().report(columns.of("reneged_wait"))
        if self.kinds is not None:
            for kind in sorted(self.kinds):
                figures: VisitStatistics = self.kinds[kind]
                figures.report_totals(columns.of_kind(kind), reported)

    def report_averages(self, columns: Columns, now: float, reported: frozenset[str]) -> None:
        span = now - self.began
        columns.put("throughput", rate(self.served, span), MEASURED)
        if "queue_length" in reported:
            self.queue_length.report(columns.of("queue_length"), now)
        self.in_system.report(columns.of("in_system"), now)
        if self.kinds is not None:
            for kind in sorted(self.kinds):
                figures: VisitStatistics = self.kinds[kind]
                of_kind = columns.of_kind(kind)
                of_kind.put("throughput", rate(figures.served, span), SUMMED)
                if "queue_length" in reported:
                    mean = rate(figures.queue_length.area(now), span)
                    of_kind.of("queue_length").put(".mean", mean, SUMMED)
                mean = rate(figures.in_system.area(now), span)
                of_kind.of("in_system").put(".mean", mean, SUMMED)
