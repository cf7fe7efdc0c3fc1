"""What runs in a worker process."""

import contextlib
import functools
import os
import pickle
import signal
import threading
import time
from typing import Any

import numpy as np

from actorsim.errors import InputError
from actorsim.experiment.replication import Outcome, Task, execute
from actorsim.experiment.workers.pickling import CannotSendError
from actorsim.version import VERSION

_line: Any = None  # where a local worker tells of its progress


@functools.cache
def versions() -> dict[str, str]:
    """Return the versions that decide a run's numbers."""
    import scipy

    return {"actorsim": VERSION, "numpy": np.__version__, "scipy": scipy.__version__}


def settle_in(lifeline: Any, line: Any) -> None:
    """Make this process a local worker, which leaves Ctrl-C to its parent and dies with it."""
    global _line
    _line = line
    with contextlib.suppress(OSError):  # A program without a console has neither.
        os.dup2(2, 1)  # stdout is for the result alone.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow, args=(lifeline,), daemon=True).start()


def work(expected: dict[str, str], parcel: bytes, key: str, numbers: range) -> bytes:
    """Run replications of a packed task, and return the packed outcome."""
    for name, version in versions().items():
        if version != expected.get(name):
            raise InputError(
                f"a worker has {name} {version}, not {expected.get(name)}, and could give other "
                "numbers. Install the same version everywhere."
            )
    told = time.monotonic()

    def pulse(done: float) -> None:
        # Being Python, this also lets a worker's other threads run beside the compiled loop.
        nonlocal told
        if _line is not None and time.monotonic() > told + 0.3:
            told = time.monotonic()
            _line.send((key, numbers.start, done))

    return pickle.dumps(execute(_unpack(parcel), numbers, pulse))


def unpack_outcome(data: bytes) -> Outcome:
    """Read what `work` returned."""
    outcome: Outcome = pickle.loads(data)
    return outcome


@functools.lru_cache(maxsize=2)
def _unpack(parcel: bytes) -> Task:
    try:
        task: Task = pickle.loads(parcel)
    except (ImportError, AttributeError) as error:
        raise CannotSendError(f"a worker lacks something that the model needs: {error}") from None
    return task


def _follow(lifeline: Any) -> None:
    """Wait until the other end, which only the parent holds, is closed. Nothing is sent on it."""
    with contextlib.suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)
