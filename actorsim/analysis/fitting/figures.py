"""The figures by which a log and a run are compared, worked out in the same way for both."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from actorsim.analysis.fitting.rates import Coverage, edges_of, period_of
from actorsim.analysis.fitting.sample import Floats, Mask
from actorsim.analysis.fitting.visits import REJECTED, RENEGED, Headcount, Visits

SYSTEM = -1
"""Stands in place of a node for the figures of whole customers."""


class Figure(NamedTuple):
    node: int
    name: str
    sort: str
    """ "count", "time", "share", "mean number" or "servers", which says how its values spread."""
    period: int | None = None


class Frame:
    """The time that is compared, its periods, and the servers that the scenario has in them."""

    def __init__(
        self, window: Coverage, period: float, cycle: float | None, nodes: list[Mapping[str, Any]]
    ) -> None:
        self.window, self.cycle = window, cycle
        self.edges, laps = edges_of(window, period, cycle)
        cuts = np.r_[(laps[:, None] + self.edges).ravel(), window.gaps, window.gaps + window.day]
        self._cuts = np.unique(np.clip(cuts, window.start, window.end))
        middles = (self._cuts[:-1] + self._cuts[1:]) / 2
        self._covered = window.holds(middles)
        self._periods = period_of(middles, self.edges, cycle)
        self._time = self._by_period(self._cuts)
        self._staffed = [_staffed_before(self._cuts, settings) for settings in nodes]

    def _by_period(self, before_cuts: Floats) -> Floats:
        amounts = np.diff(before_cuts) * self._covered
        amounts[amounts < 1e-9 * amounts.max()] = 0  # the noise of subtracting large sums
        return np.bincount(self._periods, amounts, len(self.edges) - 1).astype(float)

    def measure(self, visits: Visits) -> dict[Figure, float]:
        """`visits` have to be in order of customer."""
        figures = dict(self._customers(visits))
        for code in range(len(self._staffed)):
            figures |= self._node(code, visits[visits.node == code])
        return figures

    def _customers(self, visits: Visits) -> Iterator[tuple[Figure, float]]:
        firsts = np.flatnonzero(visits.first)
        came = visits.arrived[firsts]
        took = np.fmax.reduceat(visits.left, firsts) - came if len(firsts) else came
        inside = self.window.holds(came)
        yield from self._counts(Figure(SYSTEM, "customers", "count"), came[inside])
        through = Figure(SYSTEM, "mean time in system", "time")
        yield from self._means(through, came, took, inside & ~np.isnan(took))

    def _node(self, code: int, visits: Visits) -> Iterator[tuple[Figure, float]]:
        came, inside = visits.arrived, self.window.holds(visits.arrived)
        served, waits = inside & visits.served, visits.started - visits.arrived
        yield from self._counts(Figure(code, "visits", "count"), came[inside])
        yield from self._means(Figure(code, "mean wait", "time"), came, waits, served)
        long = float(np.quantile(waits[served], 0.9)) if served.any() else math.nan
        yield Figure(code, "90th percentile of wait", "time"), long
        took = (visits.finished - visits.started)[served]
        yield Figure(code, "mean service", "time"), float(took.mean()) if len(took) else math.nan
        lost = np.isin(visits.outcome, (RENEGED, REJECTED)).astype(float)
        yield from self._means(Figure(code, "share lost", "share"), came, lost, inside)
        busy = Headcount(visits.started[visits.served], visits.finished[visits.served])
        work, staffed = self._by_period(busy.area_before(self._cuts)), self._staffed[code]
        if staffed is None:
            yield from _ratios(
                Figure(code, "mean number in service", "mean number"), work, self._time
            )
        else:
            yield from _ratios(
                Figure(code, "utilisation", "mean number"), work, self._by_period(staffed)
            )
            yield Figure(code, "most in service at once", "servers"), busy.peak(0.005)

    def _counts(self, figure: Figure, times: Floats) -> Iterator[tuple[Figure, float]]:
        yield figure, len(times)
        counts = np.bincount(period_of(times, self.edges, self.cycle), minlength=len(self._time))
        for period, count in enumerate(counts.tolist()):
            yield figure._replace(period=period), count

    def _means(
        self, figure: Figure, times: Floats, values: Floats, part: Mask
    ) -> Iterator[tuple[Figure, float]]:
        periods, size = period_of(times[part], self.edges, self.cycle), len(self._time)
        sums = np.bincount(periods, values[part], size).astype(float)
        return _ratios(figure, sums, np.bincount(periods, minlength=size).astype(float), least=5)


def _ratios(
    figure: Figure, sums: Floats, sizes: Floats, least: float = 1e-300
) -> Iterator[tuple[Figure, float]]:
    yield figure, float(sums.sum() / sizes.sum()) if sizes.any() else math.nan
    for period, (total, size) in enumerate(zip(sums.tolist(), sizes.tolist(), strict=True)):
        yield figure._replace(period=period), total / size if size >= least else math.nan


def _staffed_before(times: Floats, settings: Mapping[str, Any]) -> Floats | None:
    """Return the servers' time on duty before each time, or None if there is no end to them."""
    rows, cycle = settings.get("shifts"), settings.get("cycle")
    if not rows:
        servers = settings.get("servers")
        return times * servers if isinstance(servers, int | float) and servers < math.inf else None
    starts, counts = np.array(sorted(rows), dtype=float).T
    if np.isinf(counts).any():
        return None
    knots = np.r_[0, starts, cycle or max(times[-1], starts[-1])]
    areas = np.r_[0, np.cumsum(np.diff(knots) * np.r_[counts[-1] if cycle else 0, counts])]
    laps, within = np.divmod(times, cycle) if cycle else (0, times)
    return np.asarray(laps * areas[-1] + np.interp(within, knots, areas))
