"""The plots of a search: the designs tried, the trade-offs, and a roster."""

import math
from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from actorsim.analysis.search.result import SearchResult, Tried
from actorsim.analysis.search.space import is_number
from actorsim.experiment.results.point import format_value
from actorsim.report.canvas import COLOURS, add_legend, new_plot, say_instead, styled, with_unit
from actorsim.report.picture import GREY, INK
from actorsim.report.words import shorten

# Shapes as well as colours tell them apart. The last is drawn on top.
_MARKS = {
    "infeasible": ("x", COLOURS[1], 16),
    "feasible": ("o", "#9db4c8", 14),
    "contender": ("D", COLOURS[2], 18),
    "best": ("*", INK, 110),
}
_MOST_AS_SHAPES = 400  # More marks than this are drawn as one image, to keep the page small.


def _scatter(
    axes: Axes, result: SearchResult, across: Callable[[Tried], float], up: Callable[[Tried], float]
) -> None:
    drawn = False
    for status, (marker, colour, size) in _MARKS.items():
        spots = [(across(each), up(each)) for each in result.tried if each.status == status]
        if spots := [(x, y) for x, y in spots if math.isfinite(x) and math.isfinite(y)]:
            xs, ys = zip(*spots, strict=True)
            many = len(spots) > _MOST_AS_SHAPES
            axes.scatter(
                xs,
                ys,
                size / (1 + many),
                colour,
                marker=marker,
                linewidths=1,
                label=status,
                rasterized=many,
            )
            drawn = True
    if not drawn:
        say_instead(axes, "no design has this figure")


def _whole_ticks(axes: Axes, values: list[float]) -> None:
    if all(float(value).is_integer() for value in values if math.isfinite(value)):
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))


@styled
def plot_variable(result: SearchResult, name: str) -> Figure:
    """Plot the objective of each design against one of its values."""
    figure, axes = new_plot("The designs tried", name, result.objective_text)
    values = [each.varied[name] for each in result.tried]
    if all(map(is_number, values)):
        _scatter(axes, result, lambda each: each.varied[name], lambda each: each.objective)
        _whole_ticks(axes, values)
    else:
        places = {text: at for at, text in enumerate(dict.fromkeys(map(format_value, values)))}
        _scatter(
            axes, result, lambda x: places[format_value(x.varied[name])], lambda x: x.objective
        )
        shown = list(places)[:: 1 + len(places) // 6]
        axes.set_xticks([places[text] for text in shown], [shorten(text, 12) for text in shown])
    add_legend(axes)
    return figure


@styled
def plot_map(result: SearchResult, across: str, up: str) -> Figure:
    """Plot where the designs lie in the plane of two values."""
    figure, axes = new_plot("The designs tried", across, up)
    _scatter(axes, result, lambda each: each.varied[across], lambda each: each.varied[up])
    _whole_ticks(axes, [each.varied[across] for each in result.tried])
    add_legend(axes)
    return figure


@styled
def plot_trade_off(result: SearchResult, requirement: str) -> Figure:
    """Plot a requirement's figure against the objective, with its limit."""
    worst = ", worst period" if "@*" in requirement else ""
    figure, axes = new_plot("The trade-off", result.objective_text, f"figure{worst}")
    _scatter(axes, result, lambda x: x.objective, lambda x: x.figures.get(requirement, math.nan))
    _whole_ticks(axes, [each.objective for each in result.tried])
    if math.isfinite(limit := result.limits.get(requirement, math.nan)):
        axes.axhline(limit, color=GREY, linestyle="--", linewidth=1, label="limit")
        # One hopeless design would press all the others flat.
        seen = [each.figures.get(requirement, math.nan) for each in result.tried]
        if (
            limit > 0
            and any(20 * limit < x < math.inf for x in seen)
            and not any(x < 0 for x in seen)
        ):
            axes.set_yscale("symlog", linthresh=10 ** math.floor(math.log10(limit)))
            # The scale's own labels are TeX, which a report does not typeset.
            axes.yaxis.set_major_formatter("{x:g}")
            axes.set_ylim(-limit / 10, 2 * max(x for x in seen if math.isfinite(x)))
    add_legend(axes)
    return figure


@styled
def plot_roster(result: SearchResult, name: str) -> Figure:
    """Plot the servers through the day, beside those that Erlang C asks for."""
    rows = result.rosters[name]
    figure, axes = new_plot(name, with_unit("time", result.time_unit), "servers")
    edges = [*(row.start for row in rows), rows[-1].end]
    axes.stairs([row.servers for row in rows], edges, fill=True, color=COLOURS[5], label="found")
    if rows[0].erlang_c is not None:
        axes.stairs(
            [row.erlang_c or 0 for row in rows], edges, color=INK, baseline=None, label="Erlang C"
        )
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    add_legend(axes)
    return figure
