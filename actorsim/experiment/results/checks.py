"""The reasons not to trust a point's figures."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from actorsim.experiment.results import coverage
from actorsim.experiment.results.columns import Array, Chunk, stack
from actorsim.experiment.results.point import Point
from actorsim.experiment.results.selection import matching, meaning_of
from actorsim.stats.correlation import between_batches, chance_if_independent
from actorsim.stats.warmup import is_growing
from actorsim.text import format_number, some
from actorsim.theory.traffic import Load

_TIME = re.compile(r"\bt=\d[\d,]*(\.\d+)?(e[+-]?\d+)?")


def doubts(point: Point, chunk: Chunk, loads: Mapping[str, Load], precise: bool) -> Iterator[str]:
    """Yield a sentence for each reason."""
    trends = _trends(chunk)
    yield from overloads(loads)
    yield from _growth(growing_queues(point, chunk))
    yield from _leftovers(point)
    yield from _idle(point)
    if point.pilot is not None and point.pilot.unsettled:
        yield (
            f"the run is too short to settle: {some(point.pilot.unsettled)} still drifted in the "
            "pilot runs, so the figures depend on the start. Make it longer."
        )
    if point.settings.batches:
        yield from _correlation(point, trends)
        yield from _only_at_the_end(point, chunk)
    else:
        yield from _gaps(point)
    yield from coverage.doubts(point, trends)
    yield from _never_counted(point)
    goals = [(name, point[name], goal) for name, goal in point.settings.precision.items()]
    if not precise or any(goal.shortfall(x.mean, x.half_width) > 1 for _, x, goal in goals):
        reached = [f"{name} is {estimate}" for name, estimate, _ in goals]
        yield (
            f"the precision was not reached within {point.replications:,} replications: "
            f"{some(reached)}. Raise max_replications."
        )
    exact = point.metrics.exact if point.settings.batches or point.replications > 1 else ()
    if off := [name for name in exact if point[name].disagrees]:
        yield f"theory disagrees with {some(off)}. The warm-up or the run may be too short."
    told = _alike_warnings(chunk)
    for text, count in told[:20]:
        share = f" (in {count:,} of {point.replications:,} replications)"
        yield text + share * (count < point.replications)
    if len(told) > 20:
        yield f"the model gave {len(told) - 20:,} more warnings"


def _alike_warnings(chunk: Chunk) -> list[tuple[str, int]]:
    """Return the first of the warnings that differ only in a time, and how many runs gave one."""
    first: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for extras in chunk.extras.values():
        alike = [_TIME.sub("t=", text) for text in extras.warnings]
        for key, text in zip(alike, extras.warnings, strict=True):
            first.setdefault(key, text)
        counts.update(set(alike))
    return [(text, counts[key]) for key, text in first.items()]


def general_doubts(points: Sequence[Point]) -> Iterator[str]:
    """Yield the reasons that concern the whole experiment."""
    settings = points[0].settings
    if not settings.batches and all(point.replications == 1 for point in points):
        yield "a single replication gives no confidence interval. Ask for several replications."
    for pattern in settings.metrics:
        if not any(matching([pattern], point.metrics) for point in points):
            yield f'there is no metric "{pattern}" to show'


def overloads(loads: Mapping[str, Load]) -> Iterator[str]:
    """Tell of queues that are offered more work than they can do."""
    over = [f"{name} ({format_number(load.load, 3)})" for name, load in loads.items() if load.over]
    if over:
        yield (
            f"a load of 1 or more with unlimited room at {some(over)}: such a queue is unstable, "
            "so its figures depend on the length of the run"
        )


def _never_counted(point: Point) -> Iterator[str]:
    for measure, formula in point.enquiry.measures.items():
        if missing := [name for name in formula.figures if name not in point]:
            outcome = "is taken as 0" if point[measure].observations else "leaves it unknown"
            yield f"{measure} reads {some(missing)}, which no replication had and so {outcome}"


def _trends(chunk: Chunk) -> dict[str, Array]:
    return stack([each.trend for each in chunk.extras.values() if each.trend is not None])


def growing_queues(point: Point, chunk: Chunk) -> list[str]:
    """Return the nodes whose queue climbs throughout the run."""
    growing, trends = [], _trends(chunk)
    for name, rows in trends.items():
        node, level = point.shape.split(name)
        if level == ("in_system" if f"{node}.in_system" in trends else "queue_length"):
            levels = rows.mean(axis=0)
            if len(levels) > 10:
                levels = np.array([part.mean() for part in np.array_split(levels, 10)])
            if is_growing(levels):
                growing.append(node)
    return growing


def _growth(growing: Sequence[str]) -> Iterator[str]:
    if growing:
        yield (
            f"the queue at {some(growing)} is still growing at the end, so its figures are "
            "not those of a steady state"
        )


def _mean(point: Point, name: str) -> float:
    values: list[float] = point.metrics.column(name).tolist() if name in point else [math.nan]
    return sum(values) / len(values)


def _leftovers(point: Point) -> Iterator[str]:
    crowded = []
    batches = point.settings.batches or 1
    for node in point.shape.nodes:
        inside = _mean(point, f"{node}.inside")
        if inside >= 5:
            counted = batches * _mean(point, f"{node}.served")
            if inside > 0.05 * (inside + counted):
                crowded.append(f"{node} ({inside:,.0f}, beside {counted:,.0f} served)")
    if crowded:
        yield (
            f"many customers are still inside {some(crowded)}, and their times are in no "
            "figure. Run for longer, or drain."
        )


def _idle(point: Point) -> Iterator[str]:
    idle = []
    for node in point.shape.nodes:
        said = point.shape.about(node)
        # A node that customers only pass through has no figures to be misled by.
        keeps = said.arrivals and (said.levels or said.role == "sink")
        counter = f"{node}.{said.arrivals if keeps else 'arrived'}"
        if _mean(point, counter) == 0 and not _mean(point, f"{node}.in_system.max") > 0:
            idle.append(node)
    if idle:
        after = " after the warm-up" if point.warmup else ""
        yield f"never visited{after}: {some(idle)}"


def _correlation(point: Point, trends: Mapping[str, Array]) -> Iterator[str]:
    batches = point.settings.batches or 1
    slow = [
        name for name, rows in trends.items() if between_batches(rows.reshape(batches, -1)) > 0.1
    ]
    means = [name for name in point.metrics if name.endswith(".mean")]
    for name in means:
        column = point.metrics.column(name)
        if np.isfinite(column).all() and chance_if_independent(column) * len(means) < 0.01:
            slow.append(name.removesuffix(".mean"))
    if slow:
        yield (
            f"successive batches are still correlated in {some(list(dict.fromkeys(slow)))}, so "
            "the intervals are too narrow. Use fewer batches or a longer run."
        )


def _only_at_the_end(point: Point, chunk: Chunk) -> Iterator[str]:
    last = (point.settings.batches or 1) - 1
    late = [name for name, debut in chunk.debuts.items() if debut == last]
    if late := [name for name in late if name.endswith(".mean")]:
        yield (
            f"only the last batch has {some(late)}. What a process records in finish() needs "
            "replications."
        )


def _gaps(point: Point) -> Iterator[str]:
    total = point.replications
    patchy = []
    for name in point.metrics:
        missing = int(np.isnan(point.metrics.column(name)).sum()) if name.endswith(".mean") else 0
        if 0 < missing < total:
            metric = meaning_of(point, name)
            if metric is None or metric.show == "always":  # the others are often unobserved
                patchy.append(f"{name} ({total - missing:,} of {total:,})")
    if patchy:
        yield f"only some replications observed {some(patchy)}, and the mean is over those"
