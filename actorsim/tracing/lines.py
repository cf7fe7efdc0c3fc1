"""Events as aligned lines for people."""

import json
import os
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TextIO

from actorsim.text import align, format_time, printable, width
from actorsim.tracing.events import NOTES, Event

OUTSIDE = "(outside)"
"""Stands for the sender of a signal that no process sent."""

_TITLES = ("time", "id", "sender", "receiver", "signal", "customer", "cause", "details")
_PROCESS_COLOURS = ("36", "32", "35", "34", "33", "96", "92", "95", "94")
_BOLD, _FAINT, _RED, _YELLOW = "1", "2", "31", "33"
_LOOK_AHEAD = 500


def wants_colour(stream: TextIO) -> bool:
    """Colour a terminal only, unless NO_COLOR or FORCE_COLOR says otherwise."""
    if os.environ.get("NO_COLOR"):
        return False
    if os.environ.get("FORCE_COLOR"):
        return True
    return stream.isatty() and os.environ.get("TERM") != "dumb" and _obeys_escapes(stream)


def _obeys_escapes(stream: TextIO) -> bool:
    """A Windows console prints colour codes as text until it is told not to."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        console, mode = ctypes.windll.kernel32, ctypes.c_ulong()
        try:
            handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
        except (OSError, AttributeError):
            return False
        virtual_terminal = 4
        return bool(
            console.GetConsoleMode(handle, ctypes.byref(mode))
            and console.SetConsoleMode(handle, mode.value | virtual_terminal)
        )
    return True


def show_value(value: object) -> str:
    """Write a payload on one line: a table as key=value pairs, anything else as JSON."""
    if isinstance(value, dict) and value:
        return " ".join(f"{key}={_compact(item)}" for key, item in value.items())
    return _compact(value)


def _compact(value: object) -> str:
    if type(value) is float:
        return format_time(value)
    return json.dumps(value, ensure_ascii=False, default=str)


def details_of(event: Event) -> str:
    """Say what a line's columns don't: when it was sent, its payload, or a log message."""
    if event["event"] == "log":
        parts = ["log:", event["message"], show_value(event["fields"]) if event["fields"] else ""]
    elif event["event"] == "left":
        parts = [f"customer {event['customer']} left the network"]
    elif event["event"] == "cancel":
        parts = [f"cancelled, was due at {format_time(event['due'])}"]
    else:
        payload = event.get("payload")
        parts = [
            f"sent at {format_time(event['sent'])} " if event["sent"] != event["time"] else "",
            "" if payload is None else show_value(payload),
        ]
    return printable(" ".join(filter(None, parts)).rstrip())


def sentence(event: Event) -> str:
    """Tell an event in one line that stands alone, among other programs' log lines."""
    if event["event"] == "header":
        return f"replication {event['replication']} with seed {event['seed']} began"
    clock = f"t={format_time(event['time'])}"
    if event["event"] == "end":
        return f"{clock} run {event['outcome']}"
    if event["event"] in NOTES:
        return f"{clock} {printable(event['process'])}: {details_of(event).removeprefix('log: ')}"
    customer = "" if event["customer"] is None else f", customer {event['customer']}"
    route = f"{event['sender'] or OUTSIDE} -> {event['receiver']}: {event['signal']}"
    return f"{clock} {printable(route)} (id {event['id']}{customer}) {details_of(event)}".rstrip()


