"""Sharing a resource out among the lines that want it."""

from typing import Any, cast, final

from actorsim import native
from actorsim.kernel.signal import Signal
from actorsim.native import compiled, hot, inline
from actorsim.parts import topics
from actorsim.parts.holding import Holding
from actorsim.parts.line import RankedLine
from actorsim.parts.needs import Claimant, Need, Needs, Share
from actorsim.parts.node import Node
from actorsim.parts.resource import Resource
from actorsim.parts.visit import Visit
from actorsim.stats.ledger import Count
from actorsim.stats.level import Level
from actorsim.stats.tally import Tally


@compiled
class SharedResource(Node):
    """A resource that other nodes borrow from.

    Units that come free are shared out on an `allocate` signal, after the completions and the
    changes of staffing of that instant, so that the order of those does not decide who gets what.
    """

    resource: Resource
    by_priority: bool
    preempt: str | None
    interrupts: bool  # it may take units away from work: by preemption, a shift or a breakdown
    claims: RankedLine  # for this resource alone: of an Acquire, a repair or a process
    claimants: list[Claimant]
    working: list[Holding] | None  # those that can be interrupted, if anything would
    repairing: int  # the units that repairs hold
    kept: int  # those that customers and processes hold, and may never give back
    due: Signal | None
    allocating: bool
    blocking: bool  # a node that needs it may hold customers back
    claimed: int
    returned: list[Holding] | None
    count: Count
    wait: Tally
    held: Tally
    queue_length: Level
    in_use: Level

    def prepare(self) -> None:
        self.claims = RankedLine()
        self.claimants = [OwnLine(self)]
        self.count = self.ledger.count("granted")
        self.wait = self.ledger.tally("wait")
        self.held = self.ledger.tally("held")
        self.queue_length = self.ledger.level("queue_length")
        self.in_use = self.ledger.level("in_use")

    def add_claimant(self, needs: Needs) -> None:
        self.claimants.append(needs)
        self.blocking = self.blocking or needs.node.may_block

    def remove_claimant(self, needs: Needs, waiting: int) -> None:
        """Forget the line of a node that retires, and those who wait in it."""
        self.claimants = [each for each in self.claimants if each is not needs]
        self.count_waiting(-waiting)

    def add_claim(self, claim: Visit) -> None:
        """Put a claim in this resource's own line."""
        if claim.ticket == 0 or claim.customer is not None:  # an interrupted repair keeps its rank
            self.claimed += 1
            claim.order = self.claimed
            claim.ticket = self.kernel.sent - self.kernel.pending
        claim.key = claim.priority if self.by_priority else 0.0
        claim.queued = self.kernel.now
        self.claims.push(claim)
        self.count_waiting(1)

    def withdraw(self, claim: Visit) -> None:
        """Take a claim out of the line."""
        self.claims.remove(claim)
        self.note_claim_ended(claim)
        self.count_waiting(-1)
        self.ask()

    def note_claim_ended(self, claim: Visit) -> None:
        """Called when a claim leaves the own line."""

    @inline
    def count_waiting(self, change: int) -> None:
        self.queue_length.shift(self.kernel.now, change)
        self.changed()

    @inline
    def ask(self) -> None:
        """Have the idle units shared out at this instant."""
        wanted: bool = self.queue_length.value > 0 or self.blocking
        if wanted and self.due is None and not self.allocating:
            self.due = self.send(self, topics.ALLOCATE, None, topics.PULLING)

    def allocate(self) -> None:
        """Let the heads of the lines go on, in order, as long as one of them can."""
        if self.due is not None:
            self.kernel.cancel(self.due)
            self.due = None
        self.allocating = True
        claimant = self._first_claimant()
        while claimant is not None:
            if len(self.claimants) > 1:
                claimant = self._not_outranked(claimant)
            claimant.grant(claimant.chosen)
            claimant = self._first_claimant()
        self.allocating = False
        if self.blocking:
            for each in self.claimants:
                if isinstance(each, Needs):
                    needs: Needs = each
                    if needs.node.held_back() > 0:
                        needs.node.dispatch()
                        needs.node.changed()

    @inline
    def available(self, visit: Visit, preempting: bool) -> int:
        """Count the units that a visit could have now."""
        if self.resource.change_due():
            return 0
        if not preempting or self.preempt is None or self.working is None:
            return self.resource.idle
        count = self.resource.idle - self.resource.overtime()
        for holding in self.working:
            if holding.visit is not None and holding.visit.priority > visit.priority:
                count += holding.amount
        return count

    @inline
    def make_room(self, visit: Visit, amount: int) -> None:
        """Interrupt those who rank last until so many units are idle."""
        while self.resource.idle < amount and self.preempt is not None:
            self.interrupt_holder(self.weakest(), self.preempt, "preempted")

    @inline
    def list_of_one(self) -> list[Holding]:
        """Return a list with an unused holding: the last one given back, if nothing has kept it."""
        holdings: list[Holding] | None = self.returned
        self.returned = None
        if holdings is not None and native.references(holdings) == 1:
            holding: Holding = holdings[0]
            if native.references(holding) == 2:  # the list, and this variable
                return holdings
        return [Holding.__new__(Holding)]

    @inline
    def lend(self, holding: Holding, visit: Visit, amount: int, interruptible: bool) -> None:
        now = self.kernel.now
        holding.pool = self
        holding.amount = amount
        holding.since = now
        self.resource.lend(holding, now)
        self.kept += amount if not interruptible or _is_process(visit) else 0
        if interruptible:
            holding.visit = visit
            self.repairing += amount if _is_repair(visit) else 0
            if self.working is not None:
                self.working.append(holding)
        self.in_use.shift(now, amount)
        self.count.value += 1
        self.wait.add(now - visit.queued)
        self.changed()

    @hot
    def take_back(self, holding: Holding) -> None:
        """Free the units of a holding. The caller has them shared out."""
        now = self.kernel.now
        self.resource.take_back(holding, now)
        self.kept -= holding.amount if holding.visit is None or _is_process(holding.visit) else 0
        if holding.visit is not None:
            self.repairing -= holding.amount if _is_repair(holding.visit) else 0
            holding.visit = None
            if self.working is not None:
                self.working.remove(holding)
        self.held.add(now - holding.since)
        self.in_use.shift(now, -holding.amount)
        holding.amount = 0
        self.changed()

    def weakest(self) -> Holding:
        """Return the holding in use that ranks last."""
        working: list[Holding] = self.working or []
        weakest: Holding = working[0]
        for holding in working:
            if not self._ranks_before(cast(Visit, holding.visit), cast(Visit, weakest.visit)):
                weakest = holding
        return weakest

    def interrupt_holder(self, holding: Holding, how: str, cause: str) -> None:
        visit = holding.visit
        if visit is not None and visit.host is not None:
            host = visit.host
            host.interrupt(visit, how, cause)
            host.changed()

    def can_supply(self, amount: int, outlook: Any) -> bool:
        """Tell whether so many units can ever be free at once."""
        if outlook is None:
            return self.resource.most() - self.in_use.value + self.repairing >= amount
        return bool(outlook.supplies(self, self.resource.most() - amount))

    def waits_for_clock(self) -> bool:
        for claimant in self.claimants:
            if claimant.waits_for_clock():
                return True
        if not self.is_awaited():
            return False
        if self.claims.size > 0 and self.can_supply(int(self.claims.first().amount), None):
            return True
        return self.repairing > 0  # a condition may wait for repairs to begin or to end

    @hot
    def _first_claimant(self) -> Claimant | None:
        best: Claimant | None = None
        for place in range(len(self.claimants)):
            claimant: Claimant = self.claimants[place]
            head = claimant.head()
            if head is not None and (best is None or self._ranks_before(head, best.first)):
                need = claimant.choose(head)
                if need is not None:
                    claimant.first = head
                    claimant.chosen = need
                    best = claimant
        return best

    def _not_outranked(self, claimant: Claimant) -> Claimant:
        """Give way to whoever comes first at another of the Pools that a claimant would take."""
        shares: list[Share] = claimant.chosen.shares
        if len(shares) == 1 and shares[0].pool is self:
            return claimant
        asked: list[SharedResource] = [self]
        place = 0
        while place < len(claimant.chosen.shares):
            share: Share = claimant.chosen.shares[place]
            place += 1
            if share.pool not in asked:
                asked.append(share.pool)
                rival = share.pool._first_claimant()
                if rival is not None and rival is not claimant:
                    claimant = rival
                    place = 0
        return claimant

    @inline
    def _ranks_before(self, visit: Visit, other: Visit) -> bool:
        if self.by_priority and visit.priority != other.priority:
            return visit.priority < other.priority
        if visit.arrived != other.arrived:
            return visit.arrived < other.arrived
        return visit.ticket < other.ticket


