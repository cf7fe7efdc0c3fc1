"""One customer's way through the network, worked out from the signals that carried it."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import islice

import attrs

from actorsim.text import align, format_time
from actorsim.tracing.events import Event

_PAGE = 5000


@attrs.frozen
class Visit:
    """A customer's stay at one node."""

    node: str
    arrived: float
    left: float | None = None
    """None where the trace does not show the customer leaving."""
    blocked: float = 0.0
    """The part of the stay spent waiting for room at the next node."""

    @property
    def duration(self) -> float | None:
        return None if self.left is None else _between(self.arrived, self.left)


@attrs.frozen
class Journey:
    """Where a customer was and for how long. Printing it gives a table."""

    customer: int
    visits: tuple[Visit, ...]

    def __str__(self) -> str:
        return "\n".join(format_visits(self.visits))


def format_visits(visits: Iterable[Visit]) -> Iterator[str]:
    """Yield a table, or one after another for a customer that goes round and round."""
    remaining = iter(visits)
    while page := list(islice(remaining, _PAGE)):
        blocking = any(visit.blocked for visit in page)
        rows = [["node", "arrived", "left", "time there", "of it blocked"]]
        for visit in page:
            figures = (visit.arrived, visit.left, visit.duration, visit.blocked or None)
            rows.append([visit.node, *("-" if x is None else format_time(x) for x in figures)])
        yield align([row if blocking else row[:-1] for row in rows], "<>>>>")


def visits_in(events: Iterable[Event], *, gaps: bool) -> Iterator[Visit]:
    """Read the stays from one customer's events. Time on the way counts towards the sender.

    A customer may vanish at one node and turn up at another, as from a Fork to its Join. That is
    one stay, named after both, unless the trace has `gaps` that may hide others.
    """
    visits: list[Visit] = []
    for event in events:
        if event["event"] == "left" and visits:
            _end_stay(visits, event["process"], event["time"], gaps)
        if event["event"] != "signal":
            continue
        time, sender, receiver = event["time"], event["sender"], event["receiver"]
        if event["signal"] == "customer":
            if visits:
                _end_stay(visits, sender, time, gaps)
            elif sender is not None:
                visits.append(Visit(sender, event["sent"], time))
            visits.append(Visit(receiver, time))
            if len(visits) > 2 * _PAGE:  # the latest stay open to correction
                yield from visits[:_PAGE]
                del visits[:_PAGE]
        elif event["signal"] == "accepted":
            _hold_back(visits, receiver, time)
    yield from visits


def _end_stay(visits: list[Visit], node: str | None, time: float, gaps: bool) -> None:
    visit = visits[-1]
    if visit.node == node:
        visits[-1] = attrs.evolve(visit, left=time)
    elif node is not None and not gaps:
        visits[-1] = attrs.evolve(visit, node=f"{visit.node} to {node}", left=time)


def _hold_back(visits: list[Visit], holder: str, time: float) -> None:
    """Correct the stays since an offer: the customer was at `holder` until it was accepted."""
    for index in range(len(visits) - 2, -1, -1):
        visit = visits[index]
        if visit.node == holder and visit.left is not None:
            visits[index] = attrs.evolve(visit, left=time, blocked=_between(visit.left, time))
            for later in range(index + 1, len(visits)):
                left = None if visits[later].left is None else time
                visits[later] = attrs.evolve(visits[later], arrived=time, left=left)
            return


def _between(start: float, end: float) -> float:
    # In decimals, as the times were written: 0.3 - 0.1 is 0.2, not 0.19999999999999998.
    return float(Decimal(repr(end)) - Decimal(repr(start)))
