"""Keeping, through one replication, the figures that its questions ask for."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from actorsim.model.about import about
from actorsim.network.visit_groups import VisitGroups
from actorsim.parts.world import World
from actorsim.stats.ledger import Count, Total
from actorsim.stats.level import Gauge, Level
from actorsim.stats.periods import Periods
from actorsim.stats.questions import WEIGHT
from actorsim.stats.table import MEASURED, SUMMED, Columns, MetricTable
from actorsim.stats.tally import Tally

_ROUNDING = 1e-9  # a user's own observation that is so little above a limit is meant to be at it
_NO_OBSERVATIONS = Tally()
_SERVING, _PRESENT = "#serving", "#present"


class Keeper:
    """Equips the nodes that a question concerns, and reads them at each border between periods.

    So levels and counts cost nothing more while the model runs.
    """

    def __init__(self, world: World, table: MetricTable) -> None:
        self._kernel, self._table = world.kernel, table
        questions, margin = table.questions, world.kernel.resolution / 2
        self._periods = Periods(questions, world.kernel, margin) if questions.periods else None
        self._nodes = [
            _NodeKeeper(node, table.of_node(node.name), margin, self._periods)
            for node in world.nodes
            if questions.concerns(node.name)
        ]
        self._passed = 0
        self._timing = True
        self.border = self._kernel.round(questions.period) if questions.periods else math.inf
        """When the current period ends."""
        self.reset(0.0)

    def reset(self, now: float) -> None:
        """Forget the figures so far, as the nodes have."""
        self._spans = [0.0] * self._table.questions.periods
        self._since = now
        for node in self._nodes:
            node.reset()

    def pass_border(self) -> None:
        """End the current period, all of whose signals have been delivered."""
        questions = self._table.questions
        self._catch_up(self.border)
        self._passed += 1
        last = not questions.cyclic and self._passed == questions.periods
        self.border = (
            math.inf if last else self._kernel.round((self._passed + 1) * questions.period)
        )

    def stop_timing(self) -> None:
        """Leave the time from now on out of the time averages: the run drains."""
        self._catch_up(self._kernel.now)
        self._timing = False

    def report(self) -> None:
        """Write into the table's row, which has the usual figures."""
        self._catch_up(self._kernel.now)
        spans = {place: span for place, span in enumerate(self._spans) if span > 0}
        self._table.of_node("").put_by_period(WEIGHT, spans, SUMMED)
        for node in self._nodes:
            node.report(spans)

    def _catch_up(self, now: float) -> None:
        if self.border < math.inf:
            place = self._passed % len(self._spans)
            self._spans[place] += (now - self._since) * self._timing
            self._since = now
            for node in self._nodes:
                node.catch_up(place, now, self._timing)


class _Sums:
    """Shares a growing total out among the periods in which it grew."""

    __slots__ = ("by_period", "last")

    def __init__(self, periods: int) -> None:
        self.by_period, self.last = [0.0] * periods, 0.0


