"""Packing a task with the user's own code, of which a worker has no copy."""

import functools
import io
import sys
import sysconfig
import typing
from collections.abc import Callable, Mapping
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

_CACHED = type(functools.cache(len))


class CannotSendError(Exception):
    """The model can't be run by workers, though it may be by this process."""


def is_users_own(module: object) -> bool:
    """Tell whether a module is a script, a notebook or a Python file that is not installed."""
    if not isinstance(module, ModuleType) or module.__name__.partition(".")[0] == "actorsim":
        return False
    return module.__name__ == "__main__" or is_users_file(vars(module).get("__file__") or "")


@functools.lru_cache(maxsize=4096)
def is_users_file(name: str) -> bool:
    """Tell whether a file is Python source that is neither installed nor Python's own."""
    file = Path(name).resolve()
    installed = {"site-packages", "dist-packages"}.intersection(file.parts)
    standard = file.is_relative_to(Path(sysconfig.get_path("stdlib")).resolve())
    return file.suffix.casefold() == ".py" and not installed and not standard


def pack(task: object) -> bytes:
    """Pickle a task, and by value every class and function of the user's that it leads to."""
    import cloudpickle

    added: list[ModuleType] = []

    class ByValuePickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, thing: Any) -> Any:
            if recipe := _remade(thing):
                return recipe
            defined = isinstance(thing, type | FunctionType)
            module = sys.modules.get(thing.__module__) if defined else thing
            if (
                isinstance(module, ModuleType)
                and is_users_own(module)
                and sys.modules.get(module.__name__) is module
                and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
            ):
                cloudpickle.register_pickle_by_value(module)
                added.append(module)
            return super().reducer_override(thing)

    parcel = io.BytesIO()
    try:
        ByValuePickler(parcel).dump(task)
    except Exception as error:
        raise CannotSendError(
            f"the model can't be sent to workers: {error}. Create such a thing in the process's "
            "start(), or run without workers."
        ) from error
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
    return parcel.getvalue()


def _remade(thing: Any) -> tuple[Any, ...] | None:
    """Say how to decorate a function anew, where pickle would go by its name or meet a lock."""
    if isinstance(thing, functools.cached_property):
        return type(thing), (thing.func,), {"attrname": thing.attrname}
    if isinstance(thing, np.vectorize):
        return object.__new__, (type(thing),), {**vars(thing), "_ufunc": {}}
    if isinstance(thing, _CACHED) and _is_local(thing):
        return _cached, (thing.__wrapped__, thing.cache_parameters())
    if isinstance(thing, typing.NewType) and _is_local(thing):
        return typing.NewType, (thing.__name__, thing.__supertype__)
    dispatches = isinstance(thing, FunctionType) and {"registry", "dispatch"} <= vars(thing).keys()
    if dispatches and _is_local(thing):
        return _dispatching, (thing.__wrapped__, dict(thing.registry))
    return None


def _is_local(thing: Any) -> bool:
    """Tell whether a worker could not import a thing by its name."""
    module = sys.modules.get(thing.__module__)
    name = getattr(thing, "__qualname__", "")
    return is_users_own(module) or "<locals>" in name or not hasattr(module, name.split(".")[0])


def _cached(function: Callable[..., Any], parameters: Mapping[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _dispatching(function: Callable[..., Any], registry: Mapping[type, Any]) -> Any:
    made = functools.singledispatch(function)
    for cls, variant in registry.items():
        made.register(cls, variant)
    return made
