"""Bounds for the sum of a few rare events, where no normal interval holds."""

import math
from collections.abc import Sequence
from functools import lru_cache


def gamma_bounds(amounts: Sequence[float], event: float, confidence: float) -> tuple[float, float]:
    """Return Fay and Feuer's (1997) interval for the expected sum of amounts that are mostly 0.

    Where each is 0 or 1, that is Garwood's exact interval for a Poisson count. The upper end
    allows for one more amount as large as any so far, or of size `event`.
    """
    largest = max(*amounts, event)
    if largest == 0:
        return 0.0, 0.0
    total = math.fsum(amounts) / largest
    squares = math.fsum([(amount / largest) ** 2 for amount in amounts if amount])
    tail = (1 - confidence) / 2
    low = _matched(total, squares, tail) if squares else 0.0
    return low * largest, _matched(total + 1, squares + 1, 1 - tail) * largest


def _matched(mean: float, variance: float, share: float) -> float:
    return gamma_quantile(mean * mean / variance, share) * variance / mean


@lru_cache(maxsize=1024)
def gamma_quantile(shape: float, share: float) -> float:
    """Return a quantile of the gamma distribution, for shapes from 1 to about 100.

    SciPy has this too, but importing it takes longer than a thousand short replications.
    """
    # Newton's method on the logarithm of the distribution function, which is concave, so that
    # it climbs to the root from a start that is sure to lie below it.
    value = math.exp((math.log(share) + math.lgamma(shape + 1)) / shape)
    for _ in range(100):
        term = series = 1 / shape
        divisor = shape
        while term > 1e-15 * series:
            divisor += 1
            term *= value / divisor
            series += term
        logarithm = shape * math.log(value) - value - math.lgamma(shape) + math.log(series)
        step = (math.log(share) - logarithm) * series * value
        value += step
        if step < 1e-7 * value:
            break
    return value
