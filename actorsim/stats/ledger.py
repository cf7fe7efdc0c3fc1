"""All the statistics of one node, by name."""

import math
from typing import Any, final

from actorsim import native
from actorsim.errors import SimulationError
from actorsim.native import Settable, compiled, hot, inline
from actorsim.stats.level import Gauge, Level
from actorsim.stats.table import COUNTED, SUMMED, Columns
from actorsim.stats.tally import Tally

_MOST_FIGURES = 100_000


@compiled
@final
class Count:
    """How often something has happened."""

    value: int


@compiled
@final
class Total:
    """A sum of amounts, such as money."""

    value: float
    whole: bool

    def __init__(self) -> None:
        self.whole = True

    def add(self, amount: float) -> None:
        self.value += amount
        self.whole = self.whole and amount % 1.0 == 0.0


@compiled
@final
class Ledger:
    """Makes tallies, levels and counts on demand, and resets and reports them together."""

    began: float
    figures: dict[str, Any]
    memo: list[Any] | None  # of `figures`
    equip: Settable[Any]  # a function that prepares a new tally for the questions about it

    def __init__(self, began: float) -> None:
        self.began = began
        self.figures = {}

    @inline
    def find(self, name: str) -> Any:
        figure = native.recall(self.memo, name)
        if figure is None:
            figure = self.figures.get(name)
            if figure is not None:
                self.memo = native.remember(self.memo, name, figure)
        return figure

    @hot
    def tally(self, name: str) -> Tally:
        """Return the tally of this name."""
        figure = self.find(name)
        if isinstance(figure, Tally):
            return figure
        tally: Tally = Tally.__new__(Tally)
        tally.reset()
        self._enter(name, tally)
        if self.equip is not None:
            self.equip(name, tally)
        return tally

    def count(self, name: str) -> Count:
        """Return the count of this name."""
        figure = self.figures.get(name)
        if isinstance(figure, Count):
            return figure
        count = Count()
        self._enter(name, count)
        return count

    @hot
    def total(self, name: str) -> Total:
        """Return the total of this name."""
        figure = self.find(name)
        if isinstance(figure, Total):
            return figure
        total = Total()
        self._enter(name, total)
        return total

    def gauge(self, name: str) -> Gauge:
        """Return the gauge of this name, which counts as 0 until it is first set."""
        figure = self.find(name)
        if isinstance(figure, Gauge):
            return figure
        gauge = Gauge(self.began)
        self._enter(name, gauge)
        return gauge

    def level(self, name: str) -> Level:
        """Add a level."""
        level = Level()
        level.reset(self.began)
        self._enter(name, level)
        return level

    def reset(self, now: float) -> None:
        """Forget what has happened so far."""
        self.began = now
        for figure in self.figures.values():
            if isinstance(figure, Count):
                count: Count = figure
                count.value = 0
            elif isinstance(figure, Total):
                total: Total = figure
                total.value = 0.0
            elif isinstance(figure, Tally):
                figure.reset()
            else:
                figure.reset(now)

    def report_totals(self, columns: Columns) -> None:
        """Write the counts and the tallies."""
        for name, figure in self.figures.items():
            if isinstance(figure, Count):
                count: Count = figure
                columns.put(name, count.value, COUNTED)
            elif isinstance(figure, Total):
                total: Total = figure
                columns.put(name, total.value, COUNTED if total.whole else SUMMED)
            elif isinstance(figure, Tally):
                tally: Tally = figure
                tally.report(columns.of(name))

    def report_averages(self, columns: Columns, now: float) -> None:
        """Write the time averages."""
        for name, figure in self.figures.items():
            if isinstance(figure, Total):
                total: Total = figure
                columns.of(name).put(".rate", rate(total.value, now - self.began), SUMMED)
            elif isinstance(figure, (Gauge, Level)):
                figure.report(columns.of(name), now)

    def _enter(self, name: str, figure: Any) -> None:
        if not isinstance(name, str) or not name:
            raise SimulationError(f"a statistic's name must be text, not {name!r}")
        if name in self.figures:
            raise SimulationError(
                f'"{name}" is already another sort of statistic here. Use one name for only one '
                "of record, track and increment."
            )
        if len(self.figures) >= _MOST_FIGURES:
            raise SimulationError(
                f'"{name}" would be one of over {_MOST_FIGURES:,} statistics of this node. '
                "Use the same name for all observations of one thing."
            )
        self.figures[name] = figure


@compiled
def rate(amount: float, span: float) -> float:
    """Divide, with NaN for "no observation" where there is nothing to divide by."""
    return amount / span if span > 0.0 else math.nan
