"""Workers behind a `concurrent.futures.Executor`: local processes, Dask, or the user's own."""

import contextlib
import logging
import signal
import sys
import time
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from typing import Any

from actorsim.errors import InputError, SimulationError
from actorsim.experiment.replication import Outcome
from actorsim.experiment.results.columns import Rows
from actorsim.experiment.workers import worker
from actorsim.experiment.workers.jobs import worker_count
from actorsim.experiment.workers.pickling import CannotSendError, pack
from actorsim.experiment.workers.point_run import PointRun

Job = tuple[PointRun, range]


def cluster_workers(cluster: str | Executor, jobs: int | str) -> "Workers":
    """Return the workers of a `cluster` argument."""
    if isinstance(cluster, str):
        return DaskWorkers(cluster)
    if not hasattr(cluster, "submit"):
        raise InputError(f"cluster must be an address or an Executor, not {cluster!r:.60}")
    if hasattr(cluster, "get_executor"):
        raise InputError("give a Dask client's address: cluster=client.scheduler.address")
    asked = 1 if jobs == 1 else worker_count(jobs)
    return Workers(cluster, max(asked, getattr(cluster, "_max_workers", 8)))


class Workers:
    """Sends chunks of replications to an executor, and brings back their outcomes."""

    def __init__(self, executor: Executor, count: int) -> None:
        self.chunk_seconds = 0.25
        self._executor = executor
        self._count = count
        self._sent: dict[Future[bytes], Job] = {}
        self._parcels: dict[PointRun, bytes] = {}

    def size(self) -> int:
        """Return how many chunks can run at once."""
        return self._count

    def has_room(self) -> bool:
        """Tell whether another chunk should go out: each worker has one, and one in waiting."""
        return len(self._sent) < 2 * self._count

    def partial(self) -> float:
        """Return how many replications the chunks under way have done, as far as is known."""
        return 0.0

    def submit(self, run: PointRun, numbers: range) -> None:
        """Send off some replications."""
        if run not in self._parcels:
            self._parcels = {key: data for key, data in self._parcels.items() if not key.finished}
            self._parcels[run] = pack(run.task)
            # Each chunk carries the model, so one with much data needs longer chunks.
            self.chunk_seconds = max(self.chunk_seconds, len(self._parcels[run]) / 2e6)
        try:
            future = self._start(self._parcels[run], run.key, numbers)
        except BrokenExecutor:
            raise _died([*self._sent.values(), (run, numbers)]) from None
        self._sent[future] = run, numbers

    def collect(self, timeout: float) -> Iterator[tuple[PointRun, Outcome]]:
        """Yield the outcomes that are ready, or become so within `timeout` seconds."""
        lost = []
        for future in wait(self._sent, timeout, FIRST_COMPLETED).done:
            job = self._sent.pop(future)
            error = future.exception()
            if error is None:
                yield job[0], worker.unpack_outcome(future.result())
            elif self._is_loss(error):
                lost.append(job)
            else:
                raise error
        if lost:
            yield from self._recover(lost)

    def close(self) -> None:
        """Withdraw what has not been started."""
        for future in self._sent:
            future.cancel()

    def _start(self, parcel: bytes, key: str, numbers: range) -> "Future[bytes]":
        return self._executor.submit(worker.work, worker.versions(), parcel, key, numbers)

    def _is_loss(self, error: BaseException) -> bool:
        return isinstance(error, BrokenExecutor)

    def _recover(self, lost: list[Job]) -> Iterator[tuple[PointRun, Outcome]]:
        # A broken executor fails all that it had, so any of them may be the cause.
        raise _died([*lost, *self._sent.values()])


