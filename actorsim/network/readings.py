"""Collecting the figures of a replication from its nodes."""

from functools import lru_cache
from typing import Any

from actorsim.model.annotations import fields_of
from actorsim.model.declarations import shipped_base
from actorsim.nodes.internals import values_of
from actorsim.parts.world import World
from actorsim.stats.level import Gauge, Level
from actorsim.stats.questions import HIDDEN
from actorsim.stats.table import COUNTED, MetricTable, named_twice
from actorsim.stats.tally import Tally

Figures = dict[str, float]
Frozen = dict[str, tuple[Any, Any]]
"""Each node's time averages, once their period has ended."""


def report(world: World, table: MetricTable, frozen: Frozen | None) -> None:
    """Write all figures into a table's row, or into its notes."""
    for node in world.nodes:
        node.report(table, None if frozen is None else frozen[node.name])


def metrics(world: World, table: MetricTable, frozen: Frozen | None) -> Figures:
    """Return all figures by name."""
    notes: list[tuple[int, float, int]] = []
    table.notes = notes
    try:
        report(world, table, frozen)
    finally:
        table.notes = None
    found: Figures = {}
    for place, value, sort in notes:
        name = table.names[place]
        if not name.endswith(HIDDEN):
            if name in found:
                raise named_twice(name)
            found[name] = round(value) if sort == COUNTED else float(value)
    return found


def areas(world: World) -> Figures:
    return {
        f"{node.name}.{name}": figure.area(world.kernel.now)
        for node in world.nodes
        for name, figure in node.figures().items()
        if isinstance(figure, Level | Gauge)
    }


def histograms(world: World) -> dict[str, list[tuple[float, int]]]:
    return {
        f"{node.name}.{name}": figure.histogram()
        for node in world.nodes
        for name, figure in node.figures().items()
        if isinstance(figure, Tally)
    }


def state(node: Any) -> dict[str, Any]:
    """Return a node's levels, and those attributes of a custom class that can be state."""
    figures = node.figures() if node.parent is None else {}
    levels = {name: each.value for name, each in figures.items() if isinstance(each, Level | Gauge)}
    process = node.process
    cls: type = type(process)
    fixed = _settings_and_ports(cls)
    fields = {
        name: value
        for name, value in values_of(process).items()
        if name not in fixed and not hasattr(value, "sample")
    }
    return {**levels, **node.state(), **fields}


@lru_cache(maxsize=1024)
def _settings_and_ports(cls: type) -> frozenset[str]:
    inherited = [field.name for field in fields_of(shipped_base(cls))]
    return frozenset([*inherited, *(field.name for field in fields_of(cls) if field.port)])
