"""Distributions of real numbers that are never negative and have no upper bound.

At the end of a parameter's range, such as sd=0 or rate=0, each gives the constant that it tends to.
"""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from actorsim.errors import InputError
from actorsim.model.distributions.base import (
    Distribution,
    Samples,
    inverse,
    listed,
    non_negative,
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
        steps = np.array(self.probabilities).cumsum()
        phases = (steps / steps[-1]).searchsorted(random.random(size), side="right")
        return np.asarray(np.array(self.means)[phases] * random.standard_exponential(size))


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
