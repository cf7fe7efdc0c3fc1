"""The sequence chart: a lifeline for each process, an arrow for each signal, time running down.

Each event has a row of its own, so the signals of one instant show in their order, and the
distance between two rows says nothing about the time between them.
"""

import html
import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from itertools import groupby, islice

from actorsim.text import format_time, printable, width
from actorsim.tracing.events import NOTES, SHOWN, Event, processes_of
from actorsim.tracing.lines import OUTSIDE, show_value

MOST_EVENTS = 2000

_ROW = 24
_HEAD = 40
_LETTER = 7.4  # a generous width for one letter, in pixels
_LONGEST_LABEL = 28
_ROWS_BETWEEN_NAMES = 32
# Okabe and Ito's colours, which people with colour blindness can tell apart, without the palest.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b07a00", "#3a9ad0", "#555555")


def sequence_chart(
    events: Iterable[Event], *, processes: Sequence[str] = (), limit: int = MOST_EVENTS
) -> str:
    """Draw the first `limit` events as SVG, fit for a file or for a place in a page.

    `processes` gives the order of the lifelines, which otherwise is that of first appearance.
    """
    return Chart(events, processes, limit).svg()


class Chart:
    """The layout of one chart, which can be drawn as an image or as a page."""

    def __init__(self, events: Iterable[Event], order: Sequence[str], limit: int) -> None:
        self.events = list(islice((e for e in events if e["event"] in SHOWN), limit + 1))
        self.shortened = len(self.events) > limit
        del self.events[limit:]
        self._times = [event["time"] for event in self.events]
        self._rows = {e["id"]: row for row, e in enumerate(self.events) if e["event"] == "signal"}
        signals = dict.fromkeys(e["signal"] for e in self.events if e["event"] not in NOTES)
        self._colours = {name: _COLOURS[i % len(_COLOURS)] for i, name in enumerate(signals)}
        self._gutter = 24 + round(_LETTER * max([4, *map(len, map(format_time, self._times))]))
        self._x: dict[str, float] = {}
        self._width = self._place_lifelines(order)
        self._names_every = _ROWS_BETWEEN_NAMES

    def svg(self) -> str:
        """Draw one image, with the names repeated down its length."""
        self._names_every = _ROWS_BETWEEN_NAMES
        repeats = range(self._names_every, len(self.events), self._names_every)
        return self._image(
            self._width,
            _HEAD + self._height(),
            f"<style>{_asset('chart.css')}</style>",
            '<rect width="100%" height="100%" fill="#fff"/>',
            *self._names(),
            f'<g transform="translate(0 {_HEAD})">',
            *self._body(),
            *self._clock(),
            *(
                _text(x, self._y(row) - _ROW + 4, _shorten(name), "name again")
                for row in repeats
                for name, x in self._x.items()
            ),
            "</g>",
        )

    def page(self, title: str) -> str:
        """Draw a page in which the names and the clock stay in view."""
        self._names_every = len(self.events) + 1
        height = self._height()
        return (
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"<title>{_escape(title)}</title>\n"
            f"<style>{_asset('chart.css')}{_asset('page.css')}</style>\n</head>\n<body>\n"
            f"<header><h1>{_escape(title)}</h1>\n<p>One row for each event; a band is one instant. "
            "Point at a row for its details and its causes, and click to keep them.</p></header>\n"
            f'<main>\n<div class="names">{self._image(self._width, _HEAD, *self._names())}</div>\n'
            f'<div class="rows"><div class="clock" style="margin-right:-{self._gutter:g}px">'
            f"{self._image(self._gutter, height, *self._bands(), *self._clock())}</div>\n"
            f"{self._image(self._width, height, *self._body())}</div>\n</main>\n"
            f'<pre id="details" hidden></pre>\n<script>{_asset("page.js")}</script>\n'
            "</body>\n</html>\n"
        )

    def _place_lifelines(self, order: Sequence[str]) -> float:
        """Give each process the room that its name and labels need; return the whole width."""
        seen = dict.fromkeys(name for event in self.events for name in processes_of(event))
        names = dict.fromkeys([*(name for name in order if name in seen), *seen])
        self._x = {name: rank for rank, name in enumerate(names)}
        room: dict[tuple[str, bool], float] = defaultdict(float)
        for event in self.events:
            side = processes_of(event)[-1], self._comes_from_right(event)
            room[side] = max(room[side], width(_label(event)) * (_LETTER - 1))
        x, half, right = self._gutter, 0.0, 0.0
        for name in names:
            x += round(max(half + _half_box(name) + 8, max(right, room[name, True]) + 40))
            self._x[name], half, right = x, _half_box(name), room[name, False]
        return round(max(x + max(half, right) + 24, 480 if self._note() else 0))

    def _comes_from_right(self, event: Event) -> bool:
        names = processes_of(event)
        return self._x[names[0]] > self._x[names[-1]]

    def _y(self, row: int) -> float:
        return (row + row // self._names_every + 1) * _ROW

    def _height(self) -> float:
        return self._y(len(self.events)) + (_ROW if self._note() else 0)

    def _note(self) -> str:
        if self.shortened:
            return f"Only the first {len(self.events)} events are drawn."
        return "" if self.events else "No events to draw."

    def _image(self, across: float, down: float, *parts: str) -> str:
        size = f'width="{across:g}" height="{down:g}" viewBox="0 0 {across:g} {down:g}"'
        opening = f'<svg xmlns="http://www.w3.org/2000/svg" class="actorsim-sequence" {size}>'
        return "\n".join([opening, *parts, "</svg>\n"])

    def _names(self) -> Iterator[str]:
        yield _text(12, 27, "time", "time")
        for name, x in self._x.items():
            half = _half_box(name)
            yield (
                f'<g><title>{_escape(name)}</title><rect class="process" x="{x - half:g}" y="10" '
                f'width="{2 * half:g}" height="26" rx="5"/>'
                f"{_text(x, 27, _shorten(name), 'name')}</g>"
            )

    def _instants(self) -> Iterator[list[int]]:
        for _, rows in groupby(range(len(self._times)), self._times.__getitem__):
            yield list(rows)

    def _bands(self) -> Iterator[str]:
        for rows in islice(self._instants(), 0, None, 2):
            top, bottom = self._y(rows[0]) - _ROW / 2, self._y(rows[-1]) + _ROW / 2
            yield f'<rect class="instant" y="{top:g}" width="100%" height="{bottom - top:g}"/>'

    def _clock(self) -> Iterator[str]:
        for first, *_ in self._instants():
            yield _text(12, self._y(first) + 4, format_time(self._times[first]), "time")

    def _body(self) -> Iterator[str]:
        yield from self._bands()
        bottom = self._y(len(self.events)) - _ROW / 4
        for x in self._x.values():
            yield f'<path class="lifeline" d="M{x:g} -4V{bottom:g}"/>'
        for row, event in enumerate(self.events):
            yield self._draw(row, event)
        if self._note():
            yield _text(12, bottom + 18, self._note(), "time")

    def _draw(self, row: int, event: Event) -> str:
        kind, x, y = event["event"], self._x[processes_of(event)[-1]], self._y(row)
        if kind in NOTES:
            colour, marks = "#555555", f'<path class="head" d="M{x - 3:g} {y - 3:g}h6v6h-6z"/>'
        else:
            colour, marks = self._colours[event["signal"]], self._arrow(row, event, x, y)
        links = f' data-id="{event["id"]:d}"' if kind == "signal" else ""
        if event["cause"] is not None:
            links += f' data-cause="{event["cause"]:d}"'
        # The label goes on the side that the arrow leaves free.
        if self._comes_from_right(event):
            label = _text(x - 8, y - 3, _label(event), "label left")
        else:
            label = _text(x + 8, y - 3, _label(event), "label")
        tip = "\n".join(map(_escape, _details(event)))
        return (
            f'<g class="event {kind}" color="{colour}"{links}><title>{tip}</title>'
            f'<rect class="row" y="{y - _ROW / 2:g}" width="100%" height="{_ROW}"/>'
            f"{marks}{label}</g>"
        )

    def _arrow(self, row: int, event: Event, x: float, y: float) -> str:
        start, earlier = self._start(row, event)
        origin = x - 30 if event["sender"] is None else self._x[event["sender"]]
        if origin == x:
            # A timer runs down the left of its lifeline, the further out the longer it is.
            out = min(24, 8 + 3 * math.log2(1 + (y - start) / _ROW))
            bend = min(6, (y - start) / 2)
            lead = f"M{x - out:.1f} 0" if earlier else f"M{x:g} {start:g}H{x - out + bend:.1f}"
            turn = "" if earlier else f"q{-bend:g} 0 {-bend:g} {bend:g}"
            path = f"{lead}{turn}V{y - bend:g}q0 {bend:g} {bend:g} {bend:g}H{x - 4:g}"
            angle = 0.0
        else:
            path = f"M{origin:g} {start:g}L{x:g} {y:g}"
            angle = math.degrees(math.atan2(y - start, x - origin))
        if event["event"] == "cancel":
            tip = f'<path class="arrow cross" d="M{x - 4:g} {y - 4:g}l8 8m0 -8l-8 8"/>'
        else:
            tip = (
                f'<path class="head" transform="translate({x:g} {y:g}) rotate({angle:.1f})" '
                f'd="M-2 0l-8 -3.5v7z"/><circle class="head" cx="{x:g}" cy="{y:g}" r="2.5"/>'
            )
        return f'<path class="arrow{" earlier" if earlier else ""}" d="{path}"/>{tip}'

    def _start(self, row: int, event: Event) -> tuple[float, bool]:
        """Find the height at which a signal was sent, and whether that was before the window."""
        # The cause on a cancellation's line is that of the cancelling, not of the sending.
        cause = self._rows.get(event["cause"], row) if event["event"] == "signal" else row
        if cause < row:
            return self._y(cause), False
        if event["sent"] == event["time"]:
            return self._y(row) - _ROW / 3, False
        if event["sent"] < self._times[0]:
            return 0, True
        after = bisect_left(self._times, event["sent"], hi=row)
        if self._times[after] != event["sent"]:
            return self._y(after) - _ROW / 2, False
        for near in range(after, row):
            if self._times[near] != event["sent"]:
                break
            if processes_of(self.events[near])[-1] == event["sender"]:
                return self._y(near), False
        return self._y(after), False


def _label(event: Event) -> str:
    if event["event"] == "log":
        return _shorten(event["message"])
    if event["event"] == "left":
        return f"customer {event['customer']} left"
    customer = "" if event["customer"] is None else f" {event['customer']}"
    fate = " cancelled" if event["event"] == "cancel" else ""
    return _shorten(event["signal"]) + customer + fate


def _details(event: Event) -> Iterator[str]:
    time = format_time(event["time"])
    if event["event"] == "log":
        yield f"{event['process']} logged at {time}: {event['message']}"
        if event["fields"]:
            yield show_value(event["fields"])
    elif event["event"] == "left":
        yield f"left the network at {event['process']}, at {time}"
    else:
        sender = OUTSIDE if event["sender"] is None else event["sender"]
        yield f"{event['signal']} (id {event['id']}): {sender} → {event['receiver']}"
        fate = f"arrived at {time}"
        if event["event"] == "cancel":
            fate = f"due at {format_time(event['due'])}, cancelled at {time}"
        yield f"sent at {format_time(event['sent'])}, {fate}"
        if event.get("payload") is not None:
            yield f"payload: {show_value(event['payload'])}"
    for key in ("customer", "cause"):
        if event[key] is not None:
            yield f"{key}: {event[key]}"


def _half_box(name: str) -> float:
    return round(width(_shorten(name)) * _LETTER / 2) + 10


def _shorten(text: str) -> str:
    text = printable(text)
    if len(text) <= _LONGEST_LABEL:
        return text
    # Names of parts and copies differ at their ends, so the middle goes.
    return f"{text[: _LONGEST_LABEL // 2]}…{text[1 - _LONGEST_LABEL // 2 :]}"


def _text(x: float, y: float, text: str, style: str) -> str:
    return f'<text class="{style}" x="{x:g}" y="{y:g}">{_escape(text)}</text>'


def _escape(text: str) -> str:
    # XML forbids these two characters even as references.
    return html.escape(printable(text)).replace("\ufffe", r"\ufffe").replace("\uffff", r"\uffff")


def _asset(name: str) -> str:
    return files("actorsim.tracing").joinpath(name).read_text(encoding="utf-8")
