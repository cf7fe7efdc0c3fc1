"""A result's figures for the page, in the words that the terminal uses."""

import math
from collections.abc import Sequence
from itertools import islice
from typing import Any

from actorsim.experiment import Estimate, Point, Result
from actorsim.experiment.results.comparison import compare
from actorsim.experiment.results.selection import by_node, everyday, headline, matching
from actorsim.experiment.results.table import describe_run
from actorsim.report.words import unit_of
from actorsim.text import format_number, format_percent

_MOST_NODES = 300
_MOST_HEADLINES = 4


def figures_of(
    result: Result, pinned: Point | None = None, warnings: Sequence[str] = ()
) -> dict[str, Any]:
    """Describe the first point of a result, and how it differs from a pinned one."""
    point = result.points[0]
    headlines = headline([point])[:_MOST_HEADLINES]
    asked = set(matching(point.settings.metrics, point.metrics))
    names = []
    for node, rests in islice(by_node(point, point.metrics).items(), _MOST_NODES):
        usual = everyday(point, node, rests)
        names += [f"{node}.{rest}" for rest in usual if f"{node}.{rest}" in point]
    names = list(dict.fromkeys([*names, *sorted(asked), *headlines]))
    order = {node: place for place, node in enumerate(point.shape.nodes)}
    names.sort(key=lambda name: order.get(point.shape.split(name)[0], -1))
    rows = {name: _figure(point, name, result.time_unit) for name in names}
    notes = []
    if pinned is not None:
        # One family, as in a sweep: these intervals hold together.
        for each in compare(
            [pinned, point], [name for name in headlines if name in pinned], "first"
        ):
            rows[each.metric] |= {
                "pinned": _interval(pinned[each.metric]),
                "difference": each.words,
                "verdict": each.verdict,
            }
        confidence = format_percent(point.settings.confidence)
        notes.append(f"Differences are paired, with {confidence} confidence for all together.")
    if any(row["theory"] for row in rows.values()):
        notes.append("theory: the exact steady-state value. !: further off than chance explains.")
    return {
        "summary": "; ".join(filter(None, [point.label, describe_run(result)])),
        "headlines": [rows[name] for name in headlines],
        "rows": list(rows.values()),
        "notes": notes,
        "warnings": [*warnings, *result.warnings],
    }


def _figure(point: Point, name: str, time_unit: str | None) -> dict[str, Any]:
    estimate = point[name]
    node, label = point.shape.split(name)
    if node not in point.shape.nodes or not label:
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
