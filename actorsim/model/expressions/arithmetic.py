"""Arithmetic on numbers that are known when the file is read."""

import math
import operator
from collections.abc import Callable
from typing import Any

from actorsim.errors import InputError


def _divide(left: float, right: float) -> float:
    # "6 / 2" has to do where a whole number is wanted.
    exact = isinstance(left, int) and isinstance(right, int) and left % right == 0
    return left // right if exact else left / right


def _power(base: float, exponent: float) -> float:
    # Floats overflow at once, where whole numbers would grow until memory ends.
    rough = math.pow(base, exponent)
    exact = isinstance(base, int) and isinstance(exponent, int) and 0 <= exponent < 64
    return base**exponent if exact else rough


OPERATORS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": _power,
}
MATHS: dict[str, Callable[..., float]] = {
    "abs": abs,
    "ceil": math.ceil,
    "exp": math.exp,
    "floor": math.floor,
    "log": math.log,
    "max": lambda *numbers: max(numbers),
    "min": lambda *numbers: min(numbers),
    "round": lambda number, digits=0: round(float(number), digits) if digits else round(number),
    "sqrt": math.sqrt,
}
COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


def finite(number: float) -> float:
    if math.isinf(number):
        raise OverflowError
    return number


def calculate(function: Callable[..., float], *numbers: float) -> float:
    """Apply a function. The error is the end of a sentence about the calculation."""
    try:
        result = function(*numbers)
        if math.isnan(result):
            raise ValueError
        if all(map(math.isfinite, numbers)):
            finite(result)
        return float(result) if abs(result) >= 2**128 else result
    except ZeroDivisionError:
        problem = "divides by zero"
    except OverflowError:
        problem = "is too large: the limit is 1e308"
    except ValueError:
        problem = "has no value"
    except TypeError:
        problem = "has the wrong arguments"
    raise InputError(problem)
