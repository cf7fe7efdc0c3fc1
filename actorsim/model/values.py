"""Checking single values: words, numbers and distributions."""

import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import attrs

from actorsim.errors import InputError, suggest
from actorsim.model.declarations import Meaning
from actorsim.model.distributions import Distribution, as_distribution


def word(words: Mapping[str, Any], value: Any) -> Any:
    if str(value) in words:
        return words[str(value)]
    for text, meaning in words.items():
        if text.casefold() == str(value).strip().casefold():
            return meaning
    raise InputError(f"can't be {shown(value)}. {suggest(value, words)}")


def number(value: Any, meaning: Meaning) -> float:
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


def distribution(value: Any, meaning: Meaning) -> Distribution:
    if meaning.whole and isinstance(value, Real):
        value = number(value, attrs.evolve(meaning, name="whole number from 0"))
    result = as_distribution(value)
    if getattr(result, "labelled", False):
        raise InputError(f"must give numbers, but {result!r} gives text")
    if result.least < 0:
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
