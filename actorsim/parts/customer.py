# cython: boundscheck=False, wraparound=False
"""What flows through a network, and its stay at one node."""

import math
from numbers import Real
from typing import Any

from actorsim import native
from actorsim.errors import SimulationError

_NAN = math.nan
_RING = 64


class Customer:
    """A job, part, call or patient. Make one with `Process.new_customer`.

    `id` counts from 1 in order of creation, and `created` is when.
    """

    __slots__ = ("created", "derived", "extras", "id", "inside", "label", "rank", "ties", "world")

    def __init__(self) -> None:
        self.world: Any = None
        raise TypeError("customers are made by Process.new_customer")

    def fill(self, id: int, created: float) -> None:
        self.inside = True
        self.id = id
        self.created = created
        self.rank = 0.0
        self.derived = False  # a part from a Fork, or a batch

    def clear(self) -> None:
        self.label: str | None = None
        self.extras: dict[str, Any] | None = None
        self.ties: list[Any] | None = None  # what must be told when the customer leaves

    @property
    def kind(self) -> str | None:
        """The class of customer that selects service, route and metrics; None if it has none."""
        return self.label

    @kind.setter
    def kind(self, kind: str | None) -> None:
        if not (kind is None or (isinstance(kind, str) and kind)):
            raise SimulationError(f"a customer's kind must be a word or None, not {kind!r}")
        self.label = None if kind is None else str.__str__(kind)

    @property
    def priority(self) -> float:
        """Lower goes first, where the discipline is "priority"."""
        if self.rank % 1.0 == 0.0:
            return int(self.rank)
        return self.rank

    @priority.setter
    def priority(self, priority: float) -> None:
        if not (type(priority) is float or isinstance(priority, Real)) or priority - priority != 0:
            raise SimulationError(f"a customer's priority must be a number, not {priority!r}")
        self.rank = float(priority)

    @property
    def attributes(self) -> dict[str, Any]:
        """Whatever else the model wants the customer to carry."""
        if self.extras is None:
            self.extras = {}
        return self.extras

    def tie(self, tie: Any) -> None:
        if self.ties is None:
            self.ties = []
        self.ties.append(tie)

    def __copy__(self) -> "Customer":
        raise TypeError("a customer can't be copied. Use Process.new_customer, or a Fork.")

    def __hash__(self) -> int:
        return self.id  # not the address, or the order of a set would change from run to run

    def __repr__(self) -> str:
        return f"<customer {self.id}{'' if self.label is None else ': ' + self.label}>"


class Visit:
    """One customer's stay at one node. A time that has not come is NaN."""

    def clear(self) -> None:
        self.host: Any = None  # the node to tell when an offer is accepted, if any
        self.kind: str | None = None
        self.ending: str | None = None
        self.timer: Any = None
        self.server: Any = None
        self.figures: Any = None  # those of its kind
        self.blocker: Any = None

    def open(self, customer: Customer, now: float) -> None:
        self.customer = customer
        if self.kind is not customer.label:
            self.kind = customer.label
            self.figures = None
        self.arrived = self.queued = now
        self.started = self.finished = self.left = _NAN
        self.work = self.remaining = -1.0  # not drawn yet
        self.waited = 0.0
        self.key = 0.0  # with `order`, its rank in a line
        self.order = 0
        self.place = 0

    @property
    def outcome(self) -> str:
        """One of served, rejected, balked, reneged and inside."""
        return self.ending or "inside"


class Maker:
    """Makes customers and visits, where it can out of those that are done with."""

    def __init__(self) -> None:
        self.latest: list[Any] = [None] * _RING  # customers, by their id
        self.visits: list[Visit] = []
        self.spare = 0  # how many of the visits are free; the rest of the list is stale

    def customer(self, world: Any, id: int, created: float) -> Customer:
        customer = self.latest[id & (_RING - 1)]
        if customer is None or native.references(customer) != 2:  # the ring, and this variable
            customer = self.latest[id & (_RING - 1)] = Customer.__new__(Customer)
            customer.world = world
            customer.clear()
        elif not (customer.label is None and customer.extras is None and customer.ties is None):
            customer.clear()
        customer.fill(id, created)
        return customer  # type: ignore[no-any-return]

    def visit(self, customer: Customer, now: float) -> Visit:
        if self.spare:
            self.spare -= 1
            visit = self.visits[self.spare]
        else:
            visit = Visit.__new__(Visit)
            visit.clear()
        visit.open(customer, now)
        return visit

    def spend(self, visit: Visit) -> None:
        """Keep a visit that has ended, holds no timer or server, and no observer has seen."""
        visit.customer = None  # type: ignore[assignment]
        if self.spare == len(self.visits):
            self.visits.append(visit)
        else:
            self.visits[self.spare] = visit
        self.spare += 1


def check_kinds(kind: str, known: int) -> None:
    """Refuse one more kind at a node that has many, since each has its own metrics."""
    if known >= 1000:
        raise SimulationError(
            f'"{kind}" is one of over 1,000 kinds here. Put what is particular to a customer '
            "into its attributes."
        )
