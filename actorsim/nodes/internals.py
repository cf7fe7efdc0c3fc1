"""What other packages may ask of a process.

The methods behind these functions have underscores, so that their names stay free for users.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from actorsim.nodes.builtin import BuiltIn
from actorsim.nodes.process import Process

FIRST_TYPES = (
    *("Acquire", "Assign", "Batch", "Buffer", "Delay", "Fork", "Generator", "Join", "Machine"),
    *("Measure", "Pool", "Queue", "Release", "Router", "Sink", "Unbatch"),
)
"""In an older scenario or result, the name of any later built-in type may be a user's own."""


def is_built_in(process: Process) -> bool:
    """Tell whether it is of a built-in node type, or of a subclass of one."""
    return isinstance(process, BuiltIn)


def settings_of(process: Any) -> Any:
    """Return it as its built-in type sees it, without the names that a subclass has taken over."""
    return process._settings() if process._own_names else process


def values_of(process: Process) -> dict[str, Any]:
    """Return its fields and any other attributes."""
    return process._values()


def set_values(process: Process, values: dict[str, Any]) -> None:
    """Set attributes, with no check or conversion."""
    process._fill(values)


def signals_handled(process: Process) -> Collection[str]:
    """Return the names of the signals that it has handlers for."""
    return process._handlers


def blocks(process: Process) -> bool:
    """Tell whether it can make a sender wait."""
    return isinstance(process, BuiltIn) and process._blocks()


def relays(process: Process) -> bool:
    """Tell whether blocking reaches through it."""
    return isinstance(process, BuiltIn) and process._relays


def exits(process: Process) -> Sequence[str | None]:
    """List where its customers can go. None is the way out, which any custom process may have."""
    return process._exits() if isinstance(process, BuiltIn) else [None]


def makes_no_one(process: Process) -> bool:
    """Tell whether it is a source whose settings let it make no customer."""
    return isinstance(process, BuiltIn) and process._makes_no_one()


def why_endless(process: Process) -> str | None:
    """Say what keeps it active for ever, if anything does."""
    return process._endless() if isinstance(process, BuiltIn) else None


def check_neighbours(process: Process, nodes: Mapping[str, Process], senders: list[str]) -> None:
    """Refuse neighbours that make no sense for it."""
    if isinstance(process, BuiltIn):
        process._check_wiring(nodes, senders)
