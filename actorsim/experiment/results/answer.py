"""The short answer that the terminal and the report open with."""

import math
from collections.abc import Callable, Iterator, Sequence

import attrs

from actorsim.experiment.results.estimate import Estimate, plus_minus
from actorsim.experiment.results.periods import by_period, clock, days_in_cycle
from actorsim.experiment.results.point import Point
from actorsim.experiment.results.selection import MOST_NODES, by_node, everyday, meaning_of
from actorsim.stats.questions import Name
from actorsim.text import format_number

_MOST_OWN = 8
_MOST_LISTED = 3
_COLUMNS = {
    "utilisation": ("utilisation",),
    "wait": ("wait.mean",),
    "loss": ("loss",),
    "abandonment": ("abandonment",),
    "time": ("sojourn.mean", "lifetime.mean"),
    "queue": ("queue_length.mean",),
}
"""The title of each column and the metrics that go in it, the most important first."""
_SHARES = ("utilisation", "loss", "abandonment")
_WAYS_TO_BE_LOST = {"rejected": "are rejected", "balked": "balk", "reneged": "give up"}


@attrs.frozen
class AnswerLine:
    """One answer, and the metrics that it tells of."""

    label: str
    text: str
    metrics: Sequence[str] = ()


def lines(point: Point, time_unit: str | None) -> list[AnswerLine]:
    """Return the user's own figures, then the time through, who was lost, and the worst places."""
    unit = f" {time_unit}" if time_unit else ""
    own = [AnswerLine(name, point[name].brief, [name]) for name in _own(point)]
    return [
        *own,
        *_through(point, unit),
        *_lost(point),
        *_busiest(point),
        *_waits(point, time_unit),
    ]


def as_percent(share: Estimate) -> str:
    """Write a share as in "63.1% ± 0.4"."""
    mean, half = plus_minus(100 * share.mean, 100 * share.half_width)
    if share.ends:
        low, high = (
            plus_minus(100 * x, 100 * share.half_width)[0] for x in (share.low, share.high)
        )
        return f"{mean if share.mean else 0}% ({low if share.low else 0} to {high})"
    return f"{mean}% ± {half}" if half not in ("", "0") else f"{mean}%" if mean != "-" else mean


def _own(point: Point) -> list[str]:
    """Return the measures, the figures with a precision, and those that no column has."""
    found = []
    in_columns = {rest for rests in _COLUMNS.values() for rest in rests}
    for node, rests in list(by_node(point, point.metrics).items())[:MOST_NODES]:
        for rest in everyday(point, node, rests):
            metric = meaning_of(point, f"{node}.{rest}")
            wanted = metric is None or (metric.headline and "[" not in rest)
            if (
                wanted
                and rest not in in_columns
                and Name.of(f".{rest}").figure in ("", ".mean", ".rate")
            ):
                found.append(f"{node}.{rest}")
    named = [name for name in point.settings.precision if name in point]
    return list(dict.fromkeys([*point.enquiry.measures, *named, *found[:_MOST_OWN]]))


def _ranked(point: Point, name_of: Callable[[str], str]) -> list[str]:
    """Return the nodes at which a metric is above 0, the greatest first."""
    means = {node: point.metrics.average(name_of(node)) for node in point.shape.nodes}
    return sorted((node for node in means if means[node] > 0), key=lambda node: -means[node])


def _through(point: Point, unit: str) -> Iterator[AnswerLine]:
    shape = point.shape
    served = {
        receiver
        for sender, port, receiver in shape.edges
        if not _WAYS_TO_BE_LOST.keys() & shape.about(sender).flows.get(port, ())
    }
    ends = [
        node
        for node in _ranked(point, lambda node: f"{node}.{shape.about(node).arrivals}")
        if shape.about(node).role == "sink" and node in served and f"{node}.lifetime.mean" in point
    ]
    tallies = {f"{node}.lifetime": f" to {node}" * (len(ends) > 1) for node in ends[:2]}
    if not ends and len(stays := _ranked(point, lambda node: f"{node}.sojourn.mean")) == 1:
        tallies = {f"{stays[0]}.sojourn": f" at {stays[0]}"}
    for place, (tally, where) in enumerate(tallies.items()):
        mean, high = f"{tally}.mean", f"{tally}.p95"
        text = f"{point[mean].brief}{unit}{where}; 95% within {point[high].brief}"
        yield AnswerLine("" if place else "time through", text, [mean, high])


