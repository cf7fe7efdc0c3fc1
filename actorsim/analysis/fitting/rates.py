"""Arrival rates by period, with the time that the log covers told from the time that it lacks."""

import math

import attrs
import numpy as np
from scipy import special

from actorsim.analysis.fitting.clock import Clock, hidden_cycles
from actorsim.analysis.fitting.doubts import UNLIKELY
from actorsim.analysis.fitting.findings import counted, listed
from actorsim.analysis.fitting.sample import Floats, Ints, Mask
from actorsim.errors import InputError

_MOST_PERIODS = 10_000
_MOST_CELLS = 5_000_000
_SURELY_SOME = -math.log(UNLIKELY)
"""With so many arrivals expected, none at all is no longer chance."""


@attrs.frozen(eq=False)
class Coverage:
    """The time for which a log has data."""

    start: float
    end: float
    headway: float
    """The usual time between arrivals."""
    gaps: Floats = attrs.Factory(lambda: np.empty(0))
    """The starts of the days without data."""
    day: float = 0.0

    def before(self, times: Floats) -> Floats:
        """Return how much of it lies before each time."""
        bounds = np.column_stack([self.gaps, self.gaps + self.day]).ravel()
        knots = np.r_[self.start, bounds, self.end]
        lengths = np.diff(knots) * (np.arange(len(knots) - 1) % 2 == 0)
        return np.asarray(np.interp(times, knots, np.r_[0, np.cumsum(lengths)]))

    def holds(self, times: Floats) -> Mask:
        gap = np.searchsorted(self.gaps, times, "right") - 1
        in_gap = times < np.r_[self.gaps + self.day, -np.inf][gap]
        return np.asarray((times > self.start) & (times <= self.end) & ~in_gap)

    def describe_gaps(self, clock: Clock) -> list[str]:
        if not len(self.gaps):
            return []
        days = counted(len(self.gaps), "day" if self.day == clock.day else "cycle")
        return [
            f"{days} with no arrivals, where many were to be expected, left out as having no "
            f"data: {listed([clock.date(gap) for gap in self.gaps])}."
        ]


def coverage_of(times: Floats, clock: Clock, cycle: float | None = None) -> Coverage:
    """Find the days without data: empty ones, if the same day of other weeks is far from empty."""
    start, end = float(times.min()), float(times.max())
    headway = float(np.median(np.diff(np.unique(times)))) / math.log(2) if end > start else 0.0
    day = clock.day if clock.day and (clock.origin or not cycle or cycle >= clock.day) else cycle
    if not day or not 2 < (end - start) / day < 1e6:
        return Coverage(start, end, headway)
    days = np.floor(times / day).astype(int)
    counts = np.bincount(days - days.min())
    weekdays = (np.arange(len(counts)) + days.min()) % (7 if day == clock.day else 1)
    missing = np.zeros(len(counts), dtype=bool)
    for weekday in np.unique(weekdays):
        alike = weekdays == weekday
        others = counts[alike & (counts > 0)]
        if not len(others) and alike.sum() == 1 and not (clock.origin and weekday >= 5):
            others = counts[counts > 0]  # One empty day is no sign of a weekly closing day.
        if len(others) and np.median(others) > _SURELY_SOME:
            missing |= alike & (counts == 0)
    return Coverage(start, end, headway, (np.flatnonzero(missing) + days.min()) * day, day)


