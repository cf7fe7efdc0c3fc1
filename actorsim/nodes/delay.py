"""The Delay: time that passes with no waiting line."""

import math
from collections.abc import Mapping
from typing import final

import attrs

from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About
from actorsim.model.declarations import Duration, Port
from actorsim.native import compiled, inline
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import runs, shipped
from actorsim.parts.draws import Draws
from actorsim.parts.resource import Resource
from actorsim.parts.station import Station


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Delay(Receiver):
    """Holds every customer for a time, with no limit on their number."""

    delay: Duration | Mapping[str, Duration]
    """How long, or a table of that by kind."""
    to: Port | None = None
    """Where the customers go."""

    __about__ = About(
        metrics=[*metrics.PASSAGE, metrics.SOJOURN, metrics.IN_SYSTEM],
        levels=["in_system", "blocked"],
        arrivals="arrived",
        flows={"to": "served"},
        theory="delay",
    )

    _tunable = ("delay",)


@runs(Delay)
@compiled
@final
class DelayNode(Station):
    """A station with a server for everyone."""

    def prepare(self) -> None:
        super().prepare()
        self.servers = Resource(self, math.inf)
        self.retune("delay")

    def connect(self) -> None:
        self.to = self.port(self.process.to)

    def retune(self, name: str) -> None:
        self.service = Draws(self, "delay", self.process.delay)

    @on("customer")
    @inline
    def arrive(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        if self.lets_in(signal, customer):
            self.start(self.let_in(customer))

    @on("ready")
    @inline
    def complete(self, signal: Signal) -> None:
        visit = self.visit_of(signal)
        self.end_service(visit)
        if self.send_out(visit):
            self.free_server(visit)

    def census(self) -> dict[str, float] | None:
        return None
