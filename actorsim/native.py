"""The marks for compiled code, and the few operations that C does differently from Python.

Whatever is marked `@compiled` is translated by its annotations (see tools/), and also runs as it
is. Compiled code inlines the operations in native.pxi, which give identical results.
"""

import inspect
import math
import operator
import os
import struct
import sys
from array import array
from collections.abc import Callable, MutableSequence
from copy import deepcopy
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated, Any, TypeVar

T = TypeVar("T")

COMPILED = os.environ.get("ACTORSIM_BUILD") != "python" and bool(find_spec("actorsim._compiled"))
UNIT: Any = import_module("actorsim._compiled") if COMPILED else None

Settable = Annotated[T, "settable"]
"""A field that uncompiled code may assign. It can read any field without an underscore."""
Bits = int
"""A whole number of 64 bits, without a sign."""
Doubles = MutableSequence[float]
"""What `doubles` returns."""
CompiledScheduler = Any
"""The class in kernel/compiled_scheduler.pxi."""
Footprint = Any
"""The class in kernel/footprint.pxi."""

HANDLERS: dict[type, dict[str, str]] = {}
"""For each compiled class, the names of the methods that are marked `@on`, by signal."""

_ZEROS = {int: 0, float: 0.0, bool: False}
_FIELDS: dict[type, dict[str, Any]] = {}  # of uncompiled classes, with their first values
_WHOLE = 2.0**52  # from here on, every float is a whole number
_pack_double = struct.Struct("<d").pack
_unpack_bits = struct.Struct("<Q").unpack


def compiled(definition: T) -> T:
    """Mark a class or a function for compiling, and return the compiled version if there is one.

    The annotations of a class are its fields, which start as 0, False or None. Its methods become
    C functions, and `handle` calls the one that is marked `@on` for a signal's name.
    """
    source: Any = definition
    result = source
    if COMPILED:
        UNIT.link(source.__module__, sys.modules[source.__module__])
        result = getattr(UNIT, source.__name__, source)
    if isinstance(source, type):
        HANDLERS[result] = HANDLERS.get(source.__mro__[1], {}) | {
            signal: name
            for name, method in vars(source).items()
            for signal in getattr(method, "handles", ())
        }
        if result is source:
            _imitate_c(source)
    return result  # type: ignore[no-any-return]


def _imitate_c(cls: Any) -> None:
    zeros = _FIELDS[cls] = dict(_FIELDS.get(cls.__mro__[1], {}))
    for name, kind in inspect.get_annotations(cls).items():
        if not hasattr(cls, name):
            plain = kind.__origin__ if hasattr(kind, "__metadata__") else kind  # without Settable
            setattr(cls, name, _ZEROS.get(plain))
            zeros[name] = _ZEROS.get(plain)
    if "__init__" in vars(cls) and "__slots__" not in vars(cls):
        cls.__init__ = _starting_at_zero(cls.__init__)
    if "__cinit__" in vars(cls):
        cls.__new__ = staticmethod(_new_with_cinit)
    methods = {signal: getattr(cls, name) for signal, name in HANDLERS[cls].items()}
    if methods:
        otherwise = methods["*"]
        cls.handle = lambda self, signal: methods.get(signal.topic.name, otherwise)(self, signal)


def _starting_at_zero(initialise: Any) -> Any:
    """Give each object its own fields, which Python finds faster than those of its class."""

    def wrapped(self: Any, *args: Any, **kwargs: Any) -> None:
        for name, zero in _FIELDS.get(type(self), {}).items():
            setattr(self, name, getattr(self, name, zero))
        initialise(self, *args, **kwargs)

    return wrapped


def _new_with_cinit(cls: type, *args: Any, **kwargs: Any) -> Any:
    made: Any = object.__new__(cls)
    made.__cinit__()
    return made


def exposed(function: T) -> T:
    """Let uncompiled code call a compiled function or method too, and its overrides."""
    return function


def public(method: T) -> T:
    """Keep a method of a compiled class as users expect it: with keywords and any arguments."""
    return method


def inline(function: T) -> T:
    """Let the C compiler copy a function into its callers, as it does into every `@hot` one."""
    return function


