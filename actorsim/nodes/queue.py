"""The Queue: a waiting line with servers."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, cast

import attrs

from actorsim.errors import InputError, SimulationError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About, Metric
from actorsim.model.declarations import (
    AwaitedCondition,
    Count,
    Deadline,
    Default,
    Duration,
    Patience,
    Port,
    Room,
    Size,
)
from actorsim.native import compiled, inline
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import Process, runs, shipped
from actorsim.nodes.queue_checks import check_queue
from actorsim.nodes.staffing import (
    SERVER_SETTINGS,
    Requirements,
    Setup,
    ShiftEnd,
    Shifts,
    check_repairer,
    pools_needed,
)
from actorsim.parts.customer import Customer
from actorsim.parts.door import Door
from actorsim.parts.draws import Draws
from actorsim.parts.line import ChosenLine, RankedLine
from actorsim.parts.node import Node
from actorsim.parts.resource import UNLIMITED, bounded
from actorsim.parts.station import StaffedStation
from actorsim.parts.watch import Watch


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Queue(Receiver):
    """A waiting line with servers.

    A subclass may override `service_time`, `next_customer` or `joins`.
    """

    service: Duration | Mapping[str, Duration] | None = None
    """The time of one service, or a table of them by kind. Required."""
    servers: Room = Default(1)
    """How many customers can be served at once. With `needs`, inf unless it is given."""
    capacity: Room = math.inf
    """The most customers in the node: waiting, in service or blocked."""
    waiting_room: Room = math.inf
    """The most customers waiting. Give this or `capacity`."""
    when_full: Literal["reject", "block"] = "reject"
    """With "block", a customer stays on its upstream server until there is room here."""
    discipline: Literal["fifo", "lifo", "random", "priority", "shortest", "sharing"] = "fifo"
    """Who is served next. With "sharing", all are served at once and share the servers."""
    preempt: Literal["resume", "restart", "resample", "eject"] | None = None
    """Lets a customer who ranks higher take a server, and says what becomes of the other."""
    patience: Patience | Mapping[str, Patience] | None = None
    """How long a customer waits for service to start before it reneges; or a table by kind."""
    balk_at: Room = math.inf
    """A customer who finds this many in the node does not join."""
    shifts: Shifts | None = None
    """Staffing by rows of [from, servers], instead of `servers`."""
    cycle: Deadline | None = None
    """The time after which `shifts` begin again."""
    shift_end: ShiftEnd = "finish"
    """What becomes of a service whose server's shift ends: overtime, or an interruption."""
    uptime: Patience | None = None
    """The time from one repair of a server to its next breakdown."""
    repair: Patience | None = None
    """The time of one repair."""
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
    bulk: tuple[Count, Size] | None = None
    """[least, most]: a server takes up to `most` customers at once, as soon as `least` wait."""
    leave_when: AwaitedCondition | None = None
    """While this holds, the last in line leaves by `moved`."""
    to: Port | None = None
    """Where served customers go."""
    rejected: Port | None = None
    """Where customers go who are rejected or balk."""
    reneged: Port | None = None
    """Where customers go whose patience runs out."""
    preempted: Port | None = None
    """Where customers go who are ejected."""
    moved: Port | None = None
    """Where customers go who leave the line because of `leave_when`."""

    __about__ = About(
        metrics=[
            *metrics.OUTCOMES,
            Metric("preempted", "count", "Customers ejected", better="less", show_kinds=False),
            Metric("moved", "count", "Customers who switched lines", show_kinds=False),
            *metrics.BALANCE,
            metrics.UTILISATION,
            metrics.WAIT,
            metrics.RENEGED_WAIT,
            metrics.SOJOURN,
            metrics.BLOCKED,
            metrics.QUEUE_LENGTH,
            metrics.IN_SYSTEM,
            metrics.BUSY_PERIOD,
            metrics.HELD_BACK,
            *metrics.UPKEEP,
        ],
        levels=["in_system", "queue_length", "in_service", "blocked"],
        arrivals="arrived",
        flows={
            "to": "served",
            "rejected": ["rejected", "balked"],
            "reneged": "reneged",
            "preempted": "preempted",
            "moved": "moved",
        },
        references=["needs", "repairer"],
        theory="queue",
    )

    _recorded = True
    _tunable = ("service", "servers", "capacity", "waiting_room", "balk_at")
    _yielding = (*SERVER_SETTINGS, "bulk", "leave_when", "preempted", "moved")

    @property
    def in_system(self) -> int:
        """The customers in the node now."""
        return self._read("in_system")

    @property
    def queue_length(self) -> int:
        """The customers waiting now."""
        return self._read("queue_length")

    def service_time(self, customer: Customer) -> float:
        """Hook: the time that a customer's service takes. By default drawn from `service`."""
        if self.service is None:
            raise SimulationError('there is no "service" to draw from')
        return float(self.draw(self.service, customer))

    def next_customer(self, waiting: list[Customer]) -> Customer:
        """Hook: whom a free server takes. `waiting` is in the order of the discipline."""
        return waiting[0]

    def joins(self, customer: Customer) -> bool:
        """Hook: whether an arriving customer joins, or else balks."""
        return True

    def _check(self) -> None:
        if type(self.servers) is Default:
            unlimited = self.needs is not None and self.shifts is None
            self._fill({"servers": math.inf if unlimited else 1})
        check_queue(self)

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        check_repairer(nodes, self)
        unranked = self.discipline == "random" or "next_customer" in self._hooks
        if any(pool.preempt for pool in pools_needed(nodes, self.needs)) and unranked:
            raise InputError(
                'needs: a Pool with "preempt" must know who is next, so not with '
                'discipline = "random" or next_customer'
            )

    def _choose_node_class(self) -> type[Node]:
        if self.discipline != "sharing" and self.bulk is None:
            return QueueNode
        from actorsim.nodes.queue_bulk import BulkQueueNode  # which builds on this module
        from actorsim.nodes.queue_sharing import SharingQueueNode

        return SharingQueueNode if self.discipline == "sharing" else BulkQueueNode

    def _unused(self) -> tuple[str, ...]:
        return (
            *(("reneged_wait",) if self.patience is None else ()),
            *(("preempted",) if self.preempt != "eject" else ()),
            *(("moved",) if self.leave_when is None else ()),
        )

    def _turns_away(self) -> bool:
        limit = min(self.capacity, self.waiting_room, self.balk_at)
        return limit < math.inf or "joins" in self._hooks

    def _blocks(self) -> bool:
        return self.when_full == "block"

    def _exits(self) -> Sequence[str | None]:
        side_exits = [
            (self.rejected, self._turns_away()),
            (self.reneged, self.patience is not None),
            (self.preempted, self.preempt == "eject"),
            (self.moved, self.leave_when is not None),
        ]
        return [self.to, *(port for port, used in side_exits if used)]


