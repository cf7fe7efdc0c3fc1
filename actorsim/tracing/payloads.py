"""Turning any object into a bounded piece of strict JSON that is the same in every run."""

import dataclasses
import math
import re
from collections import deque
from collections.abc import Iterable, Mapping
from enum import Enum
from itertools import islice
from typing import Any

import attrs
import numpy as np

from actorsim.kernel import BaseProcess, Signal
from actorsim.nodes import Customer

MOST_VALUES = 200
DEEPEST = 8
LONGEST_TEXT = 1000
MORE = "..."

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


def plain(value: object) -> Any:
    """Copy a value as JSON would hold it. Never raises, whatever the value's methods do."""
    return _Copy().of(value, DEEPEST)


def as_text(value: object) -> str:
    """Return text as it is, and describe anything else."""
    try:
        text = str.__str__(value) if isinstance(value, str) else _ADDRESS.sub("", repr(value))
    except Exception as error:
        return _unprintable(value, error)
    return text if len(text) <= LONGEST_TEXT else text[:LONGEST_TEXT] + MORE


def customer_details(customer: Customer) -> dict[str, Any] | None:
    """Give what sets a customer apart, beside the id that has a field of its own."""
    details: dict[str, Any] = {}
    if customer.kind:
        details["kind"] = as_text(customer.kind)
    if customer.priority:
        details["priority"] = plain(customer.priority)
    if customer.attributes:
        details["attributes"] = plain(customer.attributes)
    return details or None


class _Copy:
    """One budget for a whole value, so that a wide and deep one is as cheap as a long one."""

    def __init__(self) -> None:
        self._left = MOST_VALUES

    def of(self, value: Any, depth: int) -> Any:
        self._left -= 1
        try:
            return self._convert(value, depth)
        except Exception as error:
            return _unprintable(value, error)

    def _convert(self, value: Any, depth: int) -> Any:
        if value is None or value is True or value is False:
            return value
        if isinstance(value, Enum):
            return f"{type(value).__name__}.{value.name}"
        if isinstance(value, float | np.floating):
            number = float(value)
            return number if math.isfinite(number) else repr(number)
        if isinstance(value, int):
            bits = value.bit_length()
            return int(value) if bits < 1000 else f"<int of {bits} bits>"
        if isinstance(value, str):
            return as_text(value)
        if isinstance(value, np.integer | np.bool_) and not isinstance(value, np.timedelta64):
            return value.item()
        if isinstance(value, Customer):
            return f"customer {value.id}"
        if isinstance(value, Signal):
            return f"signal {value.id}"
        if isinstance(value, BaseProcess):
            return value.name
        return self._container(value, depth - 1) if depth else MORE

    def _container(self, value: Any, depth: int) -> Any:
        if isinstance(value, Mapping):
            return self._table(value.items(), depth)
        if isinstance(value, tuple) and hasattr(value, "_fields"):
            return self._table(zip(value._fields, value, strict=True), depth)
        if isinstance(value, np.ndarray) and not value.ndim:
            return self.of(value[()], depth)
        # Only these are walked: to iterate over anything else might use it up.
        if isinstance(value, list | tuple | deque | np.ndarray):
            return self._list(value, depth)
        if isinstance(value, set | frozenset):
            # A set's own order changes from one interpreter to the next.
            if len(value) > MOST_VALUES:
                return f"<set of {len(value)}>"
            return self._list(sorted(value, key=as_text), depth)
        fields: Iterable[Any]
        if attrs.has(type(value)):
            fields = attrs.fields(type(value))
        elif dataclasses.is_dataclass(type(value)):
            fields = dataclasses.fields(value)
        else:
            return as_text(value)
        shown = ((each.name, getattr(value, each.name, None)) for each in fields if each.repr)
        return self._table(shown, depth)

    def _list(self, items: Iterable[Any], depth: int) -> list[Any]:
        copy: list[Any] = []
        for item in items:
            if self._left <= 0:
                return [*copy, MORE]
            copy.append(self.of(item, depth))
        return copy

    def _table(self, items: Iterable[tuple[Any, Any]], depth: int) -> dict[str, Any]:
        copy: dict[str, Any] = {}
        for key, item in islice(items, MOST_VALUES + 1):
            if self._left <= 0:
                return {**copy, MORE: MORE}
            name = as_text(key.item() if isinstance(key, np.generic) else key)
            while name in copy:  # 1 and "1" are two keys
                name += "'"
            copy[name] = self.of(item, depth)
        return copy


def _unprintable(value: object, error: Exception) -> str:
    return f"<{type(value).__name__}: showing it raised {type(error).__name__}>"
