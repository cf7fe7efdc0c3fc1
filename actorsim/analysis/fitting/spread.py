"""Whether a log lies within the spread of a model's runs, in all its figures together.

If the model is true, the log is one more run. So the log and each run are scored alike, by their
figure furthest from the others', and the log is outside if its score is among the highest 5%.
That holds however many figures there are, and however they depend on each other.
"""

import math
from collections.abc import Sequence

import attrs
import numpy as np
from scipy import special

from actorsim.analysis.fitting.figures import Figure
from actorsim.analysis.fitting.sample import Floats

CHANCE = 0.05
FEWEST_RUNS = 19
# A model whose runs are all alike would otherwise be rejected for the last digit.
_LEAST_SD = {"count": 0.25, "time": 0.003, "share": 0.004, "mean number": 0.001, "servers": 0.2}


@attrs.frozen(eq=False)
class Spread:
    low: Floats
    high: Floats
    """By figure. NaN where too few runs have it."""
    outside: Floats
    p_value: float


def spread_of(figures: Sequence[Figure], values: Floats, short_time: Floats) -> Spread:
    """`values` has a row for the log and then one for each run. Differences in times that are
    below a figure's `short_time` count for little."""
    sorts = np.array([figure.sort for figure in figures])
    known = ~np.isnan(values)
    count = known.sum(axis=0)
    usable = count > max(0.8 * len(values), 3)
    values, count = np.where(known, np.maximum(values, 0), 0), np.maximum(count, 4)
    # Roots and logarithms make the spreads about symmetric, so that no figure drowns the rest.
    offset = short_time + values.sum(axis=0) / count / 4 + 1e-300
    scaled = np.where(sorts == "time", np.log(values + offset), np.sqrt(values))
    scaled = np.where(sorts == "servers", values, scaled)
    centre = (scaled * known).sum(axis=0) / count
    gaps = (scaled - centre) * known
    others = -gaps / (count - 1)
    variances = ((gaps**2).sum(axis=0) - gaps**2 - (count - 1) * others**2) / (count - 2)
    least = np.array([_LEAST_SD[sort] for sort in sorts])
    # A share that is nearly always 0 has a long tail, which its deviation doesn't show.
    least = np.where(sorts == "share", np.maximum(least, np.abs(gaps).max(axis=0) / 12), least)
    scales = np.maximum(np.sqrt(np.maximum(variances, 0)), least) * _allowances(figures, usable)
    scores = np.abs(gaps - others) / scales * usable
    worst = scores.max(axis=1)
    limit = np.sort(worst[1:])[-math.floor(CHANCE * len(values) + 1e-9)]
    limit = max(limit, 0.5)
    ends = centre + others[0] + np.array([[-1], [1]]) * limit * scales[0]
    plain = np.where(
        sorts == "time", np.exp(np.minimum(ends, 700)) - offset, np.maximum(ends, 0) ** 2
    )
    low, high = np.where(usable, np.maximum(np.where(sorts == "servers", ends, plain), 0), np.nan)
    return Spread(low, high, scores[0] > limit, float(np.mean(worst >= worst[0])))


def _allowances(figures: Sequence[Figure], usable: Floats) -> Floats:
    """Share the chance of a false alarm out: most goes to the few figures of the whole span."""
    whole = np.array([figure.period is None for figure in figures])
    few, many = (max(1, int(np.sum(usable * part))) for part in (whole, ~whole))
    return np.where(
        whole, -special.ndtri(CHANCE / 2 / few), -1.2 * special.ndtri(CHANCE / 8 / many)
    )
