"""The outcomes of successive replications, held as one column of numbers for each metric."""

from array import array
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import filterfalse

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
    """Collects the metrics of replications at the cost of two C loops each."""

    def __init__(self, first: int) -> None:
        self.first = first
        self.fingerprints: list[str] = []
        self.extras: dict[int, Extras] = {}
        self._size = 0
        self._counts: set[str] = set()
        self._layouts: dict[tuple[str, ...], tuple[list[int], array[float]]] = {}

    def add(self, metrics: Mapping[str, float]) -> None:
        """Take the metrics of the next replication or batch."""
        layout = tuple(metrics)
        group = self._layouts.get(layout)
        if group is None:
            group = self._layouts[layout] = ([], array("d"))
            self._counts.update(
                [name for name, value in metrics.items() if isinstance(value, _SUMS)]
            )
        group[0].append(self._size)
        group[1].fromlist(list(metrics.values()))
        self._size += 1

    def chunk(self) -> Chunk:
        """Return all that has been collected."""
        debuts: dict[str, int] = {}
        blocks = []
        for layout, (places, values) in self._layouts.items():
            debuts |= dict.fromkeys(filterfalse(debuts.__contains__, layout), places[0])
            blocks.append((layout, places, np.array(values).reshape(len(places), len(layout)).T))
        counts = frozenset(self._counts)
        table = _combine(debuts, blocks, self._size, counts)
        return Chunk(self.first, self.fingerprints, debuts, counts, table, self.extras)


def merge(chunks: Sequence[Chunk]) -> Chunk:
    """Join successive chunks."""
    if len(chunks) == 1:
        return chunks[0]
    counts = frozenset[str]().union(*(chunk.counts for chunk in chunks))
    debuts: dict[str, int] = {}
    blocks, total = [], 0
    for chunk in chunks:
        for name, debut in chunk.debuts.items():
            debuts.setdefault(name, total + debut)
        size = chunk.values.shape[1]
        blocks.append((chunk.debuts, range(total, total + size), chunk.values))
        total += size
    return Chunk(
        chunks[0].first,
        [fingerprint for chunk in chunks for fingerprint in chunk.fingerprints],
        debuts,
        counts,
        _combine(debuts, blocks, total, counts),
        {number: extras for chunk in chunks for number, extras in chunk.extras.items()},
    )


def is_share(name: str) -> bool:
    """Tell whether a metric is the share of time at one level."""
    return ".share[" in name


def _combine(
    names: Collection[str],
    blocks: Sequence[tuple[Collection[str], Sequence[int], Array]],
    total: int,
    counts: frozenset[str],
) -> Array:
    if len(blocks) == 1:
        return np.ascontiguousarray(blocks[0][2])
    rows = {name: row for row, name in enumerate(names)}
    values = np.full((len(rows), total), np.nan)
    # What never happened has a count, which is 0. A level never set was 0 all the time.
    values[[row for name, row in rows.items() if name in counts or is_share(name)]] = 0
    values[[row for name, row in rows.items() if name.endswith(".share[0]")]] = 1
    for present, places, block in blocks:
        if present:
            values[np.array([rows[name] for name in present])[:, None], places] = block
    return values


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
