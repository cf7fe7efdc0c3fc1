"""What is known of a metric beside its values: its range, and how rare an event could be."""

import math
from typing import TYPE_CHECKING

from actorsim.experiment.results.columns import Array
from actorsim.model.about import Metric
from actorsim.nodes.metrics import BREAKDOWNS
from actorsim.stats.intervals import Bounds
from actorsim.stats.questions import Name

if TYPE_CHECKING:
    from actorsim.experiment.results.metrics import Metrics

_NOTHING_KNOWN = Bounds()
_SHARE = Bounds(share=True)


def bounds_of(metrics: "Metrics", name: str, column: Array) -> Bounds:
    """Return what an interval has to allow for."""
    values = [value for value in column.tolist() if value == value]
    if len(values) < 2 or (min(values) > 0 and max(values) > 1):
        return _NOTHING_KNOWN
    if ".share[" in name:
        return _SHARE
    if name in metrics.enquiry.measures:
        is_share = metrics.enquiry.measures[name].is_condition
        return Bounds(share=is_share, event=float(is_share and metrics.random))
    parts, metric = Name.of(name), metrics.shape.metric(name)
    of_whole = metric is not None and metric.sort == "ratio" and metric.unit.startswith("of ")
    share = (parts.limit is not None or of_whole) and 0 <= min(values) <= max(values) <= 1
    usual = max(values.count(0.0), values.count(1.0) if share else 0)
    if 2 * usual < len(values) or not metrics.random:
        return Bounds(share=share)
    event = _event(metrics, parts, metric)
    return Bounds(share=share, event=event if 0 < event < math.inf else 0.0)


def _event(metrics: "Metrics", name: Name, metric: Metric | None) -> float:
    """Return about how far one rare event would move a replication's value."""
    node = metrics.shape.split(name.subject)[0]
    if node in metrics.shape.deserted and (metric is None or metric.name != BREAKDOWNS.name):
        return 0.0  # Servers break with no customers too.
    if name.limit is not None:
        return _per(_burst(metrics, node), metrics.average(name.weight))
    if metric is None:
        return 0.0
    if metric.only_with and metric.name not in metrics.shape.possible.get(node, ()):
        return 0.0
    if metric.sort == "count" and not name.figure:
        # What is there at the end is no event, and after draining there can be none.
        return 0.0 if metric.name == "inside" else _burst(metrics, node) if metric.only_with else 1
    if metric.ratio_of:
        weights = metrics.pooled.weights(name)
        return 0.0 if weights is None else _per(_burst(metrics, node), float(weights.mean()))
    if metric.only_with and name.figure == ".mean":  # Someone would wait about one service long.
        holder = "sojourn" if metric.sort == "tally" else "in_system"
        usual = name.beside(".mean").replace(f"{node}.{metric.name}", f"{node}.{holder}", 1)
        served = name.beside("").replace(f"{node}.{metric.name}", f"{node}.served", 1)
        return _per(_burst(metrics, node) * metrics.average(usual), metrics.average(served))
    return 0.0


def _per(amount: float, customers: float) -> float:
    return amount / customers if customers > 0 else 0.0


def _burst(metrics: "Metrics", node: str) -> float:
    """Return how many customers one overflow would hit: they come in bursts, not one by one.

    In M/M/c that is 1 / (1 - load), which is also the mean length of the queue when there is one.
    """
    idle = 1 - metrics.average(f"{node}.utilisation")
    queueing = 1 - metrics.average(f"{node}.queue_length.share[0]")
    guesses = (
        min(_per(1, idle), metrics.average(f"{node}.in_system.max")),
        _per(metrics.average(f"{node}.queue_length.mean"), queueing),
    )
    return max([1.0, *filter(math.isfinite, guesses)])
