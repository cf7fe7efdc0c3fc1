"""Waiting lines: who is next. Only `last`, `visits` and a user's own choice look at everyone."""

from typing import Any, final

from actorsim.errors import SimulationError
from actorsim.model.distributions.streams import Stream
from actorsim.native import Footprint, compiled, hot, inline
from actorsim.parts.visit import Visit


@compiled
class Line:
    """First in, first out, where no one leaves or comes back: a ring that doubles when full."""

    slots: list[Visit]
    size: int
    head: int
    mask: int

    def __init__(self) -> None:
        self.slots = []
        self.mask = -1

    @inline
    def put_in(self, visit: Visit) -> None:
        """Do as `push`, but so that the C compiler can inline the usual case."""
        if type(self) is Line:
            Line.push(self, visit)
        else:
            self.push(visit)

    @inline
    def take_out(self) -> Visit:
        """Do as `pop`, likewise."""
        return Line.pop(self) if type(self) is Line else self.pop()

    @inline
    def push(self, visit: Visit) -> None:
        if self.size > self.mask:
            self._grow()
        self.slots[(self.head + self.size) & self.mask] = visit
        self.size += 1

    def _grow(self) -> None:
        empty: list[Any] = [None] * (self.size or 8)
        self.slots = self.slots[self.head :] + self.slots[: self.head] + empty
        self.head = 0
        self.mask = len(self.slots) - 1

    @inline
    def pop(self) -> Visit:
        visit = self.slots[self.head]
        self.slots[self.head] = None  # type: ignore[call-overload]
        self.head = (self.head + 1) & self.mask
        self.size -= 1
        return visit

    def first(self) -> Visit:
        """Return the visit that `pop` would."""
        return self.slots[self.head]

    @inline
    def mark_footprint(self, footprint: Footprint) -> None:
        footprint.mark(self, 56)
        footprint.mark_member(self.slots, self.head)
        footprint.mark_member(self.slots, (self.head + self.size) & self.mask)
        if self.size > 0:
            footprint.mark(self.slots[self.head], 184)

    def remove(self, visit: Visit) -> None:
        raise NotImplementedError

    def visits(self) -> list[Visit]:
        """List the visits, in no certain order."""
        return [self.slots[(self.head + place) & self.mask] for place in range(self.size)]


@compiled
@inline
def ahead(visit: Visit, other: Visit) -> bool:
    """Tell whether one visit ranks before another."""
    return visit.key < other.key or (visit.key == other.key and visit.order < other.order)


@compiled
class Crowd(Line):
    """Visits in no order, which know their places."""

    @inline
    def push(self, visit: Visit) -> None:
        if self.size == len(self.slots):
            self.slots.append(visit)
        else:
            self.slots[self.size] = visit
        visit.place = self.size
        self.size += 1

    @inline
    def remove(self, visit: Visit) -> None:
        """Take a visit out, and put the last one in its place."""
        if visit.place >= self.size or self.slots[visit.place] is not visit:
            raise SimulationError(f"{visit.customer!r} is not waiting here")
        self.size -= 1
        if visit.place < self.size:
            last = self.slots[self.size]
            self.slots[visit.place] = last
            last.place = visit.place


@compiled
class RankedLine(Crowd):
    """By (key, order), in a heap."""

    def push(self, visit: Visit) -> None:
        super().push(visit)
        if self.size > 1:
            self._settle(visit, self.size - 1)

    def pop(self) -> Visit:
        visit = self.first()
        self.remove(visit)
        return visit

    def remove(self, visit: Visit) -> None:
        super().remove(visit)
        if visit.place < self.size:
            self._settle(self.slots[visit.place], visit.place)

    def last(self) -> Visit:
        """Return the visit that ranks last, which is one of the heap's leaves."""
        last = self.slots[self.size - 1]
        for place in range(self.size >> 1, self.size):
            if ahead(last, self.slots[place]):
                last = self.slots[place]
        return last

    @hot
    def _settle(self, visit: Visit, hole: int) -> None:
        slots: list[Visit] = self.slots
        while hole and ahead(visit, slots[(hole - 1) >> 1]):
            other = slots[(hole - 1) >> 1]
            slots[hole] = other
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


@compiled
@final
class RandomLine(RankedLine):
    """Anyone may be next, but interrupted customers go first."""

    stream: Stream

    def __init__(self, stream: Stream) -> None:
        super().__init__()
        self.stream = stream

    def push(self, visit: Visit) -> None:
        visit.key = -1.0 if visit.started == visit.started else 0.0
        super().push(visit)

    def pop(self) -> Visit:
        visit = self.first()
        if visit.key == 0.0:
            visit = self.slots[min(int(self.stream.draw() * self.size), self.size - 1)]
        self.remove(visit)
        return visit


@compiled
@final
class ChosenLine(RankedLine):
    """The `next_customer` hook says who is next."""

    process: Any
    choosing: bool

    def __init__(self, process: Any) -> None:
        super().__init__()
        self.process = process

    def pop(self) -> Visit:
        if self.choosing:  # the one server would be given away twice
            raise SimulationError("next_customer must only choose, and not change its own node")
        visits: list[Visit] = sorted(self.slots[: self.size], key=_rank)
        self.choosing = True
        try:
            chosen = self.process.next_customer([each.customer for each in visits])
        finally:
            self.choosing = False
        for visit in visits:
            if visit.customer is chosen:
                self.remove(visit)
                return visit
        raise SimulationError(f"next_customer must return a waiting customer, not {chosen!r:.60}")


def _rank(visit: Visit) -> tuple[float, int]:
    return visit.key, visit.order
