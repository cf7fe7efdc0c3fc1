"""Running designs on the workers, within the budget."""

import math
import time
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from actorsim.analysis.search.designs import Designs
from actorsim.analysis.search.question import EVERY_PERIOD, Criterion, Requirement
from actorsim.analysis.search.selection import FIRST
from actorsim.analysis.search.space import Coordinates
from actorsim.analysis.search.trial import Fault, Feasibility, Mean, Trial
from actorsim.errors import DeadlockError, SimulationError
from actorsim.experiment.plan import Design
from actorsim.experiment.replication import Outcome, Task
from actorsim.experiment.results.checks import growing_queues
from actorsim.experiment.results.columns import Array, Chunk, merge
from actorsim.experiment.results.estimate import Estimate, unknown_metric
from actorsim.experiment.results.point import Point
from actorsim.experiment.results.shape import Shape
from actorsim.experiment.workers.dispatch import Dispatcher, Progress
from actorsim.stats.questions import HIDDEN, Name

_BATCH = 500  # designs whose outcomes are in memory at once
_PATIENCE = 200  # replications without a metric, after which its name must be wrong


@attrs.define
class Budget:
    """Counts replications over all stages of a search, and tells the progress bar."""

    total: int
    progress: Progress | None = None
    spent: int = 0
    stage: str = ""
    _told: float = 0.0

    def tell(self, _stage: str = "", done: float = 0, _wanted: int = 0) -> None:
        """Report the replications made, with `done` of those under way."""
        if self.progress is not None and time.monotonic() > self._told + 0.1:
            self._told = time.monotonic()
            self.progress(f"replications at most: {self.stage}", self.spent + done, self.total)