class LocalWorkers(Workers):
    """Processes on this machine, which are replaced if they die.

    One death ends them all, so it does not tell which replication was the cause. What is lost
    twice is run one replication at a time, and only one that dies on its own is blamed.
    """

    def __init__(self, count: int) -> None:
        from loky.backend import get_context

        # Without pgrep, as in a slim container, loky ends each worker itself and says so at length.
        warnings.filterwarnings("ignore", "Failed to kill subprocesses", module="loky")
        context = get_context("loky")
        self._news, self._line = context.Pipe(duplex=False)
        self._lifeline, self._held = context.Pipe(duplex=False)
        self._done: dict[tuple[str, int], float] = {}
        self._losses: Counter[Job] = Counter()
        self._suspects: list[Job] = []
        self._alone: Job | None = None
        self._pool = self._new_pool(count)
        super().__init__(self._pool, count)

    def has_room(self) -> bool:
        return super().has_room() and not self._suspects and self._alone is None

    def partial(self) -> float:
        while self._news.poll():
            key, first, done = self._news.recv()
            self._done[key, first] = done
        under_way = [(run.key, numbers.start) for run, numbers in self._sent.values()]
        self._done = {key: self._done[key] for key in under_way if key in self._done}
        return sum(self._done.values())

    def collect(self, timeout: float) -> Iterator[tuple[PointRun, Outcome]]:
        yield from super().collect(timeout)
        if not self._sent:
            self._alone = None
            self._suspects = [job for job in self._suspects if job[1] and not job[0].finished]
            if self._suspects:
                self._suspects.sort(key=lambda job: (job[0].point, job[1].start))
                run, numbers = self._suspects[0]
                self._alone, self._suspects[0] = (run, numbers[:1]), (run, numbers[1:])
                self.submit(*self._alone)

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)
        for end in (self._news, self._line, self._lifeline, self._held):
            end.close()

    def _new_pool(self, count: int) -> Any:
        from loky import ProcessPoolExecutor

        try:
            return ProcessPoolExecutor(
                count,
                initializer=worker.settle_in,
                initargs=(self._lifeline, self._line),
                env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
            )
        except (OSError, NotImplementedError) as error:  # as where there are no semaphores
            raise CannotSendError(f"workers can't be started here: {error}") from error

    def _start(self, parcel: bytes, key: str, numbers: range) -> "Future[bytes]":
        with _interrupts_held():
            try:
                return super()._start(parcel, key, numbers)
            except BrokenExecutor:
                self._pool.shutdown(kill_workers=True)
                self._executor = self._pool = self._new_pool(self._count)
                return super()._start(parcel, key, numbers)

    def _recover(self, lost: list[Job]) -> Iterator[tuple[PointRun, Outcome]]:
        for job in lost:
            self._losses[job] += 1
            if job == self._alone:
                yield job[0], _failed(job)
            elif self._losses[job] == 1:
                self.submit(*job)
            else:
                self._suspects.append(job)


class DaskWorkers(Workers):
    """The workers of a Dask scheduler, which itself runs again what a lost one had."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
            from distributed.comm import get_address_host_port
        except ImportError:
            raise InputError('a cluster needs Dask: pip install "actorsim[dask]"') from None
        try:
            get_address_host_port(address)  # The client would hang on a malformed one.
        except (ValueError, TypeError, NotImplementedError):
            raise InputError(
                f'a cluster\'s address is like tcp://HOST:8786, not "{address}"'
            ) from None
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        self._address = address
        self._counted = 0.0
        self._warned = False
        super().__init__(self._client.get_executor(pure=False), 1)

    def size(self) -> int:
        if time.monotonic() > self._counted + 2:
            self._counted = time.monotonic()
            if self._client.status != "running":
                raise ConnectionError(f"the Dask scheduler at {self._address} has gone")
            threads = sum(self._client.nthreads().values())
            if not threads and not self._warned:
                self._warned = True
                message = f"waiting for a worker. Start one with: dask worker {self._address}"
                warnings.warn(message, stacklevel=1)
            self._count = max(1, threads)
        return self._count

    def collect(self, timeout: float) -> Iterator[tuple[PointRun, Outcome]]:
        from concurrent.futures import CancelledError

        try:
            yield from super().collect(timeout)
        except CancelledError:
            raise ConnectionError(f"the Dask scheduler at {self._address} has gone") from None

    def close(self) -> None:
        # A client whose scheduler has gone logs a traceback, after we have said so in a line.
        log = logging.getLogger("distributed.client")
        before, log.disabled = log.disabled, True
        try:
            super().close()
            self._client.close()
        finally:
            log.disabled = before

    def _is_loss(self, error: BaseException) -> bool:
        from distributed import KilledWorker

        return isinstance(error, KilledWorker)

    def _recover(self, lost: list[Job]) -> Iterator[tuple[PointRun, Outcome]]:
        return ((job[0], _failed(job)) for job in lost)  # Dask has tried each on several workers.


def _failed(job: Job) -> Outcome:
    return Outcome(Rows(job[1].start).chunk(), error=_died([job]))


def _died(jobs: Sequence[Job]) -> SimulationError:
    """Name every replication that the workers had, and blame one only if it was alone."""
    first, last = min(each[0] for _, each in jobs), max(each[-1] for _, each in jobs)
    seed = jobs[0][0].task.settings.seed
    which = f"replication {first}" if first == last else f"some of replications {first} to {last}"
    error = SimulationError(
        f"the workers died while they had {which}, seed {seed}. The model may need too much "
        "memory, or end its own process. Try it without workers: --jobs 1."
    )
    if first == last:
        error.replication, error.seed = first, seed
    return error


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """Keep Ctrl-C from a worker that is starting: it inherits the mask, and prints no traceback."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker as standard

    from loky.backend import resource_tracker

    for tracker in (standard, resource_tracker):
        tracker.ensure_running()  # Its start would lift the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
