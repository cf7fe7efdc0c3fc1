"""Quantiles and variances of all the observations of several replications together."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from actorsim.stats.intervals import Bounds, Interval, linearised, mean_interval

Array = NDArray[np.float64]
Sample = NDArray[np.float64]
"""A tally's observations: a row of value and count for each, or for each bucket of a histogram."""

_EXACT = 512  # as in a tally
_BUCKET_BITS = 46  # of a float, those that are left out of its bucket's number


def rank_of(percent: Fraction, count: int) -> int:
    """Return the place, from 1, of the least value with `percent` of all at or below it."""
    return max(1, -(-count * percent.numerator // (100 * percent.denominator)))


def join(samples: Sequence[Sample]) -> Sample:
    """Make one sample of several, in bounded memory and whatever their order or grouping."""
    values, counts = np.concatenate([np.empty((0, 2)), *samples]).T
    if counts[values != 0].sum() > _EXACT:
        least, most = values.min(), values.max()
        bits = np.ascontiguousarray(values).view(np.int64) >> _BUCKET_BITS << _BUCKET_BITS
        middles = (bits | 1 << (_BUCKET_BITS - 1)).view(np.float64)
        # The extremes stay, with no weight, so that no bucket's middle is taken to lie beyond.
        values = np.append(np.where(values == 0, 0, middles).clip(least, most), [least, most])
        counts = np.append(counts, [0, 0])
    distinct, places = np.unique(values, return_inverse=True)
    return np.column_stack([distinct, np.bincount(places, counts, len(distinct))])


def quantile(sample: Sample, percent: Fraction) -> float:
    """Return a quantile of a sample in rising order, or NaN if it is empty."""
    below = sample[:, 1].cumsum()
    if not len(below) or not below[-1]:
        return math.nan
    return float(sample[below.searchsorted(rank_of(percent, int(below[-1]))), 0])


class PooledQuantile:
    """A quantile of independent sections of the observations, each a sample from `join`."""

    def __init__(self, sections: Sequence[Sample], percent: Fraction) -> None:
        self._values = [section[:, 0] for section in sections]
        self._below = [np.append(0, section[:, 1].cumsum()) for section in sections]
        self._sizes = np.array([below[-1] for below in self._below])
        self._share = float(percent) / 100
        whole = np.concatenate([np.empty((0, 2)), *sections])
        whole = whole[whole[:, 0].argsort()]
        self._candidates: list[float] = np.unique(whole[:, 0]).tolist()
        self.value = quantile(whole, percent)
        self.count = int(self._sizes.sum())

    def interval(self, confidence: float, adjusted: bool) -> Interval:
        """Return the values at which the share at or below could be the quantile's.

        This is Francisco and Fuller's (1991) inversion of the interval of a ratio estimator.
        """
        count = int(np.count_nonzero(self._sizes))
        if count < 2:
            return Interval(self.value, math.nan, math.nan, count)
        bounds = Bounds(share=True) if adjusted else None

        def reaches(value: float, side: int) -> bool:
            mean, below, above, _ = mean_interval(
                self._shares(value), confidence, bounds, self._sizes
            )
            return mean + (above if side > 0 else -below) >= self._share - 1e-12

        values = self._candidates
        place = bisect_left(values, self.value)
        low = bisect_left(values, True, hi=place, key=lambda value: reaches(value, 1))
        high = bisect_left(values, True, place, len(values) - 1, key=lambda x: reaches(x, -1))
        return Interval(self.value, self.value - values[low], values[high] - self.value, count)

    def linearised(self) -> Array:
        """Return a term for each section, whose mean is the quantile, for paired comparisons."""
        _, below, above, _ = self.interval(0.95, adjusted=False)
        shares = self._shares(self.value)
        share, reach, _, _ = mean_interval(shares, 0.95, None, self._sizes)
        slope = (below + above) / (2 * reach) if reach > 0 else 0.0
        return self.value - slope * (linearised(shares, self._sizes) - share)

    def _shares(self, value: float) -> Array:
        pairs = zip(self._values, self._below, strict=True)
        counts = np.array([below[values.searchsorted(value, "right")] for values, below in pairs])
        shares: Array = counts / np.where(self._sizes > 0, self._sizes, np.nan)
        return shares


def variance_parts(means: Array, variances: Array, counts: Array) -> Array:
    """Return for each replication the values whose mean, weighted by count, is the variance."""
    total = counts.sum()
    if total < 2:
        return np.full(len(counts), np.nan)
    centre = np.nansum(means * counts) / total
    within = np.nan_to_num(variances) * (counts - 1) / np.maximum(counts, 1)
    parts: Array = (within + (means - centre) ** 2) * total / (total - 1)
    return parts
