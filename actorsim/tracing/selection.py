"""Choosing events by process, signal name and time, for writing and for reading alike."""

import math
import re
from collections.abc import Collection, Iterable
from numbers import Integral
from typing import Any

from actorsim.errors import InputError, suggest
from actorsim.kernel.observer import name_pattern
from actorsim.text import format_time, printable
from actorsim.tracing.events import Event, processes_of

Patterns = str | Iterable[str] | None

_REMEMBERED = 10_000  # a model may make up names without end


class NamePatterns(dict[str | None, bool]):
    """Whether a name fits any of some patterns. A dict, so that asking again costs one look-up."""

    def __init__(self, patterns: Patterns, *, parts: bool) -> None:
        if isinstance(patterns, str) or not isinstance(patterns, Iterable | None):
            patterns = [patterns]
        self.patterns = tuple(patterns or ())
        for pattern in self.patterns:
            if not isinstance(pattern, str):
                raise InputError(f"a trace filter takes names or patterns, not {pattern!r}")
        self._expressions = [
            re.compile(name_pattern([each], parts=parts)) for each in self.patterns
        ]
        self[None] = not self.patterns

    def __missing__(self, name: str) -> bool:
        fits = not self.patterns or any(each.fullmatch(name) for each in self._expressions)
        if len(self) < _REMEMBERED:
            self[name] = fits
        return fits

    def unmatched(self, names: Collection[str]) -> list[str]:
        """List the patterns that fit none of `names`."""
        return [
            pattern
            for pattern, expression in zip(self.patterns, self._expressions, strict=True)
            if not any(map(expression.fullmatch, names))
        ]


class EventFilter:
    """Events must pass every filter given, and any one pattern of a filter."""

    def __init__(
        self,
        process: Patterns = None,
        signal: Patterns = None,
        start: float | None = None,
        end: float | None = None,
    ) -> None:
        self.processes = NamePatterns(process, parts=True)
        self.signals = NamePatterns(signal, parts=False)
        self.start = _bound("start", start, -math.inf)
        self.end = _bound("end", end, math.inf)
        if self.start > self.end:
            raise InputError(
                f"the time window starts at {format_time(self.start)}, "
                f"after its end at {format_time(self.end)}"
            )

    def keeps(self, event: Event) -> bool:
        return (
            self.start <= event["time"] <= self.end
            and self.signals[event["signal"]]
            and (
                not self.processes.patterns
                or any(self.processes[name] for name in processes_of(event))
            )
        )

    def check_processes(self, names: Collection[str]) -> None:
        """Refuse a misspelt process, which would otherwise look like one that did nothing."""
        for pattern in self.processes.unmatched(names):
            if _may_be_spawned(pattern, names):
                continue
            message = f'no process matches "{pattern}". {suggest(pattern, names)}'
            raise InputError(printable(message.rstrip()))

    def as_json(self) -> dict[str, Any]:
        """Describe the filters in use, for a trace's header."""
        filters = {
            "process": list(self.processes.patterns) or None,
            "signal": list(self.signals.patterns) or None,
            "from": self.start if math.isfinite(self.start) else None,
            "to": self.end if math.isfinite(self.end) else None,
        }
        return {key: value for key, value in filters.items() if value is not None}


def _may_be_spawned(pattern: str, names: Collection[str]) -> bool:
    """Tell whether a pattern could fit "node.name", as a process made during the run is called."""
    head = re.split(r"[*?]", pattern)[0]
    return any(
        head.startswith(f"{name}.") or (head != pattern and name.startswith(head)) for name in names
    )


def _bound(name: str, value: float | None, default: float) -> float:
    if value is None:
        return default
    try:
        if not math.isnan(value):
            return float(value)
    except (TypeError, OverflowError):
        pass
    raise InputError(f"the {name} of the time window must be a number, not {value!r}")


def whole_number(name: str, value: object, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)
