"""The Machine: one server, which pulls its work from a Buffer."""

from collections.abc import Mapping, Sequence

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About
from actorsim.model.declarations import Duration, Patience, Port, Staff, Time
from actorsim.nodes import metrics
from actorsim.nodes.buffer import Buffer
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import Process, shipped
from actorsim.nodes.queue import ShiftEnd, check_staffing
from actorsim.parts.queueing.pulling import Puller
from actorsim.parts.queueing.rules import Rules


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Machine(Receiver):
    """Works on one customer at a time, which it pulls from the Buffer that names it."""

    service: Duration | Mapping[str, Duration]
    """The time of one job, or a table of them by kind."""
    uptime: Patience | None = None
    """The time from one repair to the next breakdown, busy or not."""
    repair: Duration | None = None
    """The time of one repair. The job stays in the machine, and is resumed."""
    shifts: Sequence[tuple[Time, Staff]] | None = None
    """When it runs, by rows of [from, 1 or 0]."""
    cycle: Time | None = None
    """The time after which `shifts` begin again."""
    shift_end: ShiftEnd = "finish"
    """What becomes of a job when the shift ends: overtime, or an interruption."""
    to: Port | None = None
    """Where finished customers go."""

    __about__ = About(
        metrics=[
            metrics.ARRIVED,
            metrics.SERVED,
            metrics.INSIDE,
            metrics.THROUGHPUT,
            metrics.UTILISATION,
            attrs.evolve(metrics.WAIT, meaning="Time for which a job was interrupted"),
            metrics.SOJOURN,
            metrics.BLOCKED,
            metrics.IN_SYSTEM,
            metrics.BUSY_PERIOD,
            metrics.BREAKDOWNS,
            metrics.DOWN,
        ],
        levels=["in_system", "in_service", "blocked"],
        arrivals="arrived",
        flows={"to": "served"},
        theory="machine",
    )

    _core = Puller
    _pulls = True
    _tunable = ("service",)

    @on("ready", "accepted", "shift", "breakdown", "repaired")
    def _tend(self, signal: Signal) -> None:
        self._handle(signal)

    def _check(self) -> None:
        check_staffing(self)
        if any(row[1] > 1 for row in self.shifts or ()):
            raise InputError('shifts: a Machine is on (1) or off (0). For several, use "count".')

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        if len(senders) != 1 or not isinstance(nodes[senders[0]], Buffer):
            found = f"is fed by {', '.join(senders[:5])}" if senders else "is fed by nothing"
            raise InputError(f'{found}, but a Machine must be in the "to" of exactly one Buffer')

    def _rules(self) -> Rules:
        return Rules(
            frozenset({"utilisation", "wait", "sojourn", "blocked", "busy_period", "in_system"}),
            service=self.service,
            shifts=self.shifts,
            cycle=self.cycle,
            shift_end=self.shift_end,
            uptime=self.uptime,
            repair=self.repair,
            to=self.to,
        )