def _lost(point: Point) -> Iterator[AnswerLine]:
    shares: list[tuple[Estimate, str]] = []
    for node in point.shape.nodes:
        for count, words in _WAYS_TO_BE_LOST.items():
            name = f"{node}.{count}"
            may = count in point.shape.possible.get(node, ())
            if (
                (may or point.metrics.average(name) > 0)
                and name in point
                and f"{node}.arrived" in point
            ):
                share = point.metrics.share(name, f"{node}.arrived")
                if share.observations:
                    shares.append((share, f"{words} at {node}"))
    shares.sort(key=lambda entry: (-entry[0].mean, -entry[0].high))
    seen = [entry for entry in shares if entry[0].mean > 0]
    for place, (share, words) in enumerate(seen[:_MOST_LISTED]):
        more = len(seen) - _MOST_LISTED if place == _MOST_LISTED - 1 else 0
        others = f", and fewer in {more:,} other ways" if more > 0 else ""
        yield AnswerLine("" if place else "lost", f"{as_percent(share)} {words}{others}")
    if shares and not seen:
        share, words = shares[0]
        bound = f" here; at most {format_number(100 * share.high, 2)}% {words}"
        yield AnswerLine("lost", "no one" + bound * (share.high > 0))


def _busiest(point: Point) -> Iterator[AnswerLine]:
    for node in _ranked(point, lambda node: f"{node}.utilisation"):
        if f"{node}.utilisation.rate" not in point:  # Someone's own count of that name.
            name = f"{node}.utilisation"
            yield AnswerLine("busiest", f"{node}, {as_percent(point[name])} of the time", [name])
            return


def _waits(point: Point, time_unit: str | None) -> Iterator[AnswerLine]:
    nodes = _ranked(point, lambda node: f"{node}.wait.mean")
    # A Pool repeats the waits of the nodes at which its customers stand.
    nodes = [node for node in nodes if point.shape.about(node).arrivals] or nodes
    if not nodes:
        return
    unit = f" {time_unit}" if time_unit else ""
    mean, high = f"{nodes[0]}.wait.mean", f"{nodes[0]}.wait.p95"
    yield AnswerLine(
        "longest wait",
        f"{nodes[0]}, {point[mean].brief}{unit}; 95% within {point[high].brief}",
        [mean, high],
    )
    periods = by_period(point, mean)
    if len(periods) > 1:
        start = max(periods, key=lambda start: periods[start].mean)
        length = point.settings.period or 0
        span = " to ".join(clock(point, time, time_unit) for time in (start, start + length))
        span += unit * (days_in_cycle(point, time_unit) is None)
        yield AnswerLine("", f"worst for those who come from {span}: {periods[start].brief}")


@attrs.frozen
class NodeTable:
    """A row for each node with its headline figures, and one more where theory has them."""

    rows: list[list[str]]
    """The first names the columns."""
    metrics: list[str]
    left_out: int


def node_table(point: Point, most_columns: int = len(_COLUMNS)) -> NodeTable:
    """Return the table, with no column that is 0 throughout."""
    cells = {
        node: {
            title: name
            for title, rests in _COLUMNS.items()
            for rest in rests
            if not math.isnan(point.metrics.average(name := f"{node}.{rest}"))
        }
        for node in point.shape.nodes
    }
    nodes = [node for node in cells if cells[node]]
    left_out = max(0, len(nodes) - MOST_NODES)
    if left_out:  # The busiest tell most.
        busy = set([*_ranked(point, lambda node: f"{node}.utilisation"), *nodes][:MOST_NODES])
        nodes = [node for node in nodes if node in busy]
    titles = [
        title
        for title in _COLUMNS
        if any(point.metrics.average(cells[node].get(title, "")) > 0 for node in nodes)
    ][:most_columns]
    rows, metrics = [["node", "arrived", *titles]], list[str]()
    for node in nodes:
        names = [cells[node].get(title) for title in titles]
        estimates = [point[name] if name else None for name in names]
        pairs = list(zip(titles, estimates, strict=True))
        count = point.metrics.average(f"{node}.{point.shape.about(node).arrivals or 'arrived'}")
        arrived = "" if math.isnan(count) else format_number(count, 3)
        rows.append([node, arrived, *(_cell(title, each) for title, each in pairs)])
        if any(each and each.exact is not None for each in estimates):
            rows.append(["  theory", "", *(_theory(title, each) for title, each in pairs)])
        metrics += filter(None, names)
    return NodeTable(rows if nodes else [], metrics, left_out)


def _cell(title: str, estimate: Estimate | None) -> str:
    if estimate is None:
        return ""
    if estimate.mean == estimate.half_width == 0:
        return "0"
    return as_percent(estimate) if title in _SHARES else estimate.brief


def _theory(title: str, estimate: Estimate | None) -> str:
    if estimate is None or estimate.exact is None:
        return ""
    exact = estimate.exact
    text = f"{format_number(100 * exact)}%" if title in _SHARES else format_number(exact)
    return text + " !" * estimate.disagrees