@attrs.frozen(eq=False)
class Profile:
    """Arrivals by lap of the cycle (rows) and period (columns). No cycle means one lap."""

    edges: Floats
    cycle: float | None
    counts: Floats
    exposure: Floats
    """The time observed."""

    @property
    def totals(self) -> Floats:
        return np.asarray(self.counts.sum(axis=0))

    @property
    def observed(self) -> Floats:
        return np.asarray(self.exposure.sum(axis=0))

    @property
    def rates(self) -> Floats:
        return self.totals / np.maximum(self.observed, 1e-300)

    def joined(self, firsts: Ints) -> "Profile":
        """Join periods into longer ones, which begin at `firsts`."""
        counts, exposure = (
            np.add.reduceat(x, firsts, axis=1) for x in (self.counts, self.exposure)
        )
        return Profile(self.edges[np.r_[firsts, -1]], self.cycle, counts, exposure)

    def dispersion(self) -> tuple[float, float]:
        """Return the variance of counts from lap to lap over that of Poisson counts, and its
        degrees of freedom."""
        expected = self.exposure * self.rates
        seen = expected > 0
        freedom = seen.sum() - seen.any(axis=0).sum()
        squares = ((self.counts - expected)[seen] ** 2 / expected[seen]).sum()
        return (float(squares / freedom) if freedom else math.nan), float(freedom)

    def log_likelihood(self) -> float:
        return float(special.xlogy(self.totals, self.rates).sum())

    def varies(self) -> bool:
        """Whether the rate differs between periods by more than the counts' own spread explains."""
        flat = self.joined(np.array([0]))
        periods = int(np.count_nonzero(self.observed)) - 1
        index, freedom = self.dispersion()
        ratio = 2 * (self.log_likelihood() - flat.log_likelihood()) / max(periods, 1)
        if freedom and index > 1:
            return bool(special.fdtrc(periods, freedom, ratio / index) < UNLIKELY)
        return bool(special.chdtrc(periods, ratio * periods) < UNLIKELY)

    def states(self) -> list[str]:
        """Call each period "open", "closed", "quiet" (empty, perhaps by chance) or "no data"."""
        totals, observed = self.totals, self.observed
        usual = totals.sum() / observed[totals > 0].sum()
        stretch = np.cumsum(totals > 0)
        if self.cycle:
            stretch = stretch % stretch[-1]  # The night runs on into the next lap.
        empty_for = np.bincount(stretch, observed * (totals == 0))[stretch]
        empty = np.where(usual * empty_for > _SURELY_SOME, "closed", "quiet")
        states: list[str] = np.where(
            totals > 0, "open", np.where(observed, empty, "no data")
        ).tolist()
        return states


