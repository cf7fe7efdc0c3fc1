"""Working an expression out outside a run, for many values at once.

A condition gives 1 or 0. Whatever depends on a NaN is NaN.
"""

import functools
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from actorsim.errors import InputError
from actorsim.model.distributions import FUNCTIONS, Distribution, Sequence
from actorsim.model.distributions.base import Samples
from actorsim.model.expressions.arithmetic import COMPARISONS
from actorsim.model.expressions.term import READINGS, Term, sort_of

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "//": np.floor_divide,
    "%": np.mod,
    "**": np.power,
    "abs": np.abs,
    "ceil": np.ceil,
    "exp": np.exp,
    "floor": np.floor,
    "sqrt": np.sqrt,
    "log": lambda x, base=np.e: np.log(x) / np.log(base),
    "round": lambda x, digits=0: np.round(x, int(digits)),
    "max": lambda *values: functools.reduce(np.maximum, values),
    "min": lambda *values: functools.reduce(np.minimum, values),
    "and": lambda *tests: np.where(_any_is(tests, 0), 0.0, sum(tests) * 0 + 1),
    "or": lambda *tests: np.where(_any_is(tests, 1), 1.0, sum(tests) * 0),
    "not": lambda test: 1 - test,
    "in": lambda x, *values: np.where(np.isnan(x), np.nan, _any_is(values, x)),
    "if": lambda test, a, b: np.where(np.isnan(test), np.nan, np.where(test, a, b)),
    "just": lambda value: value,
}


def _any_is(values: tuple[Any, ...], wanted: Any) -> Any:
    return functools.reduce(np.logical_or, [value == wanted for value in values], False)


def compute(value: Any, source: Callable[[Any], Any]) -> Any:
    """Return a float or an array. `source` gives the values of what is drawn or read."""
    if sort_of(value) == "text":
        raise InputError(f"{value!r:.60} is text, and only numbers can be worked out here")
    if not isinstance(value, Distribution):
        return np.float64(value)
    if not isinstance(value, Term) or value.op in (*READINGS, "draw", "mixture"):
        return source(value)
    operands = [compute(each, source) for each in value.operands]
    with np.errstate(all="ignore"):
        if value.op != "compare":
            return _FUNCTIONS[value.op](*operands)
        tests = [
            np.where(np.isnan(a) | np.isnan(b), np.nan, COMPARISONS[sign](a, b))
            for sign, (a, b) in zip(value.detail, pairwise(operands), strict=True)
        ]
        return _FUNCTIONS["and"](*tests)


def sample(expression: Term, random: np.random.Generator, size: int) -> Samples:
    """Draw from an expression that reads nothing of a running model."""

    def values(value: Any) -> Samples:
        return np.array(np.broadcast_to(compute(value, source), size), float)

    def source(term: Any) -> Any:
        if isinstance(term, Sequence) or getattr(term, "op", "") in READINGS:
            raise InputError(f"{term!r:.60} has a value only in a running model")
        if not isinstance(term, Term):
            return term.sample(random, size)
        rows = np.array([values(each) for each in term.operands])
        if term.op == "mixture":
            parts, chances = np.split(rows, 2)
            chosen = (random.random(size) >= np.cumsum(chances, axis=0)[:-1]).sum(axis=0)
            return parts[chosen, np.arange(size)]
        name, *keys = term.detail
        made = (FUNCTIONS[name](**dict(zip(keys, row, strict=True))) for row in rows.T)
        return np.array([each.sample(random, 1)[0] for each in made])

    return values(expression)
