"""What the viewer needs to know of a network's nodes and wires. Each type is asked."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from actorsim.model.about import about
from actorsim.model.annotations import fields_of
from actorsim.model.declarations import is_shipped
from actorsim.network import Blueprint
from actorsim.text import printable
from actorsim.tracing.payloads import as_text

_LINE = ("in_system", "queue_length")
_MOST_BARS = 3
_MOST_LISTED = 8
_LONGEST = 120
_MOST_UNDECLARED_WIRES = 2000

Series = Mapping[str, Any]


def nodes_of(blueprint: Blueprint, series: Iterable[Series], visited: set[int]) -> dict[str, Any]:
    """Describe the nodes. `visited` has the numbers of those at which customers spent time."""
    by_node: dict[int, list[Series]] = {}
    for each in series:
        by_node.setdefault(each["process"], []).append(each)
    templates = {id(each): place for place, each in enumerate(blueprint.templates.values())}
    nodes = []
    for number, (name, template) in enumerate(blueprint.nodes.items()):
        said, own = about(type(template)), by_node.get(number, [])
        counted = any(each["sort"] == "servers" or each["key"] in _LINE for each in own)
        # A user's type need not count its customers.
        holds = counted or (number in visited and not is_shipped(type(template)))
        holds &= said.picture != "cylinder" or any(each["sort"] == "servers" for each in own)
        shape = said.picture if said.picture in ("cylinder", "hexagon") else None
        nodes.append(
            {
                "name": name,
                "type": type(template).__name__,
                "picture": said.picture or "box",
                "icon": [each for each in (said.role, said.theory, shape) if each],
                "template": templates[id(template)],
                "holds": holds,
                "bars": _bars(type(template), own, holds),
            }
        )
    return {
        "nodes": nodes,
        "settings": [_settings(template) for template in blueprint.templates.values()],
        "groups": list(blueprint.groups.items()),
    }


def _bars(cls: type, series: list[Series], holds: bool) -> list[str]:
    """Choose the levels that a waiting line and servers don't show, or else the fields."""
    drawn = {*_LINE, *_declared_by_the_line(cls)} if holds else set(_LINE)
    levels = [each["key"] for each in series if each["sort"] == "level"]
    changing = [
        each["key"]
        for each in series
        if each["sort"] == "field"
        and len(each["values"]) > 1
        and all(isinstance(value, int | float) for value in each["values"])
    ]
    keys = levels or ([] if is_shipped(cls) or holds else changing)
    return [key for key in keys if key not in drawn][:_MOST_BARS]


def _declared_by_the_line(cls: type) -> set[str]:
    """Name the figures that come with a base's waiting line, and not those a subclass adds."""
    bases = (about(base) for base in reversed(cls.__mro__))
    first = next((said for said in bases if set(_LINE) & set(said.levels)), None)
    return set(first.by_name) if first else set()


def _settings(template: Any) -> list[tuple[str, str]]:
    """List the settings that are not at their default."""
    rows = []
    for field in fields_of(type(template)):
        value = getattr(template, field.name)
        text = _written(value)
        if value is not None and (
            field.default is attrs.NOTHING or text != _written(field.default)
        ):
            rows.append((field.key, printable(text)))
    return rows


def _written(value: object, depth: int = 3) -> str:
    if isinstance(value, Mapping | list | tuple) and depth:
        items = list(value.items() if isinstance(value, Mapping) else enumerate(value))
        parts = [
            (f"{key} = " if isinstance(value, Mapping) else "") + _written(item, depth - 1)
            for key, item in items[:_MOST_LISTED]
        ]
        parts += [f"and {len(items) - _MOST_LISTED:,} more"] * (len(items) > _MOST_LISTED)
        return ("{{{}}}" if isinstance(value, Mapping) else "[{}]").format(", ".join(parts))
    text = f"{value:.12g}" if isinstance(value, float) else as_text(value)
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"


def wires_of(blueprint: Blueprint, talks: Mapping[tuple[int, int], bool]) -> list[list[Any]]:
    """List the wires, and add those that only the signals reveal.

    `talks` has each pair of nodes between which a signal went, and whether a customer moved.
    """
    numbers = {name: number for number, name in enumerate(blueprint.nodes)}
    wires = [
        [numbers[sender], port, numbers[receiver], is_reference(blueprint, sender, port)]
        for sender, port, receiver in dict.fromkeys(blueprint.edges)
    ]
    most = len(wires) + _MOST_UNDECLARED_WIRES
    known = {(sender, receiver) for sender, _, receiver, _ in wires}
    for (sender, receiver), moves in talks.items():
        answer = not moves and (receiver, sender) in known
        if sender != receiver and (sender, receiver) not in known and not answer:
            known.add((sender, receiver))
            wires.append([sender, "to", receiver, not moves])
    return wires[:most]


def is_reference(blueprint: Blueprint, node: str, port: str) -> bool:
    """Tell whether a port only names a node, and carries no customers."""
    return port in about(type(blueprint.nodes[node])).references
