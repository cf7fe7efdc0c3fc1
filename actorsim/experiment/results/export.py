"""A result as JSON, as CSV and as a pandas table."""

import csv
import json
import math
from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TextIO

from actorsim.errors import InputError
from actorsim.experiment.results.estimate import Estimate
from actorsim.experiment.results.point import Point, format_value
from actorsim.experiment.settings import plain
from actorsim.text import spreadsheet_text

if TYPE_CHECKING:
    from actorsim.experiment.results.result import Result

JSON_FORMAT = 1

_SUMMARY = ("metric", "mean", "low", "high", "observations", "exact")


def as_json(result: "Result") -> str:
    """Return strict JSON."""
    places = {id(point): place for place, point in enumerate(result.points)}
    document = {
        "format": JSON_FORMAT,
        "title": result.title,
        "time_unit": result.time_unit,
        "versions": result.versions,
        "settings": result.settings.plain(),
        "warnings": result.warnings,
        "points": [plain_point(point) for point in result.points],
        "comparisons": [
            {
                "metric": each.metric,
                "point": places[id(each.point)],
                "baseline": places[id(each.baseline)],
                **plain_interval(each.difference),
                "verdict": each.verdict,
            }
            for each in result.comparisons
        ],
    }
    return json.dumps(document, allow_nan=False)


def plain_point(point: Point) -> dict[str, Any]:
    """Return a point as the JSON has it."""
    metrics = {}
    for name, estimate in point.metrics.items():
        entry = metrics[name] = plain_interval(estimate)
        values = estimate.values
        whole = math.isfinite(sum(values))
        entry["values"] = values if whole else list(map(_finite, values))
        if estimate.exact is not None:
            entry.update(exact=estimate.exact, disagrees=estimate.disagrees)
    return {
        "parameters": plain(point.parameters),
        "replications": point.replications,
        "warmup": point.warmup,
        "fingerprints": point.fingerprints,
        "metrics": metrics,
    }


def plain_interval(estimate: Estimate) -> dict[str, Any]:
    """Return the mean and the ends of an estimate as the JSON has them."""
    return {name: _finite(getattr(estimate, name)) for name in ("mean", "low", "high")}


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def swept_columns(names: Collection[str], taken: Collection[str]) -> list[str]:
    """Name the columns of swept values, so that none hides one of a table's own."""
    return [f"parameter.{name}" if name in taken else name for name in names]


def tidy(result: "Result", by_replication: bool) -> Iterator[Sequence[Any]]:
    """Yield the names of the columns, then a row for each estimate or each value."""
    unit = "batch" if result.settings.batches else "replication"
    own = (unit, "metric", "value") if by_replication else _SUMMARY
    yield [*swept_columns(result.settings.sweep, own), *own]
    for point in result.points:
        swept = [cell_of(value) for value in point.swept.values()]
        for name, each in point.metrics.items():
            if by_replication:
                for number, value in enumerate(each.values, 1):
                    yield [*swept, number, name, value]
            else:
                exact = math.nan if each.exact is None else each.exact
                yield [*swept, name, each.mean, each.low, each.high, each.observations, exact]


def cell_of(value: object) -> object:
    """Return a parameter's value for a table: a number as it is, all else as text."""
    return value if type(value) in (int, float) else format_value(value)


def safe_cell(value: object) -> object:
    """Return a value as a CSV file should have it: text is never a formula, NaN is empty."""
    if isinstance(value, str):
        return spreadsheet_text(value)
    return "" if value != value else value


def write_csv(result: "Result", file: TextIO, by_replication: bool) -> None:
    """Write the tidy table."""
    csv.writer(file).writerows(map(safe_cell, row) for row in tidy(result, by_replication))


def import_pandas() -> Any:
    """Return pandas, or say how to get it."""
    try:
        import pandas
    except ImportError:
        raise InputError('to_pandas() needs pandas: pip install "actorsim[pandas]"') from None
    return pandas
