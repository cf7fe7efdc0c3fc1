"""Making a fresh process from a template, for each replication."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

from actorsim.errors import InputError
from actorsim.model.declarations import is_shipped
from actorsim.model.state import check_copyable, class_state, is_immutable
from actorsim.nodes.process import Process, blank

GIVEN = "_given"
"""The attribute in which a template notes the object that the user made."""


class ProcessFactory:
    """Knows which of a template's values must be copied, so that no state outlives a run."""

    def __init__(self, name: str, template: Process, shared: set[int]) -> None:
        self.name = name
        self.cls = type(template)
        self.node_class = template._choose_node_class()
        values = template._values()
        self.given = values.pop(GIVEN, None)
        self.mutable: Sequence[tuple[str, Any, bool]] = ()
        if not is_shipped(self.cls):
            values = class_state(self.cls) | values
            self.mutable = [
                (key, values.pop(key), id(value) in shared)
                for key, value in list(values.items())
                if not is_immutable(value)
            ]
        self.fixed = values

    def make(self, shared: dict[int, Any]) -> Any:
        """Make a process. `shared` holds this replication's copies of the shared objects."""
        process = blank(self.cls)._fill(self.fixed)
        own = {id(self.given): process} if self.given else {}  # for methods kept in fields
        for key, value, is_shared in self.mutable:
            try:
                check_copyable(f"[nodes.{self.name}] {key}", value)
                object.__setattr__(process, key, deepcopy(value, shared if is_shared else own))
            except TypeError as error:
                raise InputError(
                    f"[nodes.{self.name}] {key}: each replication needs its own copy, but {error}. "
                    "Make it in start() instead."
                ) from None
        return process
