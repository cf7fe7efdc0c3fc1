"""Packing a task with the user's own code, of which a worker has no copy."""

import functools
import io
import sys
import sysconfig
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from actorsim.errors import InputError


def is_users_own(module: object) -> bool:
    """Tell whether a module is a script, a notebook or a Python file that is not installed."""
    if not isinstance(module, ModuleType) or module.__name__.partition(".")[0] == "actorsim":
        return False
    return module.__name__ == "__main__" or _is_loose(vars(module).get("__file__") or "")


@functools.lru_cache(maxsize=4096)
def _is_loose(name: str) -> bool:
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
        raise InputError(
            f"the model can't be sent to workers: {error}. Create such a thing in the process's "
            "start(), or run without workers."
        ) from error
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
    return parcel.getvalue()
