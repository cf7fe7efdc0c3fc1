"""The Stock: an amount that customers take from and add to."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Final, final

import attrs

from actorsim.errors import InputError, SimulationError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal, Topic, find_topic
from actorsim.model.about import About, Metric
from actorsim.model.declarations import Meaning, Patience
from actorsim.native import compiled
from actorsim.nodes.builtin import BuiltIn, check_drawable, guard_fields
from actorsim.nodes.process import Process, runs, shipped
from actorsim.parts import topics
from actorsim.parts.draws import Draws
from actorsim.parts.node import Node
from actorsim.parts.visit import Visit, new_claim
from actorsim.stats.ledger import Total
from actorsim.stats.level import Gauge

DELIVERY: Final[Topic] = find_topic("delivery")
_ROUNDING: Final = 1e-9  # of an amount, so that 0.1 and 0.2 can be taken from 0.3

Contents = Annotated[float, Meaning("number from 0", least=0)]
Volume = Annotated[float, Meaning("number from 0, or inf", least=0, infinite=True)]


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Stock(BuiltIn):
    """An amount, whole or not, that a Take lowers and a Put raises. It can reorder by itself."""

    initial: Contents = 0
    """The level at the start."""
    capacity: Volume = math.inf
    """The highest level. A Put waits for room."""
    reorder_below: Contents | None = None
    """It orders if the level is below this after a Take, and nothing is on order."""
    order_up_to: Contents | None = None
    """An order is for the difference between this and the level."""
    lead_time: Patience | None = None
    """The time from an order to its delivery, if not 0."""

    __about__ = About(
        metrics=[
            Metric("level", "level", "The amount in stock", plot="first"),
            Metric("taken", "count", "The amount taken"),
            Metric("orders", "count", "Orders placed", show="unless zero"),
            Metric("ordered", "count", "The amount ordered", show="unless zero"),
        ],
        levels="level",
        picture="cylinder",
        theory="other",
    )

    def _check(self) -> None:
        if (self.reorder_below is None) != (self.order_up_to is None):
            raise InputError('to reorder, it needs both "reorder_below" and "order_up_to"')
        if self.lead_time is not None and self.order_up_to is None:
            raise InputError('"lead_time" has no meaning without "reorder_below" and "order_up_to"')
        check_drawable("lead_time", self.lead_time)
        limits = [("initial", "capacity"), ("order_up_to", "capacity")]
        for low, high in [*limits, ("reorder_below", "order_up_to")]:
            if (getattr(self, low) or 0) > (getattr(self, high) or 0):
                raise InputError(
                    f"{low} ({getattr(self, low):g}) is above {high} ({getattr(self, high):g})"
                )

    def _exits(self) -> Sequence[str | None]:
        return []


def check_stock(nodes: Mapping[str, Process], name: str, amount: Any) -> None:
    """Refuse a port that names no Stock, or a listed amount that this could never hold."""
    stock = nodes[name]
    if not isinstance(stock, Stock):
        raise InputError(f"stock: {name} is a {type(stock).__name__}, not a Stock")
    most = max(getattr(amount, "outcomes", None) or [0])
    if most > stock.capacity:
        raise InputError(f"amount ({most:g}) is above the capacity of {name} ({stock.capacity:g})")


@runs(Stock)
@compiled
@final
class StockNode(Node):
    """Serves those who take, and those who put, each in order of arrival."""

    contents: Gauge
    capacity: float
    takers: deque[Visit]
    putters: deque[Visit]  # a delivery is one whose host is the stock itself
    reorder_below: float
    order_up_to: float
    lead_time: Draws | None
    order: Visit | None
    on_its_way: bool
    taken: Total
    orders: Total
    ordered: Total

    def prepare(self) -> None:
        settings: Stock = self.settings()
        self.contents = self.ledger.gauge("level")
        self.contents.set(self.kernel.now, settings.initial)
        self.capacity = settings.capacity
        self.takers = deque()
        self.putters = deque()
        self.reorder_below = settings.reorder_below or 0.0
        self.order_up_to = settings.order_up_to or 0.0
        if settings.lead_time is not None:
            self.lead_time = Draws(self, "lead_time", settings.lead_time)
        self.taken = self.ledger.total("taken")
        self.orders = self.ledger.total("orders")
        self.ordered = self.ledger.total("ordered")
        self.kernel.clock_watchers.append(self)
        self.world.bottlenecks.append(self)

    def take_when_there(self, claim: Visit) -> None:
        """Let a claim wait for its amount. Its host is told when it has got that."""
        self._check_fits(claim.amount)
        self.takers.append(claim)
        self._serve()
        self._reorder()

    def take_now(self, amount: float, partly: bool) -> float:
        """Take an amount, or what there is of it. Return how much was missing."""
        there = 0.0 if self.takers else self.contents.value
        taken = amount if _covers(there, amount) else there if partly else 0.0
        self._remove(taken)
        self._serve()
        return amount - taken

    def put_when_room(self, claim: Visit) -> None:
        """Let a claim wait for room. Its host is told when its amount has been added."""
        self._check_fits(claim.amount)
        self.putters.append(claim)
        self._serve()

    def withdraw(self, claim: Visit) -> None:
        (self.takers if claim in self.takers else self.putters).remove(claim)
        self._serve()

    @on("delivery")
    def deliver(self, signal: Signal) -> None:
        self.on_its_way = False
        self.put_when_room(self.visit_of(signal))

    def granted(self, visit: Visit) -> None:
        self.order = None

    def _serve(self) -> None:
        claim: Visit
        while True:
            if self.takers and _covers(self.contents.value, self.takers[0].amount):
                claim = self.takers.popleft()
                self._remove(claim.amount)
            elif self.putters and _covers(
                self.capacity, self.contents.value + self.putters[0].amount
            ):
                claim = self.putters.popleft()
                self._set(min(self.contents.value + claim.amount, self.capacity))
            else:
                return
            if claim.host is not None:
                claim.host.granted(claim)
            if claim.host is self and self.takers:  # the delivery may not be enough for the first
                self._reorder_if_stuck()

    def _remove(self, amount: float) -> None:
        left = self.contents.value - amount
        self._set(left if left > amount * _ROUNDING else 0.0)
        self.taken.add(amount)
        self._reorder()

    def _set(self, level: float) -> None:
        self.contents.set(self.kernel.now, level)
        self.changed()

    def _reorder_if_stuck(self) -> None:
        if not _covers(self.contents.value, self.takers[0].amount):
            self._reorder()

    def _reorder(self) -> None:
        if self.order is None and not _covers(self.contents.value, self.reorder_below):
            amount = self.order_up_to - self.contents.value
            self.order = new_claim(self, amount, 0.0, self.kernel.now)
            self.orders.add(1.0)
            self.ordered.add(amount)
            time = 0.0 if self.lead_time is None else self.lead_time.duration(None)
            if time < math.inf:
                delivery = self.send_after(self, DELIVERY, None, time, topics.FREEING)
                delivery.note = self.order
                self.kernel.put_in_background(delivery)
                self.on_its_way = True

    def _check_fits(self, amount: float) -> None:
        if not (amount < math.inf and _covers(self.capacity, amount)):
            raise SimulationError(
                f"the amount {amount:g} is above the capacity of {self.name} ({self.capacity:g})"
            )

    def waits_for_clock(self) -> bool:
        return self.on_its_way and (bool(self.takers) or self.is_awaited())

    def holds_anyone_up(self) -> bool:
        return bool(self.takers or self.putters) and not self.on_its_way

    def may_change(self, outlook: Any) -> bool:
        return self.on_its_way or bool(outlook.is_used(self))

    def state(self) -> dict[str, Any]:
        return {"level": self.contents.value}


@compiled
def _covers(there: float, amount: float) -> bool:
    return there >= amount - amount * _ROUNDING
