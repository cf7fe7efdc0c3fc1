"""A search's report, as one HTML file that needs nothing else."""

from collections.abc import Iterator

from markupsafe import Markup
from matplotlib.figure import Figure

from actorsim.analysis.search import plots, table
from actorsim.analysis.search.result import SearchResult, Tried
from actorsim.analysis.search.space import is_number
from actorsim.files import StrPath, check_writable, write_atomically
from actorsim.report.canvas import inline
from actorsim.report.page import environment_for
from actorsim.text import format_number

_MOST_PLOTS = 6
_MOST_ROWS = 300
_ORDER = ("best", "contender", "feasible", "infeasible")


def write(result: SearchResult, path: StrPath) -> None:
    """Write the report to a file."""
    check_writable(path)
    trade_offs = [(x, plots.plot_trade_off(result, x)) for x in list(result.limits)[:_MOST_PLOTS]]
    page = (
        environment_for("actorsim.analysis.search")
        .get_template("search.jinja")
        .render(
            result=result,
            aim=table.aim(result),
            headline=table.headline(result),
            blocks=list(table.blocks(result)),
            trade_offs=_inlined(trade_offs, "t"),
            designs=_inlined(list(_design_plots(result)), "d"),
            tried=_tried(result),
        )
    )
    with write_atomically(path) as file:
        file.write(page)


def _inlined(figures: list[tuple[str, Figure]], key: str) -> list[tuple[str, Markup]]:
    return [
        (caption, Markup(inline(figure, f"{key}{number}", caption)))
        for number, (caption, figure) in enumerate(figures)
    ]


def _design_plots(result: SearchResult) -> Iterator[tuple[str, Figure]]:
    if result.chosen is None:
        return
    for name in list(result.rosters)[:_MOST_PLOTS]:
        yield name, plots.plot_roster(result, name)
    names = [name for name in result.chosen.swept if name not in result.rosters]
    if len(names) == 2 and all(is_number(x.varied[name]) for x in result.tried for name in names):
        yield f"{names[1]} and {names[0]}", plots.plot_map(result, *names)
    for name in names[:_MOST_PLOTS]:
        if name != result.objective_text:
            yield f"{result.objective_text} by {name}", plots.plot_variable(result, name)


def _tried(result: SearchResult) -> table.Block:
    sign = 1 if result.goal == "minimise" else -1

    def rank(each: Tried) -> tuple[int, float]:
        place = _ORDER.index(each.status) if each.status in _ORDER else len(_ORDER)
        return place, sign * each.objective if each.objective == each.objective else 0.0

    rows = [["design", "status", "replications", result.objective_text, *result.limits, ""]]
    for each in sorted(result.tried, key=rank)[:_MOST_ROWS]:
        figures = [each.objective, *(each.figures.get(text) for text in result.limits)]
        rows.append(
            [
                table.describe(result, each.varied),
                each.status,
                f"{each.replications:,}",
                *map(format_number, figures),
                "" if each.status in _ORDER else each.reason,
            ]
        )
    count = len(result.tried)
    caption = (
        f"The first {_MOST_ROWS} of {count:,} designs" if count > _MOST_ROWS else "Every design"
    )
    return table.Block(caption, rows, "<<>>" + ">" * len(result.limits) + "<")
