"""The first signals of a run as a sequence chart, without a file in between."""

import math
from typing import Any

from actorsim.network import Simulation
from actorsim.tracing.chart import sequence_chart
from actorsim.tracing.events import Event
from actorsim.tracing.recorder import Recorder
from actorsim.tracing.selection import Selection


def opening_chart(
    network: Any, signals: int = 40, until: float | None = None, **settings: Any
) -> str:
    """Draw the first `signals` deliveries, up to `until`, as SVG. `settings` go to Simulation."""
    events, processes = _opening(network, signals, until, settings)
    return sequence_chart(events, processes=processes)


def opening_events(
    network: Any, signals: int = 40, until: float | None = None, **settings: Any
) -> list[Event]:
    """Return the same deliveries as the lines of a trace, which a stored result can keep."""
    return _opening(network, signals, until, settings)[0]


def _opening(
    network: Any, signals: int, until: float | None, settings: dict[str, Any]
) -> tuple[list[Event], list[str]]:
    events: list[Event] = []
    simulation = Simulation(network, observers=[Recorder(Selection(), events.append)], **settings)
    kernel = simulation._kernel  # To look ahead by process_list() would sort every signal.
    horizon = math.inf if until is None else kernel.round(until)
    for _ in range(signals):
        if kernel.advance(horizon, False, True) is None:
            break
    return events, list(simulation.processes)
