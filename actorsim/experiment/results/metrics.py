"""A point's estimates by name."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from actorsim.experiment.results.bounds import bounds_of
from actorsim.experiment.results.columns import Array, Chunk, reading_order
from actorsim.experiment.results.enquiry import Enquiry
from actorsim.experiment.results.estimate import Estimate, unknown_metric
from actorsim.experiment.results.pooled import Pooled
from actorsim.experiment.results.shape import Shape
from actorsim.experiment.settings import Settings
from actorsim.stats.intervals import Bounds, Interval, corrected, interval, mean_interval
from actorsim.stats.questions import HIDDEN, Name

_SUMS = ("", ".sum", ".count", ".rate")


class Metrics(Mapping[str, Estimate]):
    """Estimates by name, worked out when asked for: a large network has millions."""

    def __init__(
        self,
        chunk: Chunk,
        settings: Settings,
        shape: Shape,
        enquiry: Enquiry,
        exact: Mapping[str, float],
    ) -> None:
        self.settings = settings
        self.shape = shape
        self.enquiry = enquiry
        self._chunk = chunk
        self._rows = {name: row for row, name in enumerate(chunk.debuts)}
        self._measured: dict[str, Array] = {}
        self.exact = {name: value for name, value in exact.items() if name in self._rows}

    @cached_property
    def pooled(self) -> Pooled:
        """The figures of all replications' customers together."""
        return Pooled(self._chunk, self.shape, self.row)

    @cached_property
    def random(self) -> bool:
        """Whether the replications differ, so that what they did not see might yet happen."""
        values = self._chunk.values
        return len(set(self._chunk.fingerprints)) > 1 or bool((values[:, 1:] > values[:, :1]).any())

    def row(self, name: str) -> Array | None:
        """Return the values that the replications gave under a name, hidden or not, if any."""
        place = self._rows.get(name)
        return None if place is None else self._chunk.values[place]

    def column(self, name: str) -> Array:
        """Return each replication's own value of a metric."""
        if name in self.enquiry.measures:
            return self._measure(name)
        column = self.row(self.enquiry.aliases.get(name, name))
        if column is None:
            raise unknown_metric(name, list(self))
        return column

    def terms(self, name: str) -> Array:
        """Return independent values whose mean is the estimate, for paired comparisons.

        They are the replications' own, unless the figure is pooled.
        """
        name = self.enquiry.aliases.get(name, name)
        terms = self.pooled.terms(name) if self._is_pooled(name) else None
        return self.column(name) if terms is None else terms

    def average(self, name: str) -> float:
        """Return the mean of a row's values, at less cost than an estimate. NaN if it has none."""
        row = self.row(name)
        seen = [] if row is None else [value for value in row.tolist() if value == value]
        return sum(seen) / len(seen) if seen else math.nan

    def bounds(self, name: str) -> Bounds | None:
        """Return what a metric's interval allows for; None for the plain t interval."""
        if self.settings.intervals == "t":
            return None
        return bounds_of(self, self.enquiry.aliases.get(name, name), self.column(name))

    def __getitem__(self, name: str) -> Estimate:
        column, bounds = self.column(name), self.bounds(name)
        name = self.enquiry.aliases.get(name, name)
        exact = self.exact.get(name)
        return Estimate.around(
            self._interval(name, column, bounds),
            column,
            exact=exact,
            disagrees=exact is not None and _disagrees(self.terms(name), exact, len(self.exact)),
            whole=name in self._chunk.counts,
            most=1.0 if bounds and bounds.share else math.inf,
        )

    def share(self, part: str, whole: str) -> Estimate:
        """Estimate one count as a share of another, as a ratio such as `loss` is."""
        counts, settings = self.column(whole), self.settings
        column = self.column(part) / np.where(counts > 0, counts, np.nan)
        event = bounds_of(self, part, self.column(part)).event / max(float(counts.mean()), 1)
        bounds = Bounds(share=True, event=event) if settings.intervals == "adjusted" else None
        weights = counts if settings.pooled else None
        found = mean_interval(column, settings.confidence, bounds, weights)
        return Estimate.around(found, column, most=1.0)

    def _is_pooled(self, name: str) -> bool:
        return self.settings.pooled and name in self._rows

    def _interval(self, name: str, column: Array, bounds: Bounds | None) -> Interval:
        confidence = self.settings.confidence
        pooled = self.pooled.interval(name, confidence, bounds) if self._is_pooled(name) else None
        return pooled or mean_interval(column, confidence, bounds)

    def _measure(self, name: str) -> Array:
        def figure(name: str) -> Any:
            # What no replication counted is 0; of anything else there is no observation.
            missing = 0.0 if Name.of(name).figure in _SUMS else math.nan
            return self.column(name) if name in self else missing

        if name not in self._measured:
            value = self.enquiry.measures[name].value(figure)
            self._measured[name] = np.zeros(self._chunk.values.shape[1]) + value
        return self._measured[name]

    def get(self, name: str, default: Any = None) -> Any:
        # Mapping's own would work out a suggestion for each name that is missing.
        return self[name] if name in self else default  # noqa: SIM401

    def __contains__(self, name: object) -> bool:
        if not isinstance(name, str) or name.endswith(HIDDEN):
            return False
        return self.enquiry.aliases.get(name, name) in self._rows or name in self.enquiry.measures

    @cached_property
    def _names(self) -> list[str]:
        aliases = [name for name in self.enquiry.aliases if name in self]
        kept = (name for name in reading_order(self._chunk.debuts) if not name.endswith(HIDDEN))
        return [*self.enquiry.measures, *kept, *aliases]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<{len(self)} metrics>"


def _disagrees(column: Array, exact: float, rivals: int) -> bool:
    # One 95% interval in twenty misses by chance, and a mark that common would be ignored.
    mean, reach, count = interval(column, corrected(0.99, rivals))
    outside = abs(mean - exact) > reach + 1e-6 * abs(exact)
    # An event that few replications have seen has no normal interval.
    return outside and int(np.count_nonzero(column > 0)) >= min(count, 10)
