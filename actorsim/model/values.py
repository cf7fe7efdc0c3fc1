"""Checking single values: words, numbers and distributions."""

import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import attrs

from actorsim.errors import InputError, suggest
from actorsim.introspection import signature_of
from actorsim.model.declarations import AWAITED, Meaning
from actorsim.model.distributions import Distribution, as_distribution
from actorsim.model.expressions import Expression, operations
from actorsim.model.expressions.foresight import check_foreseeable


def word(words: Mapping[str, Any], value: Any) -> Any:
    if str(value) in words:
        return words[str(value)]
    for text, meaning in words.items():
        if text.casefold() == str(value).strip().casefold():
            return meaning
    raise InputError(f"can't be {shown(value)}. {suggest(value, words)}")


def number(value: Any, meaning: Meaning) -> float:
    if isinstance(value, Expression):
        raise InputError(f"must be a fixed number, but {value!r:.60} changes during the run")
    if isinstance(value, bool) or not isinstance(value, Real):
        raise _refusal(value, meaning)
    if isinstance(value, Integral):
        result: float = int(value)
        if meaning.least is not None and abs(result) > 2**53:
            raise InputError("is too large")
    else:
        result = float(value)
        if math.isnan(result) or (math.isinf(result) and not meaning.infinite):
            raise _refusal(value, meaning)
        if meaning.whole and math.isfinite(result):
            # 0.1 * 30 is meant to be 3.
            if not math.isclose(result, round(result), rel_tol=1e-12) or abs(result) > 2**53:
                raise _refusal(value, meaning)
            result = round(result)
    if meaning.least is not None and result < meaning.least:
        raise _refusal(value, meaning)
    return result


def _refusal(value: Any, meaning: Meaning) -> InputError:
    wanted = meaning.name if meaning.whole or meaning.least is None else "number, 0 or more"
    return InputError(f"must be a {wanted}, not {shown(value)}")


def source(value: Any) -> Distribution:
    """Take a distribution, a number, an expression or a function of the customer."""
    if isinstance(value, str):
        raise InputError(
            f"must be a number or a distribution such as exponential(mean=2), not {value!r:.60}. "
            'In Python, an expression goes in expression("...").'
        )
    if not callable(value) or isinstance(value, Distribution | type) or hasattr(value, "rvs"):
        return as_distribution(value)
    try:
        signature_of(value).bind("customer")
    except TypeError:
        name = getattr(value, "__name__", "this one")
        raise InputError(
            f"must be a number, a distribution such as exponential(mean=2), or a function that "
            f"takes one customer, which {name} does not"
        ) from None
    except ValueError:
        pass  # A function written in C may have no signature.
    return Expression("function", detail=value, sort="unknown")


def condition(value: Any, meaning: Meaning) -> Expression:
    if isinstance(value, str):
        raise InputError(
            f'needs a condition, not the text {shown(value)}. In Python, write expression("...").'
        )
    test = operations.condition(source(value) if callable(value) else value)
    if not isinstance(test, Expression):
        return Expression("just", (test,), sort="condition", meaning=meaning)
    if meaning == AWAITED:
        check_foreseeable(test)
    return attrs.evolve(test, meaning=meaning)


def distribution(value: Any, meaning: Meaning) -> Distribution:
    if meaning.whole and isinstance(value, Real):
        value = number(value, attrs.evolve(meaning, name="whole number from 0"))
    if getattr(value, "sort", None) == "condition":
        raise InputError(
            f"must give numbers, but {value!r:.80} is a condition. To choose between two numbers, "
            "write: a if condition else b."
        )
    result = source(value)
    if getattr(result, "labelled", False):
        raise InputError(f"must give numbers, but {result!r} gives text")
    if isinstance(result, Expression):
        if meaning.least is not None and result.least < 0:
            raise InputError(f"{result!r:.200} can go negative. Put it inside max(0, ...).")
        return attrs.evolve(result, meaning=meaning)
    if meaning.least is not None and result.least < 0:
        if result.outcomes is not None:
            raise InputError(f"must not be negative, but has the value {result.least:g}")
        raise InputError(f"{result!r} can go negative. Give it low=0 or another lower bound.")
    if not (result.finite or meaning.infinite):
        raise InputError("must be finite. A rate of 0, like inf, is a time that never comes.")
    if meaning.whole and not result.whole and any(each % 1 for each in result.outcomes or [0.5]):
        raise InputError(f"must give whole numbers, which {result!r} does not")
    return result


def shown(value: Any) -> str:
    text = f'"{value}"' if isinstance(value, str) else repr(value) if _small(value) else "that"
    return text if len(text) <= 60 else text[:57] + "..."


def _small(value: Any) -> bool:
    return not isinstance(value, int) or abs(value) < 10**100
