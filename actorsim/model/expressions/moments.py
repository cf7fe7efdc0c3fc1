"""What is known of an expression's values without drawing any. NaN stands for "not known"."""

import math
from itertools import product
from typing import Any

from actorsim.model.distributions import Attribute, Distribution, Sequence
from actorsim.model.distributions.foreign import SciPy
from actorsim.model.distributions.independent import INDEPENDENT
from actorsim.model.expressions.term import Term

_UNKNOWN = math.nan, math.nan
_COUNTS = ("bernoulli", "binomial", "geometric", "poisson")


def moments(value: Any) -> tuple[float, float]:
    """Return the exact mean and variance. The terms are independent: each has its own stream."""
    if not isinstance(value, Term):
        if isinstance(value, Distribution):
            return _UNKNOWN if isinstance(value, Sequence) else (value.mean, value.variance)
        return (value, 0.0) if isinstance(value, int | float) else _UNKNOWN
    op, parts = value.op, list(map(moments, value.operands))
    if op == "just":
        return parts[0]
    if op == "mixture":
        weighted = _with_chances(value, parts)
        mean = sum(chance * each for (each, _), chance in weighted)
        spread = sum(p * (own + (each - mean) * (each - mean)) for (each, own), p in weighted)
        return (mean, spread) if weighted else _UNKNOWN
    if op in ("+", "-", "*", "/"):
        (left, left_variance), (right, right_variance) = parts
        if op in ("+", "-"):
            return left + right if op == "+" else left - right, left_variance + right_variance
        if op == "*":
            cross = left_variance * right * right + right_variance * left * left
            return left * right, left_variance * right_variance + cross
        if right_variance == 0 and right != 0:
            return left / right, left_variance / right / right
    return _UNKNOWN


def bounds(value: Any) -> tuple[float, float]:
    """Return the lowest and highest values that it comes near, not merely some bounds."""
    if not isinstance(value, Term):
        if isinstance(value, Distribution):
            return _range(value)
        return (value, value) if isinstance(value, int | float) else _UNKNOWN
    op, parts = value.op, list(map(bounds, value.operands))
    if op == "mixture":
        parts = [part for part, _ in _with_chances(value, parts)]
    if not parts or any(math.isnan(end) for part in parts for end in part):
        return _UNKNOWN
    lows, highs = zip(*parts, strict=True)
    if op in ("just", "mixture"):
        return min(lows), max(highs)
    if op in ("min", "max"):
        return (min(lows), min(highs)) if op == "min" else (max(lows), max(highs))
    if op == "+":
        return sum(lows), sum(highs)
    if op == "-":
        return lows[0] - highs[1], highs[0] - lows[1]
    if op == "*" or (op == "/" and lows[1] > 0):
        right = parts[1] if op == "*" else [1 / end for end in parts[1]]
        ends = [a * b if a and b else 0.0 for a, b in product(parts[0], right)]
        return min(ends), max(ends)
    return _UNKNOWN


def _range(distribution: Distribution) -> tuple[float, float]:
    if isinstance(distribution, Sequence) or getattr(distribution, "labelled", False):
        return _UNKNOWN
    if distribution.outcomes is not None:
        return distribution.least, max(distribution.outcomes)
    if isinstance(distribution, SciPy) or type(distribution) not in (*INDEPENDENT, Attribute):
        return _UNKNOWN
    return distribution.least, getattr(distribution, "high", getattr(distribution, "n", math.inf))


def _with_chances(mixture: Term, parts: list[Any]) -> list[tuple[Any, float]]:
    chances = mixture.operands[len(parts) // 2 :]
    if any(isinstance(chance, Distribution) for chance in chances):
        return []
    return [(part, chance) for part, chance in zip(parts, chances, strict=False) if chance]


def is_whole(value: Any) -> bool:
    """Tell whether every value is sure to be a whole number."""
    if not isinstance(value, Term):
        return value.whole if isinstance(value, Distribution) else type(value) is int
    op, operands = value.op, value.operands
    if op in ("ceil", "floor", "//") or (op == "round" and len(operands) == 1):
        return True
    if op in ("customer", "draw"):
        return value.detail in ("step", "id") or value.detail[0] in _COUNTS
    if op in ("if", "mixture"):
        return all(map(is_whole, operands[1:] if op == "if" else operands[: len(operands) // 2]))
    return op in ("+", "-", "*", "%", "abs", "min", "max", "just") and all(map(is_whole, operands))
