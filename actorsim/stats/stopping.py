"""When enough replications have been made for a wanted precision."""

import math

import attrs

from actorsim.stats.intervals import t_quantile
from actorsim.text import format_percent

LEAST = 30
STREAK = 20
"""How many replications in a row a precision must hold for.

Stopping the first time that it does favours a variance that is small by luck. With waits, which
are skewed, the mean is then low as well, and 95% intervals cover little over 93% of the time.
"""
LEAST_IF_CONSTANT = 100
"""A rare event may be 0 in the first dozens of replications, which is no proof of precision."""


@attrs.frozen
class Precision:
    """The widest half-width that will do: a share of the mean if `relative`."""

    amount: float
    relative: bool

    def __str__(self) -> str:
        return format_percent(self.amount) if self.relative else f"{self.amount:.12g}"

    def allowed(self, mean: float) -> float:
        """Return the half-width to reach."""
        # The share is of the true mean, which may lie that much below the estimate.
        return abs(mean) * self.amount / (1 + self.amount) if self.relative else self.amount

    def shortfall(self, mean: float, half_width: float) -> float:
        """Return about how many times the values behind an interval are needed: 1 is enough."""
        if half_width == 0:
            return 0.0
        allowed = abs(mean) * self.amount if self.relative else self.amount
        return min(half_width / allowed, 1e9) ** 2 if allowed > 0 and half_width > 0 else math.inf


@attrs.define
class StoppingRule:
    """Follows one metric value by value, so that the stop is the same however values arrive."""

    precision: Precision
    confidence: float
    count: int = 0
    mean: float = 0.0
    squares: float = 0.0
    streak: int = 0

    @property
    def met(self) -> bool:
        """Whether the precision has held for long enough."""
        return self.streak >= STREAK

    def needed(self) -> int:
        """Return about how many more values it will take."""
        return (
            max(0, math.ceil(self.count * (min(self.shortfall(), 1e9) - 1))) + STREAK - self.streak
        )

    def add(self, value: float) -> None:
        """Take the next replication's value; NaN stands for no observation."""
        if not math.isnan(value):
            self.count += 1
            step = value - self.mean
            self.mean += step / self.count
            self.squares += step * (value - self.mean)
            self.streak = self.streak + 1 if self.shortfall() <= 1 else 0

    def shortfall(self) -> float:
        """Return about how many times the values so far are needed: 1 or less is enough."""
        if self.count < 2:
            return math.inf
        if self.squares == 0:
            return LEAST_IF_CONSTANT / self.count
        allowed = self.precision.allowed(self.mean)
        error = math.sqrt(abs(self.squares) / (self.count - 1) / self.count)
        if not (allowed > 0 and math.isfinite(error)):
            return math.inf
        ratio = t_quantile(self.confidence, self.count - 1) * error / allowed
        return ratio * ratio
