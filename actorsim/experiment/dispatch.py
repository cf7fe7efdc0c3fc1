"""Getting replications done: in this process while that is quicker, else by workers."""

import os
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import attrs

from actorsim.errors import InputError
from actorsim.experiment.lane import Lane
from actorsim.experiment.replication import Outcome, execute

if TYPE_CHECKING:
    from actorsim.experiment.crew import Crew
    from actorsim.experiment.records import Recorder
    from actorsim.experiment.store import Store

Progress = Callable[[str, float, int], object]
"""Is told the stage, the replications done (with fractions), and how many are expected."""

WORTH_WORKERS = 1.5
"""Seconds of work left, below which starting workers would cost more than it saves."""
_LOOK = 0.1  # seconds between looks at the progress, and the length of a chunk in this process


class _CallWorkers(BaseException):
    """Gives up a replication just begun, which a worker then runs from its start."""


@attrs.define
class Dispatcher:
    """Runs lanes to their end, and passes every chunk to the store on the way."""

    jobs: int = 1
    crew: "Crew | None" = None
    store: "Store | None" = None
    recorder: "Recorder | None" = None
    progress: Progress | None = None
    _lanes: Sequence[Lane] = ()
    _stage: str = ""
    _began: float = 0.0
    _looked: float = 0.0
    _resumed: int = 0

    def run(self, lanes: Sequence[Lane], stage: str) -> None:
        """Finish every lane."""
        self._lanes, self._stage = lanes, stage
        if self.store is not None and self.recorder is None:  # Records need every run made anew.
            for lane in lanes:
                lane.receive(*map(Outcome, self.store.take(lane.key)))
        self._began = self._looked = time.perf_counter()
        self._resumed = sum(lane.count for lane in lanes)
        try:
            if self.crew is None:
                self._work_here()
        except _CallWorkers:
            from actorsim.experiment.crew import LocalCrew

            self.crew = LocalCrew(self.jobs)
        if self.crew is not None:
            self._delegate(self.crew)

    def deliver(self, lane: Lane, outcome: Outcome) -> None:
        """Keep an outcome, and let its lane have it."""
        if self.store is not None and outcome.chunk.fingerprints:
            self.store.add(lane.key, outcome.chunk)
        lane.receive(outcome)

    def close(self) -> None:
        """Let the workers go."""
        if self.crew is not None:
            self.crew.close()

    def _work_here(self) -> None:
        for lane in self._lanes:
            recorder = None if lane.task.pilot else self.recorder
            # A record can't be taken back, so none is made beyond a stop for precision.
            size = 1 if recorder and lane.task.settings.precision else 10_000
            observers = recorder.for_point(lane.point) if recorder else None
            while not lane.finished:
                numbers = lane.offer(size)
                outcome = execute(
                    lane.task, numbers, self._look, seconds=_LOOK, observers=observers
                )
                self.deliver(lane, outcome)
                self._look(0.0, between=True)

    def _look(self, partial: float, between: bool = False) -> None:
        now = time.perf_counter()
        if now - self._looked < _LOOK:
            return
        self._looked = now
        if self.progress is None and self.jobs == 1:
            return
        done = sum(lane.count for lane in self._lanes) + partial
        wanted = sum(lane.wanted() for lane in self._lanes)
        if self.progress is not None:
            self.progress(self._stage, done, wanted)
        if self.crew is None and self.jobs > 1 and self.recorder is None and wanted - done > 1:
            spent, made = now - self._began, done - self._resumed
            left = spent * (wanted - done) / made if made else 4 * spent
            # Whole replications of this chunk would be lost, so those wait for its end.
            if left > WORTH_WORKERS and (between or partial < 1):
                raise _CallWorkers

    def _delegate(self, crew: "Crew") -> None:
        open_lanes = deque(lane for lane in self._lanes if not lane.finished)
        pace: dict[Lane, float] = {}  # seconds a replication
        while open_lanes:
            workers = crew.size()
            for lane in open_lanes:
                if crew.busy() >= 2 * workers:
                    break
                while crew.busy() < 2 * workers:
                    size = int(crew.chunk_seconds / pace[lane]) if lane in pace else 1
                    if lane is open_lanes[-1]:  # Ever smaller chunks let all workers end together.
                        size = min(size, (lane.wanted() - lane.count) // (4 * workers))
                    numbers = lane.offer(max(1, min(size, 10_000)), slack=workers)
                    if not numbers:
                        break
                    crew.submit(lane, numbers)
                    lane.claim(numbers)
            for lane, outcome in crew.collect(_LOOK):
                if outcome.chunk.fingerprints:
                    each = max(1e-6, outcome.seconds / len(outcome.chunk.fingerprints))
                    pace[lane] = each
                if not lane.finished:
                    self.deliver(lane, outcome)
                    if lane.finished:
                        open_lanes.remove(lane)
            self._look(crew.partial())


def read_jobs(jobs: object) -> int:
    """Return the number of worker processes for a `jobs` setting."""
    automatic = isinstance(jobs, str) and jobs.casefold() == "auto"
    if not automatic and (isinstance(jobs, bool) or not isinstance(jobs, int) or jobs < 1):
        raise InputError(f'jobs must be a whole number from 1, or "auto", not {jobs!r:.80}')
    if jobs == 1:
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(jobs, max(2, cores or 1)) if isinstance(jobs, int) else cores or 1
