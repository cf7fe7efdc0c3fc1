"""The Buffer: a waiting line whose servers are separate nodes."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any, Final, Literal, cast, final

import attrs

from actorsim.errors import InputError, SimulationError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal, Topic, find_topic
from actorsim.model.about import About
from actorsim.model.declarations import Patience, Port, Room
from actorsim.native import compiled
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import Process, runs, shipped
from actorsim.parts import topics
from actorsim.parts.door import Door
from actorsim.parts.draws import Draws
from actorsim.parts.host import Host
from actorsim.parts.node import Node
from actorsim.parts.visit import Visit


@shipped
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

    __about__ = About(
        metrics=[
            *metrics.OUTCOMES,
            *metrics.BALANCE,
            metrics.WAIT,
            metrics.RENEGED_WAIT,
            metrics.QUEUE_LENGTH,
            metrics.IN_SYSTEM,
            metrics.HELD_BACK,
        ],
        levels=["in_system", "queue_length"],
        arrivals="arrived",
        flows={"to": [], "rejected": ["rejected", "balked"], "reneged": "reneged"},
        theory="buffer",
    )

    _recorded = True

    def _check(self) -> None:
        if not self.to:
            raise InputError("to: must name at least one Machine")

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        for name in self.to:
            if not nodes[name]._pulls:
                raise InputError(f"to: {name} is a {type(nodes[name]).__name__}, not a Machine")

    def _unused(self) -> tuple[str, ...]:
        return ("reneged_wait",) if self.patience is None else ()

    def _blocks(self) -> bool:
        return self.when_full == "block" and self.capacity < math.inf

    def _exits(self) -> Sequence[str | None]:
        full = [self.rejected] if self.capacity < math.inf else []
        return [*self.to, *full, *([] if self.patience is None else [self.reneged])]


REQUEST: Final[Topic] = find_topic("request")
WITHDRAW: Final[Topic] = find_topic("withdraw")


@runs(Buffer)
@compiled
@final
class BufferNode(Host):
    """Gives each customer to the machine that asked first."""

    machines: list[Node]
    requests: deque[Node]
    asking: int

    def prepare(self) -> None:
        super().prepare()
        settings: Buffer = self.settings()
        self.requests = deque()
        self.order_line(settings.discipline, settings.patience is not None)
        if settings.patience is not None:
            self.patience = Draws(self, "patience", settings.patience)
        if settings.capacity < math.inf:
            self.door = Door(self, settings._blocks(), False)
            self.door.limit(math.inf, settings.capacity, math.inf)

    def connect(self) -> None:
        settings: Buffer = self.settings()
        self.rejected = self.port(settings.rejected)
        self.reneged = self.port(settings.reneged)
        self.machines = [cast(Node, self.find(name)) for name in settings.to]
        for machine in self.machines:
            if not machine.process._pulls:
                raise SimulationError("a Buffer can only feed Machines")
            cast("Any", machine).buffer = self

    @on("customer")
    def arrive(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        if self.lets_in(signal, customer):
            self._give_or_keep(self.let_in(customer))

    @on("request", "withdraw")
    def note_request(self, signal: Signal) -> None:
        machine = cast(Node, signal.origin)
        if signal.origin is None or not machine.process._pulls:
            raise self.not_own(signal)
        if signal.topic is REQUEST:
            self.requests.append(machine)
        elif machine in self.requests:
            self.requests.remove(machine)
        self.asking = len(self.requests)
        self.dispatch()

    @on("renege")
    def renege(self, signal: Signal) -> None:
        self.leave_line(self.visit_of(signal), "reneged", self.reneged)
        self.dispatch()

    def dispatch(self) -> None:
        while True:
            while self.asking and self.line.size > 0:
                self._give(self.dequeue())
            blocked = self.let_in_blocked()
            if blocked is None:
                break
            self._give_or_keep(blocked)

    def _give_or_keep(self, visit: Visit) -> None:
        patience = self.draw_patience(visit)
        if self.asking and self.line.size == 0:
            self._give(visit)
        else:
            self.rank(visit)
            self.enqueue(visit, patience)

    def _give(self, visit: Visit) -> None:
        self.let_through(visit)
        self.asking -= 1
        self.send(self.requests.popleft(), topics.CUSTOMER, visit.customer, topics.PULLING)

    def spare(self) -> int:
        return self.asking

    def waits_for(self) -> list[Node] | None:
        return None if self.impatient else self.machines

    def can_move(self, outlook: Any) -> bool:
        return any([outlook.moves(machine) for machine in self.machines])
