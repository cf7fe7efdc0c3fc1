"""A process that runs models, so that one which crashes or never ends leaves the server alive."""

import contextlib
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any

from actorsim.views.workbench import jobs

Message = dict[str, Any]
Job = Callable[[jobs.Request, jobs.Channel], None]

_GRACE = 0.6  # seconds that a job gets to end by itself, once it is no longer wanted
_POLL = 0.02


class Worker:
    """Does one job at a time. A newer job takes the place of the one that runs."""

    def __init__(self) -> None:
        self._wake = threading.Condition()
        self._next: tuple[Job, jobs.Request, Callable[[Message], None]] | None = None
        self._unwanted = self._closed = False
        self._start()
        self._thread = threading.Thread(target=self._supervise, daemon=True)
        self._thread.start()

    def submit(self, job: Job, request: jobs.Request, deliver: Callable[[Message], None]) -> None:
        """Start a job. `deliver` is called, in another thread, with each of its messages."""
        with self._wake:
            self._next, self._unwanted = (job, request, deliver), True
            self._wake.notify()

    def cancel(self) -> None:
        with self._wake:
            self._next, self._unwanted = None, True

    def close(self) -> None:
        with self._wake:
            self._closed = True
            self._wake.notify()
        self._process.kill()
        self._thread.join()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self._process.start()
        self._ready = False
        theirs.close()

    def _supervise(self) -> None:
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._next or self._closed)
                if self._closed or self._next is None:
                    break
                (job, request, deliver), self._next, self._unwanted = self._next, None, False
            try:
                if self._follow(job, request, deliver):
                    continue
            except (EOFError, OSError):
                self._process.join(1)
                if not (self._unwanted or self._closed):
                    text = f"The model ended its process (exit status {self._process.exitcode})."
                    deliver({"type": "error", "text": text, "line": None})
            self._end()
            if self._closed:
                return
            self._start()
        self._end()

    def _end(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()

    def _follow(self, job: Job, request: jobs.Request, deliver: Callable[[Message], None]) -> bool:
        """Pass a job's messages on. Tell whether it ended, or else has to be killed."""
        self._ready = self._ready or self._pipe.recv()
        if self._unwanted:
            return True
        self._pipe.send((job, request))
        deadline = None
        while deadline is None or time.monotonic() < deadline:
            if self._unwanted and deadline is None:
                self._pipe.send(None)
                deadline = time.monotonic() + _GRACE
            if self._pipe.poll(_POLL):
                if (message := self._pipe.recv()) is None:
                    return True
                if not self._unwanted:
                    deliver(message)
        return False


class _Unwanted(BaseException):
    """Ends a job, through the model's code and the kernel."""


class _Channel:
    def __init__(self, pipe: "Connection[Any, Any]") -> None:
        self._pipe = pipe

    def send(self, type: str, **content: Any) -> None:
        self._pipe.send({"type": type, **content})

    def check(self) -> None:
        if self._pipe.poll():
            raise _Unwanted


def _serve(pipe: "Connection[Any, Any]") -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server.
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    jobs.prepare()
    with contextlib.suppress(EOFError, OSError):
        pipe.send(True)
        while True:
            if (work := pipe.recv()) is not None:
                job, request = work
                with contextlib.suppress(_Unwanted):
                    job(request, _Channel(pipe))
                pipe.send(None)


def _end_with_the_server() -> None:
    if (server := multiprocessing.parent_process()) is not None:
        server.join()
        os._exit(1)
