"""The Gate: customers wait until a condition holds, or until it opens."""

import math
from collections.abc import Sequence
from typing import Any, final

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About
from actorsim.model.declarations import AwaitedCondition, Deadline, Port, Staff, Time
from actorsim.native import compiled
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, check_calendar, guard_fields
from actorsim.nodes.process import runs, shipped
from actorsim.parts.calendar import Calendar
from actorsim.parts.draws import Draws
from actorsim.parts.host import Host
from actorsim.parts.node import Node
from actorsim.parts.watch import Watch


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Gate(Receiver):
    """Holds customers in order until they may pass. Give `when` or `open`."""

    when: AwaitedCondition | None = None
    """The first in line passes as soon as this holds. It is tested again once that has arrived."""
    open: Sequence[tuple[Time, Staff]] | None = None
    """Opening hours by rows of [from, 1 or 0]."""
    cycle: Deadline | None = None
    """The time after which the rows of `open` begin again."""
    to: Port | None = None
    """Where the customers go."""

    __about__ = About(
        metrics=metrics.OF_A_LINE,
        levels=["in_system", "queue_length"],
        arrivals="arrived",
        flows={"to": "served"},
        picture="hexagon",
        theory="hold",
    )

    def _check(self) -> None:
        if (self.when is None) == (self.open is None):
            raise InputError('needs either "when" or "open"')
        check_calendar(self, "open")
        if any(row[1] > 1 for row in self.open or ()):
            raise InputError("open: a Gate is open (1) or closed (0)")


@runs(Gate)
@compiled
@final
class GateNode(Host):
    watch: Watch
    hours: Calendar | None
    to: Node | None

    def connect(self) -> None:
        settings: Gate = self.settings()
        self.to = self.port(settings.to)
        condition = None if settings.when is None else Draws(self, "when", settings.when)
        self.watch = Watch(self, self.line, condition)
        if settings.open is not None:
            self.hours = Calendar(settings.open, settings.cycle)
        self.world.bottlenecks.append(self)

    @on("customer")
    def arrive(self, signal: Signal) -> None:
        self.enqueue(self.let_in(self.customer_of(signal)), math.inf)
        self.watch.ask()

    @on("recheck")
    def recheck(self, signal: Signal) -> None:
        may_pass = self.watch.is_due(signal) and self._is_open()
        if may_pass and self.watch.holds(self.line.first().customer):
            visit = self.dequeue()
            self.let_through(visit)
            self.hand_over(self.to, visit.customer)
            self.watch.ask()
            self.changed()

    def _is_open(self) -> bool:
        hours = self.hours
        if hours is None:
            return True
        hours.skip_to(self.kernel.now)
        while self.kernel.round(hours.ends) <= self.kernel.now:
            hours.step()
        if hours.value == 0.0 and hours.highest_to_come() > 0.0:
            self.watch.wake_at(hours.ends)
        return hours.value > 0.0

    def can_move(self, outlook: Any) -> bool:
        return self.line.size == 0 or self.watch.may_turn(outlook)

    def holds_anyone_up(self) -> bool:
        return self.line.size > 0 and self.watch.later is None
