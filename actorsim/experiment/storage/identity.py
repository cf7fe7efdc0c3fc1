"""A digest of a model, the same in every process, that changes when the model does."""

import copyreg
import dis
import hashlib
import importlib.util
import inspect
import random
import sys
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path, PosixPath, WindowsPath
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import attrs
import numpy as np

from actorsim.errors import InputError
from actorsim.experiment.workers.pickling import is_users_file, is_users_own

_SIMPLE = (type(None), bool, int, float, complex, str, bytes, range, PosixPath, WindowsPath)
_GENERATORS = (random.Random, np.random.RandomState, np.random.BitGenerator)
_WRAPPERS: tuple[tuple[type, tuple[str, ...]], ...] = (
    (property, ("fget", "fset")),
    (cached_property, ("func",)),
    (staticmethod, ("__func__",)),
    (classmethod, ("__func__",)),
    (MethodType, ("__func__", "__self__")),
    (partial, ("func", "args", "keywords")),
    (np.vectorize, ("pyfunc", "otypes", "excluded", "signature")),
)
_OUTPUT = (
    *("print", "write", "writelines", "writerow", "writerows", "write_text", "write_bytes"),
    *("dump", "to_csv", "savetxt", "savefig"),
)
_NOTED_ON_CLASSES = ("_parameters", "_shared", "_abc_impl")


@attrs.frozen
class Identity:
    """What tells one model from another."""

    digest: str
    complete: bool
    """False if the model holds something that the digest can't see into, such as an open file."""


def identify(model: object) -> Identity:
    """Hash parameters and data, and the user's own code with the globals that it names.

    A pickle would not do: its bytes change from one process to the next.
    """
    digester = _Digester()
    try:
        return Identity(digester.of(model), digester.complete)
    except RecursionError:
        raise InputError(
            "the model's data is nested too deeply to be checked for resuming"
        ) from None


def digest_of_globals(code: Sequence[object]) -> str | None:
    """Hash the user's code with all that it reaches and the global random generators.

    Return None if it seems to print or to write a file.
    """
    digester = _Digester()
    try:
        digest = digester.of([code, random.getstate(), np.random.get_state()])
    except RecursionError:
        return None
    return digest if digester.names.isdisjoint(_OUTPUT) else None


class _Digester:
    def __init__(self) -> None:
        self.complete = True
        self.names: set[str] = set()  # all that the user's code mentions
        # Each thing is kept, so that its id is not given to another.
        self._known: dict[int, tuple[object, str]] = {}

    def of(self, thing: Any) -> str:
        if type(thing) in _SIMPLE or isinstance(thing, np.generic):
            return hex(thing) if type(thing) is int else repr(thing)
        if id(thing) not in self._known:
            self._known[id(thing)] = thing, "circle"
            text = "\0".join([type(thing).__name__, *map(self.of, self._parts(thing))])
            hashed = hashlib.blake2b(text.encode("utf-8", "surrogatepass"), digest_size=16)
            self._known[id(thing)] = thing, hashed.hexdigest()
        return self._known[id(thing)][1]

    def _parts(self, thing: Any) -> list[Any]:
        cls = type(thing)
        if cls in (list, tuple):
            return list(thing)
        if cls in (dict, MappingProxyType):
            return [part for item in thing.items() for part in item]
        if isinstance(thing, set | frozenset):
            return sorted(map(self.of, thing))
        if cls is np.ndarray:
            data = thing.tolist() if thing.dtype.hasobject else _hash(thing.tobytes())
            return [thing.shape, str(thing.dtype), data]
        if isinstance(thing, type):
            return _class_parts(thing)
        if isinstance(thing, FunctionType):
            return self._function_parts(thing)
        if isinstance(thing, CodeType):
            arguments = thing.co_varnames[: thing.co_argcount + thing.co_kwonlyargcount]
            return [
                thing.co_code,
                thing.co_exceptiontable,
                thing.co_consts,
                thing.co_names,
                arguments,
            ]
        if isinstance(thing, ModuleType):
            own = is_users_own(thing) and thing.__name__ != "__main__"
            self.complete &= thing.__name__ != "__main__"
            return [thing.__name__, _public(vars(thing)) if own else None]
        for kind, names in _WRAPPERS:
            if isinstance(thing, kind):
                return [getattr(thing, name) for name in names]
        return self._instance_parts(thing)

    def _function_parts(self, function: FunctionType) -> list[Any]:
        cells = []
        for cell in function.__closure__ or ():
            try:
                cells.append(cell.cell_contents)
            except ValueError:  # not yet assigned
                cells.append(None)
        defaults = [function.__defaults__, function.__kwdefaults__]
        # A decorator gives its wrapper another's __module__, so the globals tell whose it is.
        if not _is_own(function.__globals__.get("__name__", "")):
            wrapped = getattr(function, "__wrapped__", None)
            if hasattr(function, "registry") and wrapped is not None:  # from singledispatch
                return [function.registry]
            made_to_order = "<locals>" in function.__code__.co_qualname
            ours = _is_ours(function.__globals__.get("__name__", ""))
            return [
                _name(function),
                wrapped,
                [cells, defaults] if made_to_order and not ours else None,
            ]
        names, codes = set[str](), [function.__code__]
        for code in codes:
            names.update(code.co_names)
            codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        self.names |= names
        self.complete &= names.isdisjoint(("globals", "eval", "exec", "import_module"))
        used = {name: function.__globals__.get(name) for name in sorted(names)}
        imported = [source for code in codes for source in _imported_sources(code)]
        return [function.__code__, defaults, cells, _public(used), vars(function), imported]

    def _instance_parts(self, thing: Any) -> list[Any]:
        cls = type(thing)
        if attrs.has(cls) and _is_ours(cls.__module__):
            # A field at its default is left out, so that a type can gain one.
            given = [
                (field.name, getattr(thing, field.name, None))
                for field in attrs.fields(cls)
                if field.eq and self.of(getattr(thing, field.name, None)) != self.of(field.default)
            ]
            return [cls, dict(given)]
        if attrs.has(cls):
            fields = {field.name: getattr(thing, field.name, None) for field in attrs.fields(cls)}
            return [cls, fields, _without_caches(cls, getattr(thing, "__dict__", {}))]
        if isinstance(thing, _GENERATORS):
            self.complete = False  # Where it stands depends on the replications before.
            if thing is np.random.random.__self__ or thing is random.random.__self__:  # type: ignore[attr-defined]
                return [cls]
        try:
            # What pickle would be told: how to make the thing, and all that it holds.
            reducer = copyreg.dispatch_table.get(cls)
            recipe = reducer(thing) if reducer else thing.__reduce_ex__(4)
        except Exception:
            self.complete = False
            return [cls]
        if isinstance(recipe, str):
            return [cls, recipe, getattr(thing, "__wrapped__", None)]
        maker, arguments, state, items, pairs = (*recipe, None, None, None)[:5]
        if type(state) is dict:
            state = _without_caches(cls, state)
        return [cls, maker, arguments, state, list(items or ()), list(pairs or ())]


