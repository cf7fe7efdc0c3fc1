"""The outcome of one design: its estimates, and what is known of its network."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from actorsim.experiment.results.columns import Array, Chunk, stack
from actorsim.experiment.results.enquiry import Enquiry
from actorsim.experiment.results.estimate import Estimate
from actorsim.experiment.results.metrics import Metrics
from actorsim.experiment.results.shape import Shape
from actorsim.experiment.settings import Settings, plain

if TYPE_CHECKING:
    from actorsim.experiment.pilot import Pilot


def label_of(values: Mapping[str, Any]) -> str:
    """Write parameters as in "s=10, S=30"."""
    return ", ".join(f"{name}={format_value(value)}" for name, value in values.items())


def format_value(value: object) -> str:
    """Write a parameter's value as on the command line."""
    if isinstance(value, float):
        return f"{value:.12g}"
    shown = plain(value)
    return shown if isinstance(shown, str) else json.dumps(shown, ensure_ascii=False)


@attrs.frozen(eq=False)
class Details:
    """What plots need, from the first few replications."""

    times: Array
    """The middles of equal slices of the run, warm-up included."""
    series: Mapping[str, Array]
    """For each level its mean in each slice, with a row for each replication."""
    histograms: Mapping[str, Sequence[tuple[float, int]]]
    """For each tally (value, count) in rising order, pooled."""


@attrs.frozen(eq=False, repr=False, slots=False, kw_only=True)
class Point:
    """The estimates for one combination of a sweep's values."""

    parameters: Mapping[str, Any]
    swept: Mapping[str, Any]
    """The parameters that tell this point from the others."""
    settings: Settings
    """As they were used: an automatic warm-up is a time here."""
    shape: Shape
    pilot: "Pilot | None"
    """How an automatic warm-up was chosen."""
    enquiry: Enquiry = attrs.Factory(Enquiry)
    _chunk: Chunk
    _exact: Mapping[str, float]

    @cached_property
    def metrics(self) -> Metrics:
        """Every estimate, by name."""
        return Metrics(self._chunk, self.settings, self.shape, self.enquiry, self._exact)

    @property
    def label(self) -> str:
        """The swept values as text; empty without a sweep."""
        return label_of(self.swept)

    @property
    def warmup(self) -> float:
        """The time at which statistics began."""
        return float(self.settings.warmup)

    @property
    def replications(self) -> int:
        """How many replications were made."""
        return len(self._chunk.fingerprints)

    @property
    def fingerprints(self) -> list[str]:
        """For each replication a hash of all its deliveries."""
        return list(self._chunk.fingerprints)

    @cached_property
    def details(self) -> Details | None:
        """Time series and histograms, if the run was asked for them."""
        extras = self._chunk.extras.values()
        courses = [each.series for each in extras if each.series is not None]
        pooled: dict[str, Counter[float]] = {}
        for each in extras:
            for name, rows in each.histograms.items():
                for value, count in rows:
                    pooled.setdefault(name, Counter())[value] += count
        if not (courses or pooled):
            return None
        courses = [course for course in courses if course.end == courses[0].end]
        times = max((course.times() for course in courses), key=len, default=np.empty(0))
        histograms = {name: sorted(counts.items()) for name, counts in pooled.items()}
        return Details(times, stack(courses), histograms)

    def __getitem__(self, name: str) -> Estimate:
        return self.metrics[name]

    def __contains__(self, name: object) -> bool:
        return name in self.metrics

    def __iter__(self) -> Iterator[str]:
        return iter(self.metrics)

    def __repr__(self) -> str:
        return f"<Point {self.label or 'without a sweep'}, {self.replications:,} replications>"
