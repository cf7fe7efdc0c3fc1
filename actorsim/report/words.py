"""Units and short forms for the numbers and names in a report."""

import html
import math
import re

from actorsim.experiment.results.point import Point
from actorsim.experiment.results.shape import unqualified
from actorsim.text import printable

_PLURALS = re.compile(r"(\w*second|minute|hour|day|week|month|year|tick|cycle|shift|slot)s", re.I)
_IN_THE_UNIT = re.compile(r"|mean|max|min|sd|sum|p[\d.]+")


def unit_of(point: Point, name: str, time_unit: str | None) -> str:
    """Return the unit of a metric, tally or level; "" if it has none, or only its author knows."""
    rate = per_time(time_unit)
    metric = point.shape.metric(name)
    rest = unqualified(point.shape.split(name)[1])
    if metric is None:
        return rate if rest.endswith(".rate") else ""
    unit = {"time": time_unit or "", "per time": rate}.get(metric.unit, metric.unit)
    figure = rest.removeprefix(metric.name).removeprefix(".")
    if figure == "rate":
        return f"{unit} {rate}".strip()
    if figure == "variance":
        return unit and f"{unit}²"
    return unit if _IN_THE_UNIT.fullmatch(figure) else ""


def per_time(time_unit: str | None) -> str:
    """Write "per minute"."""
    if not time_unit:
        return "per unit of time"
    return f"per {time_unit[:-1] if _PLURALS.fullmatch(time_unit) else time_unit}"


def brief(value: float) -> str:
    """Write a number for a label, in three or four digits."""
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if max(size, 1e4) * 0.9995 <= abs(value) < size * 999.5:
            return f"{value / size:.3g}{letter}"
    return f"{value:,.0f}" if 100 <= abs(value) < 1e4 else f"{value:.3g}"


def percent(share: float) -> str:
    """Write a share in whole per cent, but never round a little to none or nearly all to all."""
    if 0 < share < 0.005:
        return "<1%"
    if 0.995 <= share < 1:
        return ">99%"
    return f"{share:.0%}" if math.isfinite(share) else "-"


def counted(count: int, noun: str) -> str:
    """Write "1 node" or "2 nodes"."""
    return f"{count:,} {noun}{('es' if noun.endswith('ch') else 's') * (count != 1)}"


def run_noun(point: Point) -> str:
    """Name what each of a metric's values comes from."""
    return "batch" if point.settings.batches else "replication"


def legible(text: str) -> str:
    """Spell out the characters that XML forbids or a reader could not see."""
    return printable(text).replace("\ufffe", r"\ufffe").replace("\uffff", r"\uffff")


def shorten(text: str, most: int) -> str:
    """Make text legible and short. The middle goes, since names of parts differ at their ends."""
    text = legible(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def escape(text: str) -> str:
    """Make text fit for SVG."""
    return html.escape(legible(text))
