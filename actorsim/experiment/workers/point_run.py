"""One point's replications, taken in order of number however they arrive."""

from collections.abc import Callable

from actorsim.errors import SimulationError
from actorsim.experiment.replication import Outcome, Task
from actorsim.experiment.results.columns import Chunk, Rows, merge
from actorsim.experiment.results.pooled import in_sections
from actorsim.experiment.workers.goals import Goals

_MOST_UNJOINED = 500  # replications whose samples are kept apart


class PointRun:
    """Hands out replication numbers, and decides at which one to stop.

    The settings say how many are made, and a failure is raised. If `numbers` are given, just
    those are made, and a failure ends them and is kept in `error`.
    """

    def __init__(
        self,
        task: Task,
        point: int = 1,
        inspect: Callable[[Chunk], None] | None = None,
        *,
        key: str | None = None,
        numbers: range | None = None,
    ) -> None:
        settings = task.settings
        self.task = task
        self.point = point
        self.key = key or f"{'pilot' if task.pilot else 'point'} {point}"
        self.count = 0
        self.error: BaseException | None = None
        self.records: list[str] = []  # from workers, in order, until they are written
        self._raises = numbers is None
        self._numbers = range(1, settings.most + 1) if numbers is None else numbers
        self.finished = not self._numbers
        self._inspect = inspect
        self._parts: list[Chunk] = []
        self._early: list[Outcome] = []
        self._unclaimed = 1
        self._repeated = self._unjoined = 0
        self._goals = Goals(task) if settings.precision and numbers is None else None

    @property
    def precise(self) -> bool:
        """Whether every precision holds now."""
        return self._goals is None or self._goals.hold

    @property
    def _next(self) -> int:
        """The first number that has not been taken in."""
        return self._numbers.start + self.count

    def wanted(self) -> int:
        """Return how many replications it will take, as far as can be told."""
        settings = self.task.settings
        if self.finished:
            return self.count
        if self._goals is None:
            return len(self._numbers)
        if self.count < settings.least:
            return settings.least
        return min(settings.most, self.count + self._goals.needed(self.count))

    def offer(self, size: int, slack: int = 0) -> range:
        """Return up to `size` numbers that nobody has taken, to be passed to `claim`.

        Towards a precision, `slack` more than seem needed keep the workers busy.
        """
        start = max(self._unclaimed, self._next)
        stop = self._numbers.stop
        if self._goals is not None:
            likely = min(self.wanted(), max(2 * self.count, self.task.settings.least))
            stop = min(stop, likely + 1 + slack)
        for outcome in self._early:
            if outcome.chunk.first <= start:
                start = max(start, outcome.chunk.end)
            else:
                stop = min(stop, outcome.chunk.first)
        return range(0) if self.finished else range(start, min(stop, start + size))

    def claim(self, numbers: range) -> None:
        """Note that these replications are under way."""
        self._unclaimed = numbers.stop

    def release(self) -> None:
        """Forget what workers had, or gave out of turn: this process goes on alone."""
        self._unclaimed = 1
        if self.task.record_writer is not None:
            self._early.clear()

    def receive(self, *outcomes: Outcome) -> None:
        """Take replications. A failure counts only if the run would have got that far."""
        self._early += outcomes
        self._early.sort(key=lambda outcome: outcome.chunk.first)
        while self._early and not self.finished and self._early[0].chunk.first <= self._next:
            outcome = self._early.pop(0)
            chunk, first = outcome.chunk, self._next
            if chunk.end > first:
                self._accept(chunk.part(first, min(chunk.end, self._numbers.stop)))
                self.records += outcome.records[first - chunk.first : self._next - chunk.first]
            if outcome.error is not None and not self.finished:
                if self._raises:
                    raise self.blame(outcome.error)
                self.error, self.finished = outcome.error, True

    def blame(self, error: BaseException) -> BaseException:
        """Add to an error which run it came from."""
        if isinstance(error, SimulationError) and self.task.settings.sweep:
            error.point = self.point
        if self.task.pilot:
            error.add_note('This was a pilot run for warmup "auto", which has its own seed.')
        return error

    def whole(self) -> Chunk:
        """Return all the replications that count."""
        if not self._parts:
            return Rows(self._numbers.start).chunk()
        whole = merge(self._parts)
        self._parts = [in_sections(whole) if self.task.settings.pooled and self._raises else whole]
        self._repeated = self._unjoined = 0
        return self._parts[0]

    def _accept(self, chunk: Chunk) -> None:
        if self.count == 0 and self._inspect is not None:
            self._inspect(chunk.part(1, 2))
        if self._goals is not None and (last := self._goals.follow(self._parts, chunk)):
            chunk, self.finished = chunk.part(chunk.first, last + 1), True
        self._parts.append(chunk)
        # Each chunk has its own copy of the names, and a name takes the room of twenty values.
        self._repeated += len(chunk.debuts)
        self._unjoined += len(chunk.extras) * self.task.settings.pooled
        crowded = self._unjoined > _MOST_UNJOINED
        if crowded or 40 * self._repeated > self._parts[0].values.size + 1_000_000:
            self.whole()
        self.count += len(chunk.fingerprints)
        self.finished |= self._next >= self._numbers.stop
