"""What a station needs to know of its template."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

UNLIMITED = 2**62


class Rules(NamedTuple):
    """The parameters of Queue, of which Buffer, Machine and Delay each give some."""

    shown: frozenset[str]
    """The groups of metrics that the type reports."""
    service: Any = None
    service_name: str = "service"
    servers: float = 1
    capacity: float = math.inf
    waiting_room: float = math.inf
    blocks: bool = False
    balk_at: float = math.inf
    discipline: str = "fifo"
    preempt: str | None = None
    patience: Any = None
    shifts: Sequence[Sequence[float]] | None = None
    cycle: float | None = None
    shift_end: str = "finish"
    uptime: Any = None
    repair: Any = None
    to: str | None = None
    rejected: str | None = None
    reneged: str | None = None
    hooks: frozenset[str] = frozenset()
    """Those that a subclass overrides."""


def bounded(number: float) -> int:
    """Turn a size that may be infinite into an integer that C can hold."""
    return UNLIMITED if number > UNLIMITED else int(number)
