"""Distributions over values that the user gives."""

import math
from collections.abc import Iterable
from functools import cached_property
from numbers import Integral
from typing import Any

import attrs
import numpy as np

from actorsim.errors import InputError
from actorsim.model.distributions.base import Distribution, Samples, listed, number, public, shares


@attrs.frozen(repr=False, slots=False, cache_hash=True, getstate_setstate=True)
class Listed(Distribution):
    """Numbers, or else labels, which are drawn as their places in the list."""

    values: tuple[Any, ...]

    @property
    def labelled(self) -> bool:
        """Whether the values are text."""
        return isinstance(self.values[0], str)

    @cached_property
    def mean(self) -> float:
        return math.nan if self.labelled else self._average(self._table)

    @cached_property
    def variance(self) -> float:
        if not math.isfinite(self.mean):
            return math.nan if self.finite else math.inf
        with np.errstate(over="ignore"):
            return self._average((self._table - self.mean) ** 2)

    @cached_property
    def least(self) -> float:
        return math.nan if self.labelled else float(self._table.min())

    @cached_property
    def whole(self) -> bool:
        return all(isinstance(value, int) for value in self.values)

    @cached_property
    def finite(self) -> bool:
        return math.inf not in self.values

    @property
    def outcomes(self) -> tuple[Any, ...]:
        return self.values

    @cached_property
    def _table(self) -> Samples:
        return np.array(range(len(self.values)) if self.labelled else self.values, dtype=float)

    def _average(self, values: Samples) -> float:
        with np.errstate(over="ignore"):
            return float(values.mean())


def _values(values: object) -> tuple[Any, ...]:
    given = listed("values", values)
    if all(isinstance(value, str) for value in given):
        return tuple(map(str, given))
    return tuple(_plain("each value", value, infinite=_is_never(value)) for value in given)


def _is_never(value: object) -> bool:
    return isinstance(value, float) and value == math.inf


def _plain(name: str, value: object, *, infinite: bool = False) -> float:
    checked = number(name, value, infinite=infinite)
    return int(checked) if isinstance(value, Integral) else checked


@attrs.frozen(repr=False, slots=False, cache_hash=True, getstate_setstate=True)
class Choice(Listed):
    probabilities: tuple[float, ...]

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        return self._table[self._steps.searchsorted(random.random(size), side="right")]

    @cached_property
    def _steps(self) -> Samples:
        steps = np.cumsum(self.probabilities)
        return np.asarray(steps / steps[-1])

    def _average(self, values: Samples) -> float:
        return math.fsum(
            x * p for x, p in zip(values.tolist(), self.probabilities, strict=True) if p
        )


@attrs.frozen(repr=False, slots=False, cache_hash=True, getstate_setstate=True)
class Empirical(Listed):
    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        return self._table[random.integers(len(self.values), size=size)]


@attrs.frozen(repr=False, slots=False, cache_hash=True, getstate_setstate=True)
class Sequence(Listed):
    cycle: bool = False
    _origin: Any = attrs.field(default=None, eq=False, repr=False)  # the rows of a data file

    def stretch(self, start: int, size: int) -> Samples:
        """Return up to `size` values from place `start` on."""
        if self.cycle:
            return self._table[np.arange(start, start + size) % len(self.values)]
        return self._table[start : start + size]


@attrs.frozen(repr=False)
class Constant(Distribution):
    value: float

    @property
    def mean(self) -> float:
        return self.value

    @property
    def variance(self) -> float:
        return 0.0

    @property
    def least(self) -> float:
        return self.value

    @property
    def whole(self) -> bool:
        return isinstance(self.value, int)

    @property
    def finite(self) -> bool:
        return math.isfinite(self.value)

    @property
    def outcomes(self) -> tuple[Any, ...]:
        return (self.value,)

    def __repr__(self) -> str:
        return f"{self.value:.12g}"


@attrs.frozen(repr=False)
class Attribute(Distribution):
    name: str

    @property
    def mean(self) -> float:
        return math.nan

    @property
    def variance(self) -> float:
        return math.nan


@public
def choice(values: Iterable[Any], probabilities: Iterable[float] | None = None) -> Listed:
    """`choice(values, probabilities)`: numbers or text; equally likely without probabilities."""
    given = _values(values)
    if probabilities is None:
        return Empirical(given)
    return Choice(given, shares(probabilities, len(given)))


@public
def empirical(values: Iterable[float]) -> Empirical:
    """`empirical(values)`: one of the observed values, at random, with replacement."""
    return Empirical(_values(values))


@public
def sequence(values: Iterable[Any], cycle: bool = False) -> Sequence:
    """`sequence(values, cycle=False)`: in turn. Running out ends a Generator, or is an error."""
    if not isinstance(cycle, bool):
        raise InputError(f"cycle must be True or False, not {cycle!r:.60}")
    return Sequence(_values(values), cycle, getattr(values, "origin", None))


@public
def constant(value: float) -> Constant:
    """`constant(value)`: always the same. A bare number means this."""
    return Constant(_plain("value", value, infinite=True))


@public
def attribute(name: str) -> Attribute:
    """`attribute("name")`: the customer's own value, for a service, a patience or a delay."""
    if not isinstance(name, str):
        raise InputError(f"name must be text, not {name!r:.60}")
    return Attribute(name)
