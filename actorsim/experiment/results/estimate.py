"""An estimate with its confidence interval."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from actorsim.errors import InputError, suggest
from actorsim.experiment.results.columns import Array
from actorsim.stats.intervals import Bounds, Interval, mean_interval
from actorsim.text import format_number

ROUNDING = 1e-12
"""Figures that differ by a smaller share do so only through floating-point arithmetic."""
_LOPSIDED = 3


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
    """The distance from the mean to the further end of the interval."""
    observations: int
    """How many replications had a value."""
    exact: float | None
    """The steady-state value, where theory has one for this very model."""
    disagrees: bool
    """Whether `exact` is further from the mean than chance can explain."""
    _column: Array
    _whole: bool
    _reach: tuple[float, float] | None = None
    _most: float = math.inf

    @classmethod
    def of(cls, column: Array, confidence: float, bounds: Bounds | None = None) -> "Estimate":
        """Estimate the mean of independent values; without `bounds`, by the plain t interval."""
        return cls.around(mean_interval(column, confidence, bounds), column)

    @classmethod
    def around(
        cls,
        interval: Interval,
        column: Array,
        *,
        exact: float | None = None,
        disagrees: bool = False,
        whole: bool = False,
        most: float = math.inf,
    ) -> "Estimate":
        """Make an estimate from an interval and the values behind it."""
        mean, below, above, count = interval
        half_width = max(below, above)
        return cls(mean, half_width, count, exact, disagrees, column, whole, (below, above), most)

    @property
    def low(self) -> float:
        """The lower end of the confidence interval."""
        return self.mean - (self._reach[0] if self._reach else self.half_width)

    @property
    def high(self) -> float:
        """The upper end of the confidence interval."""
        return self.mean + (self._reach[1] if self._reach else self.half_width)

    @property
    def ends(self) -> str:
        """The interval as "low to high" where "± half-width" would mislead, and otherwise ""."""
        mean, reach = self.mean, self.half_width
        if not (self._reach and ROUNDING * abs(mean) < reach < math.inf):
            return ""
        overshoots = self.low >= 0 > mean - reach or mean + reach > self._most
        if not overshoots and reach <= _LOPSIDED * min(self._reach):
            return ""
        return " to ".join(
            plus_minus(end, reach)[0] if end else "0" for end in (self.low, self.high)
        )

    @property
    def brief(self) -> str:
        """The mean with "± half-width" or, where that would mislead, with the ends alone."""
        if not self.ends:
            return str(self)
        return f"{plus_minus(self.mean, self.half_width)[0] if self.mean else 0} ({self.ends})"

    @property
    def values(self) -> list[float]:
        """One value for each replication, or batch."""
        values: list[float] = self._column.tolist()
        if np.isnan(self._column).any():  # One NaN object, so that equal lists compare equal.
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
        text = " ± ".join(filter(None, plus_minus(self.mean, self.half_width)))
        return f"{text} ({self.ends})" if self.ends else text

    def __repr__(self) -> str:
        return f"<Estimate {self}>"
