"""Acquire: where a customer waits for the resources of a Pool."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Final, cast, final

import attrs

from actorsim import native
from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal, Topic, find_topic
from actorsim.model.about import About
from actorsim.model.declarations import Count, Patience, Port
from actorsim.native import compiled, hot, inline
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import Process, runs, shipped
from actorsim.nodes.staffing import (
    Requirements,
    alternatives,
    check_needs,
    pool_named,
    pools_needed,
)
from actorsim.parts import topics
from actorsim.parts.customer import Customer
from actorsim.parts.draws import Draws
from actorsim.parts.holding import Holding
from actorsim.parts.line import RankedLine
from actorsim.parts.needs import Needs
from actorsim.parts.node import Node
from actorsim.parts.shared_resource import SharedResource
from actorsim.parts.visit import Visit
from actorsim.stats import ledger
from actorsim.stats.ledger import rate
from actorsim.stats.level import Level
from actorsim.stats.table import COUNTED, MEASURED, Columns
from actorsim.stats.tally import Tally


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Acquire(Receiver):
    """Keeps each customer, in a line without limit, until it has its resources from Pools.

    Give `pool` or `needs`.
    """

    pool: Port | None = None
    """The Pool."""
    amount: Count = 1
    """How many each customer takes of `pool`. No other Acquire's customer passes it."""
    needs: Requirements | None = None
    """What each customer takes at once, as { beds = 1 }; or a list of such, the preferred first."""
    patience: Patience | Mapping[str, Patience] | None = None
    """How long a customer waits before it reneges; or a table by kind."""
    to: Port | None = None
    """Where the customers go."""
    reneged: Port | None = None
    """Where customers go whose patience runs out."""

    __about__ = About(
        metrics=[
            metrics.ARRIVED,
            metrics.RENEGED,
            metrics.INSIDE,
            metrics.ABANDONMENT,
            metrics.WAIT,
            metrics.RENEGED_WAIT,
            metrics.IN_SYSTEM,
        ],
        levels="in_system",
        arrivals="arrived",
        flows={"to": [], "reneged": "reneged"},
        references=["pool", "needs"],
        theory="acquire",
    )
    _yielding = ("needs", "patience", "reneged")

    def _check(self) -> None:
        if self.pool is None and self.needs is None:
            raise InputError('needs the setting "pool", or "needs"')
        if self.needs is not None and (self.pool is not None or self.amount != 1):
            raise InputError('"needs" names the Pools and amounts itself, so no "pool" or "amount"')
        check_needs(self.needs)

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        pools_needed(nodes, self.needs)
        if self.pool is not None:
            pool_named(nodes, "pool", self.pool, self.amount)

    def _exits(self) -> Sequence[str | None]:
        return [self.to] if self.patience is None else [self.to, self.reneged]


ACQUIRE: Final[Topic] = find_topic("acquire")


