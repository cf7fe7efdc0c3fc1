"""An estimate with its confidence interval, and a point's estimates by name."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from actorsim.errors import InputError, suggest
from actorsim.experiment.results.columns import Array, Chunk, reading_order
from actorsim.stats.intervals import corrected, interval
from actorsim.text import format_number

ROUNDING = 1e-12
"""Figures that differ by a smaller share do so only through floating-point arithmetic."""


class UnknownMetricError(InputError, KeyError):
    """No metric has that name."""

    __str__ = Exception.__str__  # KeyError would quote the message.


def unknown_metric(name: object, known: Sequence[str]) -> UnknownMetricError:
    """Return the error for a name that is no metric."""
    longer = [metric for metric in known if metric == f"{name}.mean"]
    return UnknownMetricError(f'there is no metric "{name}". {suggest(name, longer or known)}')


def plus_minus(mean: float, half_width: float) -> tuple[str, str]:
    """Write a mean and its half-width, with no more digits than the half-width supports."""
    if half_width < ROUNDING * abs(mean):
        half_width = 0
    if not 0 < half_width < math.inf:
        return format_number(mean, 6 if half_width == 0 else 4), "0" if half_width == 0 else ""
    decimals = max(0, 1 - math.floor(math.log10(half_width)))
    if decimals > 8 or abs(mean) >= 1e15:
        return f"{mean:.6g}", f"{half_width:.2g}"
    return f"{mean:z.{decimals}f}", f"{half_width:.{decimals}f}"


@attrs.frozen(eq=False, repr=False)
class Estimate:
    """The mean of a metric over replications. What can't be known is NaN."""

    mean: float
    half_width: float
    observations: int
    """How many replications had a value."""
    exact: float | None
    """The steady-state value, where theory has one for this very model."""
    disagrees: bool
    """Whether `exact` is further from the mean than chance can explain."""
    _column: Array
    _whole: bool

    @classmethod
    def of(cls, column: Array, confidence: float) -> "Estimate":
        """Estimate the mean of independent values."""
        return cls(*interval(column, confidence), None, False, column, False)

    @property
    def low(self) -> float:
        """The lower end of the confidence interval."""
        return self.mean - self.half_width

    @property
    def high(self) -> float:
        """The upper end of the confidence interval."""
        return self.mean + self.half_width

    @property
    def values(self) -> list[float]:
        """One value for each replication, or batch."""
        values: list[float] = self._column.tolist()
        if self.observations < len(values):  # One NaN object, so that equal lists compare equal.
            return [value if value == value else math.nan for value in values]
        if self._whole and (self._column == np.rint(self._column)).all():
            return list(map(int, values))
        return values

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Estimate):
            return NotImplemented
        return str(self) == str(other) and self.values == other.values

    def __float__(self) -> float:
        return self.mean

    def __format__(self, spec: str) -> str:
        if not spec:
            return str(self)
        mean = format(self.mean, spec)
        return mean if math.isnan(self.half_width) else f"{mean} ± {self.half_width:{spec}}"

    def __str__(self) -> str:
        return " ± ".join(filter(None, plus_minus(self.mean, self.half_width)))

    def __repr__(self) -> str:
        return f"<Estimate {self}>"


def _disagrees(column: Array, exact: float, rivals: int) -> bool:
    # One 95% interval in twenty misses by chance, and a mark that common would be ignored.
    mean, reach, count = interval(column, corrected(0.99, rivals))
    outside = abs(mean - exact) > reach + 1e-6 * abs(exact)
    # An event that few replications have seen has no normal interval.
    return outside and int(np.count_nonzero(column > 0)) >= min(count, 10)


class Metrics(Mapping[str, Estimate]):
    """Estimates by name, worked out when asked for: a large network has millions."""

    def __init__(self, chunk: Chunk, confidence: float, exact: Mapping[str, float]) -> None:
        self._debuts = chunk.debuts
        self._rows = {name: row for row, name in enumerate(chunk.debuts)}
        self._values = chunk.values
        self._counts = chunk.counts
        self._confidence = confidence
        self.exact = {name: value for name, value in exact.items() if name in self._rows}

    def column(self, name: str) -> Array:
        """Return a metric's values as an array."""
        if name not in self._rows:
            raise unknown_metric(name, list(self._rows))
        column: Array = self._values[self._rows[name]]
        return column

    def __getitem__(self, name: str) -> Estimate:
        column, exact = self.column(name), self.exact.get(name)
        disagrees = exact is not None and _disagrees(column, exact, len(self.exact))
        return Estimate(
            *interval(column, self._confidence), exact, disagrees, column, name in self._counts
        )

    def get(self, name: str, default: Any = None) -> Any:
        # Mapping's own would work out a suggestion for each name that is missing.
        return self[name] if name in self._rows else default

    def __contains__(self, name: object) -> bool:
        return name in self._rows

    def __iter__(self) -> Iterator[str]:
        return reading_order(self._debuts)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<{len(self)} metrics>"
