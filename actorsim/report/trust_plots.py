"""Plots that show how far the figures can be trusted."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from actorsim.experiment.results.estimate import Estimate
from actorsim.experiment.results.point import Point
from actorsim.experiment.results.result import Result
from actorsim.report.canvas import COLOURS, add_legend, new_plot, say_instead, styled, with_unit
from actorsim.report.picture import BLUE, INK
from actorsim.report.subject import choose_point, details_of, unknown, utilisations
from actorsim.report.words import run_noun, unit_of
from actorsim.stats.warmup import welch
from actorsim.text import format_percent

_REACH = 10


def slowest_level(point: Point) -> str | None:
    """Return the level that is likely to be the last to forget the start."""
    if point.pilot is not None:
        return point.pilot.slowest
    series = point.details.series if point.details else {}
    levels = ("queue_length", "in_system")
    likely = (f"{node}.{level}" for node in utilisations(point) for level in levels)
    moving = (name for name in (*likely, *series) if name in series and np.ptp(series[name]) > 1e-9)
    return next(moving, next(iter(series), None))


@styled
def plot_warmup(result: Result, level: str | None = None, *, point: Point | None = None) -> Figure:
    """Plot Welch's moving average of a level, by default the slowest, with the warm-up's end."""
    point = choose_point(result, point)
    level = level or slowest_level(point) or ""
    if point.pilot is not None and level in point.pilot.course.levels:
        times, means = point.pilot.course.times(), point.pilot.course.levels[level]
        source = f"mean of {point.pilot.runs} pilot runs"
    else:
        details = details_of(point)
        if level not in details.series:
            raise unknown("time series of", level, list(details.series))
        rows = details.series[level]
        times, means = details.times, rows.mean(axis=0)
        source = f"mean of {len(rows)} runs" if len(rows) > 1 else "one run"
    figure, axes = new_plot(
        f"Warm-up of {level}",
        with_unit("time", result.time_unit),
        unit_of(point, level, result.time_unit) or point.shape.split(level)[1],
    )
    smooth = welch(means, min(_REACH, len(means) // 4))
    axes.plot(times, means, color=BLUE, alpha=0.3, linewidth=0.8, label=source)
    axes.plot(times[: len(smooth)], smooth, color=BLUE, label="smoothed")
    if point.warmup:
        axes.axvspan(0, point.warmup, color=COLOURS[1], alpha=0.12, linewidth=0)
        label = f"cut at {point.warmup:,.6g}"
        axes.axvline(point.warmup, color=COLOURS[1], linewidth=1.2, label=label)
    axes.set_xlim(0, times[-1] + times[0])
    if means.min() >= 0:
        axes.set_ylim(0, 1.08 * means.max() or 1)
    add_legend(axes)
    return figure


@styled
def plot_convergence(result: Result, metric: str, *, point: Point | None = None) -> Figure:
    """Plot the estimate of a metric, and its interval, as replications are added."""
    point = choose_point(result, point)
    column, final = point.metrics.terms(metric), point[metric]
    confidence = point.settings.confidence
    figure, axes = new_plot(
        f"Interval of {metric}",
        "batches" if run_noun(point) == "batch" else "replications",
        with_unit(point.shape.split(metric)[1], unit_of(point, metric, result.time_unit)),
    )
    if not math.isfinite(final.half_width):
        say_instead(axes, "too few observations for an interval")
        return figure
    counts = np.unique(np.geomspace(2, len(column), 80).round().astype(int))
    bounds = point.metrics.bounds(metric)
    steps = [Estimate.of(column[:count], confidence, bounds) for count in counts]
    means, lows, highs = np.array([(step.mean, step.low, step.high) for step in steps]).T
    axes.plot(counts, means, color=BLUE, marker="o" * (len(counts) < 6), label="estimate")
    label = f"{format_percent(confidence)} interval"
    band = counts if len(counts) > 1 else np.array([1.9, 2.1])
    axes.fill_between(band, lows, highs, color=BLUE, alpha=0.18, linewidth=0, label=label)
    marks = [final.low, final.high]
    if final.exact is not None:
        axes.axhline(final.exact, color=INK, linewidth=1, dashes=(4, 2), label="theory")
        marks.append(final.exact)
    # The first few intervals are so wide that they would leave no room to see the others.
    later = counts >= min(5, len(column) // 2 + 1)
    low = np.nanmin([*lows[later], *means, *marks])
    high = np.nanmax([*highs[later], *means, *marks])
    margin = 0.12 * (high - low) or 0.1 * abs(high) or 1
    axes.set_ylim(low - margin, high + margin)
    if len(column) > 100:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.xaxis.set_minor_locator(NullLocator())
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.margins(x=0.01)
    add_legend(axes)
    return figure
