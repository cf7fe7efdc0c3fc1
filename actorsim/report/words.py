"""Units and short forms for the numbers and names in a report."""

import html
import math
import re

from actorsim.experiment.results.point import Point, Shape
from actorsim.nodes import BUILT_IN
from actorsim.text import printable

_BUILT_IN = frozenset(cls.__name__ for cls in BUILT_IN)
_TIMES = frozenset(
    ("wait", "sojourn", "blocked", "busy_period", "reneged_wait", "lifetime", "held", "response")
)
_COUNTED = ("queue_length", "in_system")
_SHARES = {"utilisation": "of the time", "loss": "of arrivals", "abandonment": "of arrivals"}
_PLURALS = re.compile(r"(\w*second|minute|hour|day|week|month|year|tick|cycle|shift|slot)s", re.I)
_NAME = re.compile(r"(\w+)(?:\[.*\])?(?:\.(\w+))?", re.DOTALL)


def is_built_in(shape: Shape, node: str) -> bool:
    """Tell whether a node's type has the name of a built-in one."""
    return shape.nodes.get(node) in _BUILT_IN


def unit_of(point: Point, name: str, time_unit: str | None) -> str:
    """Return the unit of a metric, tally or level; "" if it has none, or only its author knows."""
    node, rest = point.shape.split(name)
    per_time = "per unit of time"
    if time_unit:
        per_time = f"per {time_unit[:-1] if _PLURALS.fullmatch(time_unit) else time_unit}"
    if rest.endswith(".rate"):
        return per_time
    parts = _NAME.fullmatch(rest)
    inherited = f"{node}.inside" in point and f"{node}.inside.rate" not in point
    if not parts or f"{name}.rate" in point or not (inherited or is_built_in(point.shape, node)):
        return ""
    stem, figure = parts.groups()
    if stem in _TIMES and time_unit:
        return f"{time_unit}²" if figure == "variance" else time_unit
    if stem in _COUNTED and figure in (None, "mean", "max"):
        return "customers"
    if figure is None:
        return per_time if stem == "throughput" else _SHARES.get(stem, "")
    return ""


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
