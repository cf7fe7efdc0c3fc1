"""Making a fresh process from a template, for each replication."""

import enum
import gc
import inspect
from collections import deque
from copy import deepcopy
from typing import Any

import numpy as np

from actorsim.distributions import Distribution
from actorsim.errors import InputError
from actorsim.processes import BUILT_IN, ArrivalLog, Process
from actorsim.processes.annotations import is_class_variable
from actorsim.processes.process import blank

_IMMUTABLE = (type(None), bool, int, float, complex, str, bytes, range, type, enum.Enum)
_CONTAINERS = (list, dict, set, deque, bytearray, np.ndarray)


def is_immutable(value: Any) -> bool:
    """Tell whether replications can share a value."""
    if isinstance(value, tuple | frozenset):
        return all(map(is_immutable, value))
    return isinstance(value, (*_IMMUTABLE, Distribution, ArrivalLog)) or inspect.isfunction(value)


class NoCollection:
    """Rests the garbage collector while many objects are made, none of which is garbage."""

    def __enter__(self) -> None:
        self.enabled = gc.isenabled()
        gc.disable()

    def __exit__(self, *error: object) -> None:
        if self.enabled:
            gc.enable()


class Mould:
    """Knows which of a template's values must be copied, so that no state outlives a run."""

    def __init__(self, name: str, template: Process, shared: set[int]) -> None:
        self.name = name
        self.cls = type(template)
        self.core = template._choose_core()
        values = template._values()
        self.mutable: list[tuple[str, Any, bool]] = []
        if self.cls not in BUILT_IN:
            values = _class_containers(self.cls) | values
            self.mutable = [
                (key, values.pop(key), id(value) in shared)
                for key, value in list(values.items())
                if not is_immutable(value)
            ]
        self.fixed = values

    def cast(self, shared: dict[int, Any]) -> Any:
        """Make a process. `shared` holds this replication's copies of the shared objects."""
        process = blank(self.cls)._fill(self.fixed)
        own: dict[int, Any] = {}
        for key, value, is_shared in self.mutable:
            try:
                object.__setattr__(process, key, deepcopy(value, shared if is_shared else own))
            except TypeError as error:
                raise InputError(
                    f"[nodes.{self.name}] {key}: each replication needs its own copy, but {error}. "
                    "Make it in start() instead."
                ) from None
        return process


def _class_containers(cls: type) -> dict[str, Any]:
    """Find the likes of `seen = []` in a class body, which would be shared by all runs."""
    found = {}
    for owner in reversed(cls.__mro__):
        if not owner.__module__.startswith(("actorsim.processes", "actorsim.kernel", "builtins")):
            declared = inspect.get_annotations(owner)
            for name, value in vars(owner).items():
                special = name.startswith("__") or name == "_handlers"
                meant = special or is_class_variable(declared.get(name))
                if isinstance(value, _CONTAINERS) and not meant:
                    found[name] = value
    return found
