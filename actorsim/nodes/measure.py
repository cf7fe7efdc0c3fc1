"""Measure: samples of the levels of other nodes."""

from collections.abc import Mapping, Sequence

import attrs

from actorsim.errors import InputError, suggest
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About, Metric, about
from actorsim.model.declarations import Duration, Port, is_shipped
from actorsim.nodes.builtin import BuiltIn, check_drawable, guard_fields
from actorsim.nodes.process import Process, shipped
from actorsim.parts.cores.ends import Sampler


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Measure(BuiltIn):
    """Samples a level of other nodes: sends them a `question`, and tallies the `answer`."""

    target: Port | Sequence[Port]
    """Whom to ask. The answers of several nodes, or of a composite's parts, are added up."""
    interval: Duration
    """The time between samples."""
    quantity: str = "in_system"
    """What to ask for. A Queue has `in_system`, `queue_length`, `in_service` and `blocked`."""

    __about__ = About(
        metrics=[Metric("value", "tally", "The samples", headline=7, plot="first")],
        references="target",
        theory="sample",
    )

    _core = Sampler
    _tunable = ("interval",)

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
            levels = dict.fromkeys(level for part in parts for level in about(type(part)).levels)
            closed = all(is_shipped(type(part)) for part in parts)
            if closed and self.quantity not in levels:
                hint = suggest(self.quantity, levels) or "It holds no customers."
                raise InputError(f'quantity: {target} has no "{self.quantity}". {hint}')

    def _exits(self) -> Sequence[str | None]:
        return []

    def _endless(self) -> str | None:
        return "takes samples for ever"
