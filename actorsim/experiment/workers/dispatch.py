"""Getting replications done: in this process while that is quicker, else by workers."""

import os
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import attrs

from actorsim.errors import InputError
from actorsim.experiment.replication import Outcome, execute
from actorsim.experiment.workers.point_run import PointRun

if TYPE_CHECKING:
    from actorsim.experiment.results.records import RecordWriter
    from actorsim.experiment.storage.folder import ResultFolder
    from actorsim.experiment.workers.executors import Workers

Progress = Callable[[str, float, int], object]
"""Is told the stage, the replications done (with fractions), and how many are expected."""

WORTH_WORKERS = 1.5
"""Seconds of work left, below which starting workers would cost more than it saves."""
_LOOK = 0.1  # seconds between looks at the progress, and the length of a chunk in this process


class _CallWorkers(BaseException):
    """Gives up a replication just begun, which a worker then runs from its start."""


@attrs.define
class Dispatcher:
    """Runs points to their end, and passes every chunk to the store on the way."""

    jobs: int = 1
    workers: "Workers | None" = None
    store: "ResultFolder | None" = None
    recorder: "RecordWriter | None" = None
    progress: Progress | None = None
    _point_runs: Sequence[PointRun] = ()
    _stage: str = ""
    _began: float = 0.0
    _looked: float = 0.0
    _resumed: int = 0

    def run(self, point_runs: Sequence[PointRun], stage: str) -> None:
        """Finish every point."""
        self._point_runs, self._stage = point_runs, stage
        if self.store is not None and self.recorder is None:  # Records need every run made anew.
            for point_run in point_runs:
                point_run.receive(*map(Outcome, self.store.take(point_run.key)))
        self._began = self._looked = time.perf_counter()
        self._resumed = sum(point_run.count for point_run in point_runs)
        try:
            if self.workers is None:
                self._work_here()
        except _CallWorkers:
            from actorsim.experiment.workers.executors import LocalWorkers

            self.workers = LocalWorkers(self.jobs)
        if self.workers is not None:
            self._delegate(self.workers)

    def deliver(self, point_run: PointRun, outcome: Outcome) -> None:
        """Keep an outcome, and let its point have it."""
        if self.store is not None and outcome.chunk.fingerprints:
            self.store.add(point_run.key, outcome.chunk)
        point_run.receive(outcome)

    def close(self) -> None:
        """Let the workers go."""
        if self.workers is not None:
            self.workers.close()

    def _work_here(self) -> None:
        for point_run in self._point_runs:
            recorder = None if point_run.task.pilot else self.recorder
            # A record can't be taken back, so none is made beyond a stop for precision.
            size = 1 if recorder and point_run.task.settings.precision else 10_000
            observers = recorder.for_point(point_run.point) if recorder else None
            while not point_run.finished:
                numbers = point_run.offer(size)
                outcome = execute(
                    point_run.task, numbers, self._look, seconds=_LOOK, observers=observers
                )
                self.deliver(point_run, outcome)
                self._look(0.0, between=True)

    def _look(self, partial: float, between: bool = False) -> None:
        now = time.perf_counter()
        if now - self._looked < _LOOK:
            return
        self._looked = now
        if self.progress is None and self.jobs == 1:
            return
        done = sum(point_run.count for point_run in self._point_runs) + partial
        wanted = sum(point_run.wanted() for point_run in self._point_runs)
        if self.progress is not None:
            self.progress(self._stage, done, wanted)
        if self.workers is None and self.jobs > 1 and self.recorder is None and wanted - done > 1:
            spent, made = now - self._began, done - self._resumed
            left = spent * (wanted - done) / made if made else 4 * spent
            # Whole replications of this chunk would be lost, so those wait for its end.
            if left > WORTH_WORKERS and (between or partial < 1):
                raise _CallWorkers

    def _delegate(self, workers: "Workers") -> None:
        unfinished = deque(point_run for point_run in self._point_runs if not point_run.finished)
        pace: dict[PointRun, float] = {}  # seconds a replication
        while unfinished:
            count = workers.size()
            for point_run in unfinished:
                if workers.busy() >= 2 * count:
                    break
                while workers.busy() < 2 * count:
                    size = int(workers.chunk_seconds / pace[point_run]) if point_run in pace else 1
                    if (
                        point_run is unfinished[-1]
                    ):  # Ever smaller chunks let all workers end together.
                        size = min(size, (point_run.wanted() - point_run.count) // (4 * count))
                    numbers = point_run.offer(max(1, min(size, 10_000)), slack=count)
                    if not numbers:
                        break
                    workers.submit(point_run, numbers)
                    point_run.claim(numbers)
            for point_run, outcome in workers.collect(_LOOK):
                if outcome.chunk.fingerprints:
                    each = max(1e-6, outcome.seconds / len(outcome.chunk.fingerprints))
                    pace[point_run] = each
                if not point_run.finished:
                    self.deliver(point_run, outcome)
                    if point_run.finished:
                        unfinished.remove(point_run)
            self._look(workers.partial())


def read_jobs(jobs: object) -> int:
    """Return the number of worker processes for a `jobs` setting."""
    automatic = isinstance(jobs, str) and jobs.casefold() == "auto"
    if not automatic and (isinstance(jobs, bool) or not isinstance(jobs, int) or jobs < 1):
        raise InputError(f'jobs must be a whole number from 1, or "auto", not {jobs!r:.80}')
    if jobs == 1:
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(jobs, max(2, cores or 1)) if isinstance(jobs, int) else cores or 1
