import io
import re

import pytest
from worked_traces import delivery, log_line

from actorsim.text import width
from actorsim.tracing import format_events
from actorsim.tracing.lines import wants_colour

EVENTS = [
    delivery(1, 0.25, "start", None, "lathe"),
    delivery(12, 10, "ready", "lathe", "lathe", sent=0.25, cause=1, customer=7, payload=[1, "a"]),
    log_line(10, "lathe", "worn", "ready", cause=12, customer=7, depth=0.5),
    delivery(3, 10, "break", "lathe", "lathe", sent=0, cause=12, event="cancel", due=40),
]


def test_lines_are_aligned_with_times_on_their_point():
    assert list(format_events(EVENTS)) == [
        "time     id  sender       receiver  signal  customer  cause  details",
        "   0.25   1  (outside) -> lathe     start",
        '  10     12  lathe     -> lathe     ready          7      1  sent at 0.25  [1, "a"]',
        "  10                      lathe     ready          7     12  log: worn depth=0.5",
        "  10      3  lathe     -x lathe     break                12  cancelled, was due at 40",
    ]


def test_colour_adds_nothing_but_colour():
    coloured = list(format_events(EVENTS, colour=True))
    assert all("\x1b[" in line for line in coloured)
    assert [re.sub(r"\x1b\[\d+m", "", line) for line in coloured] == list(format_events(EVENTS))


def test_wide_letters_keep_the_columns():
    events = [delivery(1, 0, "a", "旋盤旋盤", "x"), delivery(2, 0, "a", "lathe", "x")]
    assert len({width(line.partition("->")[0]) for line in list(format_events(events))[1:]}) == 1


def test_names_and_payloads_cannot_command_the_terminal():
    text = "\x1b[2J\n\x9b\u202e"
    events = [
        delivery(1, 0, text, text, text, payload={text: text}),
        log_line(0, text, text, text, **{text: text}),
    ]
    assert all(line.isprintable() for line in format_events(events))


@pytest.mark.parametrize(
    ("terminal", "variable", "expected"),
    [(True, "", True), (False, "", False), (True, "NO_COLOR", False), (False, "FORCE_COLOR", True)],
)
def test_colour_is_for_terminals(monkeypatch, terminal, variable, expected):
    for name in ("NO_COLOR", "FORCE_COLOR", "TERM"):
        monkeypatch.setenv(name, "1" if name == variable else "")
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    assert wants_colour(stream) is expected
