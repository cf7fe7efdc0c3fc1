"""The Queue: a waiting line with servers."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

from actorsim.errors import InputError, SimulationError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About
from actorsim.model.declarations import Duration, Patience, Port, Room, Size, Staff, Time
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, check_drawable, check_timetable, guard_fields
from actorsim.nodes.process import shipped
from actorsim.parts.customer import Customer
from actorsim.parts.queueing.rules import Rules
from actorsim.parts.queueing.sharing import SharedStation
from actorsim.parts.queueing.station import Station

Interruption = Literal["resume", "restart", "resample"]
ShiftEnd = Literal["finish", "resume", "restart", "resample"]
_MOST_FALLIBLE = 100_000
_SHOWN = frozenset({"loss", "utilisation", "wait", "sojourn", "blocked", "busy_period"}) | {
    "queue_length",
    "in_system",
}


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Queue(Receiver):
    """A waiting line with servers.

    A subclass may override `service_time`, `next_customer` or `joins`.
    """

    service: Duration | Mapping[str, Duration] | None = None
    """The time of one service, or a table of them by kind. Required."""
    servers: Size = 1
    """How many customers can be served at once."""
    capacity: Size = math.inf
    """The most customers in the node: waiting, in service or blocked."""
    waiting_room: Room = math.inf
    """The most customers waiting. Give this or `capacity`."""
    when_full: Literal["reject", "block"] = "reject"
    """With "block", a customer stays on its upstream server until there is room here."""
    discipline: Literal["fifo", "lifo", "random", "priority", "shortest", "sharing"] = "fifo"
    """Who is served next. With "sharing", all are served at once and share the servers."""
    preempt: Interruption | None = None
    """Lets a customer who ranks higher take a server, and says how the other goes on later."""
    patience: Patience | Mapping[str, Patience] | None = None
    """How long a customer waits for service to start before it reneges; or a table by kind."""
    balk_at: Room = math.inf
    """A customer who finds this many in the node does not join."""
    shifts: Sequence[tuple[Time, Staff]] | None = None
    """Staffing by rows of [from, servers], instead of `servers`. Before the first row it is 0."""
    cycle: Time | None = None
    """The time after which `shifts` begin again."""
    shift_end: ShiftEnd = "finish"
    """What becomes of a service whose server's shift ends: overtime, or an interruption."""
    uptime: Patience | None = None
    """The time from one repair of a server to its next breakdown, busy or not."""
    repair: Duration | None = None
    """The time of one repair."""
    to: Port | None = None
    """Where served customers go."""
    rejected: Port | None = None
    """Where customers go who are rejected or balk."""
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
            metrics.UTILISATION,
            metrics.WAIT,
            metrics.RENEGED_WAIT,
            metrics.SOJOURN,
            metrics.BLOCKED,
            metrics.QUEUE_LENGTH,
            metrics.IN_SYSTEM,
            metrics.BUSY_PERIOD,
            metrics.BREAKDOWNS,
            metrics.HELD_BACK,
            metrics.DOWN,
        ],
        levels=["in_system", "queue_length", "in_service", "blocked"],
        arrivals="arrived",
        flows={"to": "served", "rejected": ["rejected", "balked"], "reneged": "reneged"},
        theory="queue",
    )

    _core = Station
    _tunable = ("service", "servers", "capacity", "waiting_room", "balk_at")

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

    @on("ready", "accepted", "renege", "shift", "breakdown", "repaired")
    def _tend(self, signal: Signal) -> None:
        self._handle(signal)

    def _check(self) -> None:
        if self.service is None and "service_time" not in self._hooks:
            raise InputError('needs the setting "service"')
        if self.service == {}:
            raise InputError("service: the table by kind is empty")
        if max(self.capacity, self.waiting_room) < math.inf:
            raise InputError('has both "capacity" and "waiting_room". Give one.')
        if self.when_full == "block" and min(self.capacity, self.waiting_room) == math.inf:
            raise InputError('when_full = "block" needs a "capacity" or a "waiting_room"')
        if self.shifts is not None and self.servers != 1:
            raise InputError('has both "servers" and "shifts", which gives the servers itself')
        if self.capacity < self.servers < math.inf:
            raise InputError(
                f"capacity ({self.capacity}) is below servers ({self.servers}), but it counts "
                'those in service too. For the waiting places alone, use "waiting_room".'
            )
        check_staffing(self)
        if self.uptime is not None and self._most_servers() > _MOST_FALLIBLE:
            raise InputError(
                f'"uptime" needs a finite number of servers, at most {_MOST_FALLIBLE:,}'
            )
        self._check_discipline()

    def _check_discipline(self) -> None:
        discipline = f'discipline = "{self.discipline}"'
        if self.preempt is not None and self.discipline not in ("priority", "lifo", "shortest"):
            raise InputError(
                f'"preempt" has no meaning with {discipline}, under which no one outranks a '
                'customer in service. Use "priority", "lifo" or "shortest".'
            )
        if self.discipline == "shortest" and self.preempt == "resample":
            raise InputError(f'preempt = "resample" has no meaning with {discipline}')
        if "next_customer" in self._hooks:
            if self.preempt is not None:
                raise InputError('"preempt" goes by the discipline, so not with next_customer')
            if self.discipline in ("random", "sharing"):
                raise InputError(f"next_customer has no meaning with {discipline}")
        if self.discipline == "sharing":
            given = {
                "patience": self.patience is not None,
                "waiting_room": self.waiting_room < math.inf,
                "shift_end": self.shift_end not in ("finish", "resume"),
            }
            for name in filter(given.get, given):
                raise InputError(f'"{name}" has no meaning with {discipline}, where no one waits')

    def _most_servers(self) -> float:
        return self.servers if self.shifts is None else max(row[1] for row in self.shifts)

    def _rules(self) -> Rules:
        return Rules(
            _SHOWN if self.patience is None else _SHOWN | {"reneged_wait"},
            service=self.service,
            servers=self.servers,
            capacity=self.capacity,
            waiting_room=self.waiting_room,
            blocks=self.when_full == "block",
            balk_at=self.balk_at,
            discipline=self.discipline,
            preempt=self.preempt,
            patience=self.patience,
            shifts=self.shifts,
            cycle=self.cycle,
            shift_end="finish" if self.discipline == "sharing" else self.shift_end,
            uptime=self.uptime,
            repair=self.repair,
            to=self.to,
            rejected=self.rejected,
            reneged=self.reneged,
            hooks=self._hooks,
        )

    def _choose_core(self) -> type[Station]:
        return SharedStation if self.discipline == "sharing" else Station

    def _blocks(self) -> bool:
        return self.when_full == "block"

    def _exits(self) -> Sequence[str | None]:
        turns_away = min(self.capacity, self.waiting_room, self.balk_at) < math.inf
        exits = [self.to]
        if turns_away or "joins" in self._hooks:
            exits.append(self.rejected)
        return exits if self.patience is None else [*exits, self.reneged]


def check_staffing(template: Any) -> None:
    """Refuse shifts and breakdowns that are given by halves."""
    check_timetable("shifts", template.shifts, template.cycle)
    if template.shifts is None and template.shift_end != "finish":
        raise InputError('"shift_end" has no meaning without "shifts"')
    if (template.uptime is None) != (template.repair is None):
        raise InputError('breakdowns need both "uptime" and "repair"')
    check_drawable("uptime", template.uptime, positive=True)
    check_drawable("repair", template.repair)
