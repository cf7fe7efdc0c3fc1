"""How many servers a node had, and when.

A log bounds that from both sides. A service that starts as the nth going on shows at least n
servers, and a customer who waits while n are going on shows at most n. The staffing chosen is the
one that the fewest observations contradict, with a price on each change.
"""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from actorsim.analysis.fitting.clock import Clock, hidden_cycles
from actorsim.analysis.fitting.rates import Coverage, edges_of, period_of
from actorsim.analysis.fitting.sample import Floats, Ints
from actorsim.analysis.fitting.visits import RENEGED, Headcount, Visits

_MOST_CELLS = 5_000_000
_TOLERATED = 0.05
"""The share of contradicting observations above which a node does not behave like a Queue."""


@attrs.frozen(eq=False)
class Staffing:
    edges: Floats
    """Where each shift begins, and where the last one ends."""
    servers: Ints
    cycle: float | None
    waited: Ints
    """For each shift, how many customers were seen to wait with all its servers busy."""
    started: Ints
    contradictions: int
    observations: int
    overlapping: bool = False
    """Whether a new shift came on in full while the old one finished its services."""

    @property
    def doubtful(self) -> bool:
        return self.contradictions > max(3, _TOLERATED * self.observations)


class _Evidence:
    def __init__(self, visits: Visits, coverage: Coverage) -> None:
        self.coverage = coverage
        served = visits[visits.served]
        self.starts, self.ends = served.started, served.left
        waits = visits[(visits.started > visits.arrived) | (visits.outcome == RENEGED)]
        until = np.where(np.isnan(waits.started), waits.finished, waits.started)
        known = until > waits.arrived
        self.joined = waits.arrived[known]
        self.line = Headcount(self.joined, until[known])
        self.delayed = served.started[served.started > served.arrived]

    def fit(
        self, step: float, cycle: float | None, price: float, handovers: Floats | None = None
    ) -> Staffing:
        """Find the staffing by periods of `step`. At `handovers`, services cease to count."""
        edges, laps = edges_of(self.coverage, step, cycle)
        ends = self.ends
        if handovers is not None:
            moments = np.r_[(laps[:, None] + handovers).ravel(), np.inf]
            ends = np.minimum(ends, moments[np.searchsorted(moments, self.starts + 1e-9 * step)])
        busy = Headcount(self.starts, ends)
        middles = (laps[:, None] + (edges[:-1] + edges[1:]) / 2).ravel()
        middles = middles[self.coverage.holds(middles)]
        waiting = np.r_[self.joined, middles[self.line.at(middles) > 0]]
        at_least, at_most = busy.at(self.starts), busy.at(waiting)
        at_least = np.maximum(at_least, 1)  # also for a service too short for the log to show
        size = int(at_least.max()) + 1
        if (len(edges) - 1) * size > _MOST_CELLS:
            edges = edges[[0, -1]]

        def table(times: Floats, levels: Ints) -> Ints:
            cells = period_of(times, edges, cycle) * size + levels
            return np.bincount(cells, minlength=(len(edges) - 1) * size).reshape(-1, size)

        lower, upper = table(self.starts, at_least), table(waiting, at_most)
        too_few = lower.sum(axis=1, keepdims=True) - lower.cumsum(axis=1)
        too_many = upper.cumsum(axis=1) - upper
        periods = np.arange(len(edges) - 1)
        prices = price * (1 + 0.1 * _oddness(edges[:-1] / step))
        path = _cheapest(too_few + too_many, prices, bool(cycle))
        wrong = int((too_few + too_many)[periods, path].sum())
        if wrong > max(3, _TOLERATED * len(waiting)):
            # Waits are often for something else, but a service going on surely has a server.
            path = _cheapest(100 * too_few + too_many, 20 * prices, bool(cycle))
        firsts = np.flatnonzero(np.diff(path, prepend=-1))
        joined = table(self.joined, busy.at(self.joined))
        all_busy = joined.sum(axis=1) - (joined.cumsum(axis=1) - joined)[periods, path]
        return Staffing(
            edges[np.r_[firsts, -1]],
            path[firsts],
            cycle if len(firsts) > 1 else None,
            np.add.reduceat(all_busy, firsts),
            np.add.reduceat(lower.sum(axis=1), firsts),
            wrong,
            len(waiting),
            handovers is not None,
        )

    def arrivals_on_duty(self, step: float, cycle: float | None) -> Floats:
        """Return the edges of periods at which waits keep ending though no service has."""
        times = self.delayed[~np.isin(self.delayed, self.ends)]
        on_edge = np.abs(times / step - np.round(times / step)) < 1e-6
        edges = edges_of(self.coverage, step, cycle)[0]
        return np.asarray(edges[np.unique(period_of(times[on_edge], edges, cycle))])


def _oddness(places: Floats) -> Floats:
    """Rate edges from round (0) to odd, for where the log leaves the time of a change open."""
    return np.asarray(sum(np.round(places) % every != 0 for every in (2, 4, 8, 16, 10**9)) / 5)


def _cheapest(costs: Ints, prices: Floats, circular: bool) -> Ints:
    """Return the servers for each period that cost least in all, and the fewest of those."""
    count, size = costs.shape
    laps = 3 if circular and count > 1 else 1  # The middle lap has a past and a future.
    total = np.zeros(size)
    changed, leaders = [], []
    for period in list(range(count)) * laps:
        leaders.append(int(total.argmin()))
        switch = total[leaders[-1]] + prices[period]
        changed.append(total > switch)
        total = np.minimum(total, switch) + costs[period] + 1e-7 * np.arange(size)
    path = [int(total.argmin())]
    for change, leader in zip(changed[:0:-1], leaders[:0:-1], strict=True):
        path.append(leader if change[path[-1]] else path[-1])
    return np.array(path[::-1][count * (laps // 2) :][:count])


def find_staffing(
    visits: Visits, coverage: Coverage, clock: Clock, cycles: Sequence[float]
) -> Staffing:
    """`cycles` are the ones to try first, such as that of the arrivals."""
    evidence = _Evidence(visits, coverage)
    span = max(coverage.end - coverage.start, 1e-9)
    price = 2.5 + math.sqrt(len(evidence.joined)) / 20
    whole = 2 * (coverage.end + span)
    best = evidence.fit(whole, None, price)
    if best.contradictions <= 2 * price:
        return best

    def cost(staffing: Staffing) -> float:
        changes = np.count_nonzero(staffing.servers != np.roll(staffing.servers, 1))
        return float(staffing.contradictions + price * changes)

    levels = Headcount(evidence.starts, evidence.ends).at(evidence.joined)
    day = clock.day
    calendar = [days * day for days in (1, 7) if day and 1.2 * days < span / day < 1e4 * days]
    hidden = hidden_cycles(evidence.joined, levels - levels.mean())
    for cycle in dict.fromkeys([*cycles, *calendar, *hidden, None]):
        parts = 336 if day and cycle == 7 * day else 96
        step = clock.round_step(cycle or span, parts, exact=bool(cycle))
        if cycle and span / step > _MOST_CELLS / 2:
            continue
        found = [evidence.fit(step, cycle, price)]
        if found[0].contradictions > 0:
            seen = evidence.arrivals_on_duty(step, cycle)
            for handovers in (seen, np.union1d(seen, found[0].edges[1:-1])):
                if 0 < len(handovers) < 4 + 2 * len(found[0].servers):
                    found.append(evidence.fit(step, cycle, price, handovers))
        rival = min(found, key=cost)
        if len(rival.servers) > 1 and cost(rival) < 0.7 * cost(best):
            best = rival
        if best.contradictions == 0:
            break
    return best