@runs(Acquire)
@compiled
@final
class AcquireNode(Node):
    """With `pool`, its customers wait in the Pool's own line. With `needs`, they wait here."""

    pool: SharedResource | None
    amount: float
    named: list[SharedResource]  # in `needs`, even with an amount of 0
    line: RankedLine
    by_priority: bool
    patience: Draws | None
    to: Node | None
    reneged: Node | None
    entered: int
    arrived: ledger.Count
    gave_up: ledger.Count
    wait: Tally
    waits_by_kind: list[Any] | None  # a memo
    reneged_wait: Tally
    in_system: Level

    def prepare(self) -> None:
        settings: Acquire = self.settings()
        self.line = RankedLine()
        self.arrived = self.ledger.count("arrived")
        self.wait = self.ledger.tally("wait")
        self.in_system = self.ledger.level("in_system")
        if settings.patience is not None:
            self.patience = Draws(self, "patience", settings.patience)
            self.gave_up = self.ledger.count("reneged")
            self.reneged_wait = self.ledger.tally("reneged_wait")

    def connect(self) -> None:
        settings: Acquire = self.settings()
        self.to = self.port(settings.to)
        self.reneged = self.port(settings.reneged)
        self.pool = cast("Any", self.port(settings.pool))
        self.amount = settings.amount
        if settings.needs is not None:
            self.needs = Needs(self, settings.needs, False)
            names = {name: None for table in alternatives(settings.needs) for name in table}
            self.named = [cast("Any", self.find(name)) for name in names]
            self.by_priority = any([pool.by_priority for pool in self.needs.pools])

    @on("customer")
    @inline
    def arrive(self, signal: Signal) -> None:
        visit = self.open_visit(self.customer_of(signal))
        self.arrived.value += 1
        if self.questions is not None:
            self.questions.arrive(visit)
        self.in_system.shift(self.kernel.now, 1)
        patience = math.inf if self.patience is None else self.patience.duration(visit.customer)
        if patience < math.inf:
            timer = self.send_after(self, topics.RENEGE, visit.customer, patience, topics.GIVING_UP)
            timer.note = visit
            visit.timer = timer
        if self.pool is not None:
            visit.host = self
            visit.amount = self.amount
            visit.priority = visit.customer.rank
            priority: int = topics.ROUTED if signal.priority == topics.ROUTED else topics.ARRIVING
            self.send(self.pool, ACQUIRE, visit.customer, priority).note = visit
        elif self.needs is not None:
            self._claim(self.needs, visit)

    def _claim(self, needs: Needs, visit: Visit) -> None:
        needs.stamp(visit)
        if self.line.size == 0 and needs.take_at_once(visit):
            self.granted(visit)
        else:
            self.entered += 1
            visit.order = self.entered
            visit.key = visit.priority if self.by_priority else 0.0
            self.line.push(visit)
            needs.count_waiting(1)
            needs.ask()

    def head(self) -> Visit | None:
        return self.line.first() if self.line.size else None

    def take_head(self) -> Visit:
        if self.needs is not None:
            self.needs.count_waiting(-1)
        return self.line.pop()

    def granted(self, visit: Visit) -> None:
        self.cancel_timer(visit)
        holdings: list[Holding] = visit.holdings or []
        visit.holdings = None
        for holding in holdings:
            visit.customer.tie(holding)
        if self.pool is not None:
            visit.server = self.pool.name
            self.pool.send(self, topics.GRANTED, visit.customer, topics.PULLING).note = visit
        elif self.needs is not None:
            self._note_alternatives(visit.customer, holdings)
            self._let_go(visit)
            self.needs.ask()
            self.changed()

    def _note_alternatives(self, customer: Customer, holdings: list[Holding]) -> None:
        """Let the customer pass a Release of each Pool that it might have got."""
        taken = [holding.pool for holding in holdings]
        for pool in self.named:
            if pool not in taken:
                nothing = Holding()
                nothing.pool = pool
                customer.tie(nothing)

    @on("granted")
    def take_grant(self, signal: Signal) -> None:
        self._let_go(self.visit_of(signal))

    @hot
    def _let_go(self, visit: Visit) -> None:
        self.in_system.shift(self.kernel.now, -1)
        self.wait.add(self.kernel.now - visit.arrived)
        if visit.kind is not None:
            self._wait_of(visit.kind).add(self.kernel.now - visit.arrived)
        if self.questions is not None:
            visit.finished = self.kernel.now
            visit.waited = self.kernel.now - visit.arrived
            self.questions.start(visit, self.kernel.now)
            self.questions.serve(visit, self.kernel.now)
        self.close_waiting_visit(visit)
        self.hand_over(self.to, visit.customer)

    @inline
    def _wait_of(self, kind: str) -> Tally:
        wait = native.recall(self.waits_by_kind, kind)
        if wait is None:
            wait = self.ledger.tally(f"wait[{kind}]")
            self.waits_by_kind = native.remember(self.waits_by_kind, kind, wait)
        return cast(Tally, wait)

    @on("renege")
    def renege(self, signal: Signal) -> None:
        visit = self.visit_of(signal)
        if self.pool is not None:
            self.pool.withdraw(visit)
        elif self.needs is not None:
            self.line.remove(visit)
            self.needs.count_waiting(-1)
            self.needs.ask()
        visit.timer = None
        visit.waited = self.kernel.now - visit.arrived
        self.in_system.shift(self.kernel.now, -1)
        self.gave_up.value += 1
        self.reneged_wait.add(visit.waited)
        if self.questions is not None:
            self.questions.lose(visit, self.kernel.now, "reneged")
        self.close_visit(visit, "reneged")
        self.pass_on(self.reneged, visit.customer)

    def wind_up(self) -> None:
        if self.pool is not None:
            visits: list[Visit] = self.waiting()
            for visit in visits:
                self.pool.withdraw(visit)
        elif self.needs is not None:
            self.needs.leave_pools(self.line.size)
        super().wind_up()

    def crowd(self) -> int:
        return self.expected + self.line.size

    def waiting(self) -> list[Visit]:
        visits: list[Visit] = (self.line if self.pool is None else self.pool.claims).visits()
        return [visit for visit in visits if visit.host is self]

    def can_move(self, outlook: Any) -> bool:
        if self.pool is not None:
            return self.pool.can_supply(int(self.amount), outlook)
        return self.needs is not None and self.needs.within_reach(outlook)

    def has_visits(self) -> bool:
        return True

    def report_totals(self, columns: Columns) -> None:
        columns.put("inside", self.in_system.value, COUNTED)
        if self.patience is not None:
            columns.put("abandonment", rate(self.gave_up.value, self.arrived.value), MEASURED)
        super().report_totals(columns)