class _NodeKeeper:
    """What is kept of one node."""

    def __init__(self, node: Any, columns: Columns, margin: float, periods: Periods | None) -> None:
        self._node, self._columns, self._margin = node, columns, margin
        self._questions = questions = columns.table.questions
        self._periods = periods if questions.concerns_by_period(node.name) else None
        self._declared = about(type(node.process)).by_name
        self._visits = (
            VisitGroups(node, columns, margin, self._periods) if node.has_visits() else None
        )
        node.ledger.equip = self._equip
        for name, figure in node.ledger.figures.items():
            if isinstance(figure, Tally):
                self._equip(name, figure)

    def _equip(self, name: str, tally: Tally) -> None:
        metric = self._declared.get(name.partition("[")[0])
        built_in = self._node.ledger.figures.get(name) is tally
        duration = built_in and metric is not None and metric.unit == "time"
        columns = self._columns.of(name)
        tally.watch(columns.limits, self._margin if duration else _ROUNDING)
        if self._periods is not None and self._questions.follows(columns.name):
            tally.split(self._periods, duration)

    def reset(self) -> None:
        self._sums: dict[str, _Sums] = {}
        self._peaks: dict[str, list[float]] = {}
        self._followed: dict[str, Any] = {}
        self._seen = -1
        self._timed: list[tuple[Callable[[float], float], _Sums]] = []
        self._counted: list[tuple[Count | Total, _Sums]] = []
        self._detailed: list[str] = []
        if self._visits is not None:
            self._visits.reset()

    def catch_up(self, place: int, now: float, timing: bool) -> None:
        if self._periods is None:
            return
        if (size := self._node.count_figures()) != self._seen:
            self._seen = size
            self._find_figures()
        for count, sums in self._counted:
            sums.by_period[place] += count.value - sums.last
            sums.last = count.value
        if timing:
            for area, sums in self._timed:
                total = area(now)
                sums.by_period[place] += total - sums.last
                sums.last = total
            for name in self._detailed:
                self._catch_up_in_detail(name, place, now)

    def _find_figures(self) -> None:
        node = self._node
        figures = node.figures() | (self._visits.levels_by_kind() if self._visits else {})
        if node.resource_used() is not None and not self._sums:
            self._timed += [
                (area, self._sum(name)) for name, area in _staff_areas(node.resource_used())
            ]
        for name, figure in figures.items():
            subject = self._columns.of(name).name
            if name in self._followed or not self._questions.follows(subject):
                continue
            self._followed[name] = figure
            if isinstance(figure, Count | Total):
                self._counted.append((figure, self._sum(name)))
            elif isinstance(figure, Level | Gauge):
                self._timed.append((figure.area, self._sum(name)))
                if self._questions.details(subject):
                    self._detailed.append(name)
                    self._peaks[name] = [-math.inf] * self._questions.periods

    def _sum(self, name: str) -> _Sums:
        if name not in self._sums:
            self._sums[name] = _Sums(self._questions.periods)
        return self._sums[name]

    def _catch_up_in_detail(self, name: str, place: int, now: float) -> None:
        """Follow a level's maximum, and its time at each value."""
        level = self._followed[name]
        peak = level.take_peak(now)
        for value, (figure, total) in enumerate(level.stays(now)):
            sums = self._sum(name + figure)
            if total - sums.last > self._margin:
                sums.by_period[place] += total - sums.last
                sums.last = total
                peak = max(peak, value)
        self._peaks[name][place] = max(self._peaks[name][place], peak)

    def report(self, spans: dict[int, float]) -> None:
        """Write the figures, those by period only for the periods that have had time."""
        spans = spans if self._periods else {}
        written = self._visits.report(spans) if self._visits else ()
        if spans and _SERVING in self._sums and self._columns.has("utilisation"):
            serving, present = (self._sums[name].by_period for name in (_SERVING, _PRESENT))
            limited = not self._node.resource_used().unlimited
            weights = {place: present[place] * limited for place in spans}
            shares = {
                place: min(1.0, serving[place] / weight) if weight > 0 else math.nan
                for place, weight in weights.items()
            }
            self._columns.put_by_period("utilisation", shares, MEASURED)
            self._columns.put_by_period("utilisation" + WEIGHT, weights, SUMMED)
        for name, figure in self._followed.items():
            if spans and name not in written:
                self._report_figure(name, figure, spans)

    def _report_figure(self, name: str, figure: Any, spans: dict[int, float]) -> None:
        columns = self._columns.of(name)
        if isinstance(figure, Tally):
            if figure.parts is not None:
                for place in spans:
                    (figure.parts[place] or _NO_OBSERVATIONS).report(columns.of_period(place))
            return
        rates = partial(self._rates, spans)
        if isinstance(figure, Level | Gauge):
            columns.put_by_period(".mean", rates(name), SUMMED)
        else:
            totals = self._sums[name].by_period
            columns.put_by_period("", {place: totals[place] for place in spans}, SUMMED)
        if isinstance(figure, Total):
            columns.put_by_period(".rate", rates(name), SUMMED)
        if name in self._peaks:  # It was 0 in the periods before it was first set.
            peaks = {place: self._peaks[name][place] for place in spans}
            peaks = {place: peak if peak > -math.inf else 0 for place, peak in peaks.items()}
            columns.put_by_period(".max", peaks, SUMMED)
            for each in [each for each in self._sums if each.startswith(f"{name}.share[")]:
                columns.put_by_period(each.removeprefix(name), rates(each), MEASURED)

    def _rates(self, spans: dict[int, float], name: str) -> dict[int, float]:
        totals = self._sums[name].by_period
        return {place: totals[place] / span for place, span in spans.items()}


def _staff_areas(staff: Any) -> list[tuple[str, Callable[[float], float]]]:
    return [
        (_SERVING, lambda now: staff.serving_time + staff.serving * (now - staff.since)),
        (_PRESENT, lambda now: staff.present_time + staff.present * (now - staff.since)),
    ]
