"""The Join: the parts of a customer as one again."""

from collections.abc import Sequence

import attrs

from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About, Metric
from actorsim.model.declarations import Port
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import shipped
from actorsim.parts.cores.forking import Joiner


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Join(Receiver):
    """Waits for all the parts from a Fork, then sends the whole customer on."""

    to: Port | None = None
    """Where the customers go."""
    incomplete: Port | None = None
    """Where a customer goes if one of its parts left the network on the way."""

    __about__ = About(
        metrics=[
            metrics.INSIDE,
            attrs.evolve(metrics.WAIT, meaning="Time for which a part waited for the others"),
            metrics.IN_SYSTEM,
            Metric("count", "count", "Customers made whole", better="more"),
            Metric("incomplete", "count", "Customers who lost a part", better="less"),
            Metric(
                "response",
                "tally",
                "Time since the Fork",
                unit="time",
                headline=True,
                better="less",
                plot="first",
            ),
        ],
        levels="in_system",
        flows={"to": "count", "incomplete": "incomplete"},
        theory="other",
    )

    _core = Joiner

    @on("lost")
    def _tend(self, signal: Signal) -> None:
        self._handle(signal)

    def _exits(self) -> Sequence[str | None]:
        return [self.to] if self.incomplete is None else [self.to, self.incomplete]
