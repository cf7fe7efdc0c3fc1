"""Student's t intervals for the mean of independent values."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

_MANY = 400  # from here on Fisher's expansion is good to ten digits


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
    """Return the mean, the half-width and the number of the values that are not NaN.

    What too few values can't give is NaN.
    """
    # Plain floats: a large network has a million short columns, and NumPy is slow on those.
    seen: list[float] = [value for value in values.tolist() if value == value]
    count = len(seen)
    if count < 2:
        return seen[0] if count else math.nan, math.nan, count
    if min(seen) == max(seen):  # Dividing the sum of equal values could round them.
        return seen[0], 0.0, count
    try:
        mean = math.fsum(seen) / count
    except (OverflowError, ValueError):
        return math.nan, math.nan, count
    error = math.dist(seen, [mean] * count) / math.sqrt(count * (count - 1))
    return mean, t_quantile(confidence, count - 1) * error, count


def corrected(confidence: float, intervals: int) -> float:
    """Return the confidence that each interval needs for all to hold at once (Bonferroni)."""
    return 1 - (1 - confidence) / max(1, intervals)
