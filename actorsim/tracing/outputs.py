"""Where a tracer's events go. Each output has a structlog chain of its own, so the global
configuration is neither read nor changed."""

import gzip
import io
import json
import logging
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from json.encoder import encode_basestring_ascii as quote
from typing import Any, TextIO

import structlog

from actorsim.errors import InputError
from actorsim.files import StrPath
from actorsim.tracing.events import SHOWN, Event
from actorsim.tracing.lines import Columns, sentence, wants_colour

Output = Callable[[Event], None]

_encode = json.JSONEncoder(check_circular=False, allow_nan=False).encode


def open_output(to: Any, processes: Iterable[str], cleanup: ExitStack) -> Output:
    """Open a file, a stream or a logger; `cleanup` gets what must be done at the end."""
    if to == "-":
        to = sys.stdout
    if isinstance(to, str | os.PathLike):
        return _Chain(_create(to, cleanup), [_json_line], {}).write
    if isinstance(to, logging.Logger | logging.LoggerAdapter):
        return _Chain(to, [_log_record], {}).log
    if hasattr(to, "bind"):
        bound = to.bind()
        return lambda event: getattr(bound, _level(event))(**event)
    cleanup.callback(to.flush)
    return _Chain(to, [_AlignedLine(processes, wants_colour(to))], {}).write


class _Chain(structlog.BoundLoggerBase):
    def write(self, event: Event) -> None:
        (line,), _ = self._process_event("info", None, event)
        self._logger.write(line)

    def log(self, event: Event) -> None:
        level = _level(event)
        if self._logger.isEnabledFor(logging.DEBUG if level == "debug" else logging.INFO):
            args, kwargs = self._process_event(level, None, event)
            getattr(self._logger, level)(*args, **kwargs)


def _level(event: Event) -> str:
    return "info" if event["event"] == "log" else "debug"


def _json_line(_logger: object, _method: str, event: Any) -> str:
    if event["event"] != "signal":
        return _encode(event) + "\n"
    # What the encoder would write, in less than half its time.
    sender, customer, payload = event["sender"], event["customer"], event["payload"]
    return (
        f'{{"event": "signal", "id": {event["id"]}, "time": {event["time"]!r}, '
        f'"signal": {quote(event["signal"])}, '
        f'"sender": {"null" if sender is None else quote(sender)}, '
        f'"receiver": {quote(event["receiver"])}, "sent": {event["sent"]!r}, '
        f'"cause": {event["cause"] or "null"}, '
        f'"customer": {"null" if customer is None else customer}, '
        f'"payload": {"null" if payload is None else _encode(payload)}}}\n'
    )


def _log_record(_logger: object, _method: str, event: Any) -> tuple[tuple[str], dict[str, Any]]:
    # Under one key, because a LogRecord has a "process" and a "message" of its own.
    return (sentence(event),), {"extra": {"trace": event}}


class _AlignedLine:
    def __init__(self, processes: Iterable[str], colour: bool) -> None:
        self._columns = Columns(colour=colour)
        self._columns.reserve(processes)

    def __call__(self, _logger: object, _method: str, event: Any) -> str:
        if event["event"] in SHOWN:
            return self._columns.line(event) + "\n"
        return self._columns.titles() + "\n" if event["event"] == "header" else "\n"


def _create(path: StrPath, cleanup: ExitStack) -> TextIO:
    # Not atomically: what was written before a crash is what the user needs most.
    try:
        file: Any = cleanup.enter_context(open(path, "wb"))  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot write {os.fsdecode(path)}: {error.strerror}") from None
    if os.fsdecode(path).casefold().endswith(".gz"):
        # No name and no date, so that equal runs give equal files.
        file = cleanup.enter_context(gzip.GzipFile("", "wb", 2, file, mtime=0))
    return cleanup.enter_context(io.TextIOWrapper(file, encoding="ascii", newline=""))
