"""Confidence intervals for the mean of independent values."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from actorsim.stats.rare import gamma_bounds

_MANY = 400  # from here on Fisher's expansion is good to ten digits
_FEW_EVENTS = 30


class Interval(NamedTuple):
    """A mean, and how far its interval reaches to each side. What can't be known is NaN."""

    mean: float
    below: float
    above: float
    observations: int


class Bounds(NamedTuple):
    """What is known of a figure beside its values."""

    signed: bool = False
    """Whether it could be negative even if no value is, as a difference can."""
    share: bool = False
    """Whether it lies within 0 and 1."""
    event: float = 0.0
    """What one rare event adds to a value, or takes from a share of 1. 0 if there can be none."""


@lru_cache(maxsize=1024)
def t_quantile(confidence: float, freedom: int) -> float:
    """Return how many standard errors a two-sided interval reaches to each side.

    SciPy has this too, but importing it takes longer than a thousand short replications.
    """
    tail = (1 - confidence) / 2
    if freedom < _MANY:
        low, high = 0.0, math.pi / 2
        for _ in range(56):
            angle = (low + high) / 2
            low, high = (angle, high) if _within(angle, freedom) < confidence else (low, angle)
        return math.sqrt(freedom) * math.tan(low)
    from statistics import NormalDist

    z = -NormalDist().inv_cdf(tail)
    square = z * z
    terms = (  # Fisher's expansion in powers of 1 / freedom
        1.0,
        (square + 1) / 4,
        ((5 * square + 16) * square + 3) / 96,
        (((3 * square + 19) * square + 17) * square - 15) / 384,
        ((((79 * square + 776) * square + 1482) * square - 1920) * square - 945) / 92160,
    )
    return z * sum(term / freedom**power for power, term in enumerate(terms))


def _within(angle: float, freedom: int) -> float:
    """Return P(|T| < sqrt(freedom) * tan(angle)), which is a finite sum of powers of the cosine."""
    cosine = math.cos(angle)
    odd = freedom % 2
    term, total = cosine**odd, 0.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cosine * cosine * (power + 1) / (power + 2)
    total *= math.sin(angle)
    return (angle + total) * 2 / math.pi if odd else total


def interval(values: NDArray[np.float64], confidence: float) -> tuple[float, float, int]:
    """Return the mean, Student's half-width and the number of the values that are not NaN.

    What too few values can't give is NaN.
    """
    seen = _observed(values)
    count = len(seen)
    if count < 2:
        return seen[0] if count else math.nan, math.nan, count
    if seen[0] == seen[-1] and seen.count(seen[0]) == count:  # Their sum could be rounded.
        return seen[0], 0.0, count
    try:
        mean = math.fsum(seen) / count
    except (OverflowError, ValueError):
        return math.nan, math.nan, count
    error = math.dist(seen, [mean] * count) / math.sqrt(count * (count - 1))
    return mean, t_quantile(confidence, count - 1) * error, count


def _observed(values: NDArray[np.float64]) -> list[float]:
    """List the values that are not NaN."""
    if len(values) > 40:
        return values[values == values].tolist()  # type: ignore[no-any-return]
    # A large network has a million short columns, and NumPy is slow on those.
    return [value for value in values.tolist() if value == value]


def mean_interval(
    values: NDArray[np.float64],
    confidence: float,
    bounds: Bounds | None,
    weights: NDArray[np.float64] | None = None,
) -> Interval:
    """Return an interval that allows for skewness, for rare events and for the figure's range.

    Without `bounds` it is the textbook's t interval. With `weights` it is that of the weighted
    mean, a ratio estimator.
    """
    terms = values if weights is None else linearised(values, weights)
    mean, half_width, count = interval(terms, confidence)
    if bounds is None or math.isnan(half_width) or not (half_width or bounds.event):
        return Interval(mean, half_width, half_width, count)
    mirrored = bounds.share and mean > 0.5  # Near 1 a share behaves as its complement near 0.
    centre = 1 - mean if mirrored else mean
    if mirrored:
        values, terms = 1 - values, 1 - terms
    amounts = _observed(terms)
    if weights is not None:
        amounts = (np.nan_to_num(values) * weights / weights.mean()).tolist()
    positive = not bounds.signed and min(amounts) >= 0
    if positive and count - amounts.count(0.0) <= min(count / 2, _FEW_EVENTS):
        low, high = gamma_bounds(amounts, bounds.event, confidence)
        below, above = centre - low / count, max(high / count - centre, half_width)
    else:
        below, above = _skewed(terms[terms == terms], centre, half_width, confidence, positive)
    if mirrored:
        below, above = above, below
    if bounds.share:
        below, above = min(below, mean), min(above, 1 - mean)
    return Interval(mean, max(below, 0.0), max(above, 0.0), count)


def linearised(values: NDArray[np.float64], weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return terms whose mean is the weighted mean, and whose spread gives its standard error."""
    counted = (weights > 0) & ~np.isnan(values)
    if counted.sum() < 2:
        return np.where(counted, values, np.nan)
    base = values[counted][0]  # Distances from one of them keep equal values exact.
    shares = np.where(counted, weights, 0) / weights[counted].sum()
    distances = np.where(counted, values - base, 0)
    shift = math.fsum((shares * distances).tolist())
    terms: NDArray[np.float64] = base + shift + len(values) * shares * (distances - shift)
    return terms


def _skewed(
    values: NDArray[np.float64], mean: float, half_width: float, confidence: float, positive: bool
) -> tuple[float, float]:
    """Return how far the interval reaches below the mean, and above it."""
    count = len(values)
    if not 0 < half_width < math.inf:
        return half_width, half_width
    t = t_quantile(confidence, count - 1)
    deviation = half_width / t * math.sqrt(count)
    # A few values say little about their skewness, and those of a run that met no long queue look
    # harmless. So it is taken to be a lognormal's, or 0, as far as the sample allows.
    variation = deviation / mean if positive and mean > 0 else 0.0
    skewness = 3 * variation + variation**3
    if count > 2:
        scores = (values - mean) / deviation
        cubes = float((scores * scores * scores).sum())
        sample, error = cubes * count / ((count - 1) * (count - 2)), math.sqrt(6 / count)
        skewness = min(max(skewness, sample - error), sample + 3 * error)
    # Johnson's (1978) first-order correction of t. It only ever widens, at most twofold.
    wider = half_width * (1 + min(1.0, abs(skewness) * (2 * t + 1 / t) / (6 * math.sqrt(count))))
    below, above = (half_width, wider) if skewness > 0 else (wider, half_width)
    if variation:  # On the scale of logarithms, the lower end stays above 0.
        below = -mean * math.expm1(-below / mean)
    return below, above


def corrected(confidence: float, intervals: int) -> float:
    """Return the confidence that each interval needs for all to hold at once (Bonferroni)."""
    return 1 - (1 - confidence) / max(1, intervals)
