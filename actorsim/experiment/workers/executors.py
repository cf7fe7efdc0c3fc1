"""Workers behind a `concurrent.futures.Executor`: local processes, Dask, or the user's own."""

import contextlib
import logging
import os
import signal
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from typing import Any

from actorsim.errors import InputError, SimulationError
from actorsim.experiment.replication import Outcome
from actorsim.experiment.results.columns import Rows
from actorsim.experiment.workers import worker
from actorsim.experiment.workers.pickling import pack
from actorsim.experiment.workers.point_run import PointRun

_ATTEMPTS = 3


class Workers:
    """Sends chunks of replications to an executor, and brings back their outcomes."""

    def __init__(self, executor: Executor, workers: int) -> None:
        self.chunk_seconds = 0.25
        self._executor = executor
        self._workers = workers
        self._sent: dict[Future[bytes], tuple[PointRun, range]] = {}
        self._parcels: dict[PointRun, bytes] = {}

    def size(self) -> int:
        """Return how many chunks can run at once."""
        return self._workers

    def busy(self) -> int:
        """Return how many chunks are under way."""
        return len(self._sent)

    def partial(self) -> float:
        """Return how many replications the chunks under way have done, as far as is known."""
        return 0.0

    def submit(self, point_run: PointRun, numbers: range) -> None:
        """Send off some replications."""
        if point_run not in self._parcels:
            self._parcels = {key: data for key, data in self._parcels.items() if not key.finished}
            self._parcels[point_run] = pack(point_run.task)
            # Each chunk carries the model, so one with much data needs longer chunks.
            self.chunk_seconds = max(self.chunk_seconds, len(self._parcels[point_run]) / 2e6)
        self._sent[self._start(self._parcels[point_run], point_run.key, numbers)] = (
            point_run,
            numbers,
        )

    def collect(self, timeout: float) -> Iterator[tuple[PointRun, Outcome]]:
        """Yield the outcomes that are ready, or become so within `timeout` seconds."""
        for future in wait(self._sent, timeout, FIRST_COMPLETED).done:
            point_run, numbers = self._sent.pop(future)
            error = future.exception()
            if error is None:
                yield point_run, worker.unpack_outcome(future.result())
            elif not self._is_loss(error):
                raise error
            elif not self._retry(point_run, numbers):
                yield point_run, _lost(point_run, numbers)

    def close(self) -> None:
        """Withdraw what has not been started."""
        for future in self._sent:
            future.cancel()

    def _start(self, parcel: bytes, key: str, numbers: range) -> "Future[bytes]":
        return self._executor.submit(worker.work, worker.versions(), parcel, key, numbers)

    def _is_loss(self, error: BaseException) -> bool:
        return isinstance(error, BrokenExecutor)

    def _retry(self, point_run: PointRun, numbers: range) -> bool:
        return False


class LocalWorkers(Workers):
    """Processes on this machine, which are replaced if they die."""

    def __init__(self, workers: int) -> None:
        from loky.backend import get_context

        self._news, self._line = get_context("loky").Pipe(duplex=False)
        self._done: dict[tuple[str, int], float] = {}
        self._losses: Counter[tuple[PointRun, range]] = Counter()
        self._pool = self._hire(workers)
        super().__init__(self._pool, workers)

    def partial(self) -> float:
        while self._news.poll():
            key, first, done = self._news.recv()
            self._done[key, first] = done
        under_way = [(point_run.key, numbers.start) for point_run, numbers in self._sent.values()]
        self._done = {key: self._done[key] for key in under_way if key in self._done}
        return sum(self._done.values())

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)
        self._news.close()
        self._line.close()

    def _hire(self, workers: int) -> Any:
        from loky import ProcessPoolExecutor

        return ProcessPoolExecutor(
            workers,
            initializer=worker.settle_in,
            initargs=(os.getpid(), self._line),
            env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        )

    def _start(self, parcel: bytes, key: str, numbers: range) -> "Future[bytes]":
        with _interrupts_held():
            try:
                return super()._start(parcel, key, numbers)
            except BrokenExecutor:
                self._pool.shutdown(kill_workers=True)
                self._executor = self._pool = self._hire(self._workers)
                return super()._start(parcel, key, numbers)

    def _retry(self, point_run: PointRun, numbers: range) -> bool:
        self._losses[point_run, numbers] += 1
        if self._losses[point_run, numbers] > _ATTEMPTS:
            return False
        self.submit(point_run, numbers)
        return True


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
            self._workers = max(1, threads)
        return self._workers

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


def _lost(point_run: PointRun, numbers: range) -> Outcome:
    which = f"replication {numbers[0]}"
    if len(numbers) > 1:
        which += f" to {numbers[-1]}"
    error = SimulationError(
        f"the workers died while they had {which}, seed {point_run.task.settings.seed}. "
        "The model may need too much memory, or end its own process. Try it without workers."
    )
    error.replication, error.seed = numbers[0], point_run.task.settings.seed
    return Outcome(Rows(numbers.start).chunk(), error=error)


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """Keep Ctrl-C from a worker that is starting: it inherits the mask, and prints no traceback."""
    if not hasattr(signal, "pthread_sigmask"):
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
