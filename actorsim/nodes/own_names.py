"""Letting a subclass keep a name that its built-in base has since given to a setting.

A subclass of Queue whose code uses `self.setup` means its own thing by that, so the Queue's
setting `setup` stays at its default. One that only declares a new default means the Queue's.
"""

import dis
import inspect
from collections.abc import Collection, Iterator
from types import CodeType
from typing import Any

import attrs

from actorsim.introspection import own_annotations
from actorsim.nodes.process import Process, blank

_ASKED = ("_check_wiring", "_exits", "_reported", "_choose_node_class")


def names_taken(cls: type[Process], settings: Collection[str]) -> frozenset[str]:
    """Return those settings whose names a subclass's own code uses for something else."""
    classes = [each for each in cls.__mro__ if each not in cls._shipped.__mro__]
    members = [(name, value) for each in classes for name, value in vars(each).items()]
    functions = {name: value for name, value in members if _is_code(value)}
    codes = [getattr(each, "fget", each).__code__ for each in functions.values()]
    uses = [use for code in codes for use in _uses(code)]
    declared = {name for each in classes for name in [*vars(each), *own_annotations(each)]}
    taken = {name for name, stored in uses if stored or name in declared}
    return frozenset(taken.union(functions).intersection(settings))


def _is_code(value: Any) -> bool:
    function = value.fget if isinstance(value, property) else value
    return inspect.isfunction(function) and not function.__code__.co_filename.startswith("<attrs")


def _uses(code: CodeType) -> Iterator[tuple[str, bool]]:
    """Yield the attributes that a function names, and whether it assigns them."""
    for instruction in dis.get_instructions(code):
        if instruction.opname in ("LOAD_ATTR", "LOAD_METHOD", "STORE_ATTR"):
            yield instruction.argval, instruction.opname == "STORE_ATTR"
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _uses(inner)


def set_apart(cls: Any) -> None:
    """Have the built-in type see a stand-in for the process, without the subclass's own names."""
    defaults = {field.name: field.default for field in attrs.fields(cls._shipped)}

    def settings(process: Any) -> Any:
        given = {name: getattr(process, name) for name in defaults.keys() - process._own_names}
        return blank(process._shipped)._fill(defaults | given | {"_hooks": process._hooks})

    def check(process: Any) -> None:
        checked = settings(process)
        checked._check()
        names = defaults.keys() - process._own_names
        process._fill({name: getattr(checked, name) for name in names})

    def values(process: Any) -> dict[str, Any]:
        # The base's __init__ has put its defaults over the subclass's methods and constants.
        found = Process._values(process)
        for name in process._own_names:
            is_slot = inspect.ismemberdescriptor(getattr(type(process), name))
            if not is_slot and vars(process).get(name, defaults[name]) is defaults[name]:
                found.pop(name, None)
        return found

    def ask(method: str) -> Any:
        return lambda process, *arguments: getattr(settings(process), method)(*arguments)

    cls._settings, cls._check, cls._values = settings, check, values
    for method in _ASKED:
        setattr(cls, method, ask(method))