def edges_of(coverage: Coverage, period: float, cycle: float | None) -> tuple[Floats, Floats]:
    """Return the edges of the periods in one lap, and the start of each lap."""
    first = 0 if cycle else math.floor(coverage.start / period)
    last = math.ceil(cycle / period - 1e-9) if cycle else math.floor(coverage.end / period) + 1
    laps = (coverage.end - coverage.start) / cycle + 2 if cycle else 1
    if last - first > _MOST_PERIODS or (last - first) * laps > _MOST_CELLS:
        raise InputError(
            f"a period of {period:g} makes {last - first:,} periods in each of {laps:,.0f} cycles, "
            f"but the limits are {_MOST_PERIODS:,} and {_MOST_CELLS:,} in all. Choose a longer one."
        )
    edges = np.arange(first, last + 1, dtype=float) * period
    if not cycle:
        return edges, np.zeros(1)
    edges[-1] = cycle
    return edges, np.arange(coverage.start // cycle, coverage.end // cycle + 1) * cycle


def period_of(times: Floats, edges: Floats, cycle: float | None) -> Ints:
    # A time on an edge belongs after it, whatever the last digit of a float says.
    nudged = times + 1e-9 * (edges[1] - edges[0])
    place = np.searchsorted(edges, nudged % cycle if cycle else nudged, "right") - 1
    return np.asarray(np.clip(place, 0, len(edges) - 2))


def profile_of(times: Floats, coverage: Coverage, period: float, cycle: float | None) -> Profile:
    """Count rising `times` by period."""
    edges, laps = edges_of(coverage, period, cycle)
    # The log began before its first arrival: at the period's start, if that is not long before.
    slack = 3 * coverage.headway
    bounds = laps[:, None] + edges
    earlier = bounds[bounds <= coverage.start].max(initial=-np.inf)
    later = bounds[bounds > coverage.end].min(initial=np.inf)
    start = earlier if coverage.start - earlier <= slack else coverage.start - slack / 3
    end = later if later - coverage.end <= slack else coverage.end + slack / 3
    exposure = np.diff(attrs.evolve(coverage, start=start, end=end).before(bounds), axis=1)
    counts = np.diff(np.searchsorted(times, bounds - 1e-9 * period), axis=1).astype(float)
    return Profile(edges, cycle, counts, exposure * (exposure > 1e-9 * period))


def find_cycle(times: Floats, coverage: Coverage, clock: Clock) -> float | None:
    """Return the cycle that best explains the rate, or None if it shows none."""
    span, day = coverage.end - coverage.start, clock.day
    calendar = [days * day for days in (1, 7) if day and 1.2 * days < span / day < 1e4 * days]
    best, most = None, 0.0
    hidden = hidden_cycles(times)
    for cycle in [*calendar, *hidden]:
        period = clock.round_step(cycle, 84 if day and cycle == 7 * day else 24, exact=True)
        profile = profile_of(times, coverage, period, cycle)
        if profile.varies():
            fine = clock.round_step(cycle, 168 if day and cycle == 7 * day else 96, exact=True)
            if cycle not in calendar:  # Multiples of one length are compared on one grid.
                fine = clock.round_step(cycle / round(cycle / hidden[0]), 96, exact=True)
            stepped = simplified(profile_of(times, coverage, fine, cycle), 1)
            gain = stepped.log_likelihood() - stepped.joined(np.array([0])).log_likelihood()
            score = gain - 6 * max(1, profile.dispersion()[0]) * len(stepped.totals)
            # People keep to days and weeks, so with dates any other cycle has to do far better.
            unusual = clock.origin is not None and cycle not in calendar
            if best is None or score > most + 3 + unusual * (10 + 0.05 * abs(most)):
                best, most = cycle, score
    return best


def simplified(profile: Profile, round_every: int) -> Profile:
    """Join neighbouring periods whose rates differ no more than by chance.

    This finds the likeliest partition when each change has a price, which is lower at every
    `round_every`th edge.
    """
    counts, times = (np.r_[0, np.cumsum(x)] for x in (profile.totals, profile.observed))
    index = profile.dispersion()[0]
    period = profile.edges[1] - profile.edges[0]
    is_round = np.round(profile.edges / period) % round_every == 0
    prices = np.where(is_round, 4.0, 7.0) * (index if index > 1 else 1)
    best, previous = np.zeros(len(counts)), np.zeros(len(counts), dtype=int)
    for end in range(1, len(counts)):
        count, time = counts[end] - counts[:end], np.maximum(times[end] - times[:end], 1e-300)
        scores = best[:end] + special.xlogy(count, count / time) - prices[:end]
        previous[end] = scores.argmax()
        best[end] = scores[previous[end]]
    firsts = [previous[-1]]
    while firsts[-1]:
        firsts.append(previous[firsts[-1]])
    # Time that was never observed must not take the rate of its neighbours.
    unseen = np.flatnonzero(np.diff(profile.observed == 0)) + 1
    return profile.joined(np.unique(np.r_[firsts, unseen]).astype(int))


def find_batches(times: Floats, step: float, profile: Profile) -> Ints | None:
    """Return the sizes of groups that came together, if rounding to `step` can't explain them."""
    sizes = np.unique(times, return_counts=True)[1]
    together = len(times) - len(sizes)
    by_chance = 0.0
    if step:
        ticks = profile.exposure / step
        by_chance = len(times) - float((ticks * -np.expm1(-profile.rates * step)).sum())
    excess = together - by_chance
    return sizes if excess > max(4 * math.sqrt(max(by_chance, 0) + 1), 0.03 * len(times)) else None


def describe_dispersion(profile: Profile, clock: Clock) -> tuple[float, list[str]]:
    """Return the counts' variance over that of Poisson counts, and any warning about it."""
    if not profile.cycle:  # With one lap, a smooth change of rate is all that can be allowed for.
        whole = profile.observed > 0.99 * profile.observed.max()
        counts = profile.totals[whole]
        pairs = len(counts) // 2
        first, second = counts[: 2 * pairs : 2], counts[1 : 2 * pairs : 2]
        seen = first + second > 0
        squares = (first - second)[seen] ** 2 / (first + second)[seen]
        tests = [("period", float(np.mean(squares)) if seen.any() else math.nan, float(seen.sum()))]
    else:
        tests = [("period", *profile.dispersion())]
        expected = profile.exposure @ profile.rates
        if (seen := expected > 0.8 * expected.max()).sum() > 2:
            counts = profile.counts.sum(axis=1)[seen]
            expected = expected[seen] * counts.sum() / expected[seen].sum()
            index = float(((counts - expected) ** 2 / expected).sum() / (len(counts) - 1))
            lap = {"a day": "day", "a week": "week"}.get(clock.length(profile.cycle), "cycle")
            tests.append((lap, index, len(counts) - 1))
    for what, index, freedom in tests:
        chance = special.chdtrc(freedom, index * freedom)
        if index > 1.2 and chance < UNLIKELY:
            return tests[0][1], [
                f"Arrivals vary more than Poisson arrivals would: the count in a {what} has "
                f"{index:.1f} times their variance (overdispersion). Real queues will be longer "
                "than those of a model with these rates."
            ]
        if index < 0.7 and chance > 1 - UNLIKELY:
            return tests[0][1], [
                f"Arrivals are more regular than Poisson arrivals, as with appointments: the count "
                f"in a {what} has {index:.2f} times their variance. Real queues will be shorter "
                "than those of a model with these rates."
            ]
    return tests[0][1], []
