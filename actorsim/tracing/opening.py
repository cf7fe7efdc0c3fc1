"""The first signals of a run, without a file in between."""

import math
from typing import Any

from actorsim.network import Simulation
from actorsim.tracing.events import Event
from actorsim.tracing.selection import EventFilter
from actorsim.tracing.source import EventSource


def opening_events(
    network: Any, signals: int = 40, until: float | None = None, **settings: Any
) -> list[Event]:
    """Return the first deliveries, up to `until`, as a trace's. `settings` go to Simulation."""
    events: list[Event] = []
    simulation = Simulation(
        network, observers=[EventSource(EventFilter(), events.append)], **settings
    )
    kernel = simulation._kernel  # To look ahead by process_list() would sort every signal.
    horizon = math.inf if until is None else kernel.round(until)
    for _ in range(signals):
        if kernel.advance(horizon, False, True) is None:
            break
    return events
