"""The state of each process after each delivery, kept as its changes."""

import math
from collections.abc import Sized
from typing import Any

from actorsim.model.about import about
from actorsim.network import Blueprint, Simulation
from actorsim.tracing.payloads import plain
from actorsim.views.workbench.scenery import is_reference

_MOST_KEYS = 40
_LONGEST_TEXT = 80


class States:
    """Reads a simulation, and notes each value that differs from the last reading."""

    def __init__(self, blueprint: Blueprint) -> None:
        self._blueprint = blueprint
        self._numbers = {name: number for number, name in enumerate(blueprint.nodes)}
        self._latest: dict[str, dict[str, Any]] = {name: {} for name in blueprint.nodes}
        self._changes: dict[tuple[str, str], tuple[list[int], list[Any]]] = {}
        # A pool, a stock or a variable can be changed by another node's handler, with no signal.
        # When it is, so can the other nodes that use it.
        self._shared: dict[str, list[str]] = {
            name: []
            for name, template in blueprint.nodes.items()
            if about(type(template)).levels and "customer" not in _handled(template)
        }
        for sender, port, receiver in blueprint.edges:
            if receiver in self._shared and is_reference(blueprint, sender, port):
                self._shared[receiver].append(sender)

    def read_all(self, simulation: Simulation, step: int) -> None:
        for name in self._latest:
            self._read(simulation, name, step)

    def read_after(self, simulation: Simulation, node: str, step: int) -> None:
        """Read all that a signal to `node` can have changed."""
        self._read(simulation, node, step)
        for name, users in self._shared.items():
            if name == node or self._read(simulation, name, step):
                for user in users:
                    self._read(simulation, user, step)

    def latest(self, node: str, key: str) -> float:
        """Return a number as it was last read, or 0."""
        value = self._latest[node].get(key)
        return value if isinstance(value, int | float) else 0

    def series(self, simulation: Simulation) -> list[dict[str, Any]]:
        levels = simulation.areas()
        return [
            {
                "process": self._numbers[node],
                "key": key,
                "sort": _sort(key, f"{node}.{key}" in levels),
                "steps": steps,
                "values": values,
            }
            for (node, key), (steps, values) in self._changes.items()
        ]

    def _read(self, simulation: Simulation, node: str, step: int) -> bool:
        """Tell whether anything has changed."""
        try:
            state, servers = simulation.state(node), simulation.servers(node)
        except ValueError:  # It has retired.
            return False
        for key, count in (servers or {}).items():
            state[f"servers.{key}"] = count
        latest, changed = self._latest[node], False
        for key, value in state.items():
            if type(value) is not int:
                value = _brief(value)
            if key in latest:
                if latest[key] == value:
                    continue
            elif len(latest) >= _MOST_KEYS:
                continue
            latest[key], changed = value, True
            steps, values = self._changes.setdefault((node, key), ([], []))
            steps.append(step)
            values.append(value)
        return changed


def _handled(template: Any) -> set[str]:
    cls = type(template)
    return {name for each in dir(cls) for name in getattr(getattr(cls, each, None), "handles", ())}


def _sort(key: str, is_level: bool) -> str:
    return "servers" if key.startswith("servers.") else "level" if is_level else "field"


def _brief(value: object) -> Any:
    """A copy of a long list at every step would outweigh the rest of the recording."""
    if type(value) is float and math.isfinite(value):
        return value
    if isinstance(value, Sized) and not isinstance(value, str):
        try:
            return f"{len(value):,} item{'s' * (len(value) != 1)}"
        except Exception:  # a user's own __len__
            return type(value).__name__
    copy = plain(value)
    return copy if isinstance(copy, int | float | None) else str(copy)[:_LONGEST_TEXT]
