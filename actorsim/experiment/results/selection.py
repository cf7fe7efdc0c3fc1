"""Which of the many metrics to show."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice, zip_longest

from actorsim.experiment.results.columns import is_share
from actorsim.experiment.results.point import Point
from actorsim.experiment.results.shape import unqualified
from actorsim.model.about import Metric
from actorsim.nodes import metrics
from actorsim.stats.questions import Name, pattern_of

_ENDINGS = (".mean", ".rate")
# A custom process that uses one of these names, and declares nothing, is taken to mean the same.
_USUAL = {
    each.name: each
    for each in (
        *(metrics.ARRIVED, metrics.SERVED, metrics.REJECTED, metrics.BALKED, metrics.RENEGED),
        *(metrics.INSIDE, metrics.LOSS, metrics.ABANDONMENT, metrics.THROUGHPUT),
        *(metrics.UTILISATION, metrics.WAIT, metrics.RENEGED_WAIT, metrics.SOJOURN),
        *(metrics.BLOCKED, metrics.QUEUE_LENGTH, metrics.IN_SYSTEM, metrics.BUSY_PERIOD),
    )
}
_COLUMNS = 4
MOST_NODES = 30


def matching(patterns: Iterable[str], names: Iterable[str]) -> list[str]:
    """Return the names that fit, pattern by pattern. Only `*` is special."""
    known = list(names)
    found: dict[str, None] = {}
    for pattern in patterns:
        found.update(dict.fromkeys(filter(pattern_of(pattern).fullmatch, known)))
    return list(found)


def by_node(point: Point, names: Iterable[str]) -> dict[str, list[str]]:
    """Group metrics by node, in the network's order, without the node's name before them."""
    groups: dict[str, list[str]] = {node: [] for node in point.shape.nodes}
    for name in names:
        node, rest = point.shape.split(name)
        if name not in point.enquiry.measures:
            groups.setdefault(node, []).append(rest)
    return {node: rests for node, rests in groups.items() if rests}


def shown(point: Point) -> list[str]:
    """Return the metrics of the long table: those asked for, or else the everyday ones."""
    patterns = point.settings.metrics
    if patterns:
        return matching(patterns, point.metrics)
    goals, periodic = point.settings.precision, point.settings.period
    names = (
        name
        for name in point
        if name in goals or not (is_share(name) or (periodic and "@" in name))
    )
    groups = islice(by_node(point, names).items(), MOST_NODES)
    usual = [f"{node}.{rest}" for node, rests in groups for rest in everyday(point, node, rests)]
    return [*point.enquiry.measures, *usual]


def _is_fine_print(point: Point, name: str) -> bool:
    subject, figure, period = Name.of(name)
    if figure and subject in point.shape.nodes:  # A count of someone's own, called "sum" or "max".
        figure = ""
    return figure not in ("", *_ENDINGS) or bool(period and point.settings.period)


def meaning_of(point: Point, name: str) -> Metric | None:
    """Return a metric's declaration, or else that of the usual metric of its name."""
    stem = unqualified(point.shape.split(name)[1]).partition(".")[0]
    return point.shape.metric(name) or _USUAL.get(stem)


def everyday(point: Point, node: str, rests: Iterable[str]) -> list[str]:
    """Return those metrics of a node that most people want, in the order to read them."""
    shown: dict[str, list[str]] = {stem: [] for stem in (*point.shape.about(node).by_name, *_USUAL)}
    for rest in rests:
        name = f"{node}.{rest}"
        metric = meaning_of(point, name)
        if name in point.settings.precision or _has_a_line(point, name, rest, metric):
            stem = metric.name if metric else unqualified(rest).partition(".")[0]
            shown.setdefault(stem, []).append(rest)
    return [rest for group in shown.values() for rest in group]


def _has_a_line(point: Point, name: str, rest: str, metric: Metric | None) -> bool:
    fine_print = _is_fine_print(point, name)
    if metric is None:
        return not fine_print
    if rest.removeprefix(f"{metric.name}.") in metric.show_also:
        return metric.sort == "level" or _ever(point, name)
    if fine_print or metric.show == "on request" or ("[" in rest and not metric.show_kinds):
        return False
    return metric.show == "always" or _ever(point, name)


def headline(points: Sequence[Point]) -> list[str]:
    """Return the metrics to compare across a sweep: those asked for, or else a likely few."""
    settings = points[0].settings
    if settings.metrics:
        names = dict.fromkeys(name for point in points for name in point.metrics)
        return matching(settings.metrics, names)
    if settings.precision:
        return list(settings.precision)
    first = points[0]
    undeclared: list[str] = []
    rivals: dict[tuple[int, str], list[tuple[float, str]]] = {}
    declared = {id(said): said.metrics for said in first.shape.abouts.values()}.values()
    chief = {f".{each.name}" for each in chain(_USUAL.values(), *declared) if each.headline}
    endings = (*_ENDINGS, *chief)
    for name in first.metrics:
        if (
            not name.endswith(endings)
            or _is_fine_print(first, name)
            or not all(name in p for p in points)
        ):
            continue
        node, rest = first.shape.split(name)
        metric = meaning_of(first, name)
        if metric is None:
            undeclared += [name] if name.endswith(_ENDINGS) else []
        elif metric.headline and rest == _chief_figure(first, node, metric):
            # Of several ways out, the one that most customers take matters most.
            said = first.shape.about(node)
            weighed = f"{node}.{said.arrivals}" if said.role == "sink" and said.arrivals else name
            size = max(_size(point, weighed) for point in points)
            if size > 0 or metric.headline == 1:
                rivals.setdefault((metric.headline, rest), []).append((-size, name))
    # The greatest of each metric, such as the longest wait, comes before the second of any.
    ranked = {key: [name for _, name in sorted(rivals[key])] for key in sorted(rivals)}
    foremost = [names[0] for (place, _), names in ranked.items() if place == 1]
    rounds = filter(None, chain.from_iterable(zip_longest(*ranked.values())))
    likely = list(dict.fromkeys([*first.enquiry.measures, *foremost, *undeclared, *rounds]))
    columns = max(_COLUMNS, len(first.enquiry.measures))
    return (likely or [name for name in first.metrics if not is_share(name)])[:columns]


def _chief_figure(point: Point, node: str, metric: Metric) -> str:
    if metric.sort in ("tally", "level"):
        return f"{metric.name}.mean"
    return f"{metric.name}.rate" if f"{node}.{metric.name}.rate" in point else metric.name


def _size(point: Point, name: str) -> float:
    values: list[float] = point.metrics.column(name).tolist() if name in point else []
    seen = [value for value in values if value == value]
    return sum(seen) / len(seen) if seen else 0.0


def _ever(point: Point, name: str) -> bool:
    return name in point and bool((point.metrics.column(name) > 0).any())
