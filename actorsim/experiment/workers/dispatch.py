"""Getting replications done: in this process while that is quicker, else by workers."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Self, TextIO

import attrs

from actorsim.errors import InputError
from actorsim.experiment.replication import Outcome, Task, execute
from actorsim.experiment.workers.jobs import AUTO, outside_state, worker_count
from actorsim.experiment.workers.pickling import CannotSendError
from actorsim.experiment.workers.point_run import PointRun

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from actorsim.experiment.storage.folder import ResultFolder
    from actorsim.experiment.workers.executors import Workers

Progress = Callable[[str, float, int], object]
"""Is told the stage, the replications done (with fractions), and how many are expected."""

WORTH_WORKERS = 1.5
"""Seconds of work left, below which starting workers would cost more than it saves."""
_LOOK = 0.1  # seconds between looks at the progress, and the length of a chunk in this process
_LARGEST_CHUNK = 10_000
_LONG_CHUNK = 8  # times as long as a short one
_LONGEST_RECORDED = 5.0  # seconds; a worker holds a replication's records in memory


class _CallWorkers(BaseException):
    """Gives up a replication just begun, which a worker then runs from its start."""


class Dispatcher:
    """Runs points to their end, and keeps what they give in the folder and the file of records.

    It holds one set of workers for any number of calls, until its `with` block ends.
    """

    def __init__(
        self,
        jobs: int | str = 1,
        *,
        cluster: "str | Executor | None" = None,
        folder: "ResultFolder | None" = None,
        progress: Progress | None = None,
    ) -> None:
        self.folder = folder
        self.records: TextIO | None = None
        self._jobs = jobs
        self._progress = progress
        self._workers: Workers | None = None
        self._runs: Sequence[PointRun] = ()
        self._unwritten: deque[PointRun] = deque()  # those with records yet to be written
        self._stage = ""
        self._on_chunk: Callable[[], object] | None = None
        self._began = self._looked = self._told = 0.0
        self._earlier = 0.0  # the seconds that earlier calls took
        self._resumed = 0
        self._workers_wanted = False
        self._outside: str | None = None
        if cluster is not None:
            from actorsim.experiment.workers.executors import cluster_workers

            self._workers, self._jobs = cluster_workers(cluster, jobs), 1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._dismiss_workers()

    def run(
        self, runs: Sequence[PointRun], stage: str, on_chunk: Callable[[], object] | None = None
    ) -> None:
        """Finish every point. `on_chunk` is called now and then, when more have been made."""
        if self.folder is not None:
            self._confirm(self.folder, runs)
            for each in runs:
                if each.task.record_writer is None:  # Records need every replication made anew.
                    each.receive(*map(Outcome, self.folder.stored(each.key)))
        self._on_chunk = on_chunk
        try:
            self._finish(runs, stage)
        finally:
            self._on_chunk = None

    def replicate(self, requests: Sequence[tuple[str, Task, range]], stage: str) -> list[Outcome]:
        """Run given numbers of each task, and return the outcomes in the order asked.

        The text is the task's key in the folder. A failure is returned in its outcome.
        """
        runs = [PointRun(task, key=key, numbers=numbers) for key, task, numbers in requests]
        self.run(runs, stage)
        return [Outcome(each.whole(), error=each.error) for each in runs]

    def deliver(self, run: PointRun, outcome: Outcome) -> None:
        """Keep an outcome, and let its point have it."""
        if self.folder is not None and outcome.chunk.fingerprints:
            self.folder.add(run.key, outcome.chunk)
        run.receive(outcome)
        self._write_records()
        if self._on_chunk is not None and run.count and time.perf_counter() > self._told + _LOOK:
            self._on_chunk()
            self._told = time.perf_counter()

    def _confirm(self, folder: "ResultFolder", runs: Sequence[PointRun]) -> None:
        """Where the folder can't tell that the model is the same, see that it gives the same."""
        stored = [(each, numbers) for each in runs for numbers in folder.unconfirmed(each.key)]
        if not stored:
            return
        # The first replications alone show most changes.
        for part in (slice(1), slice(1, None)):
            again = [
                PointRun(
                    attrs.evolve(each.task, record_writer=None), key=each.key, numbers=numbers[part]
                )
                for each, numbers in stored
            ]
            self._finish(again, "stored replications checked")
            for each in again:
                folder.compare(each.key, None if each.error else each.whole())
        folder.confirm({each.key for each, _ in stored})

    def _finish(self, runs: Sequence[PointRun], stage: str) -> None:
        self._runs, self._stage = runs, stage
        self._unwritten = deque(each for each in runs if each.task.record_writer is not None)
        self._resumed = sum(each.count for each in runs)
        if self._jobs == AUTO and self._workers is None:
            self._outside = outside_state([each.task for each in runs])
        self._began = self._looked = time.perf_counter()
        while not all(each.finished for each in runs):
            try:
                if self._workers is None:
                    self._work_here()
                else:
                    self._delegate(self._workers)
            except _CallWorkers:
                pass
            except CannotSendError as error:
                if self._jobs != AUTO:
                    raise InputError(str(error)) from error.__cause__
                self._dismiss_workers()
                self._jobs = 1
                for each in runs:
                    each.release()
        self._earlier += time.perf_counter() - self._began

    def _work_here(self) -> None:
        for run in self._runs:
            # A record can't be taken back, so none is made beyond a stop for precision.
            size = 1 if run.task.record_writer and run.task.settings.precision else _LARGEST_CHUNK
            while not run.finished:
                numbers = run.offer(size)
                outcome = execute(
                    run.task, numbers, self._look, seconds=_LOOK, records=self.records
                )
                self.deliver(run, outcome)
                if self._workers_wanted:
                    self._start_workers()
                self._look(0.0, between=True)

    def _look(self, partial: float, between: bool = False) -> None:
        """Tell of the progress, and call workers once they would gain."""
        now = time.perf_counter()
        if now - self._looked < _LOOK:
            return
        self._looked = now
        if self._progress is None and self._jobs == 1:
            return
        done = sum(each.count for each in self._runs) + partial
        wanted = sum(each.wanted() for each in self._runs)
        if self._progress is not None:
            self._progress(self._stage, done, wanted)
        if self._workers is not None or self._jobs == 1 or wanted - done <= 1:
            return
        spent, made = now - self._began, done - self._resumed
        left = spent * (wanted - done) / made if made else 4 * spent
        fits = not self._unwritten or spent < _LONGEST_RECORDED * made
        self._workers_wanted = fits and left + self._earlier > WORTH_WORKERS
        # Finished replications would be lost, or records written twice, before the chunk's end.
        if self._workers_wanted and (between or (partial < 1 and not self._unwritten)):
            self._start_workers()

    def _start_workers(self) -> None:
        from actorsim.experiment.workers.executors import LocalWorkers

        self._workers_wanted = False
        count = worker_count(self._jobs)
        if self._jobs == AUTO:
            outside = outside_state([each.task for each in self._runs])
            if count == 1 or outside is None or outside != self._outside:
                self._jobs = 1
                return
        self._workers = LocalWorkers(count)
        raise _CallWorkers

    def _dismiss_workers(self) -> None:
        if self._workers is not None:
            self._workers.close()
            self._workers = None

    def _delegate(self, workers: "Workers") -> None:
        unfinished = deque(each for each in self._runs if not each.finished)
        pace: dict[PointRun, float] = {}  # seconds a replication
        while unfinished:
            self._hand_out(workers, unfinished, pace)
            for run, outcome in workers.collect(_LOOK):
                if outcome.chunk.fingerprints:
                    pace[run] = max(1e-6, outcome.seconds / len(outcome.chunk.fingerprints))
                if not run.finished:
                    self.deliver(run, outcome)
                    if run.finished:
                        unfinished.remove(run)
            self._look(workers.partial())

    def _hand_out(
        self, workers: "Workers", unfinished: deque[PointRun], pace: dict[PointRun, float]
    ) -> None:
        count = workers.size()
        # With points enough for every worker, a new one is taken to be as quick as the last.
        usual = next(reversed(pace.values()), None) if len(unfinished) > 4 * count else None
        for run in unfinished:
            while workers.has_room():
                size = 1
                if seconds := pace.get(run, usual):
                    # Each chunk costs this process a millisecond, so they are long while much is
                    # left. Ever smaller ones let all workers end together.
                    short = int(workers.chunk_seconds / seconds)
                    size = min(_LONG_CHUNK * short, (run.wanted() - run.count) // (4 * count))
                    size = size if run is unfinished[-1] else max(size, short)
                numbers = run.offer(max(1, min(size, _LARGEST_CHUNK)), slack=count)
                if not numbers:
                    break
                workers.submit(run, numbers)
                run.claim(numbers)
            else:
                return

    def _write_records(self) -> None:
        """Write the records that workers have sent, in the order of a run in one process."""
        while self.records is not None and self._unwritten:
            run = self._unwritten[0]
            self.records.writelines(run.records)
            run.records.clear()
            if not run.finished:
                break
            self._unwritten.popleft()
