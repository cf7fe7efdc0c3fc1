"""Which method of a class handles which signal."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from actorsim.errors import InputError
from actorsim.introspection import signature_of

Handler = Callable[[Any, Any], object]
H = TypeVar("H", bound=Handler)

ANY_SIGNAL = "*"


def on(*names: str) -> Callable[[H], H]:
    """Make a method the handler of the signals with these names; "*" takes all the rest."""
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError('@on needs the name of a signal, as in @on("customer")')

    def mark(method: H) -> H:
        method.__dict__["handles"] = (*getattr(method, "handles", ()), *names)
        return method

    return mark


def collect_handlers(cls: type) -> dict[str, Handler]:
    """Map signal names to functions. A subclass replaces a handler by its signal or its name."""
    methods: dict[str, str] = {}
    for owner in reversed(cls.__mro__):
        own: dict[str, str] = {}
        for method, member in vars(owner).items():
            if not inspect.isroutine(member):
                continue
            for name in getattr(member, "handles", ()):
                if own.setdefault(name, method) != method:
                    raise InputError(
                        f'{owner.__name__} has two handlers for "{name}": {own[name]} and '
                        f"{method}. Keep one, and call the other from it."
                    )
        methods |= own
    return {name: _checked(cls, method) for name, method in methods.items()}


def _checked(cls: type, method: str) -> Handler:
    function: Handler = getattr(cls, method)
    place = f"{cls.__name__}.{method}"
    if method in ("start", "finish"):
        raise InputError(f"{place} is a hook of every process. Give the handler another name.")
    if not inspect.isfunction(function):
        if not callable(function):
            raise InputError(f"{place} is both a handler and a field. Rename one of them.")
        return function
    check_plain(function, place)
    try:
        signature_of(function).bind(None, None)
    except TypeError:
        raise InputError(f"{place} must take the signal: def {method}(self, signal)") from None
    return function


def check_plain(function: object, place: str) -> None:
    """Refuse a function whose body would never run when it is called."""
    tests = (inspect.isgeneratorfunction, inspect.iscoroutinefunction, inspect.isasyncgenfunction)
    if any(test(function) for test in tests):
        raise InputError(
            f"{place} is a generator or async function, but no time passes inside a handler. "
            "Send yourself a signal with after=, or subclass Sequential and yield in its run()."
        )