@runs(Queue)
@compiled
class QueueNode(StaffedStation):
    """Serves or queues whoever comes, and takes the next customer when a service is over."""

    preemption: str | None
    watch: Watch | None  # for `leave_when`
    preempted: Node | None
    moved: Node | None

    @on("customer")
    @inline
    def arrive(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        if self.lets_in(signal, customer):
            waits: bool = self.serve_or_queue(self.let_in(customer))
            if waits and (self.working is not None or self.servers.clocked):
                self.dispatch()

    @on("ready")
    @inline
    def complete(self, signal: Signal) -> None:
        visit = self.visit_of(signal)
        self.end_service(visit)
        if self.send_out(visit):
            self.free_server(visit)
        elif self.needs is None:
            return  # The server is blocked, so nothing has come free.
        if self.door is None and self.working is None and not self.servers.clocked:
            while self.line.size > 0 and self.servers.idle > 0:  # all that dispatching comes to
                self.start(self.dequeue())
        elif self.line.size > 0 or self.door is not None:
            self.dispatch()

    @on("renege")
    def renege(self, signal: Signal) -> None:
        self.leave_line(self.visit_of(signal), "reneged", self.reneged)
        self.dispatch()

    @on("recheck")
    def switch_lines(self, signal: Signal) -> None:
        if self.watch is None:
            raise self.not_own(signal)
        if self.watch.is_due(signal):
            last = cast(RankedLine, self.line).last()
            if last.started != last.started and self.watch.holds(last.customer):
                self.leave_line(last, "moved", self.moved)
                self.dispatch()
                self.changed()

    def preempt(self) -> None:
        while self.line.size > 0 and self.working is not None:
            first = self.line.first()
            victim = self.working.victim(first.key, first.order, self.servers.staffed)
            if victim is None:
                return
            self.dequeue()
            self.stop_work(victim, self.preemption or "resume")
            self.servers.swap(victim, first)
            if self.preemption == "eject":
                self.send_off(victim, "preempted", self.preempted)
            else:
                self.requeue(victim)
            self.begin_service(first)

    def would_eject(self, customer: Customer) -> bool:
        if self.preemption != "eject" or self.working is None or self.servers.idle > 0:
            return False
        return self.working.victim(customer.rank, -UNLIMITED, self.servers.staffed) is not None

    def prepare(self) -> None:
        super().prepare()
        settings: Queue = self.settings()
        self.preemption = settings.preempt
        self.preempts = settings.preempt is not None
        self.by_work = settings.discipline == "shortest"
        self._read_changeable()
        self.staff(settings.servers, settings.discipline)
        leaves = settings.patience is not None or settings.leave_when is not None
        self.order_line(settings.discipline, leaves or self.working is not None)
        if "next_customer" in settings._hooks:
            self.line = ChosenLine(self.process)
        if settings.patience is not None:
            self.patience = Draws(self, "patience", settings.patience)

    def connect(self) -> None:
        settings: Queue = self.settings()
        self.to = self.port(settings.to)
        self.rejected = self.port(settings.rejected)
        self.reneged = self.port(settings.reneged)
        self.connect_resources()
        if self.preempts:
            self.preempted = self.port(settings.preempted)
        if settings.leave_when is not None:
            self.moved = self.port(settings.moved)
            self.watch = Watch(self, self.line, Draws(self, "leave_when", settings.leave_when))
            self.add_watch(self.watch)  # who is last changes with the line
        if self.may_block and (self.watch is not None or self.least > 1):
            self.world.bottlenecks.append(self)  # `waits_for` can't tell whether it is stuck

    def retune(self, name: str) -> None:
        if name == "servers" and self.servers.shifts is None:
            self.servers.staff(bounded(self.process.servers))
        self._read_changeable()
        self.dispatch()
        self.changed()

    def _read_changeable(self) -> None:
        settings: Queue = self.settings()
        if "service_time" not in settings._hooks:
            self.service = Draws(self, "service", settings.service)
        if self.door is None and settings._turns_away():
            self.door = Door(self, settings.when_full == "block", "joins" in settings._hooks)
        if self.door is not None:
            self.door.limit(settings.capacity, settings.waiting_room, settings.balk_at)

    def waits_for(self) -> list[Node] | None:
        return super().waits_for() if self.watch is None or self.line.size == 0 else None

    def holds_anyone_up(self) -> bool:
        return self.held_back() > 0

    def can_move(self, outlook: Any) -> bool:
        return super().can_move(outlook) or (
            self.watch is not None and self.watch.may_turn(outlook)
        )
