"""What a search returns."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

from actorsim.experiment.results.estimate import Estimate
from actorsim.experiment.results.export import JSON_FORMAT, plain_interval, plain_point
from actorsim.experiment.results.point import Point
from actorsim.experiment.settings import Settings, plain
from actorsim.files import StrPath


@attrs.frozen
class Verdict:
    """One requirement at the chosen design. One that holds by period has a verdict for each."""

    requirement: str
    period: float | None
    figure: Estimate | None
    """None for a requirement on parameters alone."""
    limit: float
    room: float
    """The slack as a share of the limit."""
    met: bool
    binds: bool
    """Whether it rules out a design with a better objective."""


@attrs.frozen
class Contender:
    """A design that the replications can't tell from the best."""

    parameters: Mapping[str, Any]
    varied: Mapping[str, Any]
    metrics: Mapping[str, Estimate]
    """Those that the search names, from the selection's replications."""
    replications: int
    difference: Estimate
    """Its objective minus that of the best, paired."""
    doubtful: Sequence[str]
    """The requirements that it was not shown to meet."""


@attrs.frozen
class Tried:
    """A design that the search looked at."""

    varied: Mapping[str, Any]
    status: str
    reason: str
    replications: int
    objective: float
    figures: Mapping[str, float]
    """The mean of each requirement's figure, in its worst period."""


@attrs.frozen
class StaffedRow:
    """One row of a roster."""

    start: float
    end: float
    servers: float
    erlang_c: int | None
    verdicts: Sequence[Verdict]
    """For each requirement by period, its worst period within the row."""


@attrs.frozen(eq=False, repr=False, kw_only=True)
class SearchResult:
    """The best design, with what it takes to judge the choice. docs/optimisation.md has more."""

    best: Point | None
    """On fresh random numbers. None if no design meets the requirements."""
    nearest: Point | None
    """The design that comes nearest, if none meets them."""
    objective: Estimate | None
    """At `best`, or else at `nearest`; so are `requirements`, `edges` and `rosters`."""
    requirements: Sequence[Verdict]
    edges: Sequence[str]
    """The variables that are at an end of their range."""
    rosters: Mapping[str, Sequence[StaffedRow]]
    contenders: Sequence[Contender]
    tried: Sequence[Tried]
    replications: int
    """All that were spent."""
    budget: int
    finished: bool
    """False if the budget ran out first."""
    warnings: list[str]
    goal: Literal["minimise", "maximise"]
    objective_text: str
    required: Sequence[str]
    limits: Mapping[str, float]
    """Each simulated requirement's limit, at the chosen design."""
    tolerance: float
    method: str
    compared: int
    """How many designs the selection chose from."""
    figures: Sequence[str]
    """The metrics to show."""
    settings: Settings
    versions: Mapping[str, str]
    title: str | None = None
    time_unit: str | None = None
    scenario: str | None = None
    command: str | None = None

    @property
    def chosen(self) -> Point | None:
        """The best design, or else the nearest."""
        return self.nearest if self.best is None else self.best

    def to_json(self) -> str:
        """Return what `actorsim optimise --json` prints."""
        objective = {} if self.objective is None else plain_interval(self.objective)
        document = {
            "format": JSON_FORMAT,
            "title": self.title,
            "time_unit": self.time_unit,
            "versions": self.versions,
            "settings": self.settings.plain(),
            "best": None if self.best is None else plain_point(self.best),
            "nearest": None if self.nearest is None else plain_point(self.nearest),
            "objective": {self.goal: self.objective_text, **objective},
            "requirements": [_verdict(each) for each in self.requirements],
            "edges": self.edges,
            "rosters": {name: list(map(_row, rows)) for name, rows in self.rosters.items()},
            "contenders": [_contender(each) for each in self.contenders],
            "tried": [_tried(each) for each in self.tried],
            "method": self.method,
            "tolerance": _finite(self.tolerance),
            "replications": self.replications,
            "budget": self.budget,
            "finished": self.finished,
            "warnings": self.warnings,
        }
        return json.dumps(document, allow_nan=False)

    def write_report(self, path: StrPath) -> None:
        """Write an HTML page with the answer, the designs tried and the trade-offs."""
        from actorsim.analysis.search.page import write

        write(self, path)

    def __str__(self) -> str:
        from actorsim.analysis.search.table import as_text

        return as_text(self)

    __repr__ = __str__


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def _verdict(verdict: Verdict) -> dict[str, Any]:
    return {
        "requirement": verdict.requirement,
        "period": verdict.period,
        **({} if verdict.figure is None else plain_interval(verdict.figure)),
        "met": verdict.met,
        "binds": verdict.binds,
    }


def _row(row: StaffedRow) -> dict[str, Any]:
    return {"from": row.start, "servers": plain(row.servers), "erlang_c": row.erlang_c}


def _contender(contender: Contender) -> dict[str, Any]:
    return {
        "parameters": plain(contender.parameters),
        "metrics": {name: plain_interval(each) for name, each in contender.metrics.items()},
        "replications": contender.replications,
        "difference": plain_interval(contender.difference),
        "doubtful": contender.doubtful,
    }


def _tried(tried: Tried) -> dict[str, Any]:
    return {
        "parameters": plain(tried.varied),
        "status": tried.status,
        "reason": tried.reason,
        "replications": tried.replications,
        "objective": _finite(tried.objective),
        "figures": {text: _finite(mean) for text, mean in tried.figures.items()},
    }
