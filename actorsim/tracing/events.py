"""The lines of a trace: what each kind holds, and how to tell a sound one."""

import math
from typing import Any

FORMAT = 1

Event = dict[str, Any]
"""One line of a trace, as JSON reads it."""

_NUMBER = (float, int)
_TEXT = (str,)
_NULL = type(None)
_SIGNAL_FIELDS: dict[str, tuple[type, ...]] = {
    "id": (int,),
    "time": _NUMBER,
    "signal": _TEXT,
    "sender": (str, _NULL),
    "receiver": _TEXT,
    "sent": _NUMBER,
    "cause": (int, _NULL),
    "customer": (int, _NULL),
}
_NOTE_FIELDS: dict[str, tuple[type, ...]] = {
    "time": _NUMBER,
    "process": _TEXT,
    "signal": (str, _NULL),
    "cause": (int, _NULL),
    "customer": (int, _NULL),
}
_FIELDS: dict[str, dict[str, tuple[type, ...]]] = {
    "signal": _SIGNAL_FIELDS,
    "cancel": {**_SIGNAL_FIELDS, "due": _NUMBER},
    "log": {**_NOTE_FIELDS, "message": _TEXT, "fields": (dict,)},
    "left": _NOTE_FIELDS,
    "end": {"time": _NUMBER, "outcome": _TEXT},
}
NOTES = frozenset({"log", "left"})
"""The kinds that happen at one process, and have no sender or receiver."""
SHOWN = NOTES | {"signal", "cancel"}
"""The kinds that queries return. Later versions may add others, which readers pass over."""


class TraceWarning(UserWarning):
    """A trace was read, but it does not hold the whole run."""


def fault_in(event: object) -> str:
    """Say what is wrong with a parsed line, or return "" if nothing is."""
    if type(event) is not dict or type(event.get("event")) is not str:
        return 'it has no "event"'
    fields = _FIELDS.get(event["event"])
    if fields is None:
        return ""
    for key, types in fields.items():
        if type(event.get(key, ...)) not in types:
            return f'its "{key}" is {"of the wrong type" if key in event else "missing"}'
    try:
        finite = math.isfinite(0.0 + event["time"] + event.get("sent", 0) + event.get("due", 0))
    except (OverflowError, TypeError):
        finite = False
    return "" if finite else "one of its times is not a finite number"


def processes_of(event: Event) -> tuple[str, ...]:
    """Name the processes that take part in an event, the sender first."""
    if event["event"] in NOTES:
        return (event["process"],)
    if event["sender"] is None:
        return (event["receiver"],)
    return (event["sender"], event["receiver"])
