"""The cores of Pool, Acquire and Release."""

from typing import Any

from actorsim.errors import SimulationError
from actorsim.kernel.signal import Signal
from actorsim.parts import topics
from actorsim.parts.customer import Customer, Visit
from actorsim.parts.deadlock import check_deadlock
from actorsim.parts.node import Node
from actorsim.parts.queueing.lines import RankedLine
from actorsim.stats import ledger


class Holding:
    """Units of a pool that a customer holds. They go back if it leaves the network."""

    def __init__(self, stock: "Stock", amount: int, since: float) -> None:
        self.stock = stock
        self.amount = amount
        self.since = since

    def sever(self, node: Node, customer: Customer) -> None:
        _give_back(node, self, customer)


def _give_back(node: Node, holding: Holding, customer: Customer) -> None:
    claim = node.world.maker.visit(customer, holding.since)
    claim.work = holding.amount
    node.send(holding.stock, topics.RELEASE, customer, topics.FREEING).note = claim


class Stock(Node):
    """The core of Pool. A claim is a Visit whose `work` is the number of units."""

    def prepare(self) -> None:
        self.size = self.process.size
        self.by_priority = self.process.discipline == "priority"
        self.claims = RankedLine()
        self.order = 0
        self.granted = self.ledger.count("granted")
        self.wait = self.ledger.tally("wait")
        self.held = self.ledger.tally("held")
        self.queue_length = self.ledger.level("queue_length")
        self.in_use = self.ledger.level("in_use")
        self.stalled: dict[Stock, int] = {}  # units whose holders wait at a pool, by that pool

    def handle(self, signal: Signal) -> None:
        if signal.topic is topics.ACQUIRE:
            claim = self.visit_of(signal)
            self.order += 1
            claim.order = self.order
            claim.key = claim.customer.rank if self.by_priority else 0.0
            self.claims.push(claim)
            self.queue_length.shift(self.kernel.now, 1)
            self._stall(claim.customer, 1)
        elif signal.topic is topics.RELEASE:
            claim = self.visit_of(signal)
            self.held.add(self.kernel.now - claim.arrived)
            self.in_use.shift(self.kernel.now, -int(claim.work))
        else:
            Node.handle(self, signal)
        self._grant()
        if self.claims.size > 0 and self.stalled:
            check_deadlock(self)

    def _grant(self) -> None:
        now = self.kernel.now
        while self.claims.size > 0 and self.in_use.value + self.claims.first().work <= self.size:
            claim = self.claims.pop()
            self._stall(claim.customer, -1)
            claim.customer.tie(Holding(self, int(claim.work), now))
            self.queue_length.shift(now, -1)
            self.in_use.shift(now, int(claim.work))
            self.granted.value += 1
            self.wait.add(now - claim.arrived)
            self.send(claim.host, topics.GRANTED, claim.customer, topics.PULLING).note = claim

    def _stall(self, customer: Customer, sign: int) -> None:
        for tie in customer.ties or ():
            if isinstance(tie, Holding):
                holding = tie
                stalled = holding.stock.stalled
                stalled[self] = stalled.get(self, 0) + sign * holding.amount
                if not stalled[self]:
                    del stalled[self]

    def waits_for(self) -> list[Node] | None:
        if self.claims.size == 0:
            return None
        # A customer of higher priority who needs less could still pass, but frees nothing.
        hopeless = self.size - sum(self.stalled.values()) < self.claims.first().work
        return list(self.stalled) if hopeless else None

    def crowd(self) -> int:
        return self.claims.size

    def state(self) -> dict[str, Any]:
        return {"in_use": self.in_use.value, "queue_length": self.claims.size}

    def report_averages(self, prefix: str, now: float, metrics: dict[str, float]) -> None:
        offered = self.size * (now - self.ledger.began)
        metrics[prefix + "utilisation"] = min(ledger.rate(self.in_use.area(now), offered), 1.0)
        Node.report_averages(self, prefix, now, metrics)


class Claimant(Node):
    """The core of Acquire: keeps customers until the pool grants their units."""

    def prepare(self) -> None:
        self.arrived = self.ledger.count("arrived")
        self.wait = self.ledger.tally("wait")
        self.in_system = self.ledger.level("in_system")

    def connect(self) -> None:
        self.to = self.port(self.process.to)
        self.stock = self.find(self.process.pool)
        self.amount = self.process.amount

    def take(self, signal: Signal) -> None:
        claim = self.world.maker.visit(self.customer_of(signal), self.kernel.now)
        claim.host = self
        claim.work = self.amount
        self.arrived.value += 1
        self.in_system.shift(self.kernel.now, 1)
        self.send(self.stock, topics.ACQUIRE, claim.customer, topics.ARRIVING).note = claim

    def handle(self, signal: Signal) -> None:
        if signal.topic is topics.GRANTED:
            self._let_go(self.visit_of(signal))
        else:
            Node.handle(self, signal)

    def _let_go(self, claim: Visit) -> None:
        self.in_system.shift(self.kernel.now, -1)
        self.wait.add(self.kernel.now - claim.arrived)
        if claim.kind is not None:
            self.ledger.tally(f"wait[{claim.kind}]").add(self.kernel.now - claim.arrived)
        self.hand_over(self.to, claim.customer)

    def report_totals(self, prefix: str, metrics: dict[str, float]) -> None:
        metrics[prefix + "inside"] = self.in_system.value
        Node.report_totals(self, prefix, metrics)


class Returner(Node):
    """The core of Release."""

    def prepare(self) -> None:
        self.count = self.ledger.count("count")

    def connect(self) -> None:
        self.to = self.port(self.process.to)
        self.stock = self.find(self.process.pool)

    def take(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        kept = []
        for tie in customer.ties or ():
            if isinstance(tie, Holding) and _stock_of(tie) is self.stock:
                _give_back(self, tie, customer)
            else:
                kept.append(tie)
        if customer.ties is None or len(kept) == len(customer.ties):
            raise SimulationError(
                f"customer {customer.id} holds nothing of {self.stock.name}. Each way to a "
                "Release must lead through an Acquire of the same pool."
            )
        customer.ties = kept or None
        self.count.value += 1
        self.relay(self.to, customer, self.offer_of(signal))


def _stock_of(holding: Holding) -> Stock:
    return holding.stock
