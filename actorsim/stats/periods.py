"""Cutting time into periods, which may repeat in a cycle."""

from typing import Any, final

from actorsim.native import compiled, exposed


@compiled
@final
class Periods:
    """Tells which period a time belongs to."""

    length: float
    count: int
    cyclic: bool
    margin: float  # times that differ by less differ only by rounding
    clock: Any  # whatever has the time as `now`

    def __init__(self, questions: Any, clock: Any, margin: float) -> None:
        self.length = questions.period
        self.count = questions.periods
        self.cyclic = questions.cyclic
        self.clock = clock
        self.margin = margin

    @exposed
    def place(self, time: float) -> int:
        """Return the number of a time's period, from 0, or -1 if it is in none."""
        number: int = int((time + self.margin) / self.length)
        if self.cyclic and number >= 0:
            return number % self.count
        return number if 0 <= number < self.count else -1
