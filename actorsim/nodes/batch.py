"""The Batch: several customers as one."""

import math

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About, Metric
from actorsim.model.declarations import Duration, Port, Size
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, check_drawable, guard_fields
from actorsim.nodes.process import shipped
from actorsim.parts.cores.batching import Packer


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Batch(Receiver):
    """Gathers customers, and sends them on as one.

    The batch has the best priority and the greatest age among them, and the attribute `size`.
    """

    size: Size = math.inf
    """How many make a full batch."""
    timeout: Duration | None = None
    """How long after its first member has come a batch leaves, full or not."""
    kind: str | None = None
    """The batch's kind. By default that of its first member."""
    to: Port | None = None
    """Where the batches go."""

    __about__ = About(
        attributes="size",
        metrics=[
            metrics.INSIDE,
            attrs.evolve(metrics.WAIT, meaning="Time until the batch left"),
            metrics.IN_SYSTEM,
            Metric("batches", "count", "Batches sent on"),
            Metric("size", "tally", "Customers in a batch", plot="first"),
        ],
        levels="in_system",
        flows={"to": "batches"},
        theory="other",
    )

    _core = Packer

    @on("timeout")
    def _tend(self, signal: Signal) -> None:
        self._handle(signal)

    def _check(self) -> None:
        if self.size == math.inf and self.timeout is None:
            raise InputError('needs a "size", a "timeout" or both')
        check_drawable("timeout", self.timeout)
