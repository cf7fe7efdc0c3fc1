"""An expression as a distribution, and finding those in a parameter."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from actorsim.model.distributions.base import Samples
from actorsim.model.expressions.arrays import sample
from actorsim.model.expressions.moments import bounds, is_whole, moments
from actorsim.model.expressions.term import LevelOf, Term


@attrs.frozen(repr=False, slots=False, cache_hash=True, getstate_setstate=True)
class Expression(Term):
    """What a setting holds if it has a Term. Its mean and variance are exact, or else NaN."""

    @property
    def labelled(self) -> bool:
        """Whether the values are text."""
        return self.sort == "text"

    @property
    def mean(self) -> float:
        return self._moments[0]

    @property
    def variance(self) -> float:
        return self._moments[1]

    @cached_property
    def least(self) -> float:
        """The lowest value that it comes near, or NaN if that is not known."""
        return bounds(self)[0]

    @cached_property
    def whole(self) -> bool:
        return is_whole(self)

    @cached_property
    def _moments(self) -> tuple[float, float]:
        return moments(self) if self.sort == "number" else (math.nan, math.nan)

    def sample(self, random: "np.random.Generator", size: int) -> Samples:
        return sample(self, random, size)


def expressions_in(value: Any, depth: int = 3) -> Iterator[Expression]:
    """Yield the expressions in a parameter, which may be a list or a table of them."""
    if isinstance(value, Expression):
        yield value
    elif type(value) in (dict, list, tuple) and depth:
        for member in value.values() if type(value) is dict else value:
            if type(member) is not float:
                yield from expressions_in(member, depth - 1)


def with_levels(value: Any, change: Callable[[LevelOf], LevelOf]) -> Any:
    """Return a parameter in which each level that an expression reads is changed."""
    if isinstance(value, Expression):
        return value.with_levels(change)
    if type(value) is dict:
        return {key: with_levels(member, change) for key, member in value.items()}
    if type(value) in (list, tuple):
        return type(value)(with_levels(member, change) for member in value)
    return value
