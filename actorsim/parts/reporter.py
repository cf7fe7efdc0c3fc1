"""The figures of a node, during a run and at its end."""

from numbers import Real
from typing import TYPE_CHECKING, Any

from actorsim.errors import SimulationError, suggest
from actorsim.kernel.actor import Actor
from actorsim.native import cold, compiled, exposed, inline
from actorsim.stats.ledger import Ledger
from actorsim.stats.level import Gauge, Level
from actorsim.stats.table import Columns, MetricTable

if TYPE_CHECKING:
    from actorsim.parts.resource import Resource
    from actorsim.parts.watch import Watch


@compiled
class Reporter(Actor):
    """Keeps a node's statistics, lets other nodes read its levels, and writes its metrics."""

    watches: "list[Watch] | None"  # the conditions that read its levels
    ledger: Ledger  # the built-in type's figures
    custom: Ledger | None  # those from record, track and increment
    tracked: dict[str, float] | None

    @cold
    def share_levels(self) -> None:
        """Note this node's own part of each tracked level, before spawned processes add theirs."""
        if self.tracked is None:
            figures = {} if self.custom is None else self.custom.figures
            self.tracked = {
                name: figures[name].value for name in figures if isinstance(figures[name], Gauge)
            }

    @exposed
    def find_level(self, quantity: str) -> Any:
        """Return the Level or Gauge of this name, or None if only `level` knows its value."""
        figure = self.figures().get(quantity)
        return figure if isinstance(figure, (Gauge, Level)) else None

    @exposed
    def level(self, quantity: str) -> Any:
        """Read a level, or else a numeric attribute."""
        figure = self.find_level(quantity)
        if figure is not None:
            return figure.value
        figures = self.figures()
        value = getattr(self.process, quantity, None) if isinstance(quantity, str) else None
        if isinstance(value, Real):
            return value
        known = [name for name in figures if isinstance(figures[name], (Gauge, Level))]
        raise SimulationError(
            f'{self.name} has no level "{quantity}". Track it from start(), as in '
            f'self.track("{quantity}", 0). {suggest(quantity, known)}'.rstrip()
        )

    def add_watch(self, watch: "Watch") -> None:
        self.watches = [*(self.watches or ()), watch]
        self.plain = False  # only `receive` tells the watches

    @inline
    def changed(self) -> None:
        """Have the conditions that read this node tested again."""
        if self.watches is not None:
            for watch in self.watches:
                watch.ask()

    def is_awaited(self) -> bool:
        """Tell whether anyone waits for a condition that reads this node."""
        if self.watches is not None:
            for watch in self.watches:
                if watch.line.size > 0:
                    return True
        return False

    @exposed
    @cold
    def census(self) -> dict[str, float] | None:
        """Count its servers or resources by what they are doing."""
        return None

    @exposed
    @cold
    def state(self) -> dict[str, Any]:
        """Show the built-in type's state."""
        return {}

    @exposed
    @cold
    def figures(self) -> dict[str, Any]:
        """Return the tallies and levels by name."""
        if self.custom is None:
            return self.ledger.figures
        return self.ledger.figures | self.custom.figures

    @exposed
    def reset(self, now: float) -> None:
        """Forget the statistics so far."""
        self.ledger.reset(now)
        if self.custom is not None:
            self.custom.reset(now)

    @exposed
    def has_visits(self) -> bool:
        """Tell whether it tells `questions` of each visit."""
        return False

    @exposed
    def resource_used(self) -> "Resource | None":
        """Return its servers or resources, if it has a utilisation."""
        return None

    @exposed
    def count_figures(self) -> int:
        """Return a number that grows whenever it gets another tally, level or count."""
        return len(self.ledger.figures) + (0 if self.custom is None else len(self.custom.figures))

    def report_totals(self, columns: Columns) -> None:
        """Write the built-in type's counts and tallies."""
        self.ledger.report_totals(columns)

    def report_averages(self, columns: Columns, now: float) -> None:
        """Write the built-in type's time averages."""
        self.ledger.report_averages(columns, now)

    @exposed
    def report(self, table: MetricTable, frozen: tuple[Any, Any] | None) -> None:
        """Write all figures. `frozen` is from `freeze`, if the time averages have ended."""
        columns = table.of_node(self.name)
        self.report_totals(columns)
        if frozen is None:
            self.report_averages(columns, self.kernel.now)
        else:
            table.replay(frozen[0])
        if self.custom is not None:
            self.custom.report_totals(columns)
            if frozen is None:
                self.custom.report_averages(columns, self.kernel.now)
            else:
                table.replay(frozen[1])

    @exposed
    def freeze(self, table: MetricTable) -> tuple[Any, Any]:
        """Note the time averages as they are now: the type's, and those that it tracks."""
        built_in: list[Any] = []
        tracked: list[Any] = []
        table.notes = built_in
        self.report_averages(table.of_node(self.name), self.kernel.now)
        table.notes = tracked
        if self.custom is not None:
            self.custom.report_averages(table.of_node(self.name), self.kernel.now)
        table.notes = None
        return built_in, tracked
