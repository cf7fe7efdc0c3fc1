"""Finding where a series has forgotten how it started."""

import numpy as np
from numpy.typing import NDArray

from actorsim.stats.correlation import chance_if_independent

Series = NDArray[np.float64]

_BATCH = 5
_PARTS = 20


def mser5(series: Series, rivals: int = 1) -> tuple[int, bool]:
    """Return how many values to drop from the start, and whether the rest has settled.

    The cut, at most half the series, is the one that leaves the least standard error among
    means of five values. `rivals` is the number of series judged together: among many, one
    would otherwise look unsettled by chance.
    """
    batches = _means(series, len(series) // _BATCH)
    count = len(batches)
    # The last few batches agree by luck too often to be candidates.
    errors = np.array([batches[cut:].var() / (count - cut) for cut in range(count - _BATCH)])
    errors[errors < (1e-9 * float(np.abs(batches).max())) ** 2] = 0  # only rounding is left
    cut = int(errors[: count // 2 + 1].argmin())
    late = int(errors.argmin()) > count // 2
    # A late minimum alone is no proof: one settled series in twenty has one. So the rest must
    # also drift, and by enough to matter.
    parts = _means(series[cut * _BATCH :][::-1], _PARTS)
    drifts = chance_if_independent(parts) * rivals < (0.02 if late else 0.0005)
    matters = float(np.ptp(parts)) > 0.02 * abs(float(parts.mean()))
    return cut * _BATCH, not (drifts and matters)


def welch(series: Series, reach: int) -> Series:
    """Average each value with `reach` others to each side, or as many as both sides have."""
    index = np.arange(len(series))
    side = np.minimum(reach, np.minimum(index, index[::-1]))
    sums = np.concatenate([[0.0], np.cumsum(series)])
    smooth: Series = (sums[index + side + 1] - sums[index - side]) / (2 * side + 1)
    return smooth[: len(series) - reach]  # Towards the end it would only get noisier again.


def is_growing(levels: Series) -> bool:
    """Tell whether a queue's length, averaged over equal slices of time, climbs throughout."""
    half = len(levels) // 2
    rises = [levels[half] - levels[0], levels[-1] - levels[half]]
    if min(rises) < 2 or sum(rises) < 0.25 * levels.mean():
        return False
    return float(np.corrcoef(levels, np.arange(len(levels)))[0, 1]) > 0.95


def _means(series: Series, count: int) -> Series:
    size = len(series) // count
    means: Series = series[: count * size].reshape(count, size).mean(axis=1)
    return means
