"""Buffer and Machine: a waiting line and its servers as separate nodes."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.declarations import Duration, Patience, Port, Room, Staff, Time
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import Process
from actorsim.nodes.queue import ShiftEnd, check_staffing
from actorsim.parts.queueing.pulling import Puller, Store
from actorsim.parts.queueing.rules import Rules


@attrs.define(kw_only=True, field_transformer=guard_fields)
class Buffer(Receiver):
    """Keeps customers until one of its Machines asks. The one idle longest gets the next."""

    to: Sequence[Port]
    """The Machines that pull from this buffer."""
    capacity: Room = math.inf
    """The most customers in the buffer. With 0, they pass only if a machine is idle."""
    when_full: Literal["block", "reject"] = "block"
    """With "block", a customer stays on its upstream server until there is room here."""
    discipline: Literal["fifo", "lifo", "random", "priority"] = "fifo"
    """Who is taken next."""
    patience: Patience | Mapping[str, Patience] | None = None
    """How long a customer stays before it reneges, or spoils; or a table by kind."""
    rejected: Port | None = None
    """Where rejected customers go."""
    reneged: Port | None = None
    """Where customers go whose patience runs out."""

    _core = Store

    @on("request", "withdraw", "renege")
    def _tend(self, signal: Signal) -> None:
        self._handle(signal)

    def _check(self) -> None:
        if not self.to:
            raise InputError("to: must name at least one Machine")

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        for name in self.to:
            if not isinstance(nodes[name], Machine):
                raise InputError(f"to: {name} is a {type(nodes[name]).__name__}, not a Machine")

    def _rules(self) -> Rules:
        shown = {"loss", "wait", "queue_length", "in_system"}
        return Rules(
            frozenset(shown if self.patience is None else {*shown, "reneged_wait"}),
            waiting_room=self.capacity,
            blocks=self._blocks(),
            discipline=self.discipline,
            patience=self.patience,
            rejected=self.rejected,
            reneged=self.reneged,
        )

    def _blocks(self) -> bool:
        return self.when_full == "block" and self.capacity < math.inf

    def _exits(self) -> Sequence[str | None]:
        full = [self.rejected] if self.capacity < math.inf else []
        return [*self.to, *full, *([] if self.patience is None else [self.reneged])]

    def _levels(self) -> tuple[str, ...]:
        return "in_system", "queue_length"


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

    _core = Puller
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

    def _levels(self) -> tuple[str, ...]:
        return "in_system", "in_service", "blocked"