def _hash(data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=16).digest()


def _is_own(module_name: str) -> bool:
    module = sys.modules.get(module_name)
    return module is None or is_users_own(module)


def _is_ours(module_name: str) -> bool:
    return module_name.partition(".")[0] == "actorsim"


def _name(thing: type | FunctionType) -> str:
    """Name a thing of an installed package. One of ours may move to another module."""
    module = str(thing.__module__)
    return thing.__qualname__ if _is_ours(module) else f"{module}.{thing.__qualname__}"


def _public(namespace: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in namespace.items() if not name.startswith("__")}


def _without_caches(cls: type, state: dict[Any, Any]) -> dict[Any, Any]:
    """Leave out what use alone changes. SciPy's own generator is one: ours is passed to it."""
    scipy = any(str(base.__module__).startswith("scipy.") for base in cls.__mro__)
    return {
        name: value
        for name, value in state.items()
        if not isinstance(getattr(cls, str(name), None), cached_property)
        and not (scipy and (name == "_random_state" or "_cache" in name))
    }


def _class_parts(cls: type) -> list[Any]:
    if not _is_own(cls.__module__):
        return [_name(cls)]
    noted = {
        name
        for base in cls.__mro__[1:]
        if _is_ours(base.__module__)
        for name in (*vars(base), *inspect.get_annotations(base))
        if name.startswith("_")
    }
    # What Python, attrs and actorsim write into a class is left out; the fields' defaults are not.
    members = {
        name: member
        for name, member in vars(cls).items()
        if (
            "<attrs" not in member.__code__.co_filename and not name.startswith("__annotate")
            if isinstance(member, FunctionType)
            else not (name.startswith("__") or name in noted or name in _NOTED_ON_CLASSES)
        )
    }
    fields = attrs.fields(cls) if attrs.has(cls) else ()
    declared = [(field.default, field.converter) for field in fields if not field.inherited]
    return [cls.__qualname__, cls.__bases__, members, declared, vars(cls).get("__about__")]


def _imported_sources(code: CodeType) -> list[bytes]:
    """Return the text of the user's modules that a function imports while it runs."""
    sources = []
    for instruction in dis.get_instructions(code):
        if instruction.opname == "IMPORT_NAME":
            try:
                spec = importlib.util.find_spec(instruction.argval.partition(".")[0])
            except (ImportError, ValueError):
                continue
            if spec and spec.origin and not _is_ours(spec.name) and is_users_file(spec.origin):
                file = Path(spec.origin)
                files = file.parent.rglob("*.py") if spec.submodule_search_locations else [file]
                sources += [_hash(each.read_bytes()) for each in sorted(files)]
    return sources
