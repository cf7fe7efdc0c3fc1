"""The numbers of a report: single figures, the headline and the bottleneck."""

import math
from collections.abc import Sequence

import attrs

from actorsim.experiment.results.estimate import Estimate, plus_minus
from actorsim.experiment.results.point import Point
from actorsim.experiment.results.result import Result
from actorsim.report.subject import utilisations
from actorsim.report.words import percent, unit_of
from actorsim.stats.intervals import corrected
from actorsim.text import format_number

MOST_HEADLINES = 8
_MOST_RIVALS = 50


@attrs.frozen
class Cell:
    """One estimate, ready to be shown."""

    metric: str
    label: str
    """The metric without its node."""
    place: int
    """Of its point, as in the JSON."""
    where: str
    estimate: Estimate | None
    unit: str

    @property
    def observed(self) -> bool:
        """Whether there is a figure at all."""
        return self.estimate is not None and not math.isnan(self.estimate.mean)

    @property
    def text(self) -> tuple[str, str]:
        """The mean and the half-width, as the terminal has them."""
        return (
            plus_minus(self.estimate.mean, self.estimate.half_width) if self.estimate else ("", "")
        )

    @property
    def ends(self) -> str:
        """The interval's ends, where the half-width alone would mislead."""
        return f"({self.estimate.ends})" if self.estimate and self.estimate.ends else ""

    @property
    def theory(self) -> str:
        """The exact value, if there is one."""
        exact = self.estimate.exact if self.estimate else None
        return "" if exact is None else format_number(exact, 6)


def cell(result: Result, place: int, metric: str) -> Cell:
    """Look up a metric at one point."""
    point = result.points[place]
    unit = unit_of(point, metric, result.time_unit)
    label = point.shape.split(metric)[1]
    return Cell(metric, label, place, point.label, point.metrics.get(metric), unit)


def headlines(result: Result) -> list[list[Cell]]:
    """Return each headline figure; for a sweep, its lowest and its highest."""
    found = []
    for metric in result.headline[:MOST_HEADLINES]:
        means = {
            place: mean
            for place, point in enumerate(result.points)
            if metric in point and not math.isnan(mean := point[metric].mean)
        }
        ends = [pick(means, key=means.__getitem__, default=0) for pick in (min, max)]
        found.append([cell(result, place, metric) for place in dict.fromkeys(ends)])
    return found


@attrs.frozen
class Bottleneck:
    """The busiest node."""

    node: str
    busy: str
    rivals: Sequence[str]
    """Those that the replications can't tell from it."""


def bottleneck(result: Result, point: Point) -> Bottleneck | None:
    """Find the node with the highest utilisation."""
    loads = utilisations(point)
    node, *others = list(loads)[: _MOST_RIVALS + 1] or [""]
    if not node or loads[node] <= 0:
        return None
    # The busiest was picked after the run, so every pair of nodes had its chance.
    confidence = corrected(point.settings.confidence, len(loads) * (len(loads) - 1) // 2)
    column = point.metrics.column

    def is_close(other: str) -> bool:
        lead = Estimate.of(
            column(f"{node}.utilisation") - column(f"{other}.utilisation"), confidence
        )
        return lead.mean < 0.01 if math.isnan(lead.half_width) else lead.low <= 0

    return Bottleneck(node, percent(loads[node]), list(filter(is_close, others)))
