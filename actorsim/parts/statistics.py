"""The statistics of a node with a waiting line."""

from typing import Any, final

from actorsim.native import compiled, inline
from actorsim.parts.customer import check_kinds
from actorsim.parts.visit import Visit
from actorsim.stats.amount import Amount
from actorsim.stats.ledger import rate
from actorsim.stats.level import Level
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
    rejected: int
    balked: int
    reneged: int
    preempted: int
    moved: int
    reneged_wait: Tally | None
    began: float
    kinds: "dict[str, VisitStatistics] | None"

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
        self.reneged_wait = None
        if self.idle_since < now:
            self.idle_since = -1.0
        if self.kinds is not None:
            kinds: list[VisitStatistics] = list(self.kinds.values())
            for of_kind in kinds:
                of_kind.reset(now)

    def of_kind(self, kind: str) -> "VisitStatistics":
        """Return the figures of one kind."""
        if self.kinds is None:
            self.kinds = {}
        figures: VisitStatistics | None = self.kinds.get(kind)
        if figures is None:
            check_kinds(kind, len(self.kinds))
            figures = VisitStatistics(self.began)
            self.kinds[kind] = figures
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
        self.served += 1
        self.wait.add(visit.waited)
        self.sojourn.add(now - visit.arrived)
        if now == visit.finished:
            self.blocked.count += 1  # all that adding a zero comes to
        else:
            self.blocked.add(now - visit.finished)
        self._leave(now)

    def lose(self, visit: Visit, now: float, outcome: str) -> None:
        """Count a customer who came in, and leaves unserved."""
        if outcome == "reneged":
            self.reneged += 1
            self._reneged_wait().add(visit.waited)
        elif outcome == "moved":
            self.moved += 1
        else:
            self.preempted += 1
        self._leave(now)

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

    def report_totals(
        self, prefix: str, suffix: str, reported: frozenset[str], metrics: dict[str, float]
    ) -> None:
        metrics[f"{prefix}arrived{suffix}"] = self.arrived
        metrics[f"{prefix}served{suffix}"] = self.served
        if "rejected" in reported:
            metrics[f"{prefix}rejected{suffix}"] = self.rejected
        if "balked" in reported:
            metrics[f"{prefix}balked{suffix}"] = self.balked
            metrics[f"{prefix}reneged{suffix}"] = self.reneged
        if "preempted" in reported:
            metrics[f"{prefix}preempted{suffix}"] = self.preempted
        if "moved" in reported:
            metrics[f"{prefix}moved{suffix}"] = self.moved
        if "loss" in reported:
            metrics[f"{prefix}loss{suffix}"] = rate(self.rejected, self.arrived)
        metrics[f"{prefix}inside{suffix}"] = self.in_system.value
        if "reneged_wait" in reported:
            metrics[f"{prefix}abandonment{suffix}"] = rate(self.reneged, self.arrived)
        if "wait" in reported:
            self.wait.report(f"{prefix}wait{suffix}", metrics)
        if "sojourn" in reported:
            self.sojourn.report(f"{prefix}sojourn{suffix}", metrics)
        if "blocked" in reported:
            self.blocked.report(f"{prefix}blocked{suffix}", metrics)
        if "busy_period" in reported and not suffix:
            self._periods().report(prefix + "busy_period", metrics)
        if "reneged_wait" in reported:
            self._reneged_wait().report(f"{prefix}reneged_wait{suffix}", metrics)
        if self.kinds is not None:
            for kind in sorted(self.kinds):
                figures: VisitStatistics = self.kinds[kind]
                figures.report_totals(prefix, f"[{kind}]", reported, metrics)

    def report_averages(
        self, prefix: str, now: float, reported: frozenset[str], metrics: dict[str, float]
    ) -> None:
        span = now - self.began
        metrics[prefix + "throughput"] = rate(self.served, span)
        if "queue_length" in reported:
            self.queue_length.report(prefix + "queue_length", now, metrics)
        self.in_system.report(prefix + "in_system", now, metrics)
        if self.kinds is not None:
            for kind in sorted(self.kinds):
                figures: VisitStatistics = self.kinds[kind]
                metrics[f"{prefix}throughput[{kind}]"] = Amount(rate(figures.served, span))
                if "queue_length" in reported:
                    mean = rate(figures.queue_length.area(now), span)
                    metrics[f"{prefix}queue_length[{kind}].mean"] = Amount(mean)
                mean = rate(figures.in_system.area(now), span)
                metrics[f"{prefix}in_system[{kind}].mean"] = Amount(mean)
