"""What may be varied, and the designs that it makes."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from numbers import Real
from typing import Any, Literal, TypeAlias

import attrs

from actorsim.errors import InputError
from actorsim.scenario.overrides import parse_value

Coordinates: TypeAlias = tuple[int, ...]
"""A design: for each variable, the position of its value."""

_MOST_CHOICES = 10_000
_LARGEST = 10**15
_RANGE = re.compile(r"\s*([^\s,()\[\]/]+?)\s*\.\.\.?\s*([^\s,()\[\]/]+)\s*")


@attrs.frozen
class DecisionVariable:
    """One thing to decide, with its values in order."""

    name: str
    kind: Literal["whole", "real", "numbers", "choice"]
    size: int
    low: float = 0
    high: float = 0
    digits: int = 0
    """The decimals of a real number: its range is searched in 1,000 to 10,000 steps."""
    listed: tuple[Any, ...] = ()

    @property
    def ordered(self) -> bool:
        """Whether values that are next to each other are alike."""
        return self.kind != "choice"

    def value(self, position: int) -> Any:
        """Return the value at a position."""
        if self.listed:
            return self.listed[position]
        if self.kind == "whole":
            return int(self.low) + position
        if position in (0, self.size - 1):
            return self.high if position else self.low
        return round(self.low + position * 10.0**-self.digits, self.digits)

    def position(self, value: object) -> int:
        """Return the position nearest to a value, or else the middle one."""
        if self.listed:
            return self.listed.index(value) if value in self.listed else self.size // 2
        if not is_number(value):
            return self.size // 2
        return self.clip(round((float(value) - self.low) * 10.0**self.digits))  # type: ignore[arg-type]

    def clip(self, position: int) -> int:
        """Return the nearest position that exists."""
        return max(0, min(self.size - 1, position))


def is_number(value: object) -> bool:
    """Tell whether a value is a finite number."""
    return isinstance(value, Real) and not isinstance(value, bool) and abs(float(value)) < math.inf


def read_variable(name: str, given: object) -> DecisionVariable:
    """Read "A..B", a `range`, or a list of values."""
    if isinstance(given, str) and (ends := _RANGE.fullmatch(given)):
        return _between(name, _number(ends[1]), _number(ends[2]), given)
    if isinstance(given, range) and given.step == 1 and given:
        return _between(name, given.start, given.stop - 1, given)
    if isinstance(given, str | set | frozenset | dict) or not isinstance(given, Iterable):
        raise InputError(
            f'vary {name}: give a range, such as "1..10" or "0.5..2.0", or a list of values, '
            f"not {given!r:.60}"
        )
    values: list[Any] = []
    for count, item in enumerate(given):
        if count >= _MOST_CHOICES:
            raise InputError(f"vary {name}: a list has at most {_MOST_CHOICES:,} values")
        value = item.item() if getattr(item, "shape", None) == () else item
        if value not in values:
            values.append(value)
    if not values:
        raise InputError(f"vary {name}: the list has no values")
    if all(is_number(value) or value == math.inf for value in values):
        return DecisionVariable(name, "numbers", len(values), listed=tuple(sorted(values)))
    return DecisionVariable(name, "choice", len(values), listed=tuple(values))


def _number(text: str) -> Any:
    try:
        return int(text) if re.fullmatch(r"[+-]?\d{1,30}", text) else float(text)
    except ValueError:
        return parse_value(text)


def _between(name: str, low: Any, high: Any, given: object) -> DecisionVariable:
    if not all(is_number(end) and abs(end) <= _LARGEST for end in (low, high)):
        raise InputError(f"vary {name}: both ends of {given!r:.60} must be numbers, up to 1e15")
    if low > high:
        raise InputError(f"vary {name}: write the lower end first, as in {high}..{low}")
    if isinstance(low, int) and isinstance(high, int):
        return DecisionVariable(name, "whole", high - low + 1, low, high)
    if high - low < 1e-100:
        return DecisionVariable(name, "numbers", 1, listed=(float(low),))
    digits = 3 - math.floor(math.log10(high - low))
    steps = round((high - low) * 10.0**digits)
    return DecisionVariable(name, "real", steps + 1, float(low), float(high), digits)


@attrs.frozen
class Space:
    """Every combination of the variables' values."""

    variables: Sequence[DecisionVariable]

    @property
    def size(self) -> int:
        """How many designs there are."""
        return math.prod(variable.size for variable in self.variables)

    @property
    def continuous(self) -> bool:
        """Whether any variable is a real number."""
        return any(variable.kind == "real" for variable in self.variables)

    def __iter__(self) -> Iterator[Coordinates]:
        return itertools.product(*(range(variable.size) for variable in self.variables))

    def values(self, design: Coordinates) -> dict[str, Any]:
        """Return each variable's value, by name."""
        return {each.name: each.value(at) for each, at in zip(self.variables, design, strict=True)}

    def moved(self, design: Coordinates, steps: dict[int, int]) -> Coordinates:
        """Return a design with some variables moved by so many positions, within their ranges."""
        positions = list(design)
        for index, step in steps.items():
            positions[index] = self.variables[index].clip(positions[index] + step)
        return tuple(positions)
