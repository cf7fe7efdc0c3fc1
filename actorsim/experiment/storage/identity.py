"""A digest of a model, the same in every process, that changes when the model does."""

import hashlib
import sys
from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import attrs
import numpy as np

from actorsim.errors import InputError
from actorsim.experiment.workers.pickling import is_users_own

_SIMPLE = (type(None), bool, int, float, complex, str, bytes, range, PurePath, np.generic)


def digest(model: object) -> str:
    """Hash parameters and data, and the user's own code with the globals that it names.

    A pickle would not do: its bytes change from one process to the next.
    """
    try:
        return _Digester().of(model)
    except RecursionError:
        raise InputError(
            "the model's data is nested too deeply to be checked for resuming"
        ) from None


class _Digester:
    def __init__(self) -> None:
        # Each thing is kept, so that its id is not given to another.
        self._known: dict[int, tuple[object, str]] = {}

    def of(self, thing: Any) -> str:
        if isinstance(thing, _SIMPLE):
            return repr(thing)
        if id(thing) not in self._known:
            self._known[id(thing)] = thing, "circle"
            text = "\0".join([type(thing).__name__, *map(self.of, self._parts(thing))])
            hashed = hashlib.blake2b(text.encode("utf-8", "surrogatepass"), digest_size=16)
            self._known[id(thing)] = thing, hashed.hexdigest()
        return self._known[id(thing)][1]

    def _parts(self, thing: Any) -> list[Any]:
        if isinstance(thing, list | tuple):
            return list(thing)
        if isinstance(thing, Mapping):
            return [part for item in thing.items() for part in item]
        if isinstance(thing, set | frozenset):
            return sorted(map(self.of, thing))
        if isinstance(thing, np.ndarray):
            return [thing.shape, thing.tolist()]
        if isinstance(thing, type):
            return _class_parts(thing)
        if isinstance(thing, FunctionType):
            return _function_parts(thing)
        if isinstance(thing, CodeType):
            return [thing.co_code, thing.co_consts, thing.co_names]
        if isinstance(thing, ModuleType):
            own = is_users_own(thing) and thing.__name__ != "__main__"
            return [thing.__name__, _public(vars(thing)) if own else None]
        for kind, names in _WRAPPERS:
            if isinstance(thing, kind):
                return [getattr(thing, name) for name in names]
        return _instance_parts(thing)


_WRAPPERS: tuple[tuple[type, tuple[str, ...]], ...] = (
    (property, ("fget",)),
    (cached_property, ("func",)),
    (staticmethod, ("__func__",)),
    (classmethod, ("__func__",)),
    (MethodType, ("__func__", "__self__")),
    (partial, ("func", "args", "keywords")),
)


def _is_own(thing: type | FunctionType) -> bool:
    module = sys.modules.get(thing.__module__)
    return module is None or is_users_own(module)


def _public(namespace: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in namespace.items() if not name.startswith("__")}


def _class_parts(cls: type) -> list[Any]:
    if not _is_own(cls):
        return [cls.__module__, cls.__qualname__]
    # What attrs writes is left out; the defaults that it was given are not.
    members = {
        name: member
        for name, member in vars(cls).items()
        if not name.startswith("__")
        or (isinstance(member, FunctionType) and "<attrs" not in member.__code__.co_filename)
    }
    defaults = [field.default for field in attrs.fields(cls)] if attrs.has(cls) else []
    return [cls.__qualname__, cls.__bases__, members, defaults]


def _function_parts(function: FunctionType) -> list[Any]:
    wrapped = getattr(function, "__wrapped__", None)
    if not _is_own(function):
        return [function.__module__, function.__qualname__, wrapped]
    names, codes = set[str](), [function.__code__]
    for code in codes:
        names.update(code.co_names)
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    used = {name: function.__globals__.get(name) for name in sorted(names)}
    cells = []
    for cell in function.__closure__ or ():
        try:
            cells.append(cell.cell_contents)
        except ValueError:  # not yet assigned
            cells.append(None)
    defaults = [function.__defaults__, function.__kwdefaults__]
    return [function.__code__, defaults, cells, _public(used), vars(function)]


def _instance_parts(thing: Any) -> list[Any]:
    cls = type(thing)
    if attrs.has(cls):
        return [cls, *(getattr(thing, field.name, None) for field in attrs.fields(cls))]
    if _is_own(cls):
        slots = [name for base in cls.__mro__ for name in vars(base).get("__slots__", ())]
        return [cls, getattr(thing, "__dict__", None), [getattr(thing, x, None) for x in slots]]
    if hasattr(thing, "dist") and hasattr(thing, "kwds"):  # a frozen SciPy distribution
        return [thing.dist.name, thing.args, thing.kwds]
    if hasattr(thing, "to_dict"):  # a pandas table, whose repr leaves out rows
        return [cls, thing.to_dict()]
    if hasattr(thing, "__wrapped__"):
        return [cls, thing.__wrapped__]
    text = repr(thing)
    return [cls, text.partition(" at 0x")[0]]
