"""The plots of the reports. Matplotlib is slow to import, so it waits until one is drawn."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from actorsim.analysis.fitting.ranking import Ranking
from actorsim.analysis.fitting.sample import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DATA, _MODEL, _OTHER, _PALE = "#0072b2", "#d55e00", "#009e73", "#a8cde6"


def _new(title: str, across: str, up: str, unit: str | None = None) -> tuple["Figure", "Axes"]:
    from actorsim.report.canvas import new_plot, with_unit

    return new_plot(title, with_unit(across, unit), up)


def _legend(axes: "Axes") -> None:
    from actorsim.report.canvas import add_legend

    add_legend(axes)


def histogram(ranking: Ranking, unit: str | None) -> "Figure":
    figure, axes = _new("Histogram", "value", "count", unit)
    values = ranking.values
    low, high = values.min(), np.quantile(values, 0.998, method="higher")
    width = (high - low) / min(40, 2 + np.sqrt(len(values))) or 1
    if step := ranking.step:  # Each bar has to span as many steps as the next.
        width = np.ceil(width / step) * step
    edges = low - step / 2 + width * np.arange((high - low + step / 2) // width + 2)
    axes.stairs(np.histogram(values, edges)[0], edges, fill=True, color=_PALE, label="data")
    for candidate, colour in zip(ranking.candidates[:2], (_MODEL, _OTHER), strict=False):
        fit = candidate.fitted
        counts = np.diff(fit.cdf(edges - step / 2)) * len(fit.sample.values)
        counts[0] += len(values) - len(fit.sample.values)  # the zeros
        line = "-" if colour == _MODEL else "--"
        axes.plot(edges[:-1] + width / 2, counts, line, color=colour, label=candidate.name)
    _legend(axes)
    return figure


def quantiles(ranking: Ranking, unit: str | None) -> "Figure":
    candidate = ranking.candidates[0]
    figure, axes = _new("Q-Q plot", candidate.name, "data", unit)
    values = candidate.fitted.sample.values
    spread = (1 - np.cos(np.linspace(0, np.pi, 150))) / 2
    places = np.unique(np.round(spread * (len(values) - 1)).astype(int))
    expected = candidate.fitted.quantiles((places + 0.5) / len(values))
    ends = [expected.min(), expected.max()]
    axes.plot(ends, ends, color=_MODEL, linewidth=1, label="perfect fit")
    axes.plot(expected, values[places], ".", color=_DATA, markersize=4, label="quantiles")
    _legend(axes)
    return figure


def steps(title: str, edges: Floats, values: Floats, across: str, up: str) -> "Figure":
    figure, axes = _new(title, across, up)
    axes.stairs(values, edges, fill=True, color=_PALE)
    axes.stairs(values, edges, color=_DATA)
    return figure


def survival(times: Floats, observed: Floats, fitted: Floats, unit: str | None) -> "Figure":
    figure, axes = _new("Patience", "wait", "share still willing to wait", unit)
    axes.step(times, observed, where="post", color=_DATA, label="Kaplan-Meier estimate")
    axes.plot(times, fitted, color=_MODEL, label="fitted")
    axes.set_ylim(0, 1.02)
    _legend(axes)
    return figure


def by_period(title: str, edges: Floats, across: str, rows: Sequence[Sequence[float]]) -> "Figure":
    """Draw rows of the log's value, the model's mean, and the ends of its range."""
    figure, axes = _new(title, across, "")
    log, mean, low, high = np.array(rows, dtype=float).T
    middles = (edges[:-1] + edges[1:]) / 2
    axes.bar(middles, high - low, np.diff(edges), low, color=_PALE, label="range of the model")
    axes.stairs(mean, edges, baseline=None, color=_DATA, label="its mean")
    outside = (log < low) | (log > high)
    axes.plot(middles[~outside], log[~outside], "o", color="#1c2530", markersize=3, label="log")
    axes.plot(middles[outside], log[outside], "X", color=_MODEL, markersize=6)
    axes.set_ylim(bottom=0)
    _legend(axes)
    return figure
