"""Distributions of real numbers.

At the end of a parameter's range, such as sd=0 or rate=0, each gives the constant that it tends to.
"""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from actorsim.errors import InputError
from actorsim.model.distributions.base import (
    Distribution,
    Samples,
    inverse,
    listed,
    non_negative,
    number,
    one_of,
    positive,
    public,
    shares,
    whole_number,
)
from actorsim.model.distributions.listed import Constant

_ENDS = (0, math.inf)


@attrs.frozen(repr=False)
class Exponential(Distribution):
    _mean: float

    @property
    def mean(self) -> float:
        return self._mean

    @property
    def variance(self) -> float:
        return self._mean**2

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        values = random.standard_exponential(size)
        values *= self._mean
        return values


@public
def exponential(*, mean: float | None = None, rate: float | None = None) -> Distribution:
    """`exponential(mean=...)` or `exponential(rate=...)`: the gaps of a Poisson stream."""
    name, value = one_of(mean=mean, rate=rate)
    mean = value if name == "mean" else inverse(value)
    return Constant(mean) if mean in _ENDS else Exponential(mean)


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
        values = np.empty(0)
        while len(values) < size:
            drawn = random.normal(self._mean, self.sd, size - len(values))
            values = np.append(values, drawn[(drawn >= self.low) & (drawn <= self.high)])
        return values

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
class Lognormal(Distribution):
    _mean: float
    sd: float

    @property
    def mean(self) -> float:
        return self._mean

    @property
    def variance(self) -> float:
        return (self.sd / self._mean) ** 2 * self._mean**2

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        spread = math.log1p((self.sd / self._mean) ** 2)
        return random.lognormal(math.log(self._mean) - spread / 2, math.sqrt(spread), size)


@public
def lognormal(*, mean: float, sd: float) -> Distribution:
    """`lognormal(mean=, sd=)`: mean and deviation are of the values, not of their logarithms."""
    return _without_spread(mean, sd) or Lognormal(positive("mean", mean), positive("sd", sd))


def _without_spread(mean: object, sd: object) -> Constant | None:
    """Return the constant that a mean and a deviation of values from 0 up stand for, if any."""
    mean, sd = non_negative("mean", mean), non_negative("sd", sd)
    if mean == 0 and sd > 0:
        raise InputError(f"values that are never negative can't have mean 0 and sd {sd:g}")
    return Constant(mean) if sd == 0 or mean == math.inf else None


@attrs.frozen(repr=False)
class Gamma(Distribution):
    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.shape * self.scale

    @property
    def variance(self) -> float:
        return self.shape * self.scale**2

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        return random.gamma(self.shape, self.scale, size)


@public
def gamma(
    shape: float | None = None,
    *,
    scale: float | None = None,
    rate: float | None = None,
    mean: float | None = None,
    sd: float | None = None,
) -> Distribution:
    """`gamma(mean=, sd=)` or `gamma(shape=, scale=)`: skewed times with any spread.

    `rate=` or `mean=` may replace the scale.
    """
    if shape is None and scale is None and rate is None:
        if constant := _without_spread(mean, sd):
            return constant
        ratio = positive("mean", mean) / positive("sd", sd)
        shape, sd = ratio**2, None
    if sd is not None:
        raise InputError("sd= goes with mean= alone")
    return _gamma("shape", non_negative("shape", shape), *one_of(scale=scale, rate=rate, mean=mean))


@public
def erlang(k: int, *, mean: float | None = None, rate: float | None = None) -> Distribution:
    """`erlang(k, mean=)` or `erlang(k, rate=)`: a sum of k phases, each at this rate."""
    phases = k if k == math.inf else whole_number("k", k, 0)
    return _gamma("k", phases, *one_of(mean=mean, rate=rate))


def _gamma(called: str, shape: float, name: str, value: float) -> Distribution:
    """Make a gamma distribution from its shape and its scale, rate or mean."""
    if name == "mean":
        if value in _ENDS or shape == math.inf:
            return Constant(value)
        return Gamma(shape, positive("the scale", value / positive(called, shape)))
    scale = value if name == "scale" else inverse(value)
    if {shape, scale} == set(_ENDS):
        raise InputError(f"{called}={shape:g} with {name}={value:g} has no meaning")
    return Constant(shape * scale) if shape in _ENDS or scale in _ENDS else Gamma(shape, scale)


@attrs.frozen(repr=False)
class Weibull(Distribution):
    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    @property
    def variance(self) -> float:
        return self.scale**2 * math.gamma(1 + 2 / self.shape) - self.mean**2

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        return self.scale * random.weibull(self.shape, size)


@public
def weibull(*, shape: float, scale: float) -> Distribution:
    """`weibull(shape=, scale=)`: lifetimes; a shape above 1 means wear."""
    return _at_scale(shape, scale) or Weibull(positive("shape", shape), positive("scale", scale))


def _at_scale(shape: object, scale: object) -> Constant | None:
    """Return the scale as a constant, if it is 0 or inf or the shape leaves no spread."""
    shape, scale = non_negative("shape", shape), non_negative("scale", scale)
    return Constant(scale) if shape == math.inf or (shape and scale in _ENDS) else None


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
    if a != b and (a in _ENDS or b in _ENDS):
        return Constant(low if a < b else high)
    if a == math.inf:
        return Constant((low + high) / 2)
    return Beta(positive("a", a), b, low, high)


@attrs.frozen(repr=False)
class Pareto(Distribution):
    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.shape * self.scale / (self.shape - 1) if self.shape > 1 else math.inf

    @property
    def variance(self) -> float:
        return self.mean**2 / (self.shape * (self.shape - 2)) if self.shape > 2 else math.inf

    @property
    def least(self) -> float:
        return self.scale

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        return self.scale * (1 + random.pareto(self.shape, size))


@public
def pareto(*, shape: float, scale: float) -> Distribution:
    """`pareto(shape=, scale=)`: a heavy tail; the scale is the least value."""
    return _at_scale(shape, scale) or Pareto(positive("shape", shape), positive("scale", scale))


@attrs.frozen(repr=False)
class Hyperexponential(Distribution):
    means: tuple[float, ...]
    probabilities: tuple[float, ...]

    @property
    def mean(self) -> float:
        return math.fsum(p * m for p, m in zip(self.probabilities, self.means, strict=True))

    @property
    def variance(self) -> float:
        pairs = zip(self.probabilities, self.means, strict=True)
        return 2 * math.fsum(p * m**2 for p, m in pairs) - self.mean**2 if self.finite else math.inf

    @property
    def finite(self) -> bool:
        return math.inf not in self.means

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        return random.exponential(random.choice(self.means, size, p=self.probabilities))


@public
def hyperexponential(
    *,
    probabilities: Sequence[float],
    means: Sequence[float] | None = None,
    rates: Sequence[float] | None = None,
) -> Distribution:
    """`hyperexponential(means=[...], probabilities=[...])`: a mix; `rates=` may replace means."""
    if (means is None) == (rates is None):
        raise InputError("give exactly one of means=, rates=")
    if means is None:
        means = [inverse(non_negative("each rate", rate)) for rate in listed("rates", rates)]
    checked = [non_negative("each mean", mean) for mean in listed("means", means)]
    phases = zip(checked, shares(probabilities, len(checked)), strict=True)
    means, probabilities = zip(*((m, p) for m, p in phases if p or m < math.inf), strict=True)
    if len(set(means)) == 1 and means[0] in _ENDS:
        return Constant(means[0])
    return Hyperexponential(tuple(means), tuple(probabilities))
