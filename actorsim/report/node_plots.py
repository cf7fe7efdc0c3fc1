"""Plots of one node's levels and observations."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from actorsim.experiment.results.point import Point
from actorsim.experiment.results.result import Result
from actorsim.report.binning import bars
from actorsim.report.canvas import add_legend, new_plot, say_instead, styled, with_unit
from actorsim.report.picture import BLUE, INK
from actorsim.report.subject import choose_point, details_of, unknown
from actorsim.report.words import counted, unit_of
from actorsim.text import format_percent

_FILL = "#7fb5d8"
_MOST_BARS = 40


@styled
def plot_level(result: Result, level: str, *, point: Point | None = None) -> Figure:
    """Plot a level such as "clerks.queue_length" over time, with a band across replications."""
    point = choose_point(result, point)
    details = details_of(point)
    if level not in details.series:
        raise unknown("time series of", level, list(details.series))
    rows, times = details.series[level], details.times
    figure, axes = new_plot(
        f"{level} over time",
        with_unit("time", result.time_unit),
        unit_of(point, level, result.time_unit) or point.shape.split(level)[1],
    )
    label = "one run" if len(rows) == 1 else f"mean of {counted(len(rows), 'replication')}"
    axes.plot(times, rows.mean(axis=0), color=BLUE, linewidth=1.2, label=label)
    if len(rows) > 1:
        share, label = (0.1, "middle 80%") if len(rows) >= 10 else (0, "their range")
        low, high = np.quantile(rows, [share, 1 - share], axis=0)
        axes.fill_between(times, low, high, color=BLUE, alpha=0.18, linewidth=0, label=label)
    if point.warmup:
        axes.axvspan(0, point.warmup, color="#8896a8", alpha=0.2, linewidth=0, label="warm-up")
    axes.set_xlim(0, times[-1] + times[0])
    if rows.min() >= 0:
        axes.set_ylim(0, None if rows.any() else 1)
    add_legend(axes)
    return figure


@styled
def plot_histogram(result: Result, tally: str, *, point: Point | None = None) -> Figure:
    """Plot the distribution of observations such as "clerks.wait"."""
    point = choose_point(result, point)
    histograms = details_of(point).histograms
    mean = point.metrics.get(f"{tally}.mean")
    unobserved = mean is not None and not mean.observations
    if tally not in histograms and not unobserved:
        raise unknown("histogram of", tally, list(histograms))
    across = with_unit(point.shape.split(tally)[1], unit_of(point, tally, result.time_unit))
    figure, axes = new_plot(f"Distribution of {tally}", across, "share of observations")
    if unobserved:
        say_instead(axes, "no observations")
        return figure
    found = bars(histograms[tally])
    label = f"{sum(count for _, count in histograms[tally]):,} observed"
    if found.whole:
        axes.bar(found.edges[:-1] + 0.5, found.shares, color=_FILL, label=label)
        axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    else:
        axes.stairs(found.shares, found.edges, fill=True, color=_FILL, label=label)
        if len(found.shares) == 1:
            axes.margins(x=3)
    if mean is not None:
        axes.axvline(mean.mean, color=INK, linewidth=1, dashes=(4, 2), label=f"mean {mean}")
    _note_undrawn(
        axes, {"at exactly 0": found.zeros, f"from {found.edges[-1]:,.6g} up": found.beyond}
    )
    axes.yaxis.set_major_formatter(_as_percent)
    add_legend(axes)
    return figure


def shares_of(point: Point, level: str) -> list[str]:
    """Return the metrics that hold a level's share of time at 0, 1, 2 and so on."""
    names: list[str] = []
    while (name := f"{level}.share[{len(names)}]") in point:
        names.append(name)
    return names


@styled
def plot_shares(result: Result, level: str, *, point: Point | None = None) -> Figure:
    """Plot the share of time that a level such as "clerks.queue_length" spends at each value."""
    point = choose_point(result, point)
    names = shares_of(point, level)
    if not names:
        known = [name.removesuffix(".share[0]") for name in point if name.endswith(".share[0]")]
        raise unknown("level that counts, named", level, known)
    means = np.array([point.metrics.column(name).mean() for name in names])
    end = min(len(names), max(4, int(np.searchsorted(np.cumsum(means), 0.998)) + 1))
    start = int(np.argmax(means[:end] > 0)) if end > _MOST_BARS else 0
    values, shown = np.arange(start, end), [point[name] for name in names[start:end]]
    figure, axes = new_plot(
        f"Share of time at each {level}", point.shape.split(level)[1], "share of time"
    )
    if len(values) > _MOST_BARS:
        edges = np.arange(start, end + 1) - 0.5
        axes.stairs(means[start:end], edges, fill=True, color=_FILL)
    else:
        axes.bar(values, means[start:end], color=_FILL)
        if any(each.half_width > 0 for each in shown):
            label = f"{format_percent(point.settings.confidence)} interval"
            low, high = [each.low for each in shown], [each.high for each in shown]
            axes.vlines(values, low, high, color=INK, linewidth=1, label=label)
    top = point.metrics.get(f"{level}.share[{len(names)}+]")
    rest = float(means[end:].sum()) + (0 if top is None else top.mean)
    _note_undrawn(axes, {f"above {end - 1}": rest})
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter(_as_percent)
    axes.set_ylim(0, min(axes.get_ylim()[1], 1) if means.any() else 1)
    add_legend(axes)
    return figure


def _note_undrawn(axes: Axes, shares: dict[str, float]) -> None:
    parts = [f"{share * 100:.3g}% {where}" for where, share in shares.items() if share > 0]
    if parts:
        axes.set_xlabel(f"{axes.get_xlabel()}\nnot drawn: {', '.join(parts)}")


def _as_percent(share: float, _position: float) -> str:
    return f"{share * 100:.6g}%"
