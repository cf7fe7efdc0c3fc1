"""One point's replications, taken in order of number however they arrive."""

import math
from collections.abc import Callable

from actorsim.errors import SimulationError
from actorsim.experiment.replication import Outcome, Task
from actorsim.experiment.results.columns import Chunk, is_share, merge
from actorsim.experiment.results.estimate import unknown_metric
from actorsim.stats.stopping import StoppingRule


class PointRun:
    """Hands out replication numbers, and decides at which one to stop."""

    def __init__(
        self, task: Task, point: int, inspect: Callable[[Chunk], None] | None = None
    ) -> None:
        self.task = task
        self.point = point
        self.key = f"{'pilot' if task.pilot else 'point'} {point}"
        self.count = 0
        self.finished = False
        self._inspect = inspect
        self._parts: list[Chunk] = []
        self._early: list[Outcome] = []
        self._next = 1
        self._repeated = 0
        settings = task.settings
        self._rules = {
            name: StoppingRule(goal, settings.confidence)
            for name, goal in settings.precision.items()
        }
        self._absent: dict[str, float] = {}  # what a replication without the metric counts as

    @property
    def precise(self) -> bool:
        """Whether every precision holds now."""
        return all(rule.streak for rule in self._rules.values())

    def wanted(self) -> int:
        """Return how many replications it will take, as far as can be told."""
        settings = self.task.settings
        if self.finished:
            return self.count
        if not self._rules or self.count < settings.least:
            return settings.least
        more = max(1, *(rule.needed() for rule in self._rules.values()))
        return min(settings.most, self.count + more)

    def offer(self, size: int, slack: int = 0) -> range:
        """Return up to `size` numbers that nobody has taken, to be passed to `claim`.

        Towards a precision, `slack` more than seem needed keep the workers busy.
        """
        start = max(self._next, self.count + 1)
        stop = self.task.settings.most + 1
        if self._rules:
            stop = min(
                stop, min(self.wanted(), max(2 * self.count, self.task.settings.least)) + 1 + slack
            )
        for outcome in self._early:
            if outcome.chunk.first <= start:
                start = max(start, outcome.chunk.end)
            else:
                stop = min(stop, outcome.chunk.first)
        return range(0) if self.finished else range(start, min(stop, start + size))

    def claim(self, numbers: range) -> None:
        """Note that these replications are under way."""
        self._next = numbers.stop

    def receive(self, *outcomes: Outcome) -> None:
        """Take replications. A failure is raised only if the run would have got that far."""
        self._early += outcomes
        self._early.sort(key=lambda outcome: outcome.chunk.first)
        while self._early and not self.finished and self._early[0].chunk.first <= self.count + 1:
            outcome = self._early.pop(0)
            if outcome.chunk.end > self.count + 1:
                self._accept(outcome.chunk.part(self.count + 1, outcome.chunk.end))
            if outcome.error is not None and not self.finished:
                raise self.blame(outcome.error)

    def blame(self, error: BaseException) -> BaseException:
        """Add to an error which run it came from."""
        if isinstance(error, SimulationError) and self.task.settings.sweep:
            error.point = self.point
        if self.task.pilot:
            error.add_note('This was a pilot run for warmup "auto", which has its own seed.')
        return error

    def whole(self) -> Chunk:
        """Return all the replications that count."""
        self._parts, self._repeated = [merge(self._parts)], 0
        return self._parts[0]

    def _accept(self, chunk: Chunk) -> None:
        if self.count == 0 and self._inspect is not None:
            self._inspect(chunk.part(1, 2))
        if self._rules:
            chunk = chunk.part(chunk.first, self._follow(chunk))
        self._parts.append(chunk)
        # Each chunk has its own copy of the names, and a name takes the room of twenty values.
        self._repeated += len(chunk.debuts)
        if 40 * self._repeated > self._parts[0].values.size + 1_000_000:
            self.whole()
        self.count = chunk.end - 1
        self.finished |= self.count >= self.task.settings.most

    def _follow(self, chunk: Chunk) -> int:
        """Feed the stopping rules, and return the first number that is not needed."""
        least = self.task.settings.least
        rows = {name: row for row, name in enumerate(chunk.debuts) if name in self._rules}
        columns = {name: chunk.values[row].tolist() for name, row in rows.items()}
        for place, number in enumerate(range(chunk.first, chunk.end)):
            for name, rule in self._rules.items():
                if name not in self._absent and chunk.debuts.get(name, math.inf) <= place:
                    counted = name in chunk.counts or is_share(name)
                    self._absent[name] = 0.0 if counted else math.nan
                    for _ in range(number - 1):
                        rule.add(self._absent[name])
                if name in self._absent:
                    rule.add(columns[name][place] if name in columns else self._absent[name])
                elif number >= max(least, 100) or number == self.task.settings.most:
                    raise unknown_metric(name, list(chunk.debuts))
            if number >= least and all(rule.met for rule in self._rules.values()):
                self.finished = True
                return number + 1
        return chunk.end
