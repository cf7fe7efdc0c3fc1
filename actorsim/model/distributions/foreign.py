"""Accepting whatever users give where a distribution is due."""

from numbers import Real
from typing import Any

import attrs
import numpy as np

from actorsim.errors import InputError
from actorsim.model.distributions.base import Distribution, Samples
from actorsim.model.distributions.listed import constant


@attrs.frozen(repr=False)
class SciPy(Distribution):
    """A frozen `scipy.stats` distribution."""

    frozen: Any

    @property
    def mean(self) -> float:
        return float(self.frozen.mean())

    @property
    def variance(self) -> float:
        return float(self.frozen.var())

    @property
    def least(self) -> float:
        return float(self.frozen.support()[0])

    @property
    def whole(self) -> bool:
        return hasattr(self.frozen.dist, "pmf") and self.least.is_integer()

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        return np.asarray(self.frozen.rvs(size=size, random_state=random))

    def __repr__(self) -> str:
        named = [f"{name}={value!r}" for name, value in self.frozen.kwds.items()]
        arguments = ", ".join([*map(repr, self.frozen.args), *named])
        return f"scipy.stats.{self.frozen.dist.name}({arguments})"


def as_distribution(value: Any) -> Distribution:
    """Take a distribution, a number or a frozen `scipy.stats` distribution."""
    if isinstance(value, Distribution):
        return value
    if isinstance(value, Real) and not isinstance(value, bool):
        return constant(value)  # type: ignore[arg-type]
    if hasattr(value, "rvs") and hasattr(value, "dist"):
        if np.ndim(value.support()[0]) or np.isnan(value.support()[0]):
            raise InputError(f"{SciPy(value)!r} has parameters that SciPy does not accept here")
        return SciPy(value)
    raise InputError(
        f"must be a number or a distribution such as exponential(mean=2), not {value!r:.60}"
    )
