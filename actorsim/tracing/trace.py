"""The questions that can be put to a trace."""

import re
from collections import Counter, deque
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from actorsim.errors import InputError
from actorsim.files import StrPath
from actorsim.tracing.causes import chain_of_causes
from actorsim.tracing.difference import Difference, first_difference
from actorsim.tracing.events import SHOWN, Event
from actorsim.tracing.journey import Journey, Visit, visits_in
from actorsim.tracing.reader import LineBlock, Reader, ends_before, field_pattern
from actorsim.tracing.selection import EventFilter, Patterns, whole_number

DEPTH = 20
_NUMBERED = re.compile(r"\[\d+\]$")
_DELIVERY = re.compile(rb'"event"\s*:\s*"signal"')

Route = tuple[str | None, str, str]
"""A sender, a receiver and a signal name."""


class Trace:
    """A trace file, plain or gzipped. Every query streams it, whatever its size."""

    def __init__(self, path: StrPath) -> None:
        self._reader = Reader(path)

    def __repr__(self) -> str:
        return f"Trace({self._reader.name!r})"

    def __iter__(self) -> Iterator[Event]:
        return self.events()

    @property
    def header(self) -> Event:
        """The first line: the format, and which run this is."""
        return self._reader.header

    def events(
        self,
        *,
        process: Patterns = None,
        signal: Patterns = None,
        start: float | None = None,
        end: float | None = None,
        customer: int | None = None,
    ) -> Iterator[Event]:
        """Yield the deliveries, cancellations and log lines that pass every filter given.

        `process` fits the sender or the receiver. It and `signal` take one name or several, with
        `*` and `?` as wildcards. The window includes `start` and `end`.
        """
        selection = EventFilter(process, signal, start, end)
        if "processes" in self.header:
            selection.check_processes(self.header["processes"])
        return self._select(
            selection, None if customer is None else whole_number("customer", customer)
        )

    def summary(
        self,
        *,
        process: Patterns = None,
        signal: Patterns = None,
        start: float | None = None,
        end: float | None = None,
        customer: int | None = None,
    ) -> Counter[Route]:
        """Count the deliveries by (sender, receiver, signal name).

        Processes that were spawned during the run count together, as "door.visitor[*]".
        """
        events = self.events(
            process=process, signal=signal, start=start, end=end, customer=customer
        )
        self._warn_of_filters("the counts cover only what they let through")
        nodes = {None, *self.header.get("processes", ())}

        def fold(name: Any) -> Any:
            return name if name in nodes or len(nodes) == 1 else _NUMBERED.sub("[*]", name)

        return Counter(
            (fold(event["sender"]), fold(event["receiver"]), event["signal"])
            for event in events
            if event["event"] == "signal"
        )

    def journey(self, customer: int) -> Journey:
        """Tell where a customer went, and how long it stayed at each node."""
        return Journey(customer, tuple(self.visits(customer)))

    def visits(self, customer: int) -> Iterator[Visit]:
        """Yield the stays of a journey one by one, for a customer that makes millions."""
        events = self.events(customer=customer)
        self._warn_of_filters("the journey may have gaps")
        for first in events:
            return visits_in(chain([first], events), gaps=bool(self.header.get("filters")))
        raise InputError(f"{self._reader.name} holds nothing about customer {customer}")

    def last(self) -> Event:
        """Return the last delivery: in a failed run, the one that failed."""
        latest: deque[LineBlock] = deque(maxlen=1)
        latest.extend(block for block in self._reader.blocks() if _DELIVERY.search(block.data))
        for block in latest:
            for event in reversed(self._reader.parse(block)):
                if event["event"] == "signal":
                    return event
        raise InputError(f"{self._reader.name} holds no delivery")

    def why(self, id: int, depth: int | None = DEPTH) -> list[Event]:
        """List a signal, then its nearest `depth` causes, each the cause of the one before."""
        length = None if depth is None else whole_number("depth", depth) + 1
        return list(islice(self.causes(id), length))

    def causes(self, id: int) -> Iterator[Event]:
        """Yield a signal and then its causes, back to the start of the run."""
        return chain_of_causes(self._reader, whole_number("id", id))

    def diff(self, other: "Trace | StrPath", context: int = 10) -> Difference | None:
        """Find the first delivery at which `other` parts from this trace; None if none does."""
        if not isinstance(other, Trace):
            other = Trace(other)
        for trace in (self, other):
            trace._warn_of_filters("only what they let through is compared")
        return first_difference(self, other, whole_number("context", context))

    def _select(self, selection: EventFilter, customer: int | None) -> Iterator[Event]:
        pattern = None if customer is None else field_pattern("customer", customer)
        for block in self._reader.blocks():
            if pattern and not pattern.search(block.data):
                continue
            if selection.start > 0 and ends_before(block, selection.start):
                continue
            for event in self._reader.parse(block):
                if event["event"] not in SHOWN:
                    if event["event"] != "end":
                        self._reader.warn('has lines of an unknown "event", which are passed over')
                    continue
                if event["time"] > selection.end:
                    return
                if (customer is None or event["customer"] == customer) and selection.keeps(event):
                    yield event

    def _warn_of_filters(self, consequence: str) -> None:
        if self.header.get("filters"):
            self._reader.warn(f"was written with filters, so {consequence}")
