"""The Batch: several customers as one."""

import math
from typing import Any, final

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About, Metric
from actorsim.model.declarations import Patience, Port, Size
from actorsim.native import compiled
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, check_drawable, guard_fields, is_never
from actorsim.nodes.itinerary import Progress, Ride, itineraries_of
from actorsim.nodes.process import runs, shipped
from actorsim.parts import topics
from actorsim.parts.customer import Customer, Tie
from actorsim.parts.draws import Draws
from actorsim.parts.node import Node
from actorsim.parts.resource import bounded
from actorsim.parts.visit import Visit
from actorsim.stats.ledger import Count
from actorsim.stats.level import Level
from actorsim.stats.table import COUNTED, Columns
from actorsim.stats.tally import Tally


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Batch(Receiver):
    """Gathers customers, and sends them on as one.

    The batch has the best priority and the greatest age among them, and the attribute `size`.
    """

    size: Size = math.inf
    """How many make a full batch."""
    timeout: Patience | None = None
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

    def _check(self) -> None:
        if self.size == math.inf and (self.timeout is None or is_never(self.timeout)):
            raise InputError('needs a "size", a "timeout" or both')
        check_drawable("timeout", self.timeout)


@compiled
@final
class Members(Tie):
    """The customers in a batch. If the batch leaves the network, so do they."""

    customers: list[Customer]
    rides: list[Ride] | None  # the innermost itinerary first

    def __init__(self, customers: list[Customer]) -> None:
        self.customers = customers

    def follow_first(self, batch: Customer) -> None:
        """Let the batch go on along the itineraries of its first member."""
        first = self.customers[0]
        if first.step and batch.label == first.label:  # another kind has a list of its own
            batch.step = first.step
            ways: list[Progress] = itineraries_of(first)
            self.rides = [Ride(batch, progress) for progress in ways]
            self.rides.reverse()

    def release(self) -> list[Customer]:
        """Return the members, for whom the batch's stops count as made."""
        if self.rides is not None:
            for ride in self.rides:
                for member in self.customers:
                    ride.credit(member)
        return self.customers

    def sever(self, node: Node, customer: Customer) -> None:
        for member in self.customers:
            node.dispose(member)

    def relatives(self) -> list[Customer]:
        return self.customers


@runs(Batch)
@compiled
@final
class BatchNode(Node):
    size: int
    timeout: Draws | None
    timer: Signal | None
    gathered: list[Visit]
    count: Count
    sizes: Tally
    wait: Tally
    in_system: Level
    to: Node | None

    def prepare(self) -> None:
        settings: Batch = self.settings()
        self.size = bounded(settings.size)
        if settings.timeout is not None:
            self.timeout = Draws(self, "timeout", settings.timeout)
        self.gathered = []
        self.count = self.ledger.count("batches")
        self.sizes = self.ledger.tally("size")
        self.wait = self.ledger.tally("wait")
        self.in_system = self.ledger.level("in_system")

    def connect(self) -> None:
        self.to = self.port(self.process.to)

    @on("customer")
    def arrive(self, signal: Signal) -> None:
        self.gathered.append(self.open_visit(self.customer_of(signal)))
        self.in_system.shift(self.kernel.now, 1)
        if len(self.gathered) >= self.size:
            self._send_batch()
        elif self.timeout is not None and len(self.gathered) == 1:
            delay = self.timeout.duration(None)
            if delay < math.inf:
                self.timer = self.send_after(self, topics.TIMEOUT, None, delay, topics.GIVING_UP)

    @on("timeout")
    def give_up(self, signal: Signal) -> None:
        if signal is not self.timer:
            raise self.not_own(signal)
        self._send_batch()

    def _send_batch(self) -> None:
        now = self.kernel.now
        if self.timer is not None:
            self.kernel.cancel(self.timer)
            self.timer = None
        members: list[Customer] = [visit.customer for visit in self.gathered]
        batch = self.world.new_customer()
        batch.derived = True
        batch.label = self.process.kind or members[0].label
        batch.rank = members[0].rank
        for member in members:
            batch.rank = min(batch.rank, member.rank)
            batch.created = min(batch.created, member.created)
        batch.extras = {"size": len(members)}
        tie = Members(members)
        batch.tie(tie)
        tie.follow_first(batch)
        self.count.value += 1
        self.sizes.add(len(members))
        for visit in self.gathered:
            self.wait.add(now - visit.arrived)
            self.close_waiting_visit(visit)
        self.in_system.shift(now, -len(members))
        self.gathered = []
        self.hand_over(self.to, batch)

    def waiting(self) -> list[Visit]:
        return self.gathered

    def can_move(self, outlook: Any) -> bool:
        return self.timer is not None or bool(outlook.fed(self))

    def report_totals(self, columns: Columns) -> None:
        columns.put("inside", self.in_system.value, COUNTED)
        super().report_totals(columns)
