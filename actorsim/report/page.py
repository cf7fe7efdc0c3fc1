"""The report as one HTML file that needs nothing else."""

import itertools
import json
import re
from collections.abc import Callable
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from actorsim.experiment.results import answer
from actorsim.experiment.results.point import Point, format_value, label_of
from actorsim.experiment.results.result import Result
from actorsim.experiment.results.selection import shown
from actorsim.experiment.results.table import describe_run, pooled_note
from actorsim.files import StrPath, check_writable, write_atomically
from actorsim.report import figures
from actorsim.report.canvas import inline
from actorsim.report.diagram import measured
from actorsim.report.nodes import sections
from actorsim.report.period_plots import plot_periods, worth_a_plot
from actorsim.report.picture import as_svg
from actorsim.report.subject import point_or_baseline
from actorsim.report.sweep_plots import plot_heat_map, plot_sweep, varied
from actorsim.report.trust_plots import plot_convergence, plot_warmup, slowest_level
from actorsim.report.words import counted, legible, run_noun
from actorsim.text import format_percent
from actorsim.tracing.chart import sequence_chart
from actorsim.tracing.events import processes_of

_MOST_POINTS = 200
_MOST_LETTERS = 200_000
_MOST_CONVERGING = 2
_MOST_SIGNALS = 32
_MOST_LIFELINES = 9


def write(result: Result, path: StrPath, *, point: Point | None = None) -> None:
    """Write the report to a file. See `to_html`."""
    check_writable(path)
    page = to_html(result, point=point)
    with write_atomically(path) as file:
        file.write(page)


def to_html(result: Result, *, point: Point | None = None) -> str:
    """Return the report. Of a sweep, one `point` is shown in detail: by default the baseline."""
    point = point_or_baseline(result, point)
    keys = itertools.count(1)

    def plot(function: Callable[..., Figure], name: str, caption: str) -> Markup:
        return Markup(inline(function(result, name, point=point), f"p{next(keys)}", caption))

    outline = measured(point)
    return (
        environment_for("actorsim.report")
        .get_template("page.jinja")
        .render(
            result=result,
            point=point,
            summary=describe_run(result),
            noun=run_noun(point),
            confidence=format_percent(point.settings.confidence),
            **_answer(result, point),
            headlines=figures.headlines(result),
            bottleneck=figures.bottleneck(result, point),
            outline=outline,
            diagram=Markup(as_svg(outline, "The network")),
            chart=Markup(_chart(result)),
            sections=sections(result, point),
            plot=plot,
            **_trust(result, point),
            **_sweep(result),
            **_origin(result),
        )
    )


def environment_for(package: str) -> jinja2.Environment:
    """Return the settings for a package's templates, which may use the report's parts."""
    loaders = [jinja2.PackageLoader(name, ".") for name in (package, "actorsim.report")]
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_as_text,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(counted=counted, value=format_value, label=label_of, width=_width)
    return environment


def _answer(result: Result, point: Point) -> dict[str, Any]:
    lines, nodes = answer.lines(point, result.time_unit), answer.node_table(point)
    names = [*result.headline, *(name for line in lines for name in line.metrics), *shown(point)]
    return {
        "answers": lines,
        "node_table": nodes,
        "pooled_note": " ".join(pooled_note(result, [point], names)).replace("\n", " "),
        "by_period": worth_a_plot(point),
        "plot_periods": plot_periods,
    }


def _trust(result: Result, point: Point) -> dict[str, Any]:
    unsure = [name for name in result.headline if name in point and point[name].half_width > 0]
    return {
        "slowest": slowest_level(point),
        "plot_warmup": plot_warmup,
        "converging": [name for name in unsure if point[name].observations > 2][:_MOST_CONVERGING],
        "plot_convergence": plot_convergence,
    }


def _sweep(result: Result) -> dict[str, Any]:
    metrics = result.headline[: figures.MOST_HEADLINES]
    points = result.points[:_MOST_POINTS]
    listed = set(points)
    return {
        "parameters": list(varied(result)),
        "metrics": metrics,
        "plot_sweep": plot_sweep,
        "plot_heat_map": plot_heat_map,
        "rows": [
            (point, [figures.cell(result, place, metric) for metric in metrics])
            for place, point in enumerate(points)
        ],
        "comparisons": {(c.point, c.metric): c for c in result.comparisons if c.point in listed},
    }


def _chart(result: Result) -> str:
    """Draw as many of the first signals as fit the page."""
    events, lifelines = [], set[str]()
    for event in map(dict, result.opening[:_MOST_SIGNALS]):
        lifelines.update(processes_of(event))
        if len(lifelines) > _MOST_LIFELINES:
            break
        events.append(event)
    return sequence_chart(events, processes=list(result.points[0].shape.nodes)) if events else ""


def _width(svg: str) -> int:
    return round(float(svg.partition(' width="')[2].partition('"')[0]))


def _origin(result: Result) -> dict[str, Any]:
    text = result.scenario or ""
    settings = {
        name: json.dumps(value, ensure_ascii=False)
        for name, value in result.settings.plain().items()
        if value
        and name != "seed"
        and (name != "baseline" or result.settings.sweep)
        and value != "adjusted"
    }
    return {
        "lines": re.split(r"\r\n?|\n", text[:_MOST_LETTERS].rstrip().replace("\t", "    ")),
        "letters_left_out": max(0, len(text) - _MOST_LETTERS),
        "settings": settings,
    }


def _as_text(value: object) -> object:
    return legible(value) if isinstance(value, str) and not isinstance(value, Markup) else value
