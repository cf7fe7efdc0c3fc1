"""Distributions of whole numbers."""

import math

import attrs
import numpy as np

from actorsim.errors import InputError
from actorsim.model.distributions.base import (
    Distribution,
    Samples,
    number,
    probability,
    public,
    whole_number,
)
from actorsim.model.distributions.listed import Constant


@attrs.frozen(repr=False)
class Counting(Distribution):
    @property
    def whole(self) -> bool:
        return True


@attrs.frozen(repr=False)
class Binomial(Counting):
    n: int
    p: float

    @property
    def mean(self) -> float:
        return self.n * self.p

    @property
    def variance(self) -> float:
        return self.n * self.p * (1 - self.p)

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        return random.binomial(self.n, self.p, size)


@public
def bernoulli(p: float) -> Binomial:
    """`bernoulli(p)`: 1 with probability p, or else 0."""
    return Binomial(1, probability("p", p))


@public
def binomial(n: int, p: float) -> Binomial:
    """`binomial(n, p)`: the successes in n trials."""
    return Binomial(whole_number("n", n, 0), probability("p", p))


@attrs.frozen(repr=False)
class Poisson(Counting):
    _mean: float

    @property
    def mean(self) -> float:
        return self._mean

    @property
    def variance(self) -> float:
        return self._mean

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        return random.poisson(self._mean, size)


@public
def poisson(mean: float) -> Poisson:
    """`poisson(mean)`: a count. The gaps of Poisson arrivals are `exponential`."""
    mean = number("mean", mean)
    if not 0 <= mean <= 1e15:
        raise InputError(f"mean must be between 0 and 1e15, not {mean:g}")
    return Poisson(mean)


@attrs.frozen(repr=False)
class Geometric(Counting):
    p: float

    @property
    def mean(self) -> float:
        return 1 / self.p

    @property
    def variance(self) -> float:
        return (1 - self.p) / self.p**2

    @property
    def least(self) -> float:
        return 1.0

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        return random.geometric(self.p, size)


@public
def geometric(p: float) -> Distribution:
    """`geometric(p)`: the trials up to and with the first success, so 1 or more."""
    p = probability("p", p)
    return Geometric(p) if p else Constant(math.inf)
