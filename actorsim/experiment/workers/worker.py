"""What runs in a worker process."""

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
from actorsim.version import VERSION

_line: Any = None  # where a local worker tells of its progress


def versions() -> dict[str, str]:
    """Return the versions that decide a run's numbers."""
    return {"actorsim": VERSION, "numpy": np.__version__}


def settle_in(parent: int, line: Any) -> None:
    """Make this process a local worker, which leaves Ctrl-C to its parent and dies with it."""
    global _line
    _line = line
    os.dup2(2, 1)  # stdout is for the result alone.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow, args=(parent,), daemon=True).start()


def work(expected: dict[str, str], parcel: bytes, key: str, numbers: range) -> bytes:
    """Run replications of a packed task, and return the packed outcome."""
    for name, version in versions().items():
        if version != expected[name]:
            raise InputError(
                f"a worker has {name} {version}, not {expected[name]}, and could give other "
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
    except ImportError as error:
        raise InputError(f"a worker lacks something that the model needs: {error}") from None
    return task


def _follow(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)
