"""What the customers of a line need of Pools."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast, final

from actorsim.native import compiled, hot, inline
from actorsim.parts.holding import Holding
from actorsim.parts.visit import Visit

if TYPE_CHECKING:
    from actorsim.parts.node import Node
    from actorsim.parts.shared_resource import SharedResource


@compiled
@final
class Share:
    """So many units of one Pool."""

    pool: "SharedResource"
    amount: int

    def __init__(self, pool: "SharedResource", amount: int) -> None:
        self.pool = pool
        self.amount = amount


@compiled
@final
class Need:
    """Shares that are taken all at once or not at all."""

    shares: list[Share]

    def __init__(self, shares: list[Share]) -> None:
        self.shares = shares

    @inline
    def can_be_met(self, visit: Visit, preempting: bool) -> bool:
        for place in range(len(self.shares)):
            if self.shares[place].pool.available(visit, preempting) < self.shares[place].amount:
                return False
        return True

    @hot
    def meet(self, visit: Visit, interruptible: bool) -> None:
        """Give a visit its holdings."""
        for place in range(len(self.shares)):
            self.shares[place].pool.make_room(visit, self.shares[place].amount)
        holdings: list[Holding]
        if len(self.shares) == 1:
            holdings = self.shares[0].pool.list_of_one()
        else:
            holdings = [Holding() for _ in self.shares]
        for place in range(len(self.shares)):
            share: Share = self.shares[place]
            share.pool.lend(holdings[place], visit, share.amount, interruptible)
        visit.holdings = holdings

    def times_idle(self) -> int:
        """Count how often the idle units could meet it."""
        times: int = 2**61
        for share in self.shares:
            times = min(times, share.pool.resource.idle // share.amount)
        return times

    def within_reach(self, outlook: Any) -> bool:
        """Tell whether it can ever be met. Without an outlook, all that is held counts as lost."""
        for share in self.shares:
            if not share.pool.can_supply(share.amount, outlook):
                return False
        return True

    def names(self) -> str:
        return "+".join([share.pool.name for share in self.shares])


@compiled
class Claimant:
    """A line whose head wants resources."""

    first: Visit  # the head and its need, as a Pool last found them
    chosen: Need

    def head(self) -> Visit | None:
        """Return the visit that would go on if it had its resources."""
        raise NotImplementedError

    def choose(self, visit: Visit) -> Need | None:
        """Return the first of its alternatives that can be met now."""
        raise NotImplementedError

    def grant(self, need: Need) -> None:
        """Let the head go on."""
        raise NotImplementedError

    def waits_for_clock(self) -> bool:
        """Tell whether a customer or process waits whom a shift or a repair may help."""
        raise NotImplementedError


@compiled
@final
class Needs(Claimant):
    """A node's `needs`: alternatives in order of preference."""

    node: "Node"
    alternatives: list[Need]
    pools: "list[SharedResource]"  # without those of which it needs 0
    interruptible: bool  # the resources are for a service
    preempts: bool

    def __init__(
        self,
        node: "Node",
        tables: Sequence[Mapping[str, int]] | Mapping[str, int],
        interruptible: bool,
    ) -> None:
        self.node = node
        self.interruptible = interruptible
        self.alternatives = []
        self.pools = []
        for table in [tables] if isinstance(tables, Mapping) else tables:
            shares = [Share(self._join(name), table[name]) for name in table if table[name]]
            self.alternatives.append(Need(shares))

    def _join(self, name: str) -> "SharedResource":
        pool: SharedResource = cast("Any", self.node.find(name))
        if pool not in self.pools:
            self.pools.append(pool)
            self.preempts = self.preempts or pool.preempt is not None
            pool.add_claimant(self)
        return pool

    @inline
    def head(self) -> Visit | None:
        return self.node.head()

    @hot
    def choose(self, visit: Visit) -> Need | None:
        found = self._first_met(visit, False)
        return self._first_met(visit, True) if found is None and self.preempts else found

    def grant(self, need: Need) -> None:
        visit = self.node.take_head()
        self._meet(need, visit)
        self.node.granted(visit)

    def waits_for_clock(self) -> bool:
        return self.node.has_claim() and self.within_reach(None)

    @inline
    def stamp(self, visit: Visit) -> None:
        """Give a newcomer its rank at the Pools."""
        visit.host = self.node
        visit.priority = visit.customer.rank
        visit.ticket = self.node.kernel.sent - self.node.kernel.pending

    @hot
    def take_at_once(self, visit: Visit) -> bool:
        """Meet a newcomer's need from idle units, unless those are about to be shared out."""
        need: Need | None = None if self._unsettled() else self._first_met(visit, False)
        if need is not None:
            self._meet(need, visit)
        return need is not None

    @hot
    def ask(self) -> None:
        """Have the Pools look at this line, if its head could go on."""
        visit = self.head()
        need: Need | None = None if visit is None else self.choose(visit)
        if need is not None:
            shares: list[Share] = need.shares
            pool: SharedResource = shares[0].pool if len(shares) else self.pools[0]
            pool.ask()

    def settle(self) -> None:
        """Share out now what is to be shared out at this instant."""
        for pool in self.pools:
            if pool.due is not None:
                pool.allocate()

    def spare(self) -> int:
        """Count the customers that the idle units would do for."""
        if self._unsettled():
            return 0
        spare = 0
        for need in self.alternatives:
            spare = min(spare + need.times_idle(), 2**61)
        return spare

    @hot
    def count_waiting(self, change: int) -> None:
        for pool in self.pools:
            pool.count_waiting(change)

    def leave_pools(self, waiting: int) -> None:
        """Have the Pools forget this line, and the customers who wait in it."""
        for pool in self.pools:
            pool.remove_claimant(self, waiting)

    def within_reach(self, outlook: Any) -> bool:
        for need in self.alternatives:
            if need.within_reach(outlook):
                return True
        return False

    @inline
    def _meet(self, need: Need, visit: Visit) -> None:
        need.meet(visit, self.interruptible)
        if self.node.present is not None:
            visit.server = need.names()

    @inline
    def _first_met(self, visit: Visit, preempting: bool) -> Need | None:
        for place in range(len(self.alternatives)):
            if self.alternatives[place].can_be_met(visit, preempting):
                return self.alternatives[place]
        return None

    @inline
    def _unsettled(self) -> bool:
        for pool in self.pools:
            if pool.due is not None or pool.allocating:
                return True
        return False
