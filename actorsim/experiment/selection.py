"""Which of the many metrics to show."""

import re
from collections.abc import Iterable, Sequence

from actorsim.experiment.columns import is_share
from actorsim.experiment.point import Point

_ORDER = (
    *("arrived", "served", "rejected", "balked", "reneged", "inside", "loss", "abandonment"),
    *("throughput", "utilisation", "wait", "reneged_wait", "sojourn", "blocked"),
    *("queue_length", "in_system"),
)
_FINE_PRINT = (".variance", ".max", ".p50", ".p95")
_WORTH_A_LINE = ("wait.p95", "wait.max", "queue_length.max")
_BY_KIND = ("served", "loss", "abandonment", "wait", "sojourn")
_IF_NOT_ZERO = (
    *("rejected", "balked", "reneged", "inside", "loss", "abandonment"),
    *("blocked.mean", "reneged_wait.mean", "wait.p95", "wait.max"),
)
_LOSSES = ("loss", "abandonment")
_COLUMNS = 4


def matching(patterns: Iterable[str], names: Iterable[str]) -> list[str]:
    """Return the names that fit, pattern by pattern. Only `*` is special."""
    known = list(names)
    found: dict[str, None] = {}
    for pattern in patterns:
        first, *pieces = map(re.escape, pattern.split("*"))
        # Atomic groups keep a pattern with many stars from backtracking for ever.
        middle = "".join(f"(?>.*?{piece})" for piece in pieces[:-1])
        fits = re.compile(first + middle + (f".*{pieces[-1]}" if pieces else ""), re.DOTALL)
        found.update(dict.fromkeys(filter(fits.fullmatch, known)))
    return list(found)


def by_node(point: Point, names: Iterable[str]) -> dict[str, list[str]]:
    """Group metrics by node, in the network's order, without the node's name before them."""
    groups: dict[str, list[str]] = {node: [] for node in point.shape.nodes}
    for name in names:
        node, rest = point.shape.split(name)
        groups.setdefault(node, []).append(rest)
    return {node: rests for node, rests in groups.items() if rests}


def everyday(point: Point, node: str, rests: Iterable[str]) -> list[str]:
    """Return those metrics of a node that most people want, in the order to read them."""
    shown: dict[str, list[str]] = {stem: [] for stem in _ORDER}
    for rest in rests:
        name, general = f"{node}.{rest}", re.sub(r"\[.*\]", "", rest)
        stem = general.partition(".")[0]
        minor = rest.endswith(_FINE_PRINT) or stem == "busy_period" or is_share(name)
        minor |= general != rest and stem in _ORDER and stem not in _BY_KIND
        idle = general in _IF_NOT_ZERO and not _ever(point, name)
        if name in point.settings.precision or not (idle or (minor and rest not in _WORTH_A_LINE)):
            shown.setdefault(stem, []).append(rest)
    return [rest for group in shown.values() for rest in group]


def headline(points: Sequence[Point]) -> list[str]:
    """Return the metrics to compare across a sweep: those asked for, or else a likely few."""
    settings = points[0].settings
    if settings.metrics:
        names = dict.fromkeys(name for point in points for name in point.metrics)
        return matching(settings.metrics, names)
    if settings.precision:
        return list(settings.precision)
    first = points[0]
    ranked = []
    for name in first.metrics:
        if name.endswith((".mean", ".utilisation", ".loss", ".abandonment")):
            node, rest = first.shape.split(name)
            queue = f"{node}.queue_length.mean" in first
            if rest == "wait.mean" or (rest in _LOSSES and any(_ever(p, name) for p in points)):
                ranked.append((1, name))
            elif rest in ("utilisation", "lifetime.mean", "value.mean"):
                ranked.append((2 if rest == "utilisation" else 3, name))
            elif not queue and rest not in _LOSSES and "[" not in rest:
                ranked.append((4 if rest == "in_system.mean" else 0, name))
    shared = (name for _, name in sorted(ranked, key=lambda entry: entry[0]))
    return [name for name in shared if all(name in point for point in points)][:_COLUMNS] or [
        name for name in first.metrics if not is_share(name)
    ][:_COLUMNS]


def _ever(point: Point, name: str) -> bool:
    return name in point and bool((point.metrics.column(name) > 0).any())
