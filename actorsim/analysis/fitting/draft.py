"""A scenario while it is being worked out: its nodes, their settings and the evidence for each."""

from collections.abc import Callable, Iterable
from typing import Any

import attrs
import numpy as np

from actorsim.analysis.fitting.column_fit import describe
from actorsim.analysis.fitting.doubts import doubts
from actorsim.analysis.fitting.findings import counted
from actorsim.analysis.fitting.log import VisitLog
from actorsim.analysis.fitting.ranking import Ranking, rank
from actorsim.analysis.fitting.sample import Floats, Ints
from actorsim.analysis.fitting.section import FitSection
from actorsim.analysis.fitting.toml_text import comment, key, node_name, string
from actorsim.text import format_number


@attrs.define
class DraftNode:
    name: str
    type: str
    lines: list[str] = attrs.Factory(list)
    plots: list[Callable[[], Any]] = attrs.Factory(list)

    def set(self, name: str, value: str, evidence: str = "") -> None:
        """Add a setting, whose value is written as TOML."""
        if evidence:
            self.remark(evidence)
        self.lines.append(f"{name} = {value}")

    def remark(self, text: str) -> None:
        self.lines.append(comment(text))

    def text(self) -> str:
        return "\n".join([f"[nodes.{key(self.name)}]", f'type = "{self.type}"', *self.lines])


def scenario_names(names: Iterable[str]) -> list[str]:
    """Return what a scenario calls each node of a log: the same, wherever that is allowed."""
    names = list(names)
    taken = {name for name in names if node_name(name) == name}
    renamed = {name: _unused(node_name(name), taken) for name in sorted(set(names) - taken)}
    return [renamed.get(name, name) for name in names]


def _unused(name: str, taken: set[str]) -> str:
    free = next(
        n for n in [name, *(f"{name}_{i}" for i in range(2, len(taken) + 3))] if n not in taken
    )
    taken.add(free)
    return free


class Draft:
    def __init__(self, log: VisitLog) -> None:
        self.log = log
        self.names = scenario_names(log.nodes)
        self.entrances = list(self.names)
        """Where customers are sent who go to each node of the log."""
        self.itinerary: str | None = None
        """The node that sends everyone on their way, if each kind has a fixed route."""
        self.nodes: list[DraftNode] = []
        self.warnings = list(log.warnings)
        self.unknowns: list[str] = []
        """What the log can't tell."""
        self.sections: list[FitSection] = []
        self._taken = set(self.names)
        self.exit = self.new_name("exit")

    def new_name(self, name: str) -> str:
        return _unused(name, self._taken)

    def add(self, name: str, type: str) -> DraftNode:
        self.nodes.append(DraftNode(name, type))
        return self.nodes[-1]

    def fit(self, what: str, values: Floats, rows: Ints) -> tuple[str, str]:
        """Return a TOML value for durations in the order of their observation, and its evidence."""
        if step := self.log.step:
            values = np.round(values / step) * step
        ranking = rank(values, differences=True, quick=True)
        self.warnings += [f"{what}: {doubt}" for doubt in doubts(values, rows)]
        return self.use(what, ranking)

    def use(self, what: str, ranking: Ranking) -> tuple[str, str]:
        self.sections.append(
            attrs.evolve(describe(ranking, what, self.log.clock.unit), page_only=True)
        )
        self.warnings += [f"{what}: {doubt}" for doubt in ranking.doubts()]
        values, expression = ranking.values, ranking.expression
        evidence = (
            f"{counted(len(values), 'row')}, mean {format_number(values.mean())}, "
            f"sd {format_number(values.std())}. {ranking.reason()}"
        )
        return (string(expression) if "(" in expression else expression), evidence
