"""The outcomes of successive replications, held as one column of numbers for each metric."""

import math
from array import array
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice

import attrs
import numpy as np
from numpy.typing import NDArray

from actorsim.stats.amount import Amount

Array = NDArray[np.float64]

_SUMS = (int, Amount)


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
    """Collects the metrics of replications in a few C loops each, whichever names they have."""

    def __init__(self, first: int) -> None:
        self.first = first
        self.fingerprints: list[str] = []
        self.extras: dict[int, Extras] = {}
        self._size = 0
        self._counts: set[str] = set()
        self._debuts: dict[str, int] = {}
        self._absent: dict[str, float] = {}  # every name so far, with its value where it is lacking
        self._blocks: list[tuple[int, int, array[float]]] = []  # first row, width and values

    def add(self, metrics: Mapping[str, float]) -> None:
        """Take the metrics of the next replication or batch."""
        row = self._absent.copy()
        row.update(metrics)
        if len(row) > len(self._absent) or not self._counts:
            # A replication that ended within its warm-up has only NaN, which hides the counts.
            self._note_names(row, len(self._absent) if self._counts else 0)
        self._blocks[-1][2].fromlist(list(row.values()))
        self._size += 1

    def chunk(self) -> Chunk:
        """Return all that has been collected."""
        table = np.empty((len(self._absent), self._size))
        absent = np.array(list(self._absent.values()))
        ends = [*(block[0] for block in self._blocks[1:]), self._size]
        for (start, width, values), end in zip(self._blocks, ends, strict=False):
            table[:width, start:end] = np.frombuffer(values).reshape(end - start, width).T
            table[width:, start:end] = absent[width:, None]
        counts = frozenset(self._counts)
        return Chunk(self.first, self.fingerprints, self._debuts, counts, table, self.extras)

    def _note_names(self, row: Mapping[str, float], known: int) -> None:
        for name, value in islice(row.items(), known, None):
            if isinstance(value, _SUMS):
                self._counts.add(name)
            self._debuts.setdefault(name, self._size)
            self._absent[name] = _absent_value(name, self._counts)
        if not self._blocks or self._blocks[-1][1] < len(row):
            self._blocks.append((self._size, len(row), array("d")))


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
    values[:] = np.array([_absent_value(name, counts) for name in rows])[:, None]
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
    return ".share[" in name


def _absent_value(name: str, counts: Collection[str]) -> float:
    """Return what a metric is in a replication that lacks it."""
    # What never happened has a count, which is 0. A level never set was 0 all the time.
    if name.endswith(".share[0]"):
        return 1.0
    return 0.0 if name in counts or is_share(name) else math.nan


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
