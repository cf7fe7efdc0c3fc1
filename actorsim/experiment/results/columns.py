"""The outcomes of successive replications, held as one column of numbers for each metric."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

import attrs
import numpy as np
from numpy.typing import NDArray

from actorsim.stats.questions import Questions
from actorsim.stats.table import MetricTable, absent_value

Array = NDArray[np.float64]


@attrs.frozen(eq=False)
class Course:
    """How the levels of one replication went: their means over equal slices of time."""

    start: float
    end: float
    levels: Mapping[str, Array]

    def times(self) -> Array:
        """Return the middle of each slice."""
        count = len(next(iter(self.levels.values()), ()))
        return self.start + (np.arange(count) + 0.5) * (self.end - self.start) / max(count, 1)


def stack(courses: Sequence[Course]) -> dict[str, Array]:
    """Return for each level a row for each course. A level never tracked was 0 throughout."""
    shapes = {name: values for course in courses for name, values in course.levels.items()}
    return {
        name: np.array([course.levels.get(name, 0 * values) for course in courses])
        for name, values in shapes.items()
    }


@attrs.frozen(eq=False)
class Extras:
    """What a replication gave beside its metrics. Most give nothing."""

    warnings: Sequence[str] = ()
    trend: Course | None = None
    """A coarse course over the measured time, for the checks behind the warnings."""
    series: Course | None = None
    """A fine course over the whole run, for plots and the choice of a warm-up."""
    histograms: Mapping[str, Sequence[tuple[float, int]]] = attrs.Factory(dict)
    samples: Mapping[str, Sequence[Array]] = attrs.Factory(dict)
    """For pooled quantiles, the observations of some tallies: once, or for each batch."""


@attrs.frozen(eq=False)
class Chunk:
    """What the replications from number `first` on gave."""

    first: int
    fingerprints: Sequence[str]
    debuts: Mapping[str, int]
    """The names of the metrics, each with the first column that has it, in that order."""
    counts: frozenset[str]
    """The names of counts and sums, which are 0 in a replication that lacks them."""
    values: Array
    """A row for each name, a column for each replication or batch."""
    extras: Mapping[int, Extras] = attrs.Factory(dict)

    @property
    def end(self) -> int:
        """The number of the next replication."""
        return self.first + len(self.fingerprints)

    def part(self, first: int, end: int) -> "Chunk":
        """Return some of the replications, with no trace of those after them."""
        if (first, end) == (self.first, self.end):
            return self
        start, stop = first - self.first, end - self.first
        debuts = {
            name: max(0, debut - start) for name, debut in self.debuts.items() if debut < stop
        }
        return Chunk(
            first,
            self.fingerprints[start:stop],
            debuts,
            self.counts.intersection(debuts),
            self.values[: len(debuts), start:stop],
            {number: extras for number, extras in self.extras.items() if first <= number < end},
        )


class Rows:
    """Collects what successive replications give. Each writes its metrics into `table`."""

    def __init__(self, first: int, table: MetricTable | None = None) -> None:
        self.first = first
        self.table = MetricTable(Questions()) if table is None else table
        self.fingerprints: list[str] = []
        self.extras: dict[int, Extras] = {}

    def chunk(self) -> Chunk:
        """Return all that has been collected."""
        table = self.table
        rows = table.rows
        values = np.empty((len(table.names), len(rows)))
        start = 0
        for width, group in groupby(rows, len):
            alike = list(group)
            end = start + len(alike)
            values[:width, start:end] = np.frombuffer(b"".join(alike)).reshape(len(alike), width).T
            values[width:, start:end] = np.frombuffer(table.defaults)[width:, None]
            start = end
        # A replication that failed while it wrote may have brought names of its own.
        debuts = {name: debut for name, debut in table.debuts.items() if debut < len(rows)}
        if list(debuts) != table.names:
            places = {name: place for place, name in enumerate(table.names)}
            values = values[[places[name] for name in debuts]]
        counts = frozenset(table.sums.intersection(debuts))
        return Chunk(self.first, self.fingerprints, debuts, counts, values, self.extras)


def merge(chunks: Sequence[Chunk]) -> Chunk:
    """Join successive chunks."""
    if len(chunks) == 1:
        return chunks[0]
    counts = frozenset[str]().union(*(chunk.counts for chunk in chunks))
    debuts: dict[str, int] = {}
    total = 0
    for chunk in chunks:
        if not chunk.debuts.keys() <= debuts.keys():
            for name, debut in chunk.debuts.items():
                debuts.setdefault(name, total + debut)
        total += chunk.values.shape[1]
    rows = {name: row for row, name in enumerate(debuts)}
    values = np.empty((len(rows), total))
    values[:] = np.array([absent_value(name, name in counts) for name in rows])[:, None]
    start = 0
    for chunk in chunks:
        end = start + chunk.values.shape[1]
        values[list(map(rows.__getitem__, chunk.debuts)), start:end] = chunk.values
        start = end
    return Chunk(
        chunks[0].first,
        [fingerprint for chunk in chunks for fingerprint in chunk.fingerprints],
        debuts,
        counts,
        values,
        {number: extras for chunk in chunks for number, extras in chunk.extras.items()},
    )


def is_share(name: str) -> bool:
    """Tell whether a metric is the share of time at one level."""
    return ".share[" in name and name.endswith("]")


def reading_order(debuts: Mapping[str, int]) -> Iterator[str]:
    """Yield the names, with the shares that only later replications had behind the lower ones."""
    late: dict[str, list[str]] = {}
    for name, debut in debuts.items():
        if debut and is_share(name):
            late.setdefault(name.rpartition(".share[")[0], []).append(name)
    previous = ""
    for name, debut in debuts.items():
        level = name.rpartition(".share[")[0]
        if not (debut and level):
            if level != previous and previous in late:
                yield from late.pop(previous)
            previous = level
            yield name
    for names in late.values():
        yield from names
