"""Which figures and plots a report has for each node, within a size that can still be mailed."""

import math
from collections.abc import Callable, Sequence

import attrs
import numpy as np
from matplotlib.figure import Figure

from actorsim.experiment.results.columns import is_share
from actorsim.experiment.results.point import Details, Point
from actorsim.experiment.results.result import Result
from actorsim.experiment.results.selection import by_node, everyday
from actorsim.report.figures import Cell, cell
from actorsim.report.node_plots import plot_histogram, plot_level, plot_shares, shares_of
from actorsim.report.outline import Box, fold
from actorsim.report.subject import utilisations
from actorsim.text import format_number

_MOST_PLOTS = 24
_MOST_PLOTS_OF_A_NODE = 9
_MOST_ROWS = 2500
_MOST_ROWS_OF_A_NODE = 200
_FIRST_ROWS = 18


@attrs.frozen
class Sketch:
    """A plot that has not been made yet."""

    caption: str
    plot: Callable[..., Figure]
    name: str


@attrs.define
class Section:
    """One node, or a group of identical ones, shown by one of them."""

    box: Box
    node: str
    why: str
    """What that one is to the group."""
    first: Sequence[Cell]
    more: Sequence[Cell]
    left_out: int
    spread: Sequence[tuple[str, str, str, str]]
    """For a group: a metric, and the least, the mean and the greatest of its nodes' estimates."""
    sketches: list[Sketch]
    plots_left_out: int


def sections(result: Result, point: Point) -> list[Section]:
    """Return a section for each box of the diagram that has figures."""
    place, loads = result.points.index(point), utilisations(point)
    periodic = tuple(point.enquiry.questions.labels)  # Those have their own plots.
    kept = (name for name in point if not is_share(name) and not name.endswith(periodic))
    metrics = by_node(point, kept)
    boxes = [box for box in fold(point.shape).leaves() if any(n in metrics for n in box.nodes)]
    room = min(_MOST_ROWS_OF_A_NODE, _MOST_ROWS // max(1, len(boxes)))
    details = point.details or Details(np.empty(0), {}, {})
    detailed = {point.shape.split(name)[0] for name in (*details.series, *details.histograms)}
    found = []
    for box in boxes:
        members = [node for node in box.nodes if node in metrics]
        # A large network has time series and histograms for only some of its nodes.
        plots = {
            member: len(_sketches(point, details, member, metrics[member])[0])
            for member in detailed.intersection(members)
        }
        node = max(members, key=lambda member: (plots.get(member, 0), loads.get(member, -1)))
        busiest = node in loads and loads[node] == max(loads.get(each, 0) for each in members)
        first = everyday(point, node, metrics[node])
        if len(first) > _FIRST_ROWS:  # Figures by kind give way to those of all customers.
            first = ([rest for rest in first if "[" not in rest] or first)[:_FIRST_ROWS]
        more = [rest for rest in metrics[node] if rest not in first]
        cells = [cell(result, place, f"{node}.{rest}") for rest in [*first, *more][:room]]
        found.append(
            Section(
                box,
                node,
                "the busiest" if busiest else "one of them",
                cells[: len(first)],
                cells[len(first) :],
                len(metrics[node]) - len(cells),
                [_spread(point, members, rest) for rest in first] if len(box.nodes) > 1 else [],
                *_sketches(point, details, node, metrics[node]),
            )
        )
    _ration(point, found, loads)
    return found


def _spread(point: Point, members: Sequence[str], rest: str) -> tuple[str, str, str, str]:
    names = (f"{member}.{rest}" for member in members)
    table = np.array([point.metrics.column(name) for name in names if name in point])
    seen = (~np.isnan(table)).sum(axis=1)
    means = np.nansum(table, axis=1)[seen > 0] / seen[seen > 0]
    figures = (means.min(), means.mean(), means.max()) if len(means) else (math.nan,) * 3
    least, mean, most = (format_number(float(figure)) for figure in figures)
    # A node that never counts something has no such metric, which the mean must not hide.
    some = f" ({len(means):,} of them)" * (len(means) < len(members))
    return rest + some, least, mean, most


def _sketches(
    point: Point, details: Details, node: str, rests: Sequence[str]
) -> tuple[list[Sketch], int]:
    """Return the plots of a node, and the number of those for which the run has kept nothing."""
    stems = [rest.removesuffix(".mean") for rest in rests if rest.endswith(".mean")]
    tallies = [stem for stem in stems if f"{node}.{stem}.variance" in point]
    levels = [stem for stem in stems if stem not in tallies]
    tallies, levels = _worth_a_plot(point, node, tallies), _worth_a_plot(point, node, levels)
    counts = [stem for stem in levels if _is_count(point, f"{node}.{stem}")]
    tallies = [stem for stem in tallies if point[f"{node}.{stem}.mean"].observations]
    timed = [stem for stem in levels if f"{node}.{stem}" in details.series]
    binned = [stem for stem in tallies if details.histograms.get(f"{node}.{stem}")]
    sketches = [
        *(Sketch(f"{stem} over time", plot_level, f"{node}.{stem}") for stem in timed),
        *(Sketch(f"Distribution of {stem}", plot_histogram, f"{node}.{stem}") for stem in binned),
        *(
            Sketch(f"Share of time at each {stem}", plot_shares, f"{node}.{stem}")
            for stem in counts
        ),
    ]
    return sketches, len(levels) + len(tallies) - len(timed) - len(binned)


def _worth_a_plot(point: Point, node: str, stems: Sequence[str]) -> list[str]:
    """Keep the first of the rivals for a plot that is ever above 0, and all that always get one."""
    rivals = [
        metric.name
        for metric in point.shape.about(node).metrics
        if metric.plot == "first"
        and metric.name in stems
        and (point.metrics.column(f"{node}.{metric.name}.max") > 0).any()
    ]
    declared = {stem: point.shape.metric(f"{node}.{stem}") for stem in stems}
    return rivals[:1] + [
        stem for stem, metric in declared.items() if metric is None or metric.plot == "always"
    ]


def _ration(point: Point, found: Sequence[Section], loads: dict[str, float]) -> None:
    """Give the plots that there is time for to custom processes and the busiest nodes."""

    def urgency(section: Section) -> float:
        return loads.get(section.node, 0 if point.shape.about(section.node).theory else 2)

    room = _MOST_PLOTS
    for section in sorted(found, key=urgency, reverse=True):
        kept = section.sketches[: min(room, _MOST_PLOTS_OF_A_NODE)]
        section.plots_left_out += len(section.sketches) - len(kept)
        section.sketches = kept
        room -= len(kept)


def _is_count(point: Point, level: str) -> bool:
    """Tell whether a level is always a whole number from 0, so that its shares say it all."""
    names = shares_of(point, level)
    top = f"{level}.share[{len(names)}+]"
    return sum(point[name].mean for name in [*names, top] if name in point) > 0.999
