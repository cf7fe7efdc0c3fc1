"""Tracing one replication to a file, a stream or a logger."""

import gzip
import io
import os
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, Self

from actorsim.errors import InputError
from actorsim.files import StrPath, check_writable, in_place
from actorsim.kernel import Signal
from actorsim.tracing.events import FORMAT, Event
from actorsim.tracing.line_writer import LineWriter, encode
from actorsim.tracing.payloads import as_text, plain
from actorsim.tracing.selection import EventFilter, Patterns, whole_number
from actorsim.tracing.source import Escape, EventSource, reaches_sink
from actorsim.version import VERSION

MOST_NAMES = 10_000
"""A header lists the processes only if there are no more than this."""
_BUFFER_BYTES = 1 << 16


class Tracer(EventSource):
    """Traces one replication: `net.run(trace=Tracer(...))`, or as an observer of a Simulation.

    `to` is a path for JSON Lines (gzipped if it ends in .gz); "-" or an open text stream for
    aligned lines; or a structlog or `logging` logger. The filters are those of `Trace.events`.
    `replication` and `point` (of a sweep) count from 1, and tell `run` which one to trace.
    """

    def __init__(
        self,
        to: Any,
        *,
        process: Patterns = None,
        signal: Patterns = None,
        start: float | None = None,
        end: float | None = None,
        replication: int = 1,
        point: int = 1,
    ) -> None:
        super().__init__(EventFilter(process, signal, start, end), self._write)
        self.to = to
        self.replication = whole_number("the replication to trace", replication, least=1)
        self.point = whole_number("the point to trace", point, least=1)
        self._to_file = isinstance(to, str | os.PathLike) and to != "-"
        if not (self._to_file or _is_stream_or_logger(to)):
            raise InputError(
                f'a trace goes to a path, "-", a text stream or a logger, not {as_text(to)}'
            )
        self._about: dict[str, Any] = {}
        self._cleanup: ExitStack | None = None
        self._simulation: Any = None
        self._output: Callable[[Event], object] | None = None
        self._lines: LineWriter | None = None

    def check(self, replications: int, points: int = 1) -> None:
        """Refuse, before a run, to trace what it does not have, or to where nothing can go."""
        for noun, wanted, count in (
            ("replication", self.replication, replications),
            ("point", self.point, points),
        ):
            if wanted > count:
                raise InputError(f"cannot trace {noun} {wanted}: the run has only {count}")
        if self._to_file:
            check_writable(self.to)

    def about(self, **facts: object) -> Self:
        """Add facts to the header of the next trace."""
        self._about = plain(facts)
        return self

    def __enter__(self) -> Self:
        if self._cleanup is not None:
            raise InputError("this Tracer is in use already; each run at one time needs its own")
        self._cleanup, self._simulation = ExitStack(), None
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        try:
            with self._cleanup or ExitStack():
                if isinstance(error, Escape) and error.error is not None:
                    raise error.error from None
                if self._output is not None:
                    self._output(self._ending(error))
        except OSError as failure:
            if self._to_file and failure.filename is None:
                failure.filename = os.fsdecode(self.to)
            raise
        finally:
            self._cleanup = self._simulation = self._output = self._lines = None
            self._about = {}

    def began(self, simulation: Any) -> None:
        if self._to_file and (self._cleanup is None or self._simulation is not None):
            raise InputError(
                "a trace file holds one run, and must be closed after it. Write: "
                "with Tracer(path) as tracer: Simulation(network, observers=[tracer]).run(...)"
            )
        names = list(simulation.processes)
        self._selection.check_processes(names)
        cleanup = self._cleanup or ExitStack()
        if self._to_file:
            write = _create(self.to, cleanup)
            self._lines = LineWriter(write)
            self._output = lambda event: write(encode(event) + "\n")
        else:
            from actorsim.tracing.outputs import open_output  # structlog is slow to import

            self._output = open_output(self.to, names, cleanup)
        self._simulation = simulation
        header = {"format": FORMAT, "event": "header", "version": VERSION}
        header |= {"seed": simulation.seed, "replication": simulation.replication, **self._about}
        header["filters"] = self._selection.as_json()
        if len(names) <= MOST_NAMES:
            header["processes"] = names
        self._write(header)

    def delivered(self, signal: Signal) -> None:
        if self._lines is None:
            super().delivered(signal)
        else:
            self._lines.delivered(signal)

    def cancelled(self, signal: Signal, time: float, cause: Signal | None) -> None:
        if self._lines is None:
            super().cancelled(signal, time, cause)
        else:
            self._lines.cancelled(signal, time, 0 if cause is None else cause.id)

    def left(self, process: str, time: float, cause: Signal | None, customer: Any) -> None:
        if self._lines is None or cause is None:
            super().left(process, time, cause, customer)
        elif not reaches_sink(cause, customer):
            self._lines.left(process, time, cause, customer)

    def _write(self, event: Event) -> None:
        if self._output is not None:
            try:
                self._output(event)
            except Exception as error:
                if self._cleanup is None:
                    raise
                raise Escape(error) from None

    def _ending(self, error: BaseException | None) -> Event:
        ending = {"event": "end", "time": self._simulation.now, "outcome": "finished"}
        if isinstance(error, Exception):
            return {**ending, "outcome": "failed", "error": as_text(str(error))}
        return ending if error is None else {**ending, "outcome": "interrupted"}


def _is_stream_or_logger(to: Any) -> bool:
    if isinstance(to, str):
        return True
    if isinstance(to, io.RawIOBase | io.BufferedIOBase):
        return False
    return hasattr(to, "isEnabledFor") or hasattr(to, "bind") or hasattr(to, "isatty")


def _create(path: StrPath, cleanup: ExitStack) -> Callable[[str], object]:
    """Open a trace file, and return the function that writes to it."""
    # Not atomically: what was written before a crash is what the user needs most.
    try:
        file: Any = cleanup.enter_context(open(in_place(path), "wb", _BUFFER_BYTES))  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot write {os.fsdecode(path)}: {error.strerror}") from None
    if os.fsdecode(path).casefold().endswith(".gz"):
        # No name and no date, so that equal runs give equal files.
        file = cleanup.enter_context(gzip.GzipFile("", "wb", 2, file, mtime=0))
    return cleanup.enter_context(io.TextIOWrapper(file, "ascii", newline="")).write
