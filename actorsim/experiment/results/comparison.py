"""Paired differences between the points of a sweep."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from actorsim.errors import InputError, suggest
from actorsim.experiment.results.estimate import ROUNDING, Estimate, plus_minus
from actorsim.experiment.results.point import Point, format_value, label_of
from actorsim.stats.intervals import Bounds, corrected


@attrs.frozen(eq=False, repr=False)
class Comparison:
    """How far a metric at one point lies above the baseline's."""

    metric: str
    point: Point
    baseline: Point
    difference: Estimate
    """Its interval holds together with those of all comparisons made with it."""

    @property
    def verdict(self) -> str:
        """One of "lower", "higher", "same", "unclear" and, without an interval, "unknown"."""
        difference = self.difference
        if math.isnan(difference.half_width):
            return "unknown"
        if difference.mean == difference.half_width == 0:
            return "same"
        return "lower" if difference.high < 0 else "higher" if difference.low > 0 else "unclear"

    @property
    def words(self) -> str:
        """The difference in plain words."""
        difference, verdict = self.difference, self.verdict
        if verdict == "unknown":
            if not difference.observations:
                return "no observations to compare"
            return f"differs by {difference}, which may be chance (no interval)"
        if verdict == "unclear":
            return f"no clear difference ({difference})"
        if verdict == "same":
            return "the same in every pair of runs"
        return f"{' ± '.join(plus_minus(abs(difference.mean), difference.half_width))} {verdict}"

    def __str__(self) -> str:
        return f"{self.metric} at {self.point.label} against {self.baseline.label}: {self.words}"

    def __repr__(self) -> str:
        return f"<Comparison {self}>"


def find(candidates: Sequence[Mapping[str, Any]], wanted: Mapping[str, Any]) -> int:
    """Return the place of the only set of swept values that has the wanted ones."""
    for name in wanted:
        if name not in candidates[0]:
            raise InputError(f'"{name}" is not swept. {suggest(name, candidates[0])}'.strip())
    places = [
        place
        for place, values in enumerate(candidates)
        if all(format_value(values[name]) == format_value(wanted[name]) for name in wanted)
    ]
    if not places:
        raise InputError(f"the sweep has no point with {label_of(wanted)}")
    if label_of(candidates[places[0]]) != label_of(candidates[places[-1]]):
        raise InputError(
            f"{len(places)} points have {label_of(wanted) or 'that'}. "
            f"Give a value for each of: {', '.join(candidates[0])}"
        )
    return places[0]


def compare(
    points: Sequence[Point], metrics: Sequence[str], baseline: Mapping[str, Any] | str
) -> list[Comparison]:
    """Compare every other point with the baseline, replication by replication."""
    if len(points) < 2 or not metrics:
        return []
    pairs = len(points) - 1
    base = points[0]
    if isinstance(baseline, Mapping):
        base = points[find([point.swept for point in points], baseline)]
    elif baseline != "first":
        name, sign = metrics[0], -1 if baseline == "lowest" else 1
        seen = [point for point in points if name in point and point[name].observations]
        base = max(seen, key=lambda point: sign * point[name].mean, default=base)
        pairs = len(points) * pairs // 2  # Any point could have come out best.
    confidence = corrected(base.settings.confidence, pairs * len(metrics))
    return [
        Comparison(metric, point, base, _difference(point, base, metric, confidence))
        for metric in metrics
        for point in points
        if point is not base
    ]


def _difference(point: Point, base: Point, metric: str, confidence: float) -> Estimate:
    if metric not in point or metric not in base:
        return Estimate.of(np.empty(0), confidence)
    ours, theirs = point.metrics.terms(metric), base.metrics.terms(metric)
    shared = min(len(ours), len(theirs))
    with np.errstate(invalid="ignore"):
        differences = ours[:shared] - theirs[:shared]
        differences[np.abs(differences) < ROUNDING * np.abs(theirs[:shared])] = 0
    adjusted = base.settings.intervals == "adjusted"
    return Estimate.of(differences, confidence, Bounds(signed=True) if adjusted else None)