class ModelSampler:
    """The trials of one stage, which has random numbers of its own."""

    def __init__(
        self,
        designs: Designs,
        dispatcher: Dispatcher,
        budget: Budget,
        changes: Mapping[str, Any],
        counts: set[str],
        final: bool,
    ) -> None:
        """`changes` are this stage's run settings, and `counts` gathers the names of counts.

        The `final` stage is for showing a design: it keeps every figure, also of an unstable one.
        """
        self.trials: dict[Coordinates, Trial] = {}
        self.limit = budget.total
        """The replications, over all stages, at which this one must stop."""
        self.ran_out = False
        self._designs, self._question = designs, designs.question
        self._dispatcher, self._budget = dispatcher, budget
        self._changes, self._counts = changes, counts
        self._chunks: dict[Trial, Chunk] = {}
        self._tasks: dict[Trial, tuple[str, Task]] = {}
        self._names: dict[str, None] = {}
        self._final = final
        self.exclusion = designs.exclusion

    def trial(self, design: Coordinates) -> Trial:
        """Return what is known of a design, at no cost in replications."""
        if design not in self.trials:
            fault = None if self._final else self._designs.fault(design)
            trial = self.trials[design] = Trial(design, fault)
            if trial.fault is None:
                known = self._designs.known(self._question.objective, design)
                if known is not None and math.isnan(known):
                    trial.fault = Fault("invalid", f"{self._question.objective_text} has no value")
                elif known is not None:
                    trial.known_objective = trial.objective = self._question.sign * known
        return self.trials[design]

    def extend(self, counts: Mapping[Trial, int]) -> bool:
        """Bring trials up to so many replications, and tell whether the budget was enough."""
        wanted = [(trial, n) for trial, n in counts.items() if not trial.fault and n > trial.count]
        left, granted = self.limit - self._budget.spent, []
        for trial, count in wanted:
            if (left := left - (count - trial.count)) < 0:
                self.ran_out = True
                break
            granted.append((trial, range(trial.count + 1, count + 1)))
        for first in range(0, len(granted), _BATCH):
            batch = granted[first : first + _BATCH]
            requests = [(*self._task(trial), numbers) for trial, numbers in batch]
            outcomes = self._dispatcher.replicate(requests, self._budget.stage)
            for (trial, _), outcome in zip(batch, outcomes, strict=True):
                self._take(trial, outcome)
            self._budget.tell()
        # Only now, since a count that one design lacks is known from the others to be 0.
        for trial, _ in granted:
            if trial.fault is None:
                self._measure(trial)
        if self._budget.spent >= _PATIENCE:
            self.refuse_unknown_metrics()
        # Fewer replications can suggest that a queue grows, but are too few to condemn a design.
        early = [x for x, _ in granted if x.measured and x.count < FIRST and not self._final]
        suspects = {trial: FIRST for trial in early if self._instability(trial)}
        return len(granted) == len(wanted) and (not suspects or self.extend(suspects))

    def design(self, trial: Trial) -> Design:
        """Return a trial's model with this stage's settings."""
        design = self._designs.design(trial.design)
        return attrs.evolve(design, settings=self._task(trial)[1].settings)

    def chunk(self, trial: Trial) -> Chunk:
        """Return a trial's replications."""
        return self._chunks[trial]

    def point(self, trial: Trial) -> Point:
        """Return a trial's estimates."""
        design = self._designs.design(trial.design)
        return Point(
            parameters=design.parameters,
            swept=design.swept,
            settings=self._task(trial)[1].settings,
            shape=Shape.of(design.blueprint),
            pilot=None,
            chunk=self._chunks[trial],
            exact={},
            enquiry=design.enquiry,
        )

    def refuse_unknown_metrics(self) -> None:
        """Refuse a name that no design has had."""
        if self._chunks and not any(trial.measured for trial in self._chunks):
            for name in self._question.metrics:
                if not any(_matches(name, each) for each in self._names):
                    point = self.point(next(iter(self._chunks)))
                    raise unknown_metric(name, [*self._names, *point.parameters])

    def values(self, term: Criterion, trial: Trial, point: Point, period: str = "") -> Array:
        """Return an expression's value in each replication."""
        parameter = self._designs.parameters(trial.design)

        def look_up(name: str) -> Array | float:
            if name not in term.metrics:
                return parameter(name)
            name = name.replace(EVERY_PERIOD, period)
            if name in point:
                return point.metrics.terms(name)
            return 0.0 if name in self._counts else math.nan

        return np.broadcast_to(term.value(look_up), point.replications)

    def estimate(self, term: Criterion, trial: Trial, point: Point, period: str = "") -> Estimate:
        """Return an expression's mean with its interval."""
        name = (term.bare or "").replace(EVERY_PERIOD, period)
        if term.metrics and name in point:
            return point[name]
        return Estimate.of(self.values(term, trial, point, period), point.settings.confidence)

    def _task(self, trial: Trial) -> tuple[str, Task]:
        if trial not in self._tasks:
            design = self._designs.design(trial.design)
            settings = attrs.evolve(design.settings, **self._changes)
            task = Task(design.blueprint, settings, enquiry=design.enquiry)
            key = f"design {len(self._tasks)}"
            if self._dispatcher.folder is not None:
                from actorsim.experiment.storage.identity import identify

                # By content, so that another question finds the designs that it shares.
                content = [design.blueprint.nodes, settings.deciding(), design.enquiry.questions]
                key = f"design {identify(content).digest}"
            self._tasks[trial] = key, task
        return self._tasks[trial]

    def _take(self, trial: Trial, outcome: Outcome) -> None:
        chunk, error = outcome.chunk, outcome.error
        self._budget.spent += len(chunk.fingerprints) + (error is not None)
        if isinstance(error, SimulationError):
            where = f"{error} (replication {error.replication}, seed {error.seed})"
            stuck = isinstance(error, DeadlockError)
            trial.fault = Fault("deadlocked" if stuck else "failed", where, error=error)
        elif error is not None:
            trial.fault = Fault("invalid", str(error), error=error)
        else:
            self._counts.update(chunk.counts)
            design, earlier = self._designs.design(trial.design), self._chunks.get(trial)
            if not self._names:
                design.check_metric_names(chunk.part(chunk.first, chunk.first + 1), in_sweep=True)
                self._names = dict.fromkeys(x for x in chunk.debuts if not x.endswith(HIDDEN))
            if not self._final:
                chunk = _narrowed(chunk, design, self._question.metrics)
            self._chunks[trial] = chunk if earlier is None else merge([earlier, chunk])
            if trial.count < FIRST <= trial.count + len(chunk.fingerprints) and not self._final:
                trial.fault = self._instability(trial)

    def _instability(self, trial: Trial) -> Fault | None:
        point = self.point(trial)
        if point.settings.steady:
            nodes = self._designs.design(trial.design).traffic.nodes
            for node in growing_queues(point, self._chunks[trial]):
                # One with limited room or patience may be slow to fill, but it does settle.
                if nodes[node].unlimited and node not in self._designs.saturated:
                    return Fault("unstable", f"the queue at {node} grows throughout the run", 1.0)
        return None

    def _measure(self, trial: Trial) -> None:
        question, point = self._question, self.point(trial)
        objectives = question.sign * self.values(question.objective, trial, point)
        checks, missing = [], question.objective_text if np.isnan(objectives).all() else ""
        for index, requirement in enumerate(question.requirements):
            if requirement.whole.metrics:
                made = self._checks(index, requirement, trial, point)
                checks += made
                if not made or not any(check.slack.count for check in made):
                    missing = requirement.text
        trial.record(objectives, checks)
        if missing:
            self._names.update(dict.fromkeys(point))
            trial.fault = Fault("unmeasured", f"no replication gave a value for {missing}")

    def _checks(
        self, index: int, requirement: Requirement, trial: Trial, point: Point
    ) -> list[Feasibility]:
        assert requirement.sides is not None
        figure, sign, bound = requirement.sides
        checks = []
        for period in point.enquiry.questions.labels if requirement.by_period else [""]:
            limits = self.values(bound, trial, point, period)
            slack = self.values(figure, trial, point, period) - limits
            limit = Mean.of(limits).value
            mean = Mean.of(-slack if sign[0] == "<" else slack, limit)
            if mean.count or not period or _had_arrivals(requirement, point, period):
                start = float(period[1:]) if period else None
                checks.append(Feasibility(index, start, mean, limit, strict=len(sign) == 1))
        return checks


def _narrowed(chunk: Chunk, design: Design, metrics: Sequence[str]) -> Chunk:
    """Keep the rows behind some metrics, and their nodes' counts: there can be very many."""
    sources = [source for name in metrics for source in design.enquiry.sources(name)]
    subjects = tuple(Name.of(source).subject for source in sources)
    nodes = tuple({f"{source.partition('.')[0]}." for source in sources})
    rows = {
        name: row
        for row, name in enumerate(chunk.debuts)
        if name.startswith(subjects) or (name.startswith(nodes) and name in chunk.counts)
    }
    return attrs.evolve(
        chunk,
        debuts={name: chunk.debuts[name] for name in rows},
        counts=chunk.counts.intersection(rows),
        values=chunk.values[list(rows.values())],
    )


def _matches(name: str, metric: str) -> bool:
    return metric.startswith(name[:-1]) if name.endswith(EVERY_PERIOD) else metric == name


def _had_arrivals(requirement: Requirement, point: Point, period: str) -> bool:
    """Tell a period in which nobody was served from one in which nobody came."""
    names = (f"{point.shape.split(x)[0]}.arrived{period}" for x in requirement.whole.metrics)
    return any(name in point and point.metrics.column(name).any() for name in names)
