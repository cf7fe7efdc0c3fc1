"""Rosters: a variable for each row of a node's shifts, and a search made for them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from actorsim.analysis.search.pattern import OutOfBudgetError
from actorsim.analysis.search.space import Coordinates, Space
from actorsim.analysis.search.trial import Feasibility, Sampler, Trial
from actorsim.text import format_time

_COUNTS = (25, 100, 400)
_FINALISTS = 3


@attrs.frozen
class ShiftPlan:
    """The rows of one node's shifts."""

    name: str
    """Such as "agents.shifts"."""
    starts: Sequence[float]
    end: float
    """Of the last row: the cycle, or else the end of the run."""
    cyclic: bool
    first: int
    """The index of the first row's variable."""

    @property
    def node(self) -> str:
        """The node whose shifts these are."""
        return self.name.removesuffix(".shifts")

    @property
    def row_names(self) -> list[str]:
        """The name of each row's variable, such as "agents.shifts@60"."""
        return [f"{self.name}@{format_time(start)}" for start in self.starts]

    @property
    def spans(self) -> list[tuple[float, float]]:
        """The start and the end of each row."""
        ends = [*self.starts[1:], self.end]
        return [(x, max(x, min(end, self.end))) for x, end in zip(self.starts, ends, strict=True)]

    def shifts(self, values: Mapping[str, Any]) -> list[list[float]]:
        """Return the rows as a node takes them."""
        starts = [int(start) if start == int(start) else start for start in self.starts]
        return [[start, values[name]] for start, name in zip(starts, self.row_names, strict=True)]

    def server_time(self, servers: Iterable[float]) -> float:
        """Return the sum of each row's servers times its length."""
        return sum(x * (end - start) for x, (start, end) in zip(servers, self.spans, strict=True))

    def rows_in(self, start: float, length: float) -> list[int]:
        """Return the rows that are in force during a period."""
        start = start % self.end if self.cyclic else start
        rows = [
            row
            for row, (opens, closes) in enumerate(self.spans)
            for turn in ((0, self.end) if self.cyclic else (0,))
            if opens + turn < start + length and closes + turn > start
        ]
        return rows or [len(self.starts) - 1 if start >= self.end else 0]


class RosterSearch:
    """Staffs all periods at once, since a period's figures depend mostly on its own servers.

    It adds servers to every period that misses its target, and then takes them from every other
    row for as long as no period misses. It repeats this with more replications.
    """

    def __init__(
        self, space: Space, sampler: Sampler, owners: Mapping[int, ShiftPlan], period: float
    ) -> None:
        """`owners` has the roster that answers for each requirement that holds by period."""
        self._space = space
        self._sampler = sampler
        self._owners = owners
        self._period = period
        self._seen: dict[Trial, None] = {}

    def finalists(self, start: Coordinates) -> list[Coordinates]:
        """Search from `start`, and return the best rosters seen."""
        try:
            for count in _COUNTS:
                start = self._trimmed(self._filled(start, count), count).design
                start = self._filled(start, count).design
        except OutOfBudgetError:
            pass
        seen = sorted(self._seen, key=lambda x: (not x.measured, -x.count, x.rank()))
        return list(dict.fromkeys([start, *(trial.design for trial in seen[:_FINALISTS])]))

    def repaired(self, trial: Trial) -> Coordinates:
        """Return a roster with one more server wherever this one is not clear of its target."""
        doubtful = (x for x in trial.checks if not x.met or x.risk > x.promise)
        return self._space.moved(trial.design, dict.fromkeys(self._rows(doubtful), 1))

    def _rows(self, checks: Iterable[Feasibility]) -> set[int]:
        """Return the variables that answer for some checks."""
        return {
            roster.first + row
            for check in checks
            if (roster := self._owners.get(check.requirement)) and check.period is not None
            for row in roster.rows_in(check.period, self._period)
        }

    def _short(self, trial: Trial) -> set[int]:
        if trial.fault is not None:
            return set(range(len(trial.design)))
        return self._rows(x for x in trial.checks if not x.met or x.slack.value < x.margin)

    def _run(self, design: Coordinates, count: int) -> Trial:
        trial = self._sampler.trial(design)
        self._seen[trial] = None
        if not self._sampler.extend({trial: count}):
            raise OutOfBudgetError
        return trial

    def _filled(self, design: Coordinates, count: int) -> Trial:
        """Add servers, in ever larger steps, until no period is short or the range ends."""
        added: dict[int, int] = {}
        while True:
            trial = self._run(design, count)
            steps = {row: 1 + added.get(row, 0) // 2 for row in self._short(trial)}
            if (design := self._space.moved(design, steps)) == trial.design:
                return trial
            added = {row: added.get(row, 0) + step for row, step in steps.items()}

    def _trimmed(self, trial: Trial, count: int) -> Trial:
        """Take servers away until each row is needed."""
        hopeless = self._short(trial)
        steps = {row: 1 for row in range(len(trial.design)) if row not in hopeless}
        taken = dict.fromkeys(steps, 0)
        while steps := {row: step for row, step in steps.items() if trial.design[row] > 0}:
            # Rows that are next to each other would hide which of them was needed.
            for parity in (0, 1):
                cuts = {row: -step for row, step in steps.items() if row % 2 == parity}
                while cuts:
                    tried = self._run(self._space.moved(trial.design, cuts), count)
                    short = self._short(tried) - hopeless
                    if not short:
                        trial = tried
                        for row, cut in cuts.items():
                            taken[row] -= cut
                            steps[row] = 1 + taken[row] // 3
                        break
                    for row in _blamed(short, set(cuts), len(trial.design)):
                        taken[row] = 0
                        steps[row] = 1
                        if cuts.pop(row) == -1:
                            del steps[row]
        return trial


def _blamed(short: set[int], cut: set[int], rows: int) -> set[int]:
    """Return for each period that is short the row whose cut did it: its own, or one before."""
    return {min(cut, key=lambda row: (each - row) % rows) for each in short}
