"""Classes of customers, and what theory can tell of a distribution."""

import math
from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any

from actorsim.model.distributions import (
    Distribution,
    continuous,
    listed,
)
from actorsim.model.distributions.independent import INDEPENDENT

Class = tuple[Hashable, float]
"""A kind of customer and a priority."""
Flows = dict[Class, float]

PLAIN: Class = (None, 0.0)


def is_random(distribution: object) -> bool:
    """Tell whether values are independent draws, or all the same, with a finite mean."""
    return type(distribution) in INDEPENDENT and math.isfinite(mean_of(distribution))


def is_exponential(distribution: object) -> bool:
    """Tell whether a time has no memory."""
    return type(distribution) is continuous.Exponential


def mean_of(value: Any) -> float:
    """Return the mean of a number or a distribution, or NaN if it is not known."""
    if isinstance(value, Real):
        return float(value)
    return value.mean if isinstance(value, Distribution) else math.nan


def for_kind(value: Any, kind: Hashable) -> Any:
    """Look a kind up in a setting that may be a table by kind."""
    return value.get(kind, value.get("*")) if isinstance(value, Mapping) else value


def chances_of(value: Any) -> Mapping[Any, float] | None:
    """Return the values that independent draws can have, with their chances."""
    if isinstance(value, Mapping):
        return value
    if isinstance(value, str | Real | None):
        return {value: 1.0}
    outcomes = getattr(value, "outcomes", None)
    if outcomes is None or isinstance(value, listed.Sequence):
        return None
    even = [1 / len(outcomes)] * len(outcomes)
    chances: dict[Any, float] = {}
    for outcome, chance in zip(outcomes, getattr(value, "probabilities", even), strict=True):
        chances[outcome] = chances.get(outcome, 0.0) + chance
    return chances


def labelled(template: Any, flows: Flows) -> Flows | None:
    """Apply a template's `kind` and `priority` to flows, if their chances are known."""
    found: Flows = {}
    for (old_kind, old_rank), flow in flows.items():
        kinds = chances_of(old_kind if template.kind is None else template.kind)
        if kinds is None:
            return None
        for kind, share in kinds.items():
            rank = for_kind(template.priority, kind)
            ranks = chances_of(old_rank if rank is None else rank)
            if ranks is None:
                return None
            for rank, chance in ranks.items():
                found[kind, rank] = found.get((kind, rank), 0.0) + flow * share * chance
    return found
