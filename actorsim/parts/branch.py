"""One of several ways out of a node."""

from array import array
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, final

from actorsim import native
from actorsim.native import Doubles, compiled, inline
from actorsim.parts.node import Node
from actorsim.stats.ledger import Count


@compiled
@final
class Branch:
    """A port, with the count of the customers who took it."""

    target: Node | None
    routed: Count
    port: str | None

    def __init__(self, node: Node, port: str | None) -> None:
        self.port = port
        self.target = node.port(port)
        self.routed = node.ledger.count("left" if port is None else f"routed[{port}]")


@compiled
@final
class Odds:
    """The chances of several branches."""

    thresholds: Doubles  # the chance of each branch or an earlier one
    size: int
    store: "array[float]"

    def __init__(self, chances: Sequence[float]) -> None:
        sums = list(accumulate(chances))
        self.store = array("d", [each / sums[-1] for each in sums])
        self.thresholds = native.doubles(self.store)
        self.size = len(sums)

    @inline
    def pick(self, chance: float) -> int:
        """Return the place of the branch that a number between 0 and 1 falls to."""
        low: int = 0
        high = self.size - 1
        while low < high:
            middle = (low + high) >> 1
            if chance < self.thresholds[middle]:
                high = middle
            else:
                low = middle + 1
        return low

    def __deepcopy__(self, memo: dict[int, Any]) -> "Odds":
        return self
