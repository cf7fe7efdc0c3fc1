"""Sink and Measure: the nodes that only take figures."""

from collections.abc import Mapping, Sequence

import attrs

from actorsim.errors import InputError, suggest
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.declarations import Duration, Port
from actorsim.nodes.builtin import BuiltIn, Receiver, check_drawable, guard_fields
from actorsim.nodes.process import Process
from actorsim.parts.cores.ends import Drain, Sampler


@attrs.define(kw_only=True)
class Sink(Receiver):
    """Counts the customers who leave the network here, and the time since they were made."""

    _core = Drain


@attrs.define(kw_only=True, field_transformer=guard_fields)
class Measure(BuiltIn):
    """Samples a level of other nodes: sends them a `question`, and tallies the `answer`."""

    target: Port | Sequence[Port]
    """Whom to ask. The answers of several nodes, or of a composite's parts, are added up."""
    interval: Duration
    """The time between samples."""
    quantity: str = "in_system"
    """What to ask for. A Queue has `in_system`, `queue_length`, `in_service` and `blocked`."""

    _core = Sampler
    _tunable = ("interval",)
    _references = ("target",)

    @on("sample", "answer")
    def _tend(self, signal: Signal) -> None:
        self._handle(signal)

    def _check(self) -> None:
        if not self.target:
            raise InputError("target: must name at least one node")
        check_drawable("interval", self.interval, positive=True)

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        for target in self.target:
            parts = [nodes[name] for name in getattr(target, "parts", [target])]
            levels = dict.fromkeys(level for part in parts for level in part._levels())
            closed = all(type(part).__module__.startswith("actorsim.") for part in parts)
            if closed and self.quantity not in levels:
                hint = suggest(self.quantity, levels) or "It holds no customers."
                raise InputError(f'quantity: {target} has no "{self.quantity}". {hint}')

    def _exits(self) -> Sequence[str | None]:
        return []

    def _endless(self) -> str | None:
        return "takes samples for ever"
