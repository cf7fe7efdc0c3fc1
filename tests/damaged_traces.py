"""Damaging a trace, and putting every question to what is left."""

import contextlib
import gzip
import json
import warnings
from xml.etree import ElementTree

from worked_traces import classroom, delivery, log_line

from actorsim.errors import InputError
from actorsim.tracing import Trace, TraceWarning, format_events, sequence_chart
from actorsim.tracing.lines import format_summary

EVENTS = [
    {"format": 1, "event": "header", "version": "1", "processes": ["source", "queue"]},
    *classroom()[:9],
    {**log_line(12, "exit", "", "customer", cause=10, customer=2), "event": "left"},
    *classroom()[9:],
    delivery(13, 14, "accepted", "exit", "queue", cause=12, customer=2),
    log_line(14, "queue", "idle", "accepted", cause=13, customer=2, served=2),
    delivery(7, 14, "sample", "probe", "probe", 10, cause=12, event="cancel", due=20),
    {"event": "end", "time": 14, "outcome": "finished"},
]
SOUND = b"".join(json.dumps(event).encode() + b"\n" for event in EVENTS)

ODD_VALUES = [
    *(None, True, 0, -1, 2, 12, 10**400, -0.0, 5e-324, 1.7e308, -1.7e308),
    *(float("nan"), float("inf"), [], {}, [[{}]], {"\x1b": float("nan")}),
    *("", "signal", "cancel", "log", "end", "queue", "accepted", "\x1b[2J\n", "\ud800", "<&\uffff"),
]
KEYS = sorted({"filters", *(key for event in EVENTS for key in event)})


def damage(data, rng):
    """Change one field, line or byte. Random bytes alone would seldom get past the JSON parser."""
    lines = data.split(b"\n")
    here, there = rng.randrange(len(lines)), rng.randrange(len(lines))
    how = rng.random()
    if how < 0.8:
        with contextlib.suppress(ValueError, TypeError, RecursionError):
            event = json.loads(lines[here])
            event[rng.choice([*event, rng.choice(KEYS)])] = rng.choice(ODD_VALUES)
            lines[here] = json.dumps(event).encode()
    elif how < 0.9:
        lines.insert(here, lines[there])
    else:
        place = rng.randrange(len(data) + 1)
        data = gzip.compress(data, mtime=0) if how < 0.93 else data
        return data[:place] + rng.randbytes(rng.randrange(2)) + data[place + rng.randrange(200) :]
    return b"\n".join(lines)


def ask_everything(path):
    """Return how many queries were answered. The others may raise only InputError."""
    queries = [
        lambda trace: format_events(trace),
        lambda trace: format_events(trace.events(process="q*", signal="c*", start=3, end=12)),
        lambda trace: format_events(trace.why(12)),
        lambda trace: format_events(trace.why(7)),
        lambda trace: format_events([trace.last()]),
        lambda trace: format_summary(trace.summary()).split("\n"),
        lambda trace: str(trace.journey(2)).split("\n"),
        lambda trace: [repr(trace.diff(path))],
        lambda trace: [ElementTree.fromstring(sequence_chart(trace).encode()).tag],
    ]
    answered = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", TraceWarning)
        for query in queries:
            with contextlib.suppress(InputError):
                text = "".join(query(Trace(path)))
                assert not any(char < " " or "\x7f" <= char < "\xa0" for char in text)
                answered += 1
    return answered
