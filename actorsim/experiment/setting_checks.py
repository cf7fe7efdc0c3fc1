"""Checking and converting one run setting. Each `as_` function takes its value and its name."""

import math
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from numbers import Real
from typing import Any

from actorsim.errors import InputError
from actorsim.stats.stopping import Precision

MOST_POINTS = 10_000


def _refuse(name: str, wanted: str, value: object) -> InputError:
    return InputError(f"{name} must be {wanted}, not {repr(value)[:80]}")


def _real(value: object) -> float:
    """Return a number as a float, and anything else as NaN, which fails every comparison."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan


def as_whole(least: int, most: int) -> Callable[[Any, str], int]:
    def convert(value: Any, name: str) -> int:
        if not (_real(value).is_integer() and least <= value <= most):
            raise _refuse(name, f"a whole number from {least} to {most:,}", value)
        return int(value)

    return convert


def as_positive(value: object, name: str) -> float:
    if not 0 < _real(value) < math.inf:
        raise _refuse(name, "a finite number above 0", value)
    return _real(value)


def as_warmup(value: object, name: str) -> float | str:
    if isinstance(value, str) and value.strip().casefold() == "auto":
        return "auto"
    if not 0 <= _real(value) < math.inf:
        raise _refuse(name, 'a time of 0 or more, or "auto"', value)
    return _real(value)


def as_confidence(value: object, name: str) -> float:
    if not 0.5 <= _real(value) <= 0.999999:
        raise _refuse(name, "from 0.5 to 0.999999, such as 0.95", value)
    return _real(value)


def as_flag(value: object, name: str) -> bool:
    if not isinstance(value, bool):
        raise _refuse(name, "true or false", value)
    return value


def as_text(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise _refuse(name, "text", value)
    return value


def as_texts(value: object, name: str) -> tuple[str, ...]:
    if isinstance(value, str):
        return (value,)
    if not isinstance(value, list | tuple):
        raise _refuse(name, "a name or a list of names", value)
    return tuple(as_text(item, f"each of {name}") for item in value)


def flatten(table: Mapping[Any, object]) -> dict[str, object]:
    """Undo the nesting that TOML makes of an unquoted key with dots."""
    flat: dict[str, object] = {}
    for key, value in table.items():
        if isinstance(value, Mapping):
            flat.update({f"{key}.{inner}": item for inner, item in flatten(value).items()})
        else:
            flat[str(key)] = value
    return flat


def as_precision(value: object, name: str) -> dict[str, Precision]:
    if isinstance(value, Mapping):
        return {metric: _half_width(metric, goal) for metric, goal in flatten(value).items()}
    goals = {}
    for text in as_texts(value, name):
        metric, _, goal = text.rpartition("=")
        if not metric.strip():
            raise _refuse(name, 'a metric and a half-width, such as "clerks.wait.mean=5%"', text)
        goals[metric.strip()] = _half_width(metric.strip(), goal)
    return goals


def _half_width(metric: str, goal: object) -> Precision:
    if isinstance(goal, Precision):
        return goal
    relative = isinstance(goal, str) and goal.strip().endswith("%")
    try:
        amount = float(goal.strip().removesuffix("%")) if isinstance(goal, str) else _real(goal)
    except ValueError:
        amount = math.nan
    if not 0 < amount < (100 if relative else math.inf):
        raise _refuse(f"the precision of {metric}", 'above 0, such as "5%" or 0.01', goal)
    return Precision(amount / 100 if relative else amount, relative)


def as_sweep(value: object, name: str) -> dict[str, tuple[object, ...]]:
    if not isinstance(value, Mapping):
        raise _refuse(name, "a table of names, each with a list of values", value)
    axes = {}
    for key, values in flatten(value).items():
        if isinstance(values, str | set | frozenset) or not isinstance(values, Iterable):
            raise _refuse(f"the sweep of {key}", "a list of values", values)
        # NumPy's numbers become Python's, as models and JSON expect them.
        few = islice(values, MOST_POINTS + 1)
        axes[key] = tuple(item.item() if hasattr(item, "dtype") else item for item in few)
        if not axes[key]:
            raise InputError(f"the sweep of {key} has no values")
    if math.prod(map(len, axes.values())) > MOST_POINTS:
        raise InputError(
            f"the sweep has over {MOST_POINTS:,} points. Use fewer values, or several sweeps."
        )
    return axes


def as_intervals(value: object, name: str) -> str:
    if not isinstance(value, str) or value.casefold() not in ("adjusted", "t"):
        raise _refuse(name, '"adjusted" or "t"', value)
    return value.casefold()


def as_measures(value: object, name: str) -> dict[str, str]:
    if not isinstance(value, Mapping):
        pairs = [text.partition("=") for text in as_texts(value, name)]
        for text, sign, _ in pairs:
            if not sign:
                raise _refuse("a measure", 'a name and a formula, such as "cost=20 * staff"', text)
        value = {key.strip(): formula for key, _, formula in pairs}
    for key, formula in value.items():
        if not (isinstance(key, str) and key.isidentifier()):
            raise _refuse("the name of a measure", "one word, such as total_cost", key)
        if not isinstance(formula, str) and not math.isfinite(_real(formula)):
            raise _refuse(
                f"the measure {key}", 'a formula in quotes, such as "20 * staff"', formula
            )
    return {key: str(formula).strip() for key, formula in value.items()}


def as_baseline(value: object, name: str) -> dict[str, object] | str:
    if isinstance(value, Mapping):
        return flatten(value)
    if value not in ("first", "lowest", "highest"):
        raise _refuse(name, 'a point of the sweep, "first", "lowest" or "highest"', value)
    return str(value)
