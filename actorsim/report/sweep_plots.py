"""Plots of a metric across the points of a sweep."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from actorsim.errors import InputError
from actorsim.experiment.results.estimate import Estimate, plus_minus, unknown_metric
from actorsim.experiment.results.point import Point, format_value, label_of
from actorsim.experiment.results.result import Result
from actorsim.report.canvas import COLOURS, add_legend, new_plot, say_instead, styled, with_unit
from actorsim.report.picture import GREY, INK
from actorsim.report.subject import point_or_baseline, unknown
from actorsim.report.words import brief, shorten, unit_of

_MOST_TICKS = 9
_NOTHING = Estimate.of(np.empty(0), 0.95)


def varied(result: Result) -> dict[str, list[str]]:
    """Return the parameters that take several values, with those as text; numbers in order."""
    found = {}
    for name in result.points[0].swept:
        values = list(dict.fromkeys(format_value(point.swept[name]) for point in result.points))
        if len(values) > 1:
            found[name] = sorted(values, key=float) if _numbers(values) else values
    return found


@styled
def plot_sweep(
    result: Result,
    metric: str,
    x: str | None = None,
    by: str | None = None,
    *,
    point: Point | None = None,
) -> Figure:
    """Plot a metric against the parameter `x`, with error bars, and a line for each value of `by`.

    By default they are the first two that are swept. Any others are as at `point`, by default
    the baseline.
    """
    cut = _Slice(result, metric, x, by, point)
    figure, axes = new_plot(f"{metric} against {shorten(cut.x, 20)}", cut.across, cut.quantity)
    numbers = _numbers(cut.columns)
    places = np.array(numbers or range(len(cut.columns)), dtype=float)
    rows = _spread(len(cut.rows), len(COLOURS))
    theory = "theory"
    for turn, row in enumerate(rows):
        line, dense = cut.estimates[row], len(places) > 40
        aside = 0 if numbers else 0.08 * (turn - (len(rows) - 1) / 2)
        axes.errorbar(
            places + aside,
            [each.mean if math.isfinite(each.mean) else math.nan for each in line],
            np.array([_reach(each) for each in line]).T,
            color=COLOURS[turn],
            marker="" if dense else "o",
            markersize=4,
            linestyle="-" if numbers else "",
            elinewidth=1,
            capsize=0 if dense else 3,
            # A space, or the legend would pass over a value that begins with "_".
            label=f" {shorten(cut.rows[row], 20)}" if cut.by else None,
        )
        if any(each.exact is not None for each in line):
            exact = [math.nan if each.exact is None else each.exact for each in line]
            axes.plot(places + aside, exact, "x", color=INK, markersize=5, zorder=3, label=theory)
            theory = ""
    if numbers and numbers[0] > 0 and numbers[-1] >= 50 * numbers[0] and _is_bunched(places):
        formatter = axes.xaxis.get_major_formatter()
        axes.set_xscale("log")
        axes.xaxis.set(major_formatter=formatter, minor_locator=NullLocator())
    elif not numbers:
        _name_ticks(axes.xaxis, cut.columns)
        axes.set_xlim(-0.5, len(places) - 0.5)
    elif len(places) <= _MOST_TICKS and np.diff(places).min() > 0.1 * np.ptp(places):
        axes.set_xticks(places)
    if not any(each.observations for line in cut.estimates for each in line):
        say_instead(axes, "no observations")
    some = f" ({len(rows)} of {len(cut.rows)} values)" * (len(rows) < len(cut.rows))
    add_legend(axes, cut.by and cut.by + some)
    return figure


@styled
def plot_heat_map(
    result: Result,
    metric: str,
    x: str | None = None,
    y: str | None = None,
    *,
    point: Point | None = None,
) -> Figure:
    """Plot a metric's mean over two parameters, which are chosen as in `plot_sweep`."""
    cut = _Slice(result, metric, x, y, point)
    if cut.by is None:
        raise InputError("a heat map needs a sweep over two parameters")
    figure, axes = new_plot(f"Heat map of {metric}", cut.across, cut.by)
    means = np.ma.masked_invalid([[each.mean for each in line] for line in cut.estimates])
    if not means.count():
        say_instead(axes, "no observations")
        return figure
    axes.grid(False)
    edges = (np.arange(size + 1) - 0.5 for size in reversed(means.shape))
    large = means.size > 400
    mesh = axes.pcolormesh(
        *edges, means, cmap="YlGnBu", edgecolors="none" if large else "white", rasterized=large
    )
    _name_ticks(axes.xaxis, cut.columns)
    _name_ticks(axes.yaxis, cut.rows)
    if len(cut.columns) <= 6 and len(cut.rows) <= 10:
        axes.set_title(cut.quantity, size=8, color=GREY)
        for row, column in np.ndindex(means.shape):
            each = cut.estimates[row][column]
            text = plus_minus(each.mean, each.half_width)[0]
            text = "none" if not each.observations else brief(each.mean) if len(text) > 6 else text
            dark = each.mean > 0.45 * means.min() + 0.55 * means.max()
            axes.text(column, row, text, ha="center", va="center", color="w" if dark else INK)
    else:
        bar = figure.colorbar(
            mesh, label=shorten(cut.quantity, 32), format=lambda x, _: f"{x:,.6g}"
        )
        bar.outline.set(visible=False)
    return figure


