"""Distributions of real numbers between two bounds, which for a normal one may be infinite."""

import math
from typing import Any

import attrs
import numpy as np

from actorsim.errors import InputError
from actorsim.model.distributions.base import (
    Distribution,
    Samples,
    non_negative,
    number,
    positive,
    public,
)
from actorsim.model.distributions.listed import Constant


@attrs.frozen(repr=False)
class Uniform(Distribution):
    low: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def variance(self) -> float:
        return (self.high - self.low) ** 2 / 12

    @property
    def least(self) -> float:
        return self.low

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        return random.uniform(self.low, self.high, size)


def _bounds(low: object, high: object, *, infinite: bool = False) -> tuple[float, float]:
    first, last = number("low", low, infinite=infinite), number("high", high, infinite=infinite)
    if first > last:
        raise InputError(f"low ({first:g}) must not be above high ({last:g})")
    return first, last


@public
def uniform(low: float, high: float) -> Distribution:
    """`uniform(low, high)`: every value between the two is equally likely."""
    return Constant(math.inf) if low == high == math.inf else Uniform(*_bounds(low, high))


@attrs.frozen(repr=False)
class Triangular(Distribution):
    low: float
    mode: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.mode + self.high) / 3

    @property
    def variance(self) -> float:
        rise, span = self.mode - self.low, self.high - self.low
        return (rise**2 + span**2 - rise * span) / 18

    @property
    def least(self) -> float:
        return self.low

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        if self.low == self.high:
            return np.full(size, self.low)
        return random.triangular(self.low, self.mode, self.high, size)


@public
def triangular(low: float, mode: float, high: float) -> Distribution:
    """`triangular(low, mode, high)`: least, most likely and greatest value."""
    if low == mode == high == math.inf:
        return Constant(math.inf)
    low, mode, high = number("low", low), number("mode", mode), number("high", high)
    if not low <= mode <= high:
        raise InputError(f"the order is low, mode, high, but these are {low:g}, {mode:g}, {high:g}")
    return Triangular(low, mode, high)


@attrs.frozen(repr=False)
class Normal(Distribution):
    _mean: float
    sd: float
    low: float = -math.inf
    high: float = math.inf

    @property
    def mean(self) -> float:
        if self._mass() < 0.25:
            return float(self._tail().mean())
        low, high = self._scores()
        return self._mean + self.sd * (_density(low) - _density(high)) / self._mass()

    @property
    def variance(self) -> float:
        if self._mass() < 0.25:
            return float(self._tail().var())
        low, high = (z * _density(z) if math.isfinite(z) else 0.0 for z in self._scores())
        return self.sd**2 * (1 + (low - high) / self._mass()) - (self.mean - self._mean) ** 2

    @property
    def least(self) -> float:
        return self.low

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        if self._mass() < 0.25:  # drawing again would take too many tries
            return np.asarray(self._tail().rvs(size=size, random_state=random))
        parts, missing = [], size
        while True:
            drawn = random.normal(self._mean, self.sd, missing)
            if self.low > -math.inf:
                drawn = drawn[drawn >= self.low]
            if self.high < math.inf:
                drawn = drawn[drawn <= self.high]
            parts.append(drawn)
            missing -= len(drawn)
            if not missing:
                return drawn if len(parts) == 1 else np.concatenate(parts)

    def _scores(self) -> tuple[float, float]:
        return (self.low - self._mean) / self.sd, (self.high - self._mean) / self.sd

    def _mass(self) -> float:
        low, high = self._scores()
        return (math.erf(high / math.sqrt(2)) - math.erf(low / math.sqrt(2))) / 2

    def _tail(self) -> Any:
        from scipy.stats import truncnorm

        return truncnorm(*self._scores(), loc=self._mean, scale=self.sd)


def _density(score: float) -> float:
    return math.exp(-score * score / 2) / math.sqrt(2 * math.pi)


@public
def normal(mean: float, sd: float, low: float = -math.inf, high: float = math.inf) -> Distribution:
    """`normal(mean=, sd=, low=, high=)`: values outside the optional bounds are drawn again.

    `mean` and `sd` are those before the cut; the result's `.mean` is that after it.
    """
    low, high = _bounds(low, high, infinite=True)
    mean, sd = number("mean", mean, infinite=True), non_negative("sd", sd)
    if sd == 0 or low == high or math.isinf(mean):
        return Constant(min(max(mean, low), high))
    return Normal(mean, positive("sd", sd), low, high)


@attrs.frozen(repr=False)
class Beta(Distribution):
    a: float
    b: float
    low: float = 0.0
    high: float = 1.0

    @property
    def mean(self) -> float:
        return self.low + (self.high - self.low) * self.a / (self.a + self.b)

    @property
    def variance(self) -> float:
        total = self.a + self.b
        return (self.high - self.low) ** 2 * self.a * self.b / (total**2 * (total + 1))

    @property
    def least(self) -> float:
        return self.low

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        return self.low + (self.high - self.low) * random.beta(self.a, self.b, size)


@public
def beta(a: float, b: float, low: float = 0.0, high: float = 1.0) -> Distribution:
    """`beta(a, b, low=0, high=1)`: a beta distribution stretched between two bounds."""
    a, b = non_negative("a", a), non_negative("b", b)
    low, high = _bounds(low, high)
    if a != b and (min(a, b) == 0 or max(a, b) == math.inf):
        return Constant(low if a < b else high)
    if a == math.inf:
        return Constant((low + high) / 2)
    return Beta(positive("a", a), b, low, high)
