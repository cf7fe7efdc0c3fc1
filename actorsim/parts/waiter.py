"""A node as something that waits, or that others wait for."""

from typing import TYPE_CHECKING, Any

from actorsim.native import cold, compiled, exposed, inline
from actorsim.parts.reporter import Reporter
from actorsim.parts.visit import Visit

if TYPE_CHECKING:
    from actorsim.parts.holding import Holding
    from actorsim.parts.node import Node


@compiled
class Waiter(Reporter):
    """Answers Pools, Stocks and the search for a standstill. By default no one waits at it."""

    # What a Pool or a Stock asks of a node that waits for it.

    def head(self) -> Visit | None:
        """Return the visit that would go on if its `needs` were met."""
        return None

    def take_head(self) -> Visit:
        raise NotImplementedError

    def granted(self, visit: Visit) -> None:
        """Go on with a visit that has got what it claimed."""
        raise NotImplementedError

    def interrupt(self, visit: Visit, how: str, cause: str) -> None:
        """Stop work whose resources are taken away, and give them all back."""
        raise NotImplementedError

    def withdraw(self, claim: Visit) -> None:
        """Of a Pool or a Stock: forget a claim that waits."""
        raise NotImplementedError

    def dispatch(self) -> None:
        """Start whatever can start."""

    def has_claim(self) -> bool:
        """Tell whether a customer waits who could go on if its `needs` were met."""
        return self.head() is not None

    def held_back(self) -> int:
        """Count the customers who are blocked by this node."""
        return 0

    @inline
    def give_back(self, visit: Visit) -> None:
        """Return what a visit holds of Pools."""
        if visit.holdings is not None:
            holdings: list[Holding] = visit.holdings
            visit.holdings = None
            for holding in holdings:
                holding.pool.take_back(holding)
                holding.pool.ask()
            if len(holdings) == 1:
                holdings[0].pool.returned = holdings

    # What the search for a standstill asks.

    @exposed
    @cold
    def crowd(self) -> int:
        """Count the customers known to be here, for a message."""
        return self.expected

    @exposed
    @cold
    def waits_for(self) -> "list[Node] | None":
        """List the nodes of which one must move before this one can; None if it is not stuck."""
        return None

    @exposed
    @cold
    def waiting(self) -> list[Visit]:
        """List the visits that wait here for something other than time."""
        return []

    @exposed
    @cold
    def can_move(self, outlook: Any) -> bool:
        """Tell whether those who wait here, or come to, may ever go on. See network/standstill."""
        return True

    @exposed
    @cold
    def holdings(self) -> "list[Holding]":
        """List what the process itself holds of Pools."""
        return []

    @exposed
    def holds_anyone_up(self) -> bool:
        """Of a Pool, a Stock or a Gate: tell whether a standstill is worth looking for."""
        return False

    @exposed
    @cold
    def may_change(self, outlook: Any) -> bool:
        """Tell whether its levels may ever change again."""
        return bool(outlook.is_active(self))