def hot(function: T) -> T:
    """Mark a function in which runs spend their time. So is `handle`, if a handler is `@inline`."""
    return function


def cold(function: T) -> T:
    """Mark a function, and its overrides, whose speed matters less than the time to compile it."""
    return function


def _copy_fields(twin: Any, original: Any, memo: dict[int, Any]) -> None:
    vars(twin).update(deepcopy(vars(original), memo))


copy_fields: Callable[[Any, Any, dict[int, Any]], None] = (
    UNIT.native_copy_fields if COMPILED else _copy_fields
)
"""Fill a blank object of a compiled class with deep copies of another's fields."""


def references(thing: object) -> int:
    """Count what refers to an object, to use it again. That pays only in compiled code."""
    return -1


set_plainly = object.__setattr__
"""Set an attribute without the hooks that attrs may have added."""


prefetch: Callable[[Doubles, int], object] = operator.is_  # the cheapest call that does nothing
"""Ask the processor to fetch a value that will be needed soon."""


def doubles(store: "array[float]") -> Doubles:
    """Return the fastest way to index `store`: a C pointer, valid while `store` keeps its size."""
    return store


def extended(store: "array[float]", size: int) -> "array[float]":
    """Return a copy of an array, filled up with zeros."""
    return store + array("d", [0.0]) * (size - len(store))


def recall(memo: list[Any] | None, key: object) -> Any:
    """Return what was remembered for this very object, or None. It spares C a dict's lookup."""
    return None


def remember(memo: list[Any] | None, key: object, value: object) -> list[Any] | None:
    """Return a memo with one more entry, which may push another out."""
    return None


def has_pair(pairs: list[Any], place: int, first: object, second: object) -> bool:
    """Tell whether the pair at a place in a flat list is these very objects."""
    return 2 * place < len(pairs) and pairs[2 * place] is first and pairs[2 * place + 1] is second


def outcome_of(step: Callable[[Any], Any], value: object) -> tuple[bool, Any] | None:
    """Call a generator's `send` or `throw`. Return whether it has ended, and what it gave.

    If it yields None, as it mostly does, return None.
    """
    try:
        yielded = step(value)
    except StopIteration as end:
        return True, end.value
    return None if yielded is None else (False, yielded)


def resume(steps: Any, value: object) -> tuple[bool, Any] | None:
    """Return the outcome of sending a value. C can tell the end without an exception."""
    return outcome_of(steps.send, value)


truncate: Callable[[float], int] = int
"""Drop the fraction of a number that is known to fit 64 bits."""


def bucket(value: float) -> int:
    """Number a positive value's place on a scale with 64 steps to each doubling."""
    if value <= 0.0:
        return -1
    fraction, exponent = math.frexp(value)
    return (exponent + 1021) * 64 + int(fraction * 128.0)


def floor(number: float) -> float:
    """Round down, to a float."""
    return float(math.floor(number)) if math.isfinite(number) else number


sqrt, log, ldexp = math.sqrt, math.log, math.ldexp


def exp(number: float) -> float:
    """Return a power of e, or inf if that is too large."""
    try:
        return math.exp(number)
    except OverflowError:
        return math.inf


def power(base: float, exponent: float) -> float:
    """Return a power, or as in C an infinity if it is too large, and NaN if there is none."""
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        if base < 0.0 and exponent % 1.0:
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2.0 == 1.0 else math.inf


def snap(time: float, scale: float, step: float, per_unit: float) -> float:
    """Round a time to a whole number of steps, each `step / per_unit` or `1 / scale` long."""
    steps = time * scale
    return time if steps >= _WHOLE else (steps + _WHOLE - _WHOLE) * step / per_unit


def mix(digest: int, time: float, key: int) -> int:
    """Fold one delivery into a 64-bit hash."""
    bits: int = _unpack_bits(_pack_double(time))[0]
    digest = ((digest ^ bits) + key) * 0x9E3779B97F4A7C15 & 0xFFFFFFFFFFFFFFFF
    return digest ^ digest >> 32


def is_compiled_scheduler(scheduler: object) -> bool:
    return False


def check_interrupt() -> None:
    """Raise KeyboardInterrupt after Ctrl-C. The interpreter does so unasked; C code must ask."""
