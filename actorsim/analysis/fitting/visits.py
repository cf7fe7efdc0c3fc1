"""A log of visits in memory, whether it was read from a file or comes from a run."""

import functools
from typing import Any

import attrs
import numpy as np

from actorsim.analysis.fitting.sample import Floats, Ints, Mask

SERVED, RENEGED, REJECTED, UNKNOWN = range(4)
"""How a visit ended. It is unknown if a time is missing or faulty, or the log ends before it."""


@attrs.frozen(eq=False, slots=False)
class Visits:
    """Columns with an entry for each visit. Names are codes, and NaN is a time that never came."""

    customer: Ints
    node: Ints
    arrived: Floats
    started: Floats
    finished: Floats
    """The end of service, or when the customer gave up."""
    left: Floats
    outcome: Ints
    kind: Ints
    server: Ints
    row: Ints

    def __len__(self) -> int:
        return len(self.node)

    def __getitem__(self, part: Any) -> "Visits":
        return Visits(*(column[part] for column in attrs.astuple(self, recurse=False)))

    def by_customer(self) -> "Visits":
        """Put each customer's visits together and in order, as `first` and `last` need them."""
        return self[
            np.lexsort((self.row, self.finished, self.started, self.arrived, self.customer))
        ]

    @functools.cached_property
    def first(self) -> Mask:
        return np.asarray(np.diff(self.customer, prepend=-1) != 0)

    @functools.cached_property
    def last(self) -> Mask:
        return np.asarray(np.diff(self.customer, append=-1) != 0)

    @property
    def served(self) -> Mask:
        return np.asarray(self.outcome == SERVED)

    def with_inferred_arrivals(self) -> "Visits":
        """Let each visit arrive when the customer's last one ended, and the first as it starts."""
        begun = np.fmin(self.started, self.finished)
        ordered = attrs.evolve(self, arrived=begun)[~np.isnan(begun)].by_customer()
        before = np.where(ordered.first, np.nan, np.roll(ordered.left, 1))
        return attrs.evolve(ordered, arrived=np.fmin(before, ordered.arrived))

    def margin(self) -> float:
        """Return how near to the ends of the log a visit may lack the one before or after it."""
        earlier = np.where(self.first, self.arrived, np.roll(self.left, 1))
        longest = np.nanmax(self.left - earlier, initial=0)
        return float(min(1.5 * longest, np.ptp(self.arrived) / 5))


class Headcount:
    """How many of some intervals are going on, after all that happens at an instant."""

    def __init__(self, starts: Floats, ends: Floats) -> None:
        self._starts, self._ends = np.sort(starts), np.sort(ends)

    def at(self, times: Floats) -> Ints:
        begun = np.searchsorted(self._starts, times, "right")
        return begun - np.searchsorted(self._ends, times, "right")

    def area_before(self, times: Floats) -> Floats:
        total = np.zeros(np.shape(times))
        for sign, events in ((1, self._starts), (-1, self._ends)):
            count = np.searchsorted(events, times)
            total += sign * (count * times - np.r_[0, np.cumsum(events)][count])
        return total

    def peak(self, share: float = 0.0) -> int:
        """Return the highest level that more than this share of the starts reach."""
        levels = self.at(self._starts)
        return int(np.quantile(levels, 1 - share, method="higher")) if len(levels) else 0