@compiled
@inline
def _is_repair(visit: Visit) -> bool:
    return visit.customer is None and visit.unit is not None


@compiled
@inline
def _is_process(visit: Visit) -> bool:
    return visit.customer is None and visit.unit is None


@compiled
@final
class OwnLine(Claimant):
    """The claims on one resource alone. None of them passes one that needs more than is free."""

    pool: SharedResource
    share: Share

    def __init__(self, pool: SharedResource) -> None:
        self.pool = pool
        self.share = Share(pool, 0)
        self.chosen = Need([self.share])

    @hot
    def head(self) -> Visit | None:
        return self.pool.claims.first() if self.pool.claims.size > 0 else None

    @hot
    def choose(self, visit: Visit) -> Need | None:
        self.share.amount = int(visit.amount)
        return self.chosen if self.chosen.can_be_met(visit, True) else None

    @hot
    def grant(self, need: Need) -> None:
        claim = self.pool.claims.pop()
        self.pool.note_claim_ended(claim)
        self.pool.count_waiting(-1)
        need.meet(claim, claim.customer is None)
        if claim.host is not None:
            claim.host.granted(claim)

    def waits_for_clock(self) -> bool:
        head = self.head()
        if head is None or not self.pool.can_supply(int(head.amount), None):
            return False
        claims: list[Visit] = self.pool.claims.visits()
        return not all([_is_repair(claim) for claim in claims])
