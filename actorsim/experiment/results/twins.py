"""Where the mean of the replications' own figures is not the figure of all their customers."""

import math
from collections.abc import Iterable

import numpy as np

from actorsim.experiment.results.estimate import plus_minus
from actorsim.experiment.results.point import Point
from actorsim.stats.intervals import interval
from actorsim.stats.questions import Name

_FEW = 30
_BUCKET = 0.008  # how far a histogram's quantile may be off


def twins(point: Point, names: Iterable[str], part: float = 1.0) -> dict[str, str]:
    """Return as text the pooled figures that are further off than a part of the interval."""
    found = {}
    if point.settings.pooled or (point.replications < 2 and not point.settings.batches):
        return {}
    for name in names:
        pooled = _pooled(point, Name.of(point.enquiry.aliases.get(name, name)))
        # With few observations in each replication, chance alone parts the two that far.
        few = part < 1 and point.metrics.average(Name.of(name).weight) < _FEW
        allowed = 1.0 if few else part
        if not math.isnan(pooled) and not _is_near(point, name, pooled, allowed):
            own = point[name]
            reach = own.high - own.mean if pooled > own.mean else own.mean - own.low
            slack = (_BUCKET if Name.of(name).percent else 1e-9) * abs(pooled)
            if abs(pooled - own.mean) > allowed * reach + slack:
                found[name] = plus_minus(pooled, max(own.half_width, slack))[0]
    return found


def _is_near(point: Point, name: str, pooled: float, part: float) -> bool:
    """Rule out most figures at less cost than their intervals."""
    mean, half_width, _ = interval(point.metrics.column(name), point.settings.confidence)
    return abs(pooled - mean) <= part * min(half_width, abs(mean)) / 2


def _pooled(point: Point, name: Name) -> float:
    pooled, text = point.metrics.pooled, name.beside(name.figure)
    if name.percent is None:
        return pooled.mean(name)
    quantile, own = pooled.quantile(name), point.metrics.row(text)
    counts = point.metrics.row(name.weight)
    if quantile is None or own is None or counts is None:
        return math.nan
    # Only the first replications kept their observations, and they tell how far the two differ.
    kept = own[: int(counts.cumsum().searchsorted(quantile.count)) + 1]
    if np.isnan(kept).all():
        return math.nan
    return quantile.value + float(np.nanmean(own) - np.nanmean(kept))
