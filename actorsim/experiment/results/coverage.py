"""The reasons why a point's intervals may miss more often than they should."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from actorsim.experiment.results.columns import Array
from actorsim.experiment.results.point import Point
from actorsim.experiment.results.selection import shown
from actorsim.experiment.results.twins import twins
from actorsim.stats.memory import memory, start_bias
from actorsim.stats.questions import LONGEST, SQUARES, WEIGHT, Name
from actorsim.text import format_number, some

# The limits come from the study in tests/benchmarks/interval_coverage.py.
_MEMORIES = 20  # a replication shorter than so many is skewed
_MEMORIES_IN_ALL = 600  # and so many in all make up for it
_FEW_MEMORIES = 250
_BIAS = 0.25  # of the half-width; it lowers the coverage by 3 points
_TWIN = 0.5
_LONG_TAIL = 0.015
_BEYOND = 10
_MOST_NODES = 200


def doubts(point: Point, trends: Mapping[str, Array]) -> Iterator[str]:
    """Yield a sentence for each reason. `trends` has the levels' means in slices of time."""
    if point.replications < 2 and not point.settings.batches:
        return
    nodes = _with_queues(point)
    yield from _long_tails(point, nodes)
    names = shown(point)
    if point.settings.steady and not point.settings.batches:
        yield from _short_runs(point, nodes, trends)
    if point.settings.steady and (far := twins(point, names, _TWIN)):
        pairs = [f"{name} is {point[name]} against {pooled}" for name, pooled in far.items()]
        yield (
            "the mean of the replications' own figures is not the long-run figure of all "
            f"customers together: {some(pairs, 3)}. Use --pooled, or longer replications."
        )
    if point.settings.pooled and (thin := [name for name in names if _is_thin(point, name)]):
        yield f"too few observations lie beyond {some(thin)} for an interval. Run for longer."


def _with_queues(point: Point) -> list[str]:
    """Return the nodes at which customers queue for more than a moment, the longest first."""
    lengths = {
        node: point.metrics.average(f"{node}.queue_length.mean") for node in point.shape.nodes
    }
    queues = [node for node, length in lengths.items() if length > 0.02]
    return sorted(queues, key=lambda node: -lengths[node])[:_MOST_NODES]


def _long_tails(point: Point, nodes: list[str]) -> Iterator[str]:
    """Warn where one service is a large part of the sum of squares, which waits grow with."""
    metrics, found, queues = point.metrics, [], set(nodes)
    # The servers of a queue that has none of its own are the nodes that it sends to.
    behind = [
        to
        for node, _, to in point.shape.edges
        if node in queues and f"{node}.utilisation" not in point
    ]
    for node in dict.fromkeys([*nodes, *behind]):
        longest, squares = (metrics.row(f"{node}.service{end}") for end in (LONGEST, SQUARES))
        served = metrics.average(f"{node}.wait{WEIGHT}")
        if longest is None or squares is None or not (served > 20 and (squares > 0).all()):
            continue
        average = {each: metrics.average(f"{node}.{each}.mean") for each in _TIMES_AND_LEVELS}
        mean = average["sojourn"] - average["wait"] - average["blocked"]
        busy = max(1.0, average["in_system"] - np.nan_to_num(average["queue_length"]))
        # The longest of n exponential services is about log(n) means long.
        heavy = np.exp(np.log(longest).mean()) > 1.5 * mean * math.log(served)
        share = np.exp(np.log(longest**2 / squares).mean())
        if heavy and share / math.sqrt(len(longest)) / busy > _LONG_TAIL:
            found.append(f"{node} (up to {format_number(longest.max() / mean, 2)} times the mean)")
    if found:
        yield (
            f"a few very long services decide the waits at {some(found)}, and this run has seen "
            "too few of them, so its intervals may be too low. Run ten times as long or more."
        )


_TIMES_AND_LEVELS = ("sojourn", "wait", "blocked", "in_system", "queue_length")


def _short_runs(point: Point, nodes: list[str], trends: Mapping[str, Array]) -> Iterator[str]:
    short, early = {}, {}
    for node in nodes:
        level = f"{node}.queue_length"
        span = _span(point, node)
        time = _memory(point, level, trends.get(level), span) if span > 0 else 0.0
        if not time:
            continue
        length = point[f"{level}.mean"]
        in_all = span * point.replications / time
        if (span < _MEMORIES * time and in_all < _MEMORIES_IN_ALL) or (
            in_all < _FEW_MEMORIES and _agree_by_luck(length.values, trends.get(level))
        ):
            short[node] = time
        elif start_bias(time, point.warmup, span) * length.mean > _BIAS * length.half_width:
            early[node] = time
    if short:
        time = max(short.values())
        yield (
            f"the replications are too short for the queue at {some(list(short))}, which takes "
            f"{_rounded(time)} or more to forget its past, so the intervals may be too low. "
            f"Try --until {_rounded(200 * time)} --warmup {_rounded(20 * time)}."
        )
    if early:
        yield (
            f"the warm-up is too short for the queue at {some(list(early))}, whose empty start "
            f"still lowers the figures. Try --warmup {_rounded(10 * max(early.values()))}, and a "
            "run that is longer by as much."
        )


def _agree_by_luck(means: Sequence[float], slices: Array | None) -> bool:
    """Tell whether replications differ by much less than their own slices of time let expect."""
    if slices is None or len(slices) < 2:
        return False
    least = slices.var(axis=0, ddof=1).mean() / slices.shape[1]  # if slices were independent
    return bool(np.var(means, ddof=1) < least / 2)


def _span(point: Point, node: str) -> float:
    if not point.settings.customers:
        return (point.settings.until or 0) - point.warmup
    rate = point.metrics.average(f"{node}.throughput")
    return point.metrics.average(f"{node}.served") / rate if rate > 0 else 0.0


def _memory(point: Point, level: str, slices: Array | None, span: float) -> float:
    """Return a level's autocorrelation time, or 0 if it can't be told."""
    shares: list[Array] = []
    while (row := point.metrics.row(f"{level}.share[{len(shares)}]")) is not None:
        shares.append(row)
    averages = point.metrics.column(f"{level}.mean")[:, None]
    if slices is not None and len(slices) > 1 and point.replications < 20:
        averages = slices
    if len(shares) < 2 or not np.isfinite(averages).all():
        return 0.0
    times = np.array(shares)[:, : len(averages)].mean(axis=1)
    mean = float(averages.mean())
    # The time above the last share counts as spent there, which errs towards a longer memory.
    variance = times @ (np.arange(len(times)) - mean) ** 2
    variance += max(0.0, 1 - times.sum()) * (len(times) - mean) ** 2
    # Across replications, so that a daily pattern, which is the same in all, is not in it.
    spread = float(averages.var(axis=0, ddof=1).mean())
    if not (variance > 0 and spread > 1e-12 * variance):
        return 0.0
    return memory(spread / variance, span / averages.shape[1])


def _rounded(time: float) -> str:
    return f"{float(f'{time:.1g}'):.12g}"


def _is_thin(point: Point, text: str) -> bool:
    name = Name.of(point.enquiry.aliases.get(text, text))
    quantile = point.metrics.pooled.quantile(name)
    if quantile is None or name.percent is None or not point.metrics.random:
        return False
    return 0 < quantile.count * min(name.percent, 100 - name.percent) / 100 < _BEYOND