class _Slice:
    """A metric's estimates over one or two parameters, with all others held still."""

    def __init__(
        self, result: Result, metric: str, x: str | None, by: str | None, point: Point | None
    ) -> None:
        base = point_or_baseline(result, point)
        parameters = varied(result)
        if not parameters:
            raise InputError("this plot needs a sweep with two points or more")
        holder = next((each for each in result.points if metric in each), None)
        if holder is None:
            raise unknown_metric(metric, list(base))
        for name in filter(None, (x, by)):
            if name not in parameters:
                raise unknown("swept parameter", name, list(parameters))
        free = [name for name in parameters if name not in (x, by)]
        if x == by is not None or not (x or free):
            raise InputError(f'"{by}" can\'t be on both sides of the plot')
        self.x = x or free.pop(0)
        self.by = by or (free.pop(0) if free else None)
        self.columns, self.rows = parameters[self.x], parameters[self.by] if self.by else [""]
        held = label_of({name: base.swept[name] for name in free})
        self.across = f"{self.x}, at {held}" if held else self.x
        unit = unit_of(holder, metric, result.time_unit)
        self.quantity = with_unit(holder.shape.split(metric)[1], unit)
        cells = {
            (
                format_value(each.swept[self.by]) if self.by else "",
                format_value(each.swept[self.x]),
            ): each.metrics.get(metric, _NOTHING)
            for each in result.points
            if label_of({name: each.swept[name] for name in free}) == held
        }
        self.estimates: list[list[Estimate]] = [
            [cells.get((row, column), _NOTHING) for column in self.columns] for row in self.rows
        ]


def _reach(estimate: Estimate) -> tuple[float, float]:
    if not math.isfinite(estimate.half_width):
        return math.nan, math.nan
    return estimate.mean - estimate.low, estimate.high - estimate.mean


def _numbers(values: Sequence[str]) -> list[float]:
    """Return the values as numbers, or nothing unless all are finite ones."""
    try:
        numbers = list(map(float, values))
    except ValueError:
        return []
    return numbers if all(map(math.isfinite, numbers)) else []


def _is_bunched(places: Sequence[float] | np.ndarray) -> bool:
    return bool(np.median(places) < 0.2 * places[-1])


def _spread(count: int, most: int) -> list[int]:
    """Choose at most `most` places, with the first and the last among them."""
    return [round(place) for place in np.linspace(0, count - 1, min(count, most)).tolist()]


def _name_ticks(axis: Axis, names: Sequence[str]) -> None:
    places = range(0, len(names), math.ceil(len(names) / _MOST_TICKS))
    labels = [shorten(names[place], 22) for place in places]
    crowded = axis is axis.axes.xaxis and (max(map(len, labels)) + 1) * len(labels) > 44
    slant = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    axis.set_ticks(places, labels, minor=False, parse_math=False, **slant)
