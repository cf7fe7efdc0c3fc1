"""Observed values, made ready for likelihoods: counted, grouped, and with their rounding known."""

import attrs
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_MOST_POINTS = 1000
# The difference of two rounded times falls on a step with a chance that rises and falls evenly
# around it. Averaging the distribution function over the step gives that.
_ACROSS_A_STEP = (np.arange(6) + 0.5) / 6


def common_step(values: Floats) -> float:
    """Return the step that all values are rounded to, or 0 if there is none."""
    distinct = np.unique(values[np.isfinite(values)][:200_000])
    if len(distinct) < 2:
        return 0.0
    noise = 1e-12 * np.abs(distinct).max()
    gaps = np.diff(distinct)
    least = gaps[gaps > 100 * noise].min(initial=np.inf)
    usual = [size * 10.0**power for power in range(-7, 7) for size in (1, 2, 2.5, 5)]
    usual += [size / unit for unit in (1, 60, 3600, 86_400) for size in (1, 15, 30, 60, 300, 900)]
    for step in sorted(usual, reverse=True):
        if 1000 * noise < step <= least * 1.0001 < np.inf:
            counts = distinct / step
            if np.abs(counts - np.round(counts)).max() < 2e-3:
                return step
    return 0.0


def grouped(ordered: Floats, most: int) -> tuple[Floats, Floats]:
    """Return the means and sizes of up to `most` groups of neighbours, smallest in the tails."""
    if len(ordered) <= most:
        return ordered, np.ones(len(ordered))
    shares = (1 - np.cos(np.linspace(0, np.pi, most + 1))) / 2
    edges = np.unique(np.r_[1, len(ordered) - 1, np.round(shares * len(ordered))]).astype(int)
    sizes = np.diff(edges).astype(float)
    return np.add.reduceat(ordered, edges[:-1]) / sizes, sizes


@attrs.frozen(eq=False)
class Sample:
    values: Floats
    """All values, in rising order."""
    points: Floats
    weights: Floats
    step: float
    """What the values are rounded to, if that matters. Otherwise 0."""
    offsets: Floats
    """Where, in steps above a value, the true values end that are rounded to it."""
    censored: tuple[Floats, Floats]
    """Points and weights of values of which only a lower bound is known."""
    mean: float
    sd: float
    low: float
    high: float
    """No true value need be outside `low` and `high`."""

    @classmethod
    def of(
        cls,
        values: Floats,
        step: float = 0.0,
        *,
        differences: bool = False,
        censored: Floats | None = None,
    ) -> "Sample":
        values = np.sort(values)
        if step:
            multiples, counts = np.unique(np.round(values / step), return_counts=True)
            points, weights = multiples * step, counts.astype(float)
        else:
            points, weights = grouped(values, _MOST_POINTS)
        bounds = grouped(np.sort(censored if censored is not None else []), _MOST_POINTS)
        low = values[0] - step / 2
        return cls(
            values,
            points,
            weights,
            step,
            _ACROSS_A_STEP if differences else np.array([0.5]),
            bounds,
            float(values.mean()),
            float(values.std()),
            float(max(low, 0) if values[0] >= 0 else low),
            float(bounds[0].max(initial=values[-1]) + step / 2),
        )
