"""Where two traces part."""

from collections import deque
from collections.abc import Iterable
from itertools import zip_longest

import attrs

from actorsim.tracing.events import Event

# Not id, sent or cause: a signal that is sent and then cancelled shifts every later id, though
# the same things happen.
COMPARED = ("time", "signal", "sender", "receiver", "customer", "payload")


@attrs.frozen
class Difference:
    """The first delivery at which two traces part."""

    delivery: int
    """Its place in the order of deliveries, counting from 1."""
    a: Event | None
    """That delivery in the first trace, or None if the trace had ended."""
    b: Event | None
    fields: tuple[str, ...]
    """The fields that differ; empty if one trace had ended."""
    before: tuple[Event, ...]
    """The last deliveries that both share, oldest first, as the first trace has them."""


def first_difference(a: Iterable[Event], b: Iterable[Event], context: int) -> Difference | None:
    shared: deque[Event] = deque(maxlen=context)
    deliveries = [(event for event in events if event["event"] == "signal") for events in (a, b)]
    for number, (left, right) in enumerate(zip_longest(*deliveries), 1):
        if left is None or right is None:
            return Difference(number, left, right, (), tuple(shared))
        if left != right:
            fields = tuple(key for key in COMPARED if left.get(key) != right.get(key))
            if fields:
                return Difference(number, left, right, fields, tuple(shared))
        shared.append(left)
    return None
