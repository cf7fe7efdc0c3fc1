"""The Delay: time that passes with no waiting line."""

import math
from collections.abc import Mapping

import attrs

from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About
from actorsim.model.declarations import Duration, Port
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import shipped
from actorsim.parts.queueing.rules import Rules
from actorsim.parts.queueing.station import Station


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Delay(Receiver):
    """Holds every customer for a time, with no limit on their number."""

    delay: Duration | Mapping[str, Duration]
    """How long, or a table of that by kind."""
    to: Port | None = None
    """Where the customers go."""

    __about__ = About(
        metrics=[
            metrics.ARRIVED,
            metrics.SERVED,
            metrics.INSIDE,
            metrics.THROUGHPUT,
            metrics.SOJOURN,
            metrics.IN_SYSTEM,
        ],
        levels=["in_system", "blocked"],
        arrivals="arrived",
        flows={"to": "served"},
        theory="delay",
    )

    _core = Station
    _tunable = ("delay",)

    @on("ready", "accepted")
    def _tend(self, signal: Signal) -> None:
        self._handle(signal)

    def _rules(self) -> Rules:
        shown = frozenset({"sojourn", "in_system"})
        return Rules(shown, self.delay, "delay", servers=math.inf, to=self.to)
