"""Accepting a number or one of SciPy's distributions in place of one of ours."""

from functools import cached_property
from numbers import Real
from typing import Any

import attrs
import numpy as np

from actorsim.errors import InputError
from actorsim.model.distributions.base import Distribution, Samples
from actorsim.model.distributions.listed import constant


@attrs.frozen(repr=False, slots=False, getstate_setstate=True)
class SciPy(Distribution):
    """A `scipy.stats` distribution with `rvs`: a frozen one, or one that needs no parameters."""

    frozen: Any

    @cached_property
    def mean(self) -> float:
        return float(self.frozen.mean())

    @cached_property
    def variance(self) -> float:
        return float(self.frozen.var())

    @cached_property
    def least(self) -> float:
        return float(self.frozen.support()[0])

    @cached_property
    def whole(self) -> bool:
        if not hasattr(self._family, "pmf"):
            return False
        if hasattr(self._family, "xk"):  # rv_discrete(values=...), which may be any numbers
            shift = self.least - self._family.xk.min()
            return not ((self._family.xk + shift) % 1).any()
        return (self.least if np.isfinite(self.least) else float(self.frozen.median())).is_integer()

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        if hasattr(self._family, "pmf") and not (self.whole or hasattr(self._family, "xk")):
            # Its rvs would cut off the fraction of a `loc`.
            return np.asarray(self.frozen.ppf(random.uniform(1e-300, 1, size)))
        return np.asarray(self.frozen.rvs(size=size, random_state=random))

    def __repr__(self) -> str:
        family = self._family
        named = [f"{name}={value!r}" for name, value in getattr(self.frozen, "kwds", {}).items()]
        arguments = ", ".join([*map(repr, getattr(self.frozen, "args", ())), *named])
        name = type(family).__name__ if family.name == "Distribution" else family.name
        return f"scipy.stats.{name}({arguments})"

    @property
    def _family(self) -> Any:
        return getattr(self.frozen, "dist", self.frozen)


@attrs.frozen(repr=False, slots=False, getstate_setstate=True)
class SciPyVariable(SciPy):
    """One of SciPy's newer random variables, such as `stats.Uniform(a=1, b=2)`."""

    @cached_property
    def variance(self) -> float:
        return float(self.frozen.variance())

    @cached_property
    def whole(self) -> bool:
        return any(base.__name__ == "DiscreteDistribution" for base in type(self.frozen).__mro__)

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        return np.asarray(self.frozen.sample(size, rng=random))

    def __repr__(self) -> str:
        return " ".join(str(self.frozen).split())


def as_distribution(value: Any) -> Distribution:
    """Take a distribution, a number or a `scipy.stats` distribution."""
    if isinstance(value, Distribution):
        return value
    if isinstance(value, Real) and not isinstance(value, bool):
        return constant(value)  # type: ignore[arg-type]
    if isinstance(value, type) or not hasattr(value, "support"):
        made = None
    elif hasattr(value, "rvs"):
        made = SciPy(value)
    else:
        made = SciPyVariable(value) if hasattr(value, "icdf") and hasattr(value, "ccdf") else None
    if made is None:
        raise InputError(
            f"must be a number or a distribution such as exponential(mean=2), not {value!r:.60}"
        )
    if getattr(value, "numargs", 0):
        raise InputError(f"scipy.stats.{value.name} needs its parameters: {value.shapes}")
    least = value.support()[0]
    if np.ndim(least) or np.isnan(least):
        raise InputError(f"{made!r} has parameters that SciPy does not accept here")
    return made
