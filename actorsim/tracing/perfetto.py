"""A trace in the Trace Event format, which Perfetto shows as a timeline.

What that format calls a process is a node, and its threads are the node's tracks: one for the
deliveries, and as many for services as were ever under way at once.
"""

import json
import math
from bisect import bisect_right, insort
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any, TextIO

import attrs

from actorsim.text import printable
from actorsim.tracing.events import NOTES, Event
from actorsim.tracing.lines import OUTSIDE, details_of, show_value

_SECOND = 10**6  # the format counts microseconds
_LATEST = 10**15  # a viewer counts nanoseconds in 64 bits
_LEAST_GAP = 1000  # between deliveries, on average

_Entry = dict[str, Any]


@attrs.define
class _Tracks:
    """The tracks of one node. That of the deliveries has the node's own number."""

    node: str
    number: int
    free_from: list[tuple[int, int]] = attrs.Factory(list)
    """When the last slice of each track for services ends, and the track's number; sorted."""


class Timeline:
    """Converts the events of one trace, whose `last` delivery sets the scale of time."""

    def __init__(self, header: Event, last: Event) -> None:
        self.signals = self.services = 0
        self._nodes = {name: place for place, name in enumerate(header.get("processes", ()))}
        self._scale = _microseconds_per_unit(last)
        self._tracks: dict[str, _Tracks] = {}
        self._numbers = count(1)
        self._clock = -1
        self._delivered: dict[int, tuple[int, int]] = {}  # the track and the time, by signal

    @property
    def unit(self) -> str:
        """Say how long a unit of the model's time is in the viewer."""
        return f"{self._scale / _SECOND:g} s"

    def write(self, events: Iterable[Event], file: TextIO) -> None:
        """Write one JSON object, with an entry on each line."""
        file.write('{"displayTimeUnit": "ms", "traceEvents": [')
        separator = "\n"
        for event in events:
            for entry in self._entries(event):
                file.write(separator + json.dumps(entry, separators=(",", ":")))
                separator = ",\n"
        file.write("\n]}\n")

    def _entries(self, event: Event) -> Iterator[_Entry]:
        if _is_service(event):
            yield from self._service(event)
        if event["event"] == "signal":
            yield from self._delivery(event)
        else:
            yield from self._note(event)

    def _delivery(self, event: Event) -> Iterator[_Entry]:
        yield from self._introduce(event["receiver"])
        track, time = self._tracks_of(event["receiver"]).number, self._next_time(event)
        self.signals += 1
        self._delivered[event["id"]] = (track, time)
        name = printable(event["signal"])
        yield _entry("X", name, "signal", track, time, dur=0, args=_arguments(event))
        if event["cause"] in self._delivered:
            yield _entry("s", name, "cause", *self._delivered[event["cause"]], id=event["id"])
            yield _entry("f", name, "cause", track, time, id=event["id"], bp="e")

    def _note(self, event: Event) -> Iterator[_Entry]:
        process = event["process" if event["event"] in NOTES else "receiver"]
        yield from self._introduce(process)
        track, time = self._tracks_of(process).number, self._next_time(event)
        name = f"cancel {event['signal']}" if event["event"] == "cancel" else event["event"]
        arguments = {"time": event["time"], "details": details_of(event)}
        yield _entry("i", printable(name), event["event"], track, time, s="t", args=arguments)

    def _service(self, event: Event) -> Iterator[_Entry]:
        yield from self._introduce(event["sender"])
        tracks = self._tracks_of(event["sender"])
        start, end = round(event["sent"] * self._scale), round(event["time"] * self._scale)
        # Services come in the order of their ends. The tightest fit then needs the fewest tracks.
        place = bisect_right(tracks.free_from, (start, math.inf))
        if place:
            _, track = tracks.free_from.pop(place - 1)
        else:
            track = next(self._numbers)
            title = printable(f"{tracks.node}: services")
            yield _metadata("thread_name", tracks.number, track, name=title)
        insort(tracks.free_from, (end, track))
        self.services += 1
        name = "service" if event["customer"] is None else f"customer {event['customer']}"
        if event["signal"] not in ("ready", "customer"):
            name = f"{printable(event['signal'])}: {name}"
        arguments = _arguments(event) | {"interrupted": event["event"] == "cancel"}
        entry = _entry("X", name, "service", track, start, dur=end - start, args=arguments)
        yield entry | {"pid": tracks.number}

    def _next_time(self, event: Event) -> int:
        # An arrow finds its slice by the time alone, so each event of an instant needs its own.
        self._clock = max(self._clock + 1, round(event["time"] * self._scale))
        return self._clock

    def _introduce(self, process: str) -> Iterator[_Entry]:
        node = self._node_of(process)
        if node not in self._tracks:
            number = next(self._numbers)
            self._tracks[node] = _Tracks(node, number)
            place = self._nodes.get(node, len(self._nodes))
            yield _metadata("process_name", number, number, name=printable(node))
            yield _metadata("process_sort_index", number, number, sort_index=place)
            yield _metadata("thread_name", number, number, name=printable(node))

    def _tracks_of(self, process: str) -> _Tracks:
        return self._tracks[self._node_of(process)]

    def _node_of(self, process: str) -> str:
        """Put a spawned process, such as door.visitor[7], with the node that it comes from."""
        name = process
        while name and name not in self._nodes:
            name = name.rpartition(".")[0]
        return name or process


def _is_service(event: Event) -> bool:
    """Tell whether a signal marks the end of time that its sender spent on a customer."""
    if event["event"] in NOTES or event["sender"] is None or event["signal"] == "renege":
        return False
    if event["signal"] == "ready" and event["sender"] == event["receiver"]:
        return bool(event["sent"] < event["time"] or event["event"] == "signal")
    return bool(event["customer"] is not None and event["sent"] < event["time"])


def _microseconds_per_unit(last: Event) -> float:
    """Show a unit of time as a second, unless the run is then too long or too crowded."""
    scale, end = float(_SECOND), last["time"]
    while scale < 1e300 and 0 < end * scale < _LEAST_GAP * min(last["id"], 10**9):
        scale *= 1000
    while end * scale > _LATEST:
        scale /= 1000
    return scale


def _arguments(event: Event) -> dict[str, Any]:
    arguments = {key: event[key] for key in ("id", "time", "sent", "cause", "customer")}
    arguments["sender"] = event["sender"] or OUTSIDE
    if event.get("payload") is not None:
        arguments["payload"] = show_value(event["payload"])
    return {key: value for key, value in arguments.items() if value is not None}


def _entry(phase: str, name: str, category: str, track: int, time: int, **more: Any) -> _Entry:
    return {
        "ph": phase,
        "name": name,
        "cat": category,
        "pid": track,
        "tid": track,
        "ts": time,
    } | more


def _metadata(what: str, process: int, thread: int, **arguments: Any) -> _Entry:
    return {"ph": "M", "name": what, "pid": process, "tid": thread, "ts": 0, "args": arguments}
