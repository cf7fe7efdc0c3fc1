"""Putting values together: at once if they are known, or else as an Expression for the run.

An error here is the end of a sentence about the operation.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from actorsim.errors import InputError
from actorsim.model.distributions import Attribute, Constant, Distribution, as_distribution
from actorsim.model.distributions.base import FUNCTIONS, listed, public, shares
from actorsim.model.distributions.discrete import Binomial
from actorsim.model.expressions.arithmetic import COMPARISONS, MATHS, OPERATORS, calculate
from actorsim.model.expressions.term import Sort, sort_of
from actorsim.model.expressions.tree import Expression

_NAMES = {"number": "a number", "text": "text", "condition": "a condition", None: "a list"}


def operand(value: Any) -> Any:
    """Give each way of writing a value the one form that an Expression holds."""
    if isinstance(value, Attribute):
        return Expression("attribute", detail=value.name, sort="unknown")
    if isinstance(value, Constant):
        return value.value
    if isinstance(value, Expression) and value.op == "just":
        return value.operands[0]
    return value


def is_known(*values: Any) -> bool:
    """Tell whether nothing in the values is left for the run."""
    return not any(isinstance(value, Distribution) for value in values)


def arithmetic(op: str, values: Iterable[Any]) -> Any:
    """Apply one of OPERATORS or MATHS."""
    numbers = tuple(map(operand, values))
    for number in numbers:
        if sort_of(number) == "condition":
            raise InputError("calculates with a condition. Write: 1 if condition else 0.")
        if sort_of(number) not in ("number", "unknown"):
            raise InputError("is not possible: arithmetic is for numbers, not lists or text")
    function = OPERATORS.get(op) or MATHS[op]
    if is_known(*numbers):
        return calculate(function, *numbers)
    calculate(function, *[2] * len(numbers))  # which checks how many there are
    if op in ("/", "//", "%") and numbers[1] == 0:
        raise InputError("divides by zero")
    if op == "round" and len(numbers) > 1 and type(numbers[1]) is not int:
        raise InputError("needs a fixed whole number of digits")
    return Expression(op, numbers)


def condition(value: Any) -> Any:
    """Take a value that is to be true or false."""
    value = operand(value)
    if sort_of(value) in ("condition", "unknown"):
        return value
    if isinstance(value, Binomial) and value.n == 1:
        return compare(["=="], [value, 1])
    if isinstance(value, Expression) and value.op == "draw" and value.detail[0] == "bernoulli":
        return compare(["=="], [value, 1])
    shown = f"{value!r:.60}"
    hint = f" Compare it, as in {shown} > 0." if sort_of(value) == "number" else ""
    raise InputError(f"needs a condition, but {shown} is {_name(value)}.{hint}")


def logic(op: str, values: Iterable[Any]) -> Any:
    """Apply `and`, `or` or `not`."""
    conditions = tuple(map(condition, values))
    if not is_known(*conditions):
        return Expression(op, conditions, sort="condition")
    return not conditions[0] if op == "not" else {"and": all, "or": any}[op](conditions)


def compare(signs: Sequence[str], values: Iterable[Any]) -> Any:
    """Apply a chain of COMPARISONS, such as 1 < x <= 3."""
    sides = tuple(map(operand, values))
    pairs = list(zip(signs, pairwise(sides), strict=True))
    for sign, pair in pairs:
        if _common_sort(pair, "compares") in ("text", "condition") and sign not in ("==", "!="):
            raise InputError(f"has {sign}, which is for numbers. Use ==, != or in.")
    if is_known(*sides):
        return all(COMPARISONS[sign](*pair) for sign, pair in pairs)
    return Expression("compare", sides, tuple(signs), "condition")


def member(value: Any, values: Any) -> Any:
    """Apply `in`."""
    if not isinstance(values, list):
        raise InputError("needs a list in square brackets after in")
    sides = tuple(map(operand, [value, *values]))
    _common_sort(sides, "compares")
    return sides[0] in sides[1:] if is_known(*sides) else Expression("in", sides, sort="condition")


def either(test: Any, values: Iterable[Any]) -> Expression:
    """Apply `if` and `else`, with a condition that only the run can test."""
    both = tuple(map(operand, values))
    return Expression("if", (test, *both), sort=_common_sort(both, "chooses between"))


def _common_sort(values: Sequence[Any], verb: str) -> Sort:
    known = {sort_of(value): value for value in values if sort_of(value) != "unknown"}
    if None in known:
        raise InputError(f"{verb} lists or tables, which is possible only for single values")
    if len(known) > 1:
        raise InputError(f"{verb} {' and '.join(map(_name, known.values()))}")
    return next(iter(known), None) or "unknown"


def _name(value: Any) -> str:
    return _NAMES[sort_of(value)]


@public
def mixture(
    distributions: Iterable[Distribution | float], probabilities: Iterable[float] | None = None
) -> Expression:
    """`mixture(distributions, probabilities)`: a value from one of them, chosen at random.

    They are equally likely without probabilities.
    """
    given = listed("distributions", distributions)
    parts = tuple(x if isinstance(x, str) else operand(as_distribution(x)) for x in given)
    chances = (1 / len(parts),) * len(parts)
    if probabilities is not None:
        chances = tuple(map(operand, listed("probabilities", probabilities)))
    if is_known(*chances) or len(chances) != len(parts):
        chances = shares([x if is_known(x) else 0 for x in chances], len(parts))
    if any(sort_of(chance) not in ("number", "unknown") for chance in chances):
        raise InputError("each probability must be a number")
    return Expression("mixture", (*parts, *chances), sort=_common_sort(parts, "mixes"))


def has_unknown(value: Any) -> bool:
    """Tell whether an argument, or a list that is one, holds something for the run."""
    # A subclass of list is a column of data.
    return not is_known(*value) if type(value) is list else not is_known(value)


def draw(name: str, positional: Sequence[Any], named: Mapping[str, Any]) -> Any:
    """Call a distribution with arguments that only the run knows."""
    function = FUNCTIONS[name]
    try:
        given = inspect.signature(function).bind(*positional, **named).arguments
    except TypeError:
        return function(*positional, **named)  # whose complaint says how it is called
    if name in ("choice", "empirical", "mixture"):
        return mixture(*given.values())
    if name == "constant":
        return Expression("just", (operand(given["value"]),), sort="unknown")
    if name == "hyperexponential" and len(given) == 2:
        key = "means" if "means" in given else "rates"
        parts = [draw("exponential", (), {key[:-1]: each}) for each in listed(key, given[key])]
        return mixture(parts, given["probabilities"])
    arguments = {key: operand(value) for key, value in given.items() if value is not None}
    if is_known(*arguments.values()) and not any(map(has_unknown, arguments.values())):
        return function(**arguments)
    for key, value in arguments.items():
        if sort_of(value) not in ("number", "unknown") or name in ("sequence", "attribute"):
            raise InputError(f"{name}: {key} can't be {value!r:.60}")
    _try_out(function, arguments)
    return Expression("draw", tuple(arguments.values()), (name, *arguments))


def _try_out(function: Callable[..., Any], arguments: Mapping[str, Any]) -> None:
    """Check the arguments that are known, with harmless values standing in for the others."""
    known = {key: value for key, value in arguments.items() if is_known(value)}
    ends = [known[key] for key in ("low", "mode", "high") if abs(known.get(key, 1e300)) < 1e300]
    low, high = min(ends, default=0), max(ends, default=1)
    stand_ins = {"low": low - 1, "mode": low, "high": high + 1}
    function(**{key: known.get(key, stand_ins.get(key, 1)) for key in arguments})
