"""Plots of a figure through the day or the week."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from actorsim.experiment.results.columns import Array
from actorsim.experiment.results.periods import by_period, clock, days_in_cycle
from actorsim.experiment.results.point import Point
from actorsim.experiment.results.result import Result
from actorsim.report.canvas import COLOURS, add_legend, new_plot, styled, with_unit
from actorsim.report.picture import BLUE
from actorsim.report.subject import choose_point, unknown
from actorsim.report.words import per_time, shorten, unit_of
from actorsim.stats.questions import WEIGHT, Name
from actorsim.text import format_percent

_MOST_PLOTS = 6


def worth_a_plot(point: Point) -> list[str]:
    """Return the figures that were asked for by period, and then the longest waits."""
    if point.settings.periods < 2:
        return []
    questions, waits = point.enquiry.questions, {}
    names = dict.fromkeys(Name.of(name)._replace(period="") for name in point if "@" in name)
    asked = [
        name.beside(name.figure)
        for name in names
        if any(
            each.figure == name.figure for each in questions.about(name.subject, by_period=True)[0]
        )
    ]
    for node in point.shape.nodes:
        mean = point.metrics.average(f"{node}.wait.mean")
        if mean > 0 and point.shape.about(node).arrivals:
            waits[f"{node}.wait.mean"] = mean
    others = [
        name.beside(".mean") for name in names if name.figure == ".mean" and not (asked or waits)
    ]
    wanted = dict.fromkeys([*asked, *sorted(waits, key=lambda name: -waits[name]), *others])
    return [name for name in wanted if by_period(point, name)][:_MOST_PLOTS]


@styled
def plot_periods(result: Result, metric: str, *, point: Point | None = None) -> Figure:
    """Plot a metric by period with its interval, above its node's arrival rate and staffing."""
    point = choose_point(result, point)
    estimates = by_period(point, metric)
    if not estimates:
        known = dict.fromkeys(name.rpartition("@")[0] for name in point if "@" in name)
        raise unknown("figure by period named", metric, list(known))
    settings, (node, rest) = point.settings, point.shape.split(metric)
    starts = [place * point.enquiry.questions.period for place in range(settings.periods)]
    edges = [*starts, settings.cycle or settings.until or 0]
    up = with_unit(rest, unit_of(point, metric, result.time_unit))
    figure, axes = new_plot(f"{metric} by period", "", up)
    means, lows, highs = (
        [getattr(estimates[start], end) if start in estimates else math.nan for start in starts]
        for end in ("mean", "low", "high")
    )
    axes.stairs(means, edges, baseline=None, color=BLUE, linewidth=1.5, label="estimate")
    if np.isfinite(highs).any():
        label = f"{format_percent(settings.confidence)} interval"
        axes.stairs(highs, edges, baseline=lows, fill=True, color=BLUE, alpha=0.18, label=label)
    if np.nanmin(means) >= 0 and Name.of(metric).limit is None:
        axes.set_ylim(bottom=0)
    add_legend(axes)
    said = point.shape.about(node)
    rates = {f"arrivals {per_time(result.time_unit)}": _per_time(point, f"{node}.{said.arrivals}")}
    pools = [
        to for sender, port, to in point.shape.edges if sender == node and port in said.references
    ]
    for staff in list(dict.fromkeys([node, *pools]))[:3]:
        label = "on duty" if staff == node else staff
        rates[label] = _per_time(point, f"{staff}.utilisation", WEIGHT)
    lowest = _add_beneath(figure, axes, edges, {k: v for k, v in rates.items() if (v > 0).any()})
    _mark_times(lowest, point, result.time_unit, edges[-1])
    return figure


def _per_time(point: Point, name: str, ending: str = "") -> Array:
    """Return an amount in each period over the time that was spent in that period."""
    labels, average = point.enquiry.questions.labels, point.metrics.average
    spans = np.array([average(label + WEIGHT) for label in labels])
    amounts = np.array([average(name + label + ending) for label in labels])
    rates: Array = amounts / np.where(spans > 0, spans, np.nan)
    return rates


def _add_beneath(figure: Figure, top: Axes, edges: list[float], rates: dict[str, Array]) -> Axes:
    grid = figure.add_gridspec(1 + len(rates), 1, height_ratios=[2.4] + [1] * len(rates))
    figure.set_size_inches(5.6, 2.6 + 0.8 * len(rates))
    top.set_subplotspec(grid[0])
    lowest = top
    for place, (label, values) in enumerate(rates.items(), 1):
        lowest.tick_params(labelbottom=False)
        lowest = figure.add_subplot(grid[place], sharex=top)
        lowest.stairs(values, edges, baseline=None, color=COLOURS[place], linewidth=1.5)
        lowest.set_ylabel(shorten(label, 24).replace(" per ", "\nper "))
        lowest.set_ylim(0, 1.15 * np.nanmax(values))
        lowest.locator_params(axis="y", nbins=3)
    return lowest


def _mark_times(axes: Axes, point: Point, time_unit: str | None, end: float) -> None:
    axes.set_xlim(0, end)
    days = days_in_cycle(point, time_unit)
    if days is None:
        axes.set_xlabel(
            with_unit("time in the cycle" if point.settings.cycle else "time", time_unit)
        )
        return
    ticks = np.linspace(0, end, 7 if days == 1 else 8)[:7]
    labels = [clock(point, tick, time_unit).removesuffix(" 00:00") for tick in ticks.tolist()]
    axes.set_xticks(ticks, labels, ha="center" if days == 1 else "left")
