"""Finding the values that must be copied, so that no state outlives its replication."""

import contextlib
import enum
import inspect
import random
from collections.abc import Iterator
from types import BuiltinMethodType, FunctionType
from typing import Any

import numpy as np

from actorsim.errors import InputError
from actorsim.introspection import own_annotations
from actorsim.model.annotations import is_class_variable
from actorsim.model.declarations import shipped_base
from actorsim.model.distributions import Distribution

_IMMUTABLE = (
    type(None),
    bool,
    int,
    float,
    complex,
    str,
    bytes,
    range,
    type,
    enum.Enum,
    Distribution,
)


def is_immutable(value: Any) -> bool:
    """Tell whether replications can share a value."""
    if isinstance(value, tuple | frozenset):
        return all(map(is_immutable, value))
    return isinstance(value, _IMMUTABLE) or inspect.isfunction(value) or inspect.ismodule(value)


def captives(value: Any) -> Iterator[Any]:
    """Yield the objects that a function is tied to, and that a copy of it would still act on."""
    if isinstance(value, FunctionType):
        yield from value.__defaults__ or ()
        yield from (value.__kwdefaults__ or {}).values()
        for cell in value.__closure__ or ():
            with contextlib.suppress(ValueError):  # not yet assigned
                yield cell.cell_contents
    elif isinstance(value, BuiltinMethodType):
        yield value.__self__
    elif isinstance(value, tuple):
        for member in value:
            yield from captives(member)


def class_state(cls: type) -> dict[str, Any]:
    """Find the likes of `seen = []` in a class body, which all its objects would share."""
    found = {}
    for owner in reversed(cls.__mro__):
        if not issubclass(shipped_base(cls), owner):
            declared = own_annotations(owner)
            for name, value in vars(owner).items():
                own = name.startswith(("__", "_abc_")) or name in (
                    "_handlers",
                    "_parameters",
                    "_shared",
                )
                code = hasattr(value, "__get__") or callable(value)
                if not (
                    own or code or is_immutable(value) or is_class_variable(declared.get(name))
                ):
                    found[name] = value
    return found


def shared_defaults(cls: Any) -> dict[str, Any]:
    """Return the mutable objects that every new object of a class starts with."""
    found: dict[str, Any] | None = vars(cls).get("_shared")
    if found is None:
        defaults = {field.name: field.default for field in getattr(cls, "__attrs_attrs__", ())}
        found = cls._shared = class_state(cls) | {
            name: value
            for name, value in defaults.items()
            if not (is_immutable(value) or hasattr(value, "factory"))
        }
    return found


def check_copyable(key: str, value: Any) -> None:
    """Refuse a random generator, whose copies would give every replication the same numbers."""
    if isinstance(value, np.random.Generator | np.random.RandomState | random.Random):
        raise InputError(
            f"{key}: a random generator in a field would give every replication the same numbers. "
            "Use self.random."
        )
