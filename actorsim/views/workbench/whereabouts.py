"""Where each customer is, worked out from the signals that carry it."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable
from itertools import accumulate
from typing import Any

import attrs

NEVER = 2**31 - 1
"""The step of what does not happen within the recording."""


@attrs.define
class Stay:
    """A customer's time at a node, from one step until before another."""

    customer: int
    kind: str
    node: int
    start: int
    end: int = NEVER
    blocked: bool = False


class Whereabouts:
    """Between two stays a customer is in a signal."""

    def __init__(self) -> None:
        self.stays: list[Stay] = []
        self.departures: list[tuple[int, int]] = []
        self._journeys: dict[int, list[Stay]] = {}
        self._held_back: defaultdict[int, deque[Stay]] = defaultdict(deque)

    def send(self, customer: int, kind: str, sender: int | None, step: int) -> None:
        """Put a customer into a signal that was sent at `step`."""
        if journey := self._journeys.get(customer):
            if journey[-1].end == NEVER:
                journey[-1].end = max(step, journey[-1].start)
        elif sender is not None:
            self._begin(Stay(customer, kind, sender, step, step))

    def arrive(self, customer: int, kind: str, node: int, step: int) -> None:
        self._begin(Stay(customer, kind, node, step))

    def hold_back(self, customer: int, blocks: Callable[[int], bool]) -> None:
        """Undo the latest arrival, at a full node.

        The customer is back at the last node that `blocks`, as routers may lie between the two.
        """
        journey = self._journeys.get(customer, [])
        if earlier := [stay.node for stay in journey[-2:-12:-1]]:
            stay = journey[-1]
            self._held_back[stay.node].append(stay)
            stay.node, stay.blocked = next(filter(blocks, earlier), earlier[0]), True

    def let_in(self, node: int, step: int) -> None:
        """Move the customer whom a node has held back longest into it."""
        if self._held_back[node]:
            stay = self._held_back[node].popleft()
            stay.end = step
            self.arrive(stay.customer, stay.kind, node, step)

    def held_by(self, node: int) -> int:
        return len(self._held_back.get(node, ()))

    def leave(self, customer: int, step: int) -> None:
        self.send(customer, "", None, step)
        self._journeys.pop(customer, None)
        self.departures.append((customer, step))

    def head_counts(self, nodes: set[int]) -> list[dict[str, Any]]:
        """Make a series of the customers at each of some nodes, which track no level themselves."""
        changes = {node: Counter({0: 0}) for node in sorted(nodes)}
        for stay in self.stays:
            if stay.node in changes:
                changes[stay.node][stay.start] += 1
                changes[stay.node][stay.end] -= 1
        series = []
        for node, change in changes.items():
            steps = sorted(change.keys() - {NEVER})
            values = list(accumulate(change[step] for step in steps))
            about = {"process": node, "key": "customers", "sort": "field"}
            series.append({**about, "steps": steps, "values": values})
        return series

    def _begin(self, stay: Stay) -> None:
        self.stays.append(stay)
        self._journeys.setdefault(stay.customer, []).append(stay)
