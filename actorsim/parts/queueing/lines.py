# cython: boundscheck=False, wraparound=False
"""Waiting lines: who is next. No operation but a user's own choice looks at every customer."""

from typing import Any

from actorsim.errors import SimulationError
from actorsim.model.distributions.streams import Stream
from actorsim.parts.customer import Visit


class Line:
    """First in, first out, where no one leaves or comes back: a ring that doubles when full.

    Slots that are out of use keep what they last held, which is cheaper than clearing them.
    """

    def __init__(self) -> None:
        self.slots: list[Any] = []
        self.size = 0
        self.head = 0
        self.mask = -1

    def push(self, visit: Visit) -> None:
        if self.size > self.mask:
            self._grow()
        self.slots[(self.head + self.size) & self.mask] = visit
        self.size += 1

    def _grow(self) -> None:
        self.slots = self.slots[self.head :] + self.slots[: self.head] + [None] * (self.size or 8)
        self.head = 0
        self.mask = len(self.slots) - 1

    def pop(self) -> Visit:
        visit = self.slots[self.head]
        self.head = (self.head + 1) & self.mask
        self.size -= 1
        return visit  # type: ignore[no-any-return]

    def first(self) -> Visit:
        """Return the visit that `pop` would."""
        return self.slots[self.head]  # type: ignore[no-any-return]

    def remove(self, visit: Visit) -> None:
        raise NotImplementedError


def ahead(visit: Visit, other: Visit) -> bool:
    """Tell whether one visit ranks before another."""
    return visit.key < other.key or (visit.key == other.key and visit.order < other.order)


class Crowd(Line):
    """Visits in no order, which know their places."""

    def push(self, visit: Visit) -> None:
        if self.size == len(self.slots):
            self.slots.append(visit)
        else:
            self.slots[self.size] = visit
        visit.place = self.size
        self.size += 1

    def remove(self, visit: Visit) -> None:
        """Take a visit out, and put the last one in its place."""
        if visit.place >= self.size or self.slots[visit.place] is not visit:
            raise SimulationError(f"{visit.customer!r} is not waiting here")
        self.size -= 1
        if visit.place < self.size:
            last = self.slots[visit.place] = self.slots[self.size]
            last.place = visit.place


class RankedLine(Crowd):
    """By (key, order), in a heap."""

    def push(self, visit: Visit) -> None:
        Crowd.push(self, visit)
        if self.size > 1:
            self._settle(visit, self.size - 1)

    def pop(self) -> Visit:
        visit = self.first()
        self.remove(visit)
        return visit

    def remove(self, visit: Visit) -> None:
        Crowd.remove(self, visit)
        if visit.place < self.size:
            self._settle(self.slots[visit.place], visit.place)

    def _settle(self, visit: Visit, hole: int) -> None:
        slots = self.slots
        while hole and ahead(visit, slots[(hole - 1) >> 1]):
            other = slots[hole] = slots[(hole - 1) >> 1]
            other.place = hole
            hole = (hole - 1) >> 1
        while 2 * hole + 1 < self.size:
            child = 2 * hole + 1
            if child + 1 < self.size and ahead(slots[child + 1], slots[child]):
                child += 1
            other = slots[child]
            if not ahead(other, visit):
                break
            slots[hole] = other
            other.place = hole
            hole = child
        slots[hole] = visit
        visit.place = hole


class RandomLine(RankedLine):
    """Anyone may be next, but interrupted customers go first."""

    def __init__(self, stream: Stream) -> None:
        RankedLine.__init__(self)
        self.stream = stream

    def push(self, visit: Visit) -> None:
        visit.key = -1.0 if visit.started == visit.started else 0.0
        RankedLine.push(self, visit)

    def pop(self) -> Visit:
        visit = self.first()
        if visit.key == 0.0:
            visit = self.slots[min(int(self.stream.draw() * self.size), self.size - 1)]
        self.remove(visit)
        return visit


class ChosenLine(RankedLine):
    """The `next_customer` hook says who is next."""

    def __init__(self, process: Any) -> None:
        RankedLine.__init__(self)
        self.process = process
        self.choosing = False

    def pop(self) -> Visit:
        if self.choosing:  # the one server would be given away twice
            raise SimulationError("next_customer must only choose, and not change its own node")
        visits = sorted(self.slots[: self.size], key=_rank)
        self.choosing = True
        try:
            chosen = self.process.next_customer([each.customer for each in visits])
        finally:
            self.choosing = False
        for visit in visits:
            if visit.customer is chosen:
                self.remove(visit)
                return visit  # type: ignore[no-any-return]
        raise SimulationError(f"next_customer must return a waiting customer, not {chosen!r:.60}")


def _rank(visit: Visit) -> tuple[float, int]:
    return visit.key, visit.order