class EventColumns:
    """Lays events out in columns, which widen when they must and never narrow again."""

    def __init__(self, *, colour: bool = False) -> None:
        self._colour = colour
        self._colours: dict[str, str] = {}
        self._widths = [len(title) for title in _TITLES[:-1]]
        self._fraction = 0

    def reserve(self, processes: Iterable[str]) -> None:
        """Make room in advance, for lines that are shown as they happen."""
        longest = max((width(printable(name)) for name in processes), default=0)
        wanted = (6, 6, longest, longest, 9, 0, 6)
        self._widths = [max(pair) for pair in zip(self._widths, wanted, strict=True)]
        self._fraction = 10

    def fit(self, events: Iterable[Event]) -> None:
        for event in events:
            self._cells(event)

    def titles(self) -> str:
        time, number, sender, receiver, signal, customer, cause = self._widths
        return self._paint(
            f"{'time':>{time}}{'':{self._fraction}}  {'id':>{number}}  {'sender':{sender}}    "
            f"{'receiver':{receiver}}  {'signal':{signal}}  {'customer':>{customer}}  "
            f"{'cause':>{cause}}  details",
            _BOLD,
        )

    def line(self, event: Event) -> str:
        (whole, number, sender, receiver, signal, customer, cause), fraction = self._cells(event)
        widths, kind = self._widths, event["event"]
        arrow = "->" if kind == "signal" else self._paint("-x", _RED) if kind == "cancel" else "  "
        tone = {"cancel": _RED, "log": _YELLOW, "left": _YELLOW}.get(kind, _FAINT)
        return (
            f"{whole:>{widths[0]}}{fraction:{self._fraction}}  "
            f"{self._paint(number.rjust(widths[1]), _FAINT)}  "
            f"{self._cell(sender, widths[2], self._colour_of(sender))} {arrow} "
            f"{self._cell(receiver, widths[3], self._colour_of(receiver))}  "
            f"{self._cell(signal, widths[4], _BOLD if kind == 'signal' else _FAINT)}  "
            f"{customer:>{widths[5]}}  {self._paint(cause.rjust(widths[6]), _FAINT)}  "
            f"{self._paint(details_of(event), tone)}"
        ).rstrip()

    def _cells(self, event: Event) -> tuple[tuple[str, ...], str]:
        whole, point, digits = format_time(event["time"]).partition(".")
        if event["event"] in NOTES:
            number, sender, receiver = "", "", event["process"]
        else:
            number, sender, receiver = str(event["id"]), event["sender"], event["receiver"]
        cells = (
            whole,
            number,
            OUTSIDE if sender is None else printable(sender),
            printable(receiver),
            printable(event["signal"] or ""),
            "" if event["customer"] is None else str(event["customer"]),
            "" if event["cause"] is None else str(event["cause"]),
        )
        self._widths = list(map(max, self._widths, map(width, cells)))
        self._fraction = max(self._fraction, len(point + digits))
        return cells, point + digits

    def _cell(self, text: str, columns: int, code: str) -> str:
        return self._paint(text, code) + " " * (columns - width(text))

    def _colour_of(self, name: str) -> str:
        if name not in self._colours:
            if len(self._colours) > 10_000:  # a model may make up names without end
                self._colours.clear()
            self._colours[name] = _PROCESS_COLOURS[len(self._colours) % len(_PROCESS_COLOURS)]
        return self._colours[name]

    def _paint(self, text: str, code: str) -> str:
        return f"\x1b[{code}m{text}\x1b[0m" if self._colour and text.strip() else text


def format_events(events: Iterable[Event], *, colour: bool = False) -> Iterator[str]:
    """Yield a line of titles and then a line for each event; nothing if there are none."""
    columns, remaining, titled = EventColumns(colour=colour), iter(events), False
    while batch := list(islice(remaining, _LOOK_AHEAD)):
        columns.fit(batch)
        if not titled:
            titled = True
            yield columns.titles()
        yield from map(columns.line, batch)


def format_summary(counts: Counter[tuple[str | None, str, str]]) -> str:
    """Lay out counts of deliveries, the most frequent first."""
    rows = [
        [str(count), OUTSIDE if sender is None else sender, receiver, signal]
        for (sender, receiver, signal), count in counts.most_common()
    ]
    total = [str(counts.total()), "in all", "", ""]
    return align([["count", "sender", "receiver", "signal"], *rows, total], ">")
