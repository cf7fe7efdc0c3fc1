"""From a tally's fine buckets to the bars of a histogram."""

from collections.abc import Sequence

import attrs
import numpy as np
from matplotlib.ticker import MaxNLocator

from actorsim.experiment.results.columns import Array

_BARS = 50
_PER_DOUBLING = 64
_TAIL = 0.005
_NARROW = 0.05
_SPARSE = 0.2


@attrs.frozen(eq=False)
class Bars:
    """Shares of all observations, which add up to 1 with `zeros` and `beyond`."""

    edges: Array
    shares: Array
    whole: bool
    """Whether each bar is one whole number."""
    zeros: float = 0
    beyond: float = 0


def bars(rows: Sequence[tuple[float, int]]) -> Bars:
    """Gather (value, count) into bars of one width."""
    values, counts = np.array(rows, dtype=float).T
    shares = counts / counts.sum()
    fraction, exponent = np.frexp(np.abs(values))
    inner = np.ldexp(np.floor(fraction * 2 * _PER_DOUBLING) / (2 * _PER_DOUBLING), exponent)
    if inner.max() < _PER_DOUBLING and (inner == np.rint(inner)).all():
        numbers = np.copysign(inner, values)
        edges = np.arange(numbers.min(), numbers.max() + 2) - 0.5
        return Bars(edges, np.histogram(numbers, edges, weights=shares)[0], whole=True)
    # Waits of exactly 0 are often most of all, and their bar would flatten the others.
    zeros = float(shares[values == 0].sum())
    outer = inner + np.ldexp(1 / (2 * _PER_DOUBLING), exponent)
    low, high = np.where(values > 0, (inner, outer), (-outer, -inner))[:, values != 0]
    shares = shares[values != 0]
    if high[-1] - low[0] < _NARROW * abs(low[0]):
        # The buckets are too coarse to tell any more than this.
        return Bars(np.array([low[0], high[-1]]), shares.sum(keepdims=True), False, zeros)
    last = np.searchsorted(np.cumsum(shares), (1 - _TAIL) * shares.sum())
    # The tail is left out only where it would take up much of the picture.
    top = high[last] if high[-1] - low[0] > 1.25 * (high[last] - low[0]) else high[-1]
    widest = float((high - low)[: last + 1].max())
    count = int(np.clip(min((top - low[0]) / widest, 3 * np.sqrt(counts.sum())), 1, _BARS))
    edges = np.asarray(MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(low[0], top))
    if (high - low).sum() < _SPARSE * (top - low[0]):
        below = (edges[:, None] >= (low + high) / 2) @ shares  # Keep each lone value in one bar.
    else:
        # A bucket is spread over its width. By their middles, bars would get two or three in turn.
        below = np.clip((edges[:, None] - low) / (high - low), 0, 1) @ shares
    beyond = float(shares.sum() - below[-1])
    return Bars(edges, np.diff(below), False, zeros, beyond if beyond > 1e-12 else 0)
