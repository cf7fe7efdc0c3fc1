"""Finding in a result what a plot or a section is about."""

import math

from actorsim.errors import InputError, suggest
from actorsim.experiment.results.point import Details, Point
from actorsim.experiment.results.result import Result


def choose_point(result: Result, point: Point | None = None) -> Point:
    """Return the point that was asked for, or the only one."""
    if not isinstance(result, Result):
        raise InputError(f"expected the result of a run, not {result!r:.60}")
    if point is None and len(result.points) > 1:
        raise InputError(
            f"this sweep has {len(result.points)} points. Choose one, as in "
            f"point=result.at({dict(result.points[0].swept)!r:.80})."
        )
    if point is not None and point not in result.points:
        raise InputError(f"point must be one of result.points, not {point!r:.60}")
    return result.points[0] if point is None else point


def point_or_baseline(result: Result, point: Point | None) -> Point:
    """Return the point that was asked for, or the one that a sweep's others are compared with."""
    if point is None and isinstance(result, Result):
        return result.comparisons[0].baseline if result.comparisons else result.points[0]
    return choose_point(result, point)


def details_of(point: Point) -> Details:
    """Return the time series and histograms of a run."""
    if point.details is None:
        raise InputError("this run kept no time series or histograms. Run it with details=True.")
    return point.details


def unknown(what: str, name: str, known: list[str]) -> InputError:
    """Return the error for a name that can't be plotted."""
    return InputError(f'there is no {what} "{name}". {suggest(name, known)}'.strip())


def utilisations(point: Point) -> dict[str, float]:
    """Return the mean utilisation of each node that has one, the busiest first."""
    found = {}
    for node in point.shape.nodes:
        name = f"{node}.utilisation"
        is_a_count = f"{name}.rate" in point
        if name in point and not is_a_count and math.isfinite(mean := point[name].mean):
            found[node] = mean
    return dict(sorted(found.items(), key=lambda entry: -entry[1]))
