"""A value that changes at given times, once or in a cycle."""

import math
from collections.abc import Sequence
from typing import final

from actorsim.native import compiled


@compiled
@final
class Calendar:
    """Walks through [from, value] rows. Before the first row the value is 0."""

    rows: list[Sequence[float]]
    row: int
    cycle: float  # 0 if it does not repeat
    lap: float
    value: float
    ends: float
    area: float  # the integral over one cycle

    def __init__(self, rows: Sequence[Sequence[float]], cycle: float | None) -> None:
        self.rows = [(0.0, 0.0), *rows] if rows[0][0] > 0 else list(rows)
        self.cycle = 0.0 if cycle is None else cycle
        self.area = _area(self.rows, self.cycle) if self.cycle else 0.0
        self._read()

    def step(self) -> None:
        """Go on to the next row."""
        self.row += 1
        if self.row == len(self.rows):
            self.row = 0
            self.lap += 1.0
        self._read()

    def skip_laps(self, laps: float) -> None:
        """Go on to the same row of a later cycle."""
        self.lap += laps
        self._read()

    def skip_to(self, time: float) -> None:
        """Leave out the whole cycles before a time."""
        if self.cycle and time - self.ends > 2.0 * self.cycle:
            self.skip_laps((time - self.ends) // self.cycle - 1.0)

    def highest(self) -> float:
        return max([row[1] for row in self.rows])

    def highest_to_come(self) -> float:
        """Return the highest value from now on."""
        return max([row[1] for row in self.rows[0 if self.cycle else self.row :]])

    def _read(self) -> None:
        self.value = self.rows[self.row][1]
        if self.row + 1 < len(self.rows):
            self.ends = self.lap * self.cycle + self.rows[self.row + 1][0]
        else:
            self.ends = (self.lap + 1.0) * self.cycle if self.cycle else math.inf


def _area(rows: list[Sequence[float]], cycle: float) -> float:
    ends = [*[row[0] for row in rows[1:]], cycle]
    return sum([(end - row[0]) * row[1] for row, end in zip(rows, ends, strict=True)])
