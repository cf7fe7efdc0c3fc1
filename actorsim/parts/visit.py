"""A customer's stay at one node."""

import math
from typing import TYPE_CHECKING, Any, Final, final

from actorsim import native
from actorsim.kernel.signal import Signal
from actorsim.native import compiled, inline
from actorsim.parts.customer import Customer

if TYPE_CHECKING:
    from actorsim.parts.holding import Holding
    from actorsim.parts.node import Node
    from actorsim.parts.roster import Unit
    from actorsim.parts.statistics import VisitStatistics

_RING: Final = 64


@compiled
@final
class Visit:
    """One customer's stay at one node. A time that has not come is NaN.

    A repair, or a sequential process that waits for a resource, has a visit without a customer.
    """

    customer: Customer
    kind: str | None
    statistics: "VisitStatistics | None"  # those of its kind
    timer: Signal | None  # its patience while it waits; its service, if that can be interrupted
    arrived: float
    started: float
    finished: float
    queued: float  # when it last joined the line
    waited: float
    work: float  # the service time; negative until it is drawn
    remaining: float
    key: float  # with `order`, its rank in a line
    order: int
    place: int
    left: float
    ending: str | None
    server: int | str | None  # for records: a number, or the Pools that it was served by
    host: "Node | None"  # the node to tell when an offer is accepted, or a claim is granted
    blocker: "Node | None"
    unit: "Unit | None"
    holdings: "list[Holding] | None"
    priority: float  # with `arrived` and `ticket`, its rank at a Pool
    ticket: int
    amount: float  # what it claims of a Pool or a Stock
    group: "list[Visit] | None"  # all who share its service, the first of whom has the server

    @inline
    def open(self, customer: Customer, now: float) -> None:
        self.customer = customer
        if self.kind is not customer.label:
            self.kind = customer.label
            self.statistics = None
        self.arrived = self.queued = now
        self.started = self.finished = self.left = math.nan
        self.work = self.remaining = -1.0
        self.waited = 0.0
        self.key = 0.0

    @property
    def outcome(self) -> str:
        """One of served, rejected, balked, reneged, preempted, moved and inside."""
        return self.ending or "inside"


@compiled
def new_claim(host: "Node", amount: float, priority: float, now: float) -> Visit:
    """Make a visit without a customer."""
    claim: Visit = Visit.__new__(Visit)
    claim.host = host
    claim.amount = amount
    claim.priority = priority
    claim.arrived = claim.queued = now
    return claim


@compiled
@final
class Recycler:
    """Makes customers and visits, where it can out of those that are done with."""

    latest: list[Customer]  # by their id
    visits: list[Visit]
    spare: int  # how many of the visits are free; the rest of the list is stale
    retired: "list[Node] | None"
    burials: int

    def __init__(self) -> None:
        nobody: list[Any] = [None]
        self.latest = nobody * _RING
        self.visits = []

    @inline
    def customer(self, world: Any, id: int, created: float) -> Customer:
        customer: Customer | None = self.latest[id & (_RING - 1)]
        if customer is None or native.references(customer) != 2:  # the ring, and this variable
            customer = Customer.__new__(Customer)
            self.latest[id & (_RING - 1)] = customer
            customer.world = world
            customer.clear()
        elif not (customer.label is None and customer.extras is None and customer.ties is None):
            customer.clear()
        customer.fill(id, created)
        return customer

    @inline
    def visit(self, customer: Customer, now: float) -> Visit:
        visit: Visit
        if self.spare:
            self.spare -= 1
            visit = self.visits[self.spare]
        else:
            visit = Visit.__new__(Visit)
        visit.open(customer, now)
        return visit

    @inline
    def spend(self, visit: Visit) -> None:
        """Keep a visit that has ended, holds no timer or server, and no observer has seen."""
        visit.customer = None  # type: ignore[assignment]
        if self.spare == len(self.visits):
            self.visits.append(visit)
        elif self.visits[self.spare] is not visit:
            self.visits[self.spare] = visit
        self.spare += 1

    def bury(self, node: "Node") -> None:
        """Keep a retired process for a while, and then free it without the garbage collector."""
        if self.retired is None:
            nobody: list[Any] = [None]
            self.retired = nobody * _RING
        self.burials += 1
        old: Node | None = self.retired[self.burials & (_RING - 1)]
        self.retired[self.burials & (_RING - 1)] = node
        if old is not None and native.references(old) == 2:  # its process, and this variable
            process = old.process
            if native.references(process) == 2:
                old.process = None
