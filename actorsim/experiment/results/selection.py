"""Which of the many metrics to show."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain, zip_longest

from actorsim.experiment.results.columns import is_share
from actorsim.experiment.results.point import Point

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
_HEADLINES = ("wait.mean", "utilisation", "loss", "abandonment", "lifetime.mean", "value.mean")
_ENDINGS = (".mean", ".rate", ".utilisation", ".loss", ".abandonment")
_BUILT_IN = (*_ORDER, "busy_period", "lifetime", "down", "held", "in_use", "size")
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
    custom: list[str] = []
    sorts: dict[str, list[tuple[float, str]]] = {rest: [] for rest in _HEADLINES}
    for name in first.metrics:
        if name.endswith(_ENDINGS) and all(name in point for point in points):
            node, rest = first.shape.split(name)
            if rest in sorts and (rest != "value.mean" or first.shape.nodes.get(node) == "Measure"):
                weighed = f"{node}.count" if rest == "lifetime.mean" else name
                if (size := max(_size(point, weighed) for point in points)) > 0:
                    sorts[rest].append((-size, name))
            elif rest.partition(".")[0].partition("[")[0] not in _BUILT_IN:
                custom.append(name)
    # The greatest of each sort, such as the longest wait, comes before the second of any.
    rounds = zip_longest(*([name for _, name in sorted(group)] for group in sorts.values()))
    likely = [*custom, *filter(None, chain.from_iterable(rounds))]
    return (likely or [name for name in first.metrics if not is_share(name)])[:_COLUMNS]


def _size(point: Point, name: str) -> float:
    values: list[float] = point.metrics.column(name).tolist() if name in point else []
    seen = [value for value in values if value == value]
    return sum(seen) / len(seen) if seen else 0.0


def _ever(point: Point, name: str) -> bool:
    return name in point and bool((point.metrics.column(name) > 0).any())
