"""The Join: the parts of a customer as one again."""

from collections.abc import Sequence
from typing import cast, final

import attrs

from actorsim.errors import SimulationError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About, Metric
from actorsim.model.declarations import Port
from actorsim.native import compiled
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.fork import Family
from actorsim.nodes.process import runs, shipped
from actorsim.parts.node import Node
from actorsim.parts.visit import Visit
from actorsim.stats.ledger import Count
from actorsim.stats.level import Level
from actorsim.stats.table import COUNTED, Columns
from actorsim.stats.tally import Tally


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

    def _exits(self) -> Sequence[str | None]:
        return [self.to] if self.incomplete is None else [self.to, self.incomplete]


@runs(Join)
@compiled
@final
class JoinNode(Node):
    count: Count
    lost: Count
    response: Tally
    wait: Tally
    in_system: Level
    to: Node | None
    incomplete: Node | None

    def prepare(self) -> None:
        self.count = self.ledger.count("count")
        self.lost = self.ledger.count("incomplete")
        self.response = self.ledger.tally("response")
        self.wait = self.ledger.tally("wait")
        self.in_system = self.ledger.level("in_system")

    def connect(self) -> None:
        self.to = self.port(self.process.to)
        self.incomplete = self.port(self.process.incomplete)

    @on("customer")
    def arrive(self, signal: Signal) -> None:
        part = self.customer_of(signal)
        if not part.ties or not isinstance(part.ties[0], Family):
            raise SimulationError(f"customer {part.id} is not a part from a Fork")
        family = cast(Family, part.ties.pop(0))
        if family.join is not None and family.join is not self:
            raise SimulationError(
                f"the other parts of customer {family.whole.id} went to {family.join.name}. "
                "All branches of a Fork must lead to one Join."
            )
        family.joined.append(self.open_visit(part))
        self.dispose(part)
        family.join = self
        family.missing -= 1
        self.in_system.shift(self.kernel.now, 1)
        if family.missing == 0:
            self._reunite(family)

    @on("lost")
    def give_up(self, signal: Signal) -> None:
        if not isinstance(signal.note, Family):
            raise self.not_own(signal)
        self._reunite(signal.note)

    def _reunite(self, family: Family) -> None:
        now = self.kernel.now
        parts: list[Visit] = family.joined
        self.in_system.shift(now, -len(parts))
        for visit in parts:
            self.wait.add(now - visit.arrived)
            self.close_waiting_visit(visit)
        if family.complete:
            self.count.value += 1
            self.response.add(now - family.forked)
            self.hand_over(self.to, family.whole)
        else:
            self.lost.value += 1
            self.hand_over(self.incomplete, family.whole)

    def report_totals(self, columns: Columns) -> None:
        columns.put("inside", self.in_system.value, COUNTED)
        super().report_totals(columns)
