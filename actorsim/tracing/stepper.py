"""Pausing a replication between deliveries, to show its process list and each process's state."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import attrs

from actorsim.kernel import Signal
from actorsim.text import align, format_time
from actorsim.tracing.events import Event
from actorsim.tracing.lines import sentence, show_value
from actorsim.tracing.payloads import plain
from actorsim.tracing.selection import EventFilter, NamePatterns, Patterns
from actorsim.tracing.source import EventSource

MOST_SIGNALS = 8
MOST_PROCESSES = 50
MOST_NOTES = 20


@attrs.frozen
class Goal:
    """How far to go: some deliveries, all up to a time, or to one that a selection keeps."""

    steps: float = math.inf
    time: float = math.inf
    match: EventFilter | None = None


class Stepper(EventSource):
    """Calls `pause` whenever a goal is reached; it returns the next goal, or raises.

    The replication runs as it does in an experiment, with its drain and its end, and waits in
    this observer: the moment before one delivery is the moment after the one before.
    """

    def __init__(self, goal: Goal, pause: Callable[[], Goal], shown: Patterns = None) -> None:
        super().__init__(EventFilter(), self._note)
        self.goal = goal
        self.count = 0
        self._pause = pause
        self._shown = EventFilter(shown)
        self._since = 0
        self.clock = 0.0
        self._last: Event | None = None
        self._next: Signal | None = None
        self._notes: deque[Event] = deque(maxlen=MOST_NOTES)

    def began(self, simulation: Any) -> None:
        self._shown.check_processes(list(simulation.processes))
        self.simulation = simulation

    def delivered(self, signal: Signal) -> None:
        self._next = signal
        while self._reached(signal):
            self.goal = self._pause()
            self._since = 0
        self._next = None
        super().delivered(signal)

    def view(self) -> str:
        """Show the last delivery, and how it left the simulation."""
        if self._last is None:
            heading = f"t={format_time(self.clock)}  start"
        else:
            what = sentence(self._last).partition(" ")[2]
            then = "" if self._last["time"] == self.clock else "last "
            heading = f"t={format_time(self.clock)}  {then}step {self.count}: {what}"
        lines = [heading, *(f"  {sentence(note).partition(' ')[2]}" for note in self._notes)]
        shown = self._shown.processes
        for title, rows in (("process list", self._lists(shown)), ("state", self._states(shown))):
            lines += [f"  {title}", *(f"    {line}" for line in _table(rows))]
        return "\n".join(lines)

    def _reached(self, signal: Signal) -> bool:
        goal = self.goal
        if signal.time > goal.time:
            self.clock = max(self.clock, goal.time)
            return True
        if goal.match is not None and self._since and self._last is not None:
            return goal.match.keeps(self._last)
        return self._since >= goal.steps

    def _note(self, event: Event) -> None:
        if event["event"] != "signal":
            self._notes.append(event)
            return
        self._notes.clear()
        self._last, self.clock = event, event["time"]
        self.count += 1
        self._since += 1

    def _lists(self, shown: NamePatterns) -> Iterator[tuple[str, str]]:
        lists: dict[str, list[Signal]] = {}
        if self._next is not None:  # the kernel has taken it out already
            lists[self._next.receiver_name] = [self._next]
        for name, signals in self.simulation.process_list():
            lists.setdefault(name, []).extend(signals)
        for name, signals in lists.items():
            if shown[name]:
                entries = [f"{s.name} {format_time(s.time)}" for s in signals[:MOST_SIGNALS]]
                if len(signals) > MOST_SIGNALS:
                    entries.append(f"and {len(signals) - MOST_SIGNALS:,} more")
                yield name, f"[{', '.join(entries)}]"

    def _states(self, shown: NamePatterns) -> Iterator[tuple[str, str]]:
        for name in self.simulation.processes:
            if shown[name] and (state := self.simulation.state(name)):
                yield name, show_value({key: plain(value) for key, value in state.items()})


def _table(rows: Iterator[tuple[str, str]]) -> list[str]:
    first = list(islice(rows, MOST_PROCESSES))
    lines = align(first).split("\n") if first else ["(empty)"]
    if more := sum(1 for _ in rows):
        lines.append(f"and {more:,} more; choose with --process")
    return lines
