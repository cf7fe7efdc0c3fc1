"""The statistics of a station."""

from typing import Any

from actorsim.parts.customer import Visit, check_kinds
from actorsim.stats import ledger
from actorsim.stats.amount import Amount
from actorsim.stats.level import Level
from actorsim.stats.tally import Tally


class Figures:
    """Counts, times and levels of all customers, with the same again for each kind."""

    def __init__(self, began: float) -> None:
        self.in_system = Level()
        self.queue_length = Level()
        self.wait = Tally()
        self.sojourn = Tally()
        self.blocked = Tally()
        self.busy_period = Tally()
        self.reneged_wait: Tally | None = None
        self.busy_since = 0.0
        self.bridges = False  # a busy period goes on if the next customer comes at once
        self.idle_since = -1.0  # where it does: the end of the period not yet tallied
        self.kinds: dict[str, Figures] | None = None
        self.reset(began)

    def reset(self, now: float) -> None:
        self.began = now
        self.arrived = self.served = self.rejected = self.balked = self.reneged = 0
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
            for figures in self.kinds.values():
                figures.reset(now)

    def of_kind(self, kind: str) -> "Figures":
        """Return the figures of one kind."""
        if self.kinds is None:
            self.kinds = {}
        figures = self.kinds.get(kind)
        if figures is None:
            check_kinds(kind, len(self.kinds))
            figures = self.kinds[kind] = Figures(self.began)
        return figures

    def enter(self, now: float) -> None:
        self.arrived += 1
        if self.in_system.value == 0:
            if self.idle_since != now:
                if self.idle_since >= 0.0:
                    self.busy_period.add(self.idle_since - self.busy_since)
                self.busy_since = now
            self.idle_since = -1.0
        self.in_system.shift(now, 1)

    def serve(self, visit: Visit, now: float) -> None:
        self.served += 1
        self.wait.add(visit.waited)
        self.sojourn.add(now - visit.arrived)
        if now == visit.finished:
            self.blocked.count += 1  # all that adding a zero comes to
        else:
            self.blocked.add(now - visit.finished)
        self._leave(now)

    def renege(self, visit: Visit, now: float) -> None:
        self.reneged += 1
        self._reneged_wait().add(visit.waited)
        self._leave(now)

    def turn_away(self, balked: bool) -> None:
        self.arrived += 1
        self.balked += balked
        self.rejected += not balked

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

    def named(self, shown: frozenset[str]) -> dict[str, Any]:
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
        return {name: figures[name] for name in figures if name in shown}

    def report_totals(
        self, prefix: str, suffix: str, shown: frozenset[str], metrics: dict[str, float]
    ) -> None:
        metrics[f"{prefix}arrived{suffix}"] = self.arrived
        metrics[f"{prefix}served{suffix}"] = self.served
        if "loss" in shown:
            metrics[f"{prefix}rejected{suffix}"] = self.rejected
            metrics[f"{prefix}balked{suffix}"] = self.balked
            metrics[f"{prefix}reneged{suffix}"] = self.reneged
            metrics[f"{prefix}loss{suffix}"] = ledger.rate(self.rejected, self.arrived)
        metrics[f"{prefix}inside{suffix}"] = self.in_system.value
        if "reneged_wait" in shown:
            metrics[f"{prefix}abandonment{suffix}"] = ledger.rate(self.reneged, self.arrived)
        if "wait" in shown:
            self.wait.report(f"{prefix}wait{suffix}", metrics)
        if "sojourn" in shown:
            self.sojourn.report(f"{prefix}sojourn{suffix}", metrics)
        if "blocked" in shown:
            self.blocked.report(f"{prefix}blocked{suffix}", metrics)
        if "busy_period" in shown and not suffix:
            self._periods().report(prefix + "busy_period", metrics)
        if "reneged_wait" in shown:
            self._reneged_wait().report(f"{prefix}reneged_wait{suffix}", metrics)
        if self.kinds is not None:
            for kind in sorted(self.kinds):
                figures = self.kinds[kind]
                figures.report_totals(prefix, f"[{kind}]", shown, metrics)

    def report_averages(
        self, prefix: str, now: float, shown: frozenset[str], metrics: dict[str, float]
    ) -> None:
        span = now - self.began
        metrics[prefix + "throughput"] = ledger.rate(self.served, span)
        if "queue_length" in shown:
            self.queue_length.report(prefix + "queue_length", now, metrics)
        self.in_system.report(prefix + "in_system", now, metrics)
        if self.kinds is not None:
            for kind in sorted(self.kinds):
                figures = self.kinds[kind]
                metrics[f"{prefix}throughput[{kind}]"] = Amount(ledger.rate(figures.served, span))
                if "queue_length" in shown:
                    mean = ledger.rate(figures.queue_length.area(now), span)
                    metrics[f"{prefix}queue_length[{kind}].mean"] = Amount(mean)
                mean = ledger.rate(figures.in_system.area(now), span)
                metrics[f"{prefix}in_system[{kind}].mean"] = Amount(mean)
