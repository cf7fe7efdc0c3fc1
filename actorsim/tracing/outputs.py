"""Sending events to a stream or a logger. Each has a structlog chain of its own, so the global
configuration is neither read nor changed."""

import logging
import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from typing import Any

import structlog

from actorsim.tracing.events import SHOWN, Event
from actorsim.tracing.lines import EventColumns, sentence, wants_colour

Output = Callable[[Event], None]


def open_output(to: Any, processes: Iterable[str], cleanup: ExitStack) -> Output:
    """Open a stream or a logger; `cleanup` gets what must be done at the end."""
    if to == "-":
        to = sys.stdout
    if isinstance(to, logging.Logger | logging.LoggerAdapter):
        return partial(_log, to)
    if hasattr(to, "bind"):
        bound = to.bind()
        return lambda event: getattr(bound, _level(event))(**event)
    cleanup.callback(to.flush)
    return _Chain(to, [_AlignedLine(processes, wants_colour(to))], {}).write


class _Chain(structlog.BoundLoggerBase):
    def write(self, event: Event) -> None:
        (line,), _ = self._process_event("info", None, event)
        self._logger.write(line)


def _level(event: Event) -> str:
    return "info" if event["event"] == "log" else "debug"


def _log(logger: Any, event: Event) -> None:
    level = logging.DEBUG if _level(event) == "debug" else logging.INFO
    if logger.isEnabledFor(level):
        # Under one key, because a LogRecord has a "process" and a "message" of its own.
        message: Any = sentence(event)
        options: Any = {"extra": {"trace": event}}
        # An adapter puts its own `extra` in place of ours, so each is asked here and they merge.
        while isinstance(logger, logging.LoggerAdapter):
            extra = options["extra"]
            message, options = logger.process(message, options)
            options["extra"] = {**extra, **(options.get("extra") or {}), "trace": event}
            logger = logger.logger
        logger.log(level, message, **options)


class _AlignedLine:
    def __init__(self, processes: Iterable[str], colour: bool) -> None:
        self._columns = EventColumns(colour=colour)
        self._columns.reserve(processes)

    def __call__(self, _logger: object, _method: str, event: Any) -> str:
        if event["event"] in SHOWN:
            return self._columns.line(event) + "\n"
        return self._columns.titles() + "\n" if event["event"] == "header" else "\n"
