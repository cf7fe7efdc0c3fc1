"""Collecting the figures of a replication from its nodes."""

from functools import lru_cache
from typing import Any

from actorsim.errors import SimulationError
from actorsim.model.annotations import fields_of
from actorsim.model.declarations import shipped_base
from actorsim.nodes.internals import values_of
from actorsim.parts.world import World
from actorsim.stats.level import Gauge, Level
from actorsim.stats.tally import Tally

Figures = dict[str, float]


def metrics(world: World, frozen: dict[str, tuple[Figures, Figures]] | None) -> Figures:
    """Return all figures. `frozen` has the time averages, if their period has ended."""
    found: Figures = {}
    for node in world.nodes:
        prefix = node.name + "."
        built_in, custom = _averages(node) if frozen is None else frozen.get(node.name, ({}, {}))
        node.report_totals(prefix, found)
        found |= built_in
        if node.custom is not None:
            own: Figures = {}
            node.custom.report_totals(prefix, own)
            for name in [*own.keys() & custom, *filter(found.__contains__, [*own, *custom])]:
                raise SimulationError(
                    f'"{name}" is the name of two figures. Record, track or count under another.'
                )
            found |= own
            found |= custom
    return found


def all_averages(world: World) -> dict[str, tuple[Figures, Figures]]:
    """Return each node's time averages as they are now: its type's, and those that it tracks."""
    return {node.name: _averages(node) for node in world.nodes}


def _averages(node: Any) -> tuple[Figures, Figures]:
    built_in: Figures = {}
    custom: Figures = {}
    node.report_averages(node.name + ".", node.kernel.now, built_in)
    if node.custom is not None:
        node.custom.report_averages(node.name + ".", node.kernel.now, custom)
    return built_in, custom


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
    fixed = _settings_and_ports(type(process))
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
