"""A result's figures for the page, in the words that the terminal uses."""

import math
from collections.abc import Sequence
from itertools import islice
from typing import Any

from actorsim.experiment import Estimate, Point, Result
from actorsim.experiment.results.comparison import compare
from actorsim.experiment.results.selection import by_node, everyday, headline, shown
from actorsim.experiment.results.table import describe_run, footnotes
from actorsim.report.words import unit_of
from actorsim.text import format_number, format_percent

_MOST_NODES = 300
_MOST_HEADLINES = 4
_MOST_COMPARED = 50


def figures_of(
    result: Result, pinned: Point | None = None, warnings: Sequence[str] = ()
) -> dict[str, Any]:
    """Describe the first point of a result, and how it differs from a pinned one."""
    point = result.points[0]
    compared = [point] if pinned is None else [point, pinned]
    headlines = [name for name in headline(compared) if name in point][:_MOST_COMPARED]
    # Beyond the terminal's table, a node that is clicked has its everyday figures.
    usual = [
        f"{node}.{rest}"
        for node, rests in islice(by_node(point, point.metrics).items(), _MOST_NODES)
        for rest in everyday(point, node, rests)
    ]
    names = dict.fromkeys([*shown(point), *usual, *headlines])
    rows = {name: _figure(point, name, result.time_unit) for name in names}
    order = {node: place for place, node in enumerate(point.shape.nodes)}
    notes = footnotes(result, [(name, point[name]) for name in shown(point)])
    if pinned is not None:
        # One family, as in a sweep: these intervals hold together.
        shared = [name for name in headlines if name in pinned]
        for each in compare([pinned, point], shared, "first"):
            rows[each.metric] |= {
                "pinned": _interval(pinned[each.metric]),
                "difference": each.words,
                "verdict": each.verdict,
            }
        confidence = format_percent(point.settings.confidence)
        notes.append(f"Differences are paired, with {confidence} confidence for all together.")
    return {
        "summary": "; ".join(filter(None, [point.label, describe_run(result)])),
        "headlines": [rows[name] for name in headlines[:_MOST_HEADLINES]],
        "rows": sorted(rows.values(), key=lambda row: order.get(row["node"], -1)),
        "notes": notes,
        "warnings": [*warnings, *result.warnings],
    }


def _figure(point: Point, name: str, time_unit: str | None) -> dict[str, Any]:
    estimate = point[name]
    node, label = point.shape.split(name)
    if name in point.enquiry.measures:
        node, label = "", name
    exact = estimate.exact
    return {
        "name": name,
        "node": node,
        "label": label,
        "unit": unit_of(point, name, time_unit),
        "theory": "" if exact is None else format_number(exact, 6) + " !" * estimate.disagrees,
        **_interval(estimate),
    }


def _interval(estimate: Estimate) -> dict[str, Any]:
    numbers = {"mean": estimate.mean, "low": estimate.low, "high": estimate.high}
    finite = {key: value if math.isfinite(value) else None for key, value in numbers.items()}
    return {"text": str(estimate), **finite}
