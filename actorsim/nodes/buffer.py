"""The Buffer: a waiting line whose servers are separate nodes."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About
from actorsim.model.declarations import Patience, Port, Room
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import Process, shipped
from actorsim.parts.queueing.pulling import Store
from actorsim.parts.queueing.rules import Rules


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Buffer(Receiver):
    """Keeps customers until one of its Machines asks. The one idle longest gets the next."""

    to: Sequence[Port]
    """The Machines that pull from this buffer."""
    capacity: Room = math.inf
    """The most customers in the buffer. With 0, they pass only if a machine is idle."""
    when_full: Literal["block", "reject"] = "block"
    """With "block", a customer stays on its upstream server until there is room here."""
    discipline: Literal["fifo", "lifo", "random", "priority"] = "fifo"
    """Who is taken next."""
    patience: Patience | Mapping[str, Patience] | None = None
    """How long a customer stays before it reneges, or spoils; or a table by kind."""
    rejected: Port | None = None
    """Where rejected customers go."""
    reneged: Port | None = None
    """Where customers go whose patience runs out."""

    __about__ = About(
        metrics=[
            metrics.ARRIVED,
            metrics.SERVED,
            metrics.REJECTED,
            metrics.BALKED,
            metrics.RENEGED,
            metrics.INSIDE,
            metrics.LOSS,
            metrics.ABANDONMENT,
            metrics.THROUGHPUT,
            metrics.WAIT,
            metrics.RENEGED_WAIT,
            metrics.QUEUE_LENGTH,
            metrics.IN_SYSTEM,
            metrics.HELD_BACK,
        ],
        levels=["in_system", "queue_length"],
        arrivals="arrived",
        flows={"to": [], "rejected": ["rejected", "balked"], "reneged": "reneged"},
        theory="buffer",
    )

    _core = Store

    @on("request", "withdraw", "renege")
    def _tend(self, signal: Signal) -> None:
        self._handle(signal)

    def _check(self) -> None:
        if not self.to:
            raise InputError("to: must name at least one Machine")

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        for name in self.to:
            if not nodes[name]._pulls:
                raise InputError(f"to: {name} is a {type(nodes[name]).__name__}, not a Machine")

    def _rules(self) -> Rules:
        shown = {"loss", "wait", "queue_length", "in_system"}
        return Rules(
            frozenset(shown if self.patience is None else {*shown, "reneged_wait"}),
            waiting_room=self.capacity,
            blocks=self._blocks(),
            discipline=self.discipline,
            patience=self.patience,
            rejected=self.rejected,
            reneged=self.reneged,
        )

    def _blocks(self) -> bool:
        return self.when_full == "block" and self.capacity < math.inf

    def _exits(self) -> Sequence[str | None]:
        full = [self.rejected] if self.capacity < math.inf else []
        return [*self.to, *full, *([] if self.patience is None else [self.reneged])]
