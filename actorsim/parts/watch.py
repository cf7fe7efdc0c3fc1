"""Waiting for a condition."""

import math
from typing import TYPE_CHECKING, Any, final

from actorsim.kernel.signal import Signal
from actorsim.native import compiled
from actorsim.parts import topics
from actorsim.parts.customer import Customer
from actorsim.parts.draws import Draws
from actorsim.parts.line import Line

if TYPE_CHECKING:
    from actorsim.parts.node import Node


@compiled
@final
class Watch:
    """Sends its node `recheck` whenever a condition that a line waits for may have turned.

    The signal follows the arrivals of its instant, so a customer who has just been sent on is
    counted where it went.
    """

    node: "Node"
    line: Line
    condition: Draws | None
    sources: "list[Node]"
    soon: Signal | None  # at this instant
    later: Signal | None  # when the clock alone may turn the condition

    def __init__(self, node: "Node", line: Line, condition: Draws | None) -> None:
        self.node = node
        self.line = line
        self.condition = condition
        self.sources = [] if condition is None else condition.nodes_read()
        for source in self.sources:
            source.add_watch(self)

    def ask(self) -> None:
        """Have the condition tested at this instant, if anyone waits."""
        if self.line.size == 0:
            self.wake_at(math.inf)  # or a run without `until` would last until then
        elif self.soon is None:
            self.soon = self.node.send(self.node, topics.RECHECK, None, topics.GIVING_UP)

    def is_due(self, signal: Signal) -> bool:
        """Take a `recheck`, and tell whether anyone waits."""
        if signal is self.soon:
            self.soon = None
        elif signal is self.later:
            self.later = None
        else:
            raise self.node.not_own(signal)
        if self.line.size == 0:
            self.wake_at(math.inf)
        return self.line.size > 0

    def holds(self, customer: Customer) -> bool:
        """Test the condition. If it fails, have it tested again when the clock may turn it."""
        if self.condition is None or self.condition.holds(customer):
            return True
        self.wake_at(self.condition.next_change(customer))
        return False

    def wake_at(self, time: float) -> None:
        if self.later is not None:
            if self.later.time == self.node.kernel.round(time):
                return
            self.node.kernel.cancel(self.later)
            self.later = None
        if time < math.inf:
            self.later = self.node.send_at(self.node, topics.RECHECK, None, time, topics.GIVING_UP)

    def may_turn(self, outlook: Any) -> bool:
        """Tell whether the condition may ever be tested again with another outcome."""
        if self.soon is not None or self.later is not None:
            return True
        return any([outlook.changes(source) for source in self.sources])
