"""Changing a parameter or a node's setting from outside the file, as --set and --sweep do."""

import unicodedata
from collections.abc import Mapping
from typing import Any

import attrs

from actorsim.errors import InputError, suggest
from actorsim.scenario.document import Document, parse_toml
from actorsim.scenario.messages import quoted


def parse_value(text: str) -> Any:
    """Read a value as it would stand in the file, except that text needs no quotes."""
    text = unicodedata.normalize("NFC", text).strip()
    if text.casefold() in ("true", "false"):
        return text.casefold() == "true"
    try:
        table = parse_toml(f"value = {text}")
    except InputError:
        return text
    return table["value"] if len(table) == 1 else text


def apply_overrides(document: Document, values: Mapping[str, Any]) -> Document:
    """Return a copy of `document` with each `parameter`, `node.key` or `limits.name` replaced."""
    parameters, nodes, limits = dict(document.parameters), dict(document.nodes), document.limits
    for written, value in values.items():
        name = unicodedata.normalize("NFC", written).strip()
        if isinstance(value, str):
            value = parse_value(value)
        elif getattr(value, "shape", None) == ():  # A NumPy scalar, as from a sweep over arange.
            value = value.item()
        node, *keys = name.split(".")
        if name in parameters:
            parameters[name] = value
        elif keys and node in nodes:
            nodes[node] = _replace(nodes[node], keys, value, name)
        elif keys and node == "limits":
            limits = _replace(limits, keys, value, name)
        else:
            raise InputError(f"cannot set {quoted(name)}: {_why_not(document, node, keys)}")
    return attrs.evolve(document, parameters=parameters, nodes=nodes, limits=limits)


def _replace(table: Any, keys: list[str], value: Any, name: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(
            f"cannot set {quoted(name)}: only a node's own settings, and the entries of a "
            "table that the file gives, can be set"
        )
    key = next((key for key in table if key.casefold() == keys[0].casefold()), keys[0])
    key = keys[0] if keys[0] in table else key
    return {**table, key: _replace(table.get(key), keys[1:], value, name) if keys[1:] else value}


def _why_not(document: Document, node: str, keys: list[str]) -> str:
    setting = keys[0] if node == "run" and keys else node
    if setting in ("until", "warmup", "replications", "seed", "scheduler"):
        return f"it is a setting of the run. Use --{setting}."
    if keys:
        return f"there is no node {quoted(node)}. {suggest(node, document.nodes)}"
    for name, table in document.nodes.items():
        if node in table:
            return f'there is no such parameter. Did you mean "{name}.{node}"?'
    advice = suggest(node, document.parameters) or "For a node's setting, write NODE.KEY."
    return f"there is no such parameter. {advice}"
