"""The few operations that C does differently from Python, with identical results.

Compiled modules inline the versions in native.pxd; this module is never compiled.
"""

import struct
from array import array
from collections.abc import MutableSequence
from importlib.machinery import EXTENSION_SUFFIXES
from math import frexp
from os.path import dirname, exists, join

COMPILED = any(
    exists(join(dirname(__file__), "kernel", f"compiled_scheduler{suffix}"))
    for suffix in EXTENSION_SUFFIXES
)

_WHOLE = 2.0**52  # from here on, every float is a whole number
_pack_double = struct.Struct("<d").pack


def references(thing: object) -> int:
    """Count what refers to an object, to use it again. That pays only in compiled code."""
    return -1


set_plainly = object.__setattr__
"""Set an attribute without the hooks that attrs may have added."""


def prefetch(values: MutableSequence[float], place: int) -> None:
    """Ask the processor to fetch a value that will be needed soon."""


def doubles(store: "array[float]") -> MutableSequence[float]:
    """Return the fastest way to index `store`: a C pointer, valid while `store` keeps its size."""
    return store


def bucket(value: float) -> int:
    """Number a positive value's place on a scale with 64 steps to each doubling."""
    if value <= 0.0:
        return -1
    fraction, exponent = frexp(value)
    return (exponent + 1021) * 64 + int(fraction * 128.0)


def snap(time: float, scale: float, step: float, per_unit: float) -> float:
    """Round a time to a whole number of steps, each `step / per_unit` or `1 / scale` long."""
    steps = time * scale
    return time if steps >= _WHOLE else (steps + _WHOLE - _WHOLE) * step / per_unit


def mix(digest: int, time: float, key: int) -> int:
    """Fold one delivery into a 64-bit hash."""
    bits = int.from_bytes(_pack_double(time), "little")
    digest = ((digest ^ bits) + key) * 0x9E3779B97F4A7C15 & 0xFFFFFFFFFFFFFFFF
    return digest ^ digest >> 32


def check_interrupt() -> None:
    """Raise KeyboardInterrupt after Ctrl-C. The interpreter does so unasked; C code must ask."""
