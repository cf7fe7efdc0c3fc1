"""The Machine: one server, which pulls its work from a Buffer."""

from collections.abc import Mapping, Sequence
from typing import Literal, final

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About
from actorsim.model.declarations import Deadline, Duration, Patience, Port, Staff, Time
from actorsim.native import Settable, compiled
from actorsim.nodes import metrics
from actorsim.nodes.buffer import REQUEST, WITHDRAW, Buffer, BufferNode
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import Process, runs, shipped
from actorsim.nodes.staffing import (
    SERVER_SETTINGS,
    Requirements,
    Setup,
    ShiftEnd,
    check_repairer,
    check_servers,
    pools_needed,
)
from actorsim.parts import topics
from actorsim.parts.draws import Draws
from actorsim.parts.station import StaffedStation


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Machine(Receiver):
    """Works on one customer at a time, which it pulls from the Buffer that names it."""

    service: Duration | Mapping[str, Duration]
    """The time of one job, or a table of them by kind."""
    uptime: Patience | None = None
    """The time from one repair to the next breakdown."""
    repair: Patience | None = None
    """The time of one repair. The job stays in the machine, and is resumed."""
    shifts: Sequence[tuple[Time, Staff]] | None = None
    """When it runs, by rows of [from, 1 or 0]."""
    cycle: Deadline | None = None
    """The time after which `shifts` begin again."""
    shift_end: ShiftEnd = "finish"
    """What becomes of a job when the shift ends: overtime, or an interruption."""
    needs: Requirements | None = None
    """What a service needs of Pools, as { nurses = 1 }; or a list of such, the preferred first."""
    setup: Setup | None = None
    """The time to change to another kind: one for all, a table by new kind, or by old and new."""
    uptime_counts: Literal["clock", "busy"] = "clock"
    """Whether `uptime` passes all the time, or only while the server works."""
    repairer: Port | None = None
    """A Pool. A repair waits for one of its units."""
    repair_priority: float = 0
    """The priority of a repair at that Pool."""
    to: Port | None = None
    """Where finished customers go."""

    __about__ = About(
        metrics=[
            *metrics.PASSAGE,
            metrics.UTILISATION,
            attrs.evolve(
                metrics.WAIT, meaning="Time for which a job was interrupted, or waited for a Pool"
            ),
            metrics.SOJOURN,
            metrics.BLOCKED,
            metrics.IN_SYSTEM,
            metrics.BUSY_PERIOD,
            *metrics.UPKEEP,
        ],
        levels=["in_system", "in_service", "blocked"],
        arrivals="arrived",
        flows={"to": "served"},
        references=["needs", "repairer"],
        theory="machine",
    )

    _pulls = True
    _recorded = True
    _tunable = ("service",)
    _yielding = SERVER_SETTINGS

    def _check(self) -> None:
        check_servers(self, 1)
        if any(row[1] > 1 for row in self.shifts or ()):
            raise InputError('shifts: a Machine is on (1) or off (0). For several, use "count".')

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        check_repairer(nodes, self)
        pools_needed(nodes, self.needs)
        if len(senders) != 1 or not isinstance(nodes[senders[0]], Buffer):
            found = f"is fed by {', '.join(senders[:5])}" if senders else "is fed by nothing"
            raise InputError(f'{found}, but a Machine must be in the "to" of exactly one Buffer')


@runs(Machine)
@compiled
@final
class MachineNode(StaffedStation):
    """Asks its buffer for a customer whenever it could start one."""

    buffer: Settable[BufferNode | None]
    asked: bool

    def prepare(self) -> None:
        super().prepare()
        self.statistics.bridges = True
        self.staff(1.0, "fifo")
        self.order_line("fifo", self.working is not None)
        self.service = Draws(self, "service", self.process.service)

    def connect(self) -> None:
        self.to = self.port(self.process.to)
        self.connect_resources()

    def retune(self, name: str) -> None:
        self.service = Draws(self, "service", self.process.service)

    @on("customer")
    def arrive(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        self.asked = False
        if self.lets_in(signal, customer) and self.serve_or_queue(self.let_in(customer)):
            self.dispatch()

    @on("ready")
    def complete(self, signal: Signal) -> None:
        visit = self.visit_of(signal)
        self.end_service(visit)
        if self.send_out(visit):
            self.free_server(visit)
            self.dispatch()

    def dispatch(self) -> None:
        super().dispatch()
        wanted = self.servers.idle > 0 and self.expected == 0 and self.line.size == 0
        if wanted != self.asked and self.buffer is not None and not self.servers.change_due():
            self.asked = wanted
            self.send(self.buffer, REQUEST if wanted else WITHDRAW, None, topics.FREEING)

    def has_claim(self) -> bool:
        waiting = 0 if self.buffer is None else self.buffer.line.size + self.buffer.held_back()
        return waiting + self.line.size > 0 and self.has_server_left(0)
