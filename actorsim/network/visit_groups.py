"""Making and reporting the groups in which a node counts its visits on request."""

from collections import Counter
from collections.abc import Collection
from typing import Any

from actorsim.parts.statistics import VisitStatistics
from actorsim.parts.visit_questions import WHOLE_RUN, VisitGroup, VisitQuestions
from actorsim.stats.level import Level
from actorsim.stats.periods import Periods
from actorsim.stats.questions import QUEUE_TIME, SERVICE_LEVEL, WEIGHT, Question
from actorsim.stats.table import MEASURED, SUMMED, Columns
from actorsim.stats.tally import Tally

_COUNTS = ("served", "rejected", "balked", "reneged", "preempted", "moved")
_RATIOS = {"loss": "rejected", "abandonment": "reneged"}
_TALLIES = ("wait", "sojourn", "blocked", "reneged_wait")
_NAN = float("nan")


class VisitGroups:
    """One node's queue times and service levels, and its visits by the period of their arrival."""

    def __init__(self, node: Any, columns: Columns, margin: float, periods: Periods | None) -> None:
        self._node, self._columns, self._margin, self._periods = node, columns, margin, periods
        self._questions = columns.table.questions
        self._queues = "wait" in node.figures()
        self._groups: dict[tuple[str | None, int], VisitGroup] = {}
        self._statistics: VisitStatistics | None = getattr(node, "statistics", None)
        if self._statistics is not None:
            self._watch(None, self._statistics)
            self._statistics.equip = self._watch

    def _watch(self, kind: str | None, statistics: VisitStatistics, place: int = WHOLE_RUN) -> None:
        if not self._questions.has_limits:
            return
        columns = self._columns_of(kind, place)
        for name in (*_TALLIES, "busy_period"):
            if limits := columns.of(name).limits:
                statistics.tally(name).watch(limits, self._margin)

    def reset(self) -> None:
        """Forget the visits so far."""
        self._groups = {}
        questions = self._questions
        if self._periods is not None or (self._queues and questions.concerns_starts):
            levels = self._queues and questions.concerns_starts
            self._node.questions = VisitQuestions(self._periods, self._find_groups, levels)

    def levels_by_kind(self) -> dict[str, Level]:
        """Return the levels of each kind of customer, if they may be wanted by period."""
        wanted = self._statistics is not None and self._questions.kinds_by_period
        kinds = self._statistics.kinds if self._statistics and wanted else None
        return {
            f"{name}[{kind}]": getattr(statistics, name)
            for kind, statistics in (kinds or {}).items()
            for name in ("queue_length", "in_system")
            if name in self._node.reported
        }

    def _find_groups(self, kind: str | None, place: int) -> list[VisitGroup]:
        keys = [(None, WHOLE_RUN), (kind, WHOLE_RUN), (None, place)]
        keys += [(kind, place)] * self._questions.kinds_by_period
        return [self._group(*key) for key in dict.fromkeys(keys)]

    def _group(self, kind: str | None, place: int) -> VisitGroup:
        group = self._groups.get((kind, place))
        if group is None:
            group = self._groups[kind, place] = VisitGroup()
            if place != WHOLE_RUN:
                group.statistics = VisitStatistics(0.0)
                self._watch(kind, group.statistics, place)
            if self._queues and self._questions.concerns_starts:
                columns = self._columns_of(kind, place)
                if any(QUEUE_TIME in each.subject for each in columns.of(QUEUE_TIME).asked):
                    group.queue_time = self._tally(columns.of(QUEUE_TIME).limits)
                if levels := _service_levels(columns):
                    group.starts = self._tally(tuple(each.limit for each in levels))
        return group

    def _tally(self, limits: tuple[float, ...]) -> Tally:
        tally = Tally()
        tally.watch(limits, self._margin)
        return tally

    def _columns_of(self, kind: str | None, place: int) -> Columns:
        columns = self._columns if kind is None else self._columns.of_kind(kind)
        return columns if place == WHOLE_RUN else columns.of_period(place)

    def report(self, spans: dict[int, float]) -> Collection[str]:
        """Write the figures, and return the names of those that have been written by period."""
        written: set[str] = set()
        if self._node.questions is None:
            return written
        undecided = self._undecided()
        for kind in [None, *sorted({kind for kind, _ in self._groups if kind is not None})]:
            by_period = spans if kind is None or self._questions.kinds_by_period else {}
            groups = {place: self._group(kind, place) for place in by_period}
            if groups:
                written.update(self._report_periods(kind, groups, spans))
            for place, group in {WHOLE_RUN: self._group(kind, WHOLE_RUN), **groups}.items():
                if group.queue_time is not None and not self._is_custom(QUEUE_TIME):
                    group.queue_time.report(self._columns_of(kind, place).of(QUEUE_TIME))
                if group.starts is not None:
                    _report_levels(group, group.starts, self._columns_of(kind, place), undecided)
        return written

    def _is_custom(self, name: str) -> bool:
        return self._node.custom is not None and name in self._node.custom.figures

    def _undecided(self) -> Counter[tuple[VisitGroup, float]]:
        """Count, for each group and limit, those who still wait and have waited less."""
        found: Counter[tuple[VisitGroup, float]] = Counter()
        now = self._node.kernel.now + self._margin
        for visit in self._node.questions.unstarted or ():
            place = self._periods.place(visit.arrived) if self._periods else WHOLE_RUN
            for group in self._find_groups(visit.kind, place):
                limits = set(group.starts.limits or ()) if group.starts else set()
                found.update((group, limit) for limit in limits if now - visit.arrived < limit)
        return found

    def _report_periods(
        self, kind: str | None, groups: dict[int, VisitGroup], spans: dict[int, float]
    ) -> list[str]:
        columns = self._columns_of(kind, WHOLE_RUN)
        kept: dict[int, Any] = {place: group.statistics for place, group in groups.items()}

        def usual(name: str, figure: str = "") -> bool:
            """Tell whether the node has the figure for the whole run."""
            has = columns.of(name).has(figure) if figure else columns.has(name)
            return has and not self._is_custom(name)

        counts = {"arrived": {place: group.arrived for place, group in groups.items()}}
        for name in filter(usual, _COUNTS):
            counts[name] = {place: getattr(each, name) for place, each in kept.items()}
        for name in filter(usual, counts):
            columns.put_by_period(name, counts[name], SUMMED)
        for name in filter(usual, _RATIOS):
            shares = {
                place: getattr(kept[place], _RATIOS[name]) / arrived if arrived else _NAN
                for place, arrived in counts["arrived"].items()
            }
            columns.put_by_period(name, shares, MEASURED)
        if usual("throughput"):
            rates = {place: each.served / spans[place] for place, each in kept.items()}
            columns.put_by_period("throughput", rates, SUMMED)
        tallies = [name for name in _TALLIES if usual(name, ".mean")]
        for name in tallies:
            if self._questions.follows(columns.of(name).name):
                for place, each in kept.items():
                    each.tally(name).report(columns.of(name).of_period(place))
        return [name + columns.kind for name in (*counts, *tallies) if not self._is_custom(name)]


def _service_levels(columns: Columns) -> list[Question]:
    return [each for each in columns.of(SERVICE_LEVEL).asked if each.figure.startswith("[")]


def _report_levels(
    group: VisitGroup, starts: Tally, columns: Columns, undecided: Counter[tuple[VisitGroup, float]]
) -> None:
    for question in _service_levels(columns):
        decided = group.arrived - undecided[group, question.limit]
        named = columns if question.kind_last else columns.of(SERVICE_LEVEL)
        part = SERVICE_LEVEL * question.kind_last + question.figure
        named.offer(part, starts.at_most(question.limit) / decided if decided else _NAN, MEASURED)
        named.offer(part + WEIGHT, decided, SUMMED)
