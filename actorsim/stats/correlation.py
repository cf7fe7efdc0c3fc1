"""Whether successive batch means may be taken as independent."""

import math

import numpy as np
from numpy.typing import NDArray


def lag_one(values: NDArray[np.float64]) -> float:
    """Return the correlation of each value with the next, in von Neumann's form."""
    spread = float(((values - values.mean()) ** 2).sum())
    # Differences of a constant level's area are constant only up to rounding.
    if not spread > len(values) * (1e-7 * float(np.abs(values).max())) ** 2:
        return 0.0
    return 1 - float((np.diff(values) ** 2).sum()) / (2 * spread)


def chance_if_independent(values: NDArray[np.float64]) -> float:
    """Return the probability that independent values look at least this correlated."""
    count = len(values)
    if count < 4:
        return 1.0
    score = lag_one(values) / math.sqrt((count - 2) / (count * count - 1))
    return math.erfc(score / math.sqrt(2)) / 2


def between_batches(slices: NDArray[np.float64]) -> float:
    """Estimate the correlation of successive batch means from slices, a row for each batch.

    Twenty batch means say little about their own correlation. Their slices say much more, and
    a first-order autoregression carries it over to the batches.
    """
    size: int = slices.shape[1]
    # What repeats in every batch, such as a daily cycle, is no memory of the batch before.
    step = lag_one((slices - slices.mean(axis=0) + slices.mean()).ravel())
    if step <= 0:
        return 0.0
    fading = 1 - step**size
    return step * fading**2 / (size * (1 - step * step) - 2 * step * fading)
