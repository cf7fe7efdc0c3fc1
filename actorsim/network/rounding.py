"""What rounding times to the resolution would do to a network."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import islice
from typing import Any

from actorsim.errors import InputError
from actorsim.model.annotations import fields_of, meanings_in
from actorsim.model.declarations import shipped_base
from actorsim.model.distributions import Distribution
from actorsim.network.blueprint import Blueprint
from actorsim.nodes.internals import is_built_in


def lost_ties(blueprint: Blueprint, resolution: float, end: float) -> str | None:
    """Warn if sums of listed times that should meet may not, in a run up to `end`."""
    key = ("listed", resolution)
    if key not in blueprint.checked:
        listed = set(islice(_listed_times(blueprint), 10_000))
        fractions = [Fraction(time).limit_denominator(3600) for time in listed]
        uneven = [
            each
            for each, time in zip(fractions, listed, strict=True)
            if abs(each - time) < 1e-15 * time
            and abs(math.remainder(time, resolution)) > max(1e-3 * resolution, 1e-15 * time)
        ]
        blueprint.checked[key] = any(time % 1 for time in listed), uneven if len(listed) > 1 else []
    fractional, uneven = blueprint.checked[key]
    if uneven:
        steps = math.lcm(*(each.denominator for each in uneven[:4]))
        return (
            f"the time {min(uneven)} is rounded, so sums that should tie may not. Measure in a "
            f'smaller unit, or set "resolution" to 1 / {steps * 10**6}.'
        )
    if fractional and end / resolution > 2**52:
        return (
            f"after t={2**52 * resolution:.3g} the clock is too coarse for resolution = "
            f'{resolution:g}, so sums that should tie may not. Set a larger "resolution".'
        )
    return None


def _listed_times(blueprint: Blueprint) -> Iterator[float]:
    for template in blueprint.templates.values():
        for _, distribution in _durations(template):
            if len(distribution.outcomes or ()) <= 20:  # more are data, where ties are chance
                yield from (time for time in distribution.outcomes or () if 0 < time < math.inf)


def _durations(template: Any) -> Iterator[tuple[str, Distribution]]:
    """Yield the distributions of a built-in type's durations, those in tables too."""
    for key in _keys(shipped_base(type(template)), "duration"):
        values = [getattr(template, key)]
        for value in values:
            if isinstance(value, dict):
                values += value.values()
            elif isinstance(value, Distribution):
                yield key, value


@cache
def _keys(cls: type, word: str) -> list[str]:
    """List the parameters that hold durations, or rates."""
    return [
        field.name
        for field in fields_of(cls)
        if any(meaning.name.startswith(word) for meaning in meanings_in(field.kind))
    ]


def check_resolution(blueprint: Blueprint, resolution: float) -> None:
    """Refuse durations that rounding to the resolution would distort."""
    if resolution in blueprint.checked:
        return
    for name, template in blueprint.templates.items():
        if is_built_in(template):
            for key, scale in _too_fine(template, resolution):
                raise InputError(
                    f"[nodes.{name}] {key}: times of about {scale:.3g} are too small for "
                    f'resolution = {resolution:g}. Set a smaller "resolution", or measure time in '
                    "a smaller unit."
                )
    blueprint.checked[resolution] = True


def _too_fine(template: Any, resolution: float) -> Iterator[tuple[str, float]]:
    for key, distribution in _durations(template):
        if _distorted(distribution, resolution):
            yield key, distribution.mean
    if 0 < (getattr(template, "cycle", None) or 0) < 10 * resolution:
        yield "cycle", template.cycle
    for key in _keys(shipped_base(type(template)), "rate"):
        for _, rate in getattr(template, key) or ():
            if rate * resolution > 0.1:
                yield key, 1 / rate


def _distorted(distribution: Distribution, resolution: float) -> bool:
    mean = distribution.mean
    if not 0 < mean < 50 * resolution:
        return False
    values = distribution.outcomes or ([1] if distribution.whole else None)
    if values is None:
        return mean < 10 * resolution  # rounding errors cancel out, as long as they are small
    errors = [abs(value - round(value / resolution) * resolution) for value in values]
    return bool(sum(errors) > 0.01 * sum(values))
