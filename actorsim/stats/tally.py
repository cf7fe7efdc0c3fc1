"""Observations summed up in bounded memory."""

import math
from array import array
from typing import Any, Final, final

from actorsim import native
from actorsim.native import Doubles, Footprint, cold, compiled, exposed, inline
from actorsim.stats.periods import Periods
from actorsim.stats.questions import WEIGHT
from actorsim.stats.ranking import Ranking
from actorsim.stats.table import MEASURED, SUMMED, Columns
from actorsim.stats.tally_answers import answer

_FIRST_BLOCK: Final = 32
_BLOCK: Final = 512  # quantiles are exact until this many values other than zero have been seen
_TINY: Final = 1e-300  # nearer to zero than this, a value has no bucket of its own
_NOTHING: Final[Any] = array("d")
_ZERO = array("d", [0.0])


@compiled
@final
class Tally:
    """Count, mean, variance, maximum and quantiles of finite observations.

    Values are gathered in a block, and a full block is folded into running moments and a
    histogram with 64 buckets to each doubling, whose midpoints are within 0.8% of any value in
    them. Zeros, which are common, are only counted.
    """

    values: Doubles
    filled: int
    room: int  # how many values can be added without more ado
    count: int
    folded: int
    mean: float
    squares: float  # the sum of squared distances from the mean
    least: float
    most: float
    counts: Doubles
    first: int
    width: int
    block: "array[float]"
    buckets: "array[float]"
    negatives: dict[int, int] | None
    ranking: Ranking | None  # of a settled tally that still has its values
    limits: tuple[float, ...] | None
    margin: float
    within: list[int] | None  # for each limit, the folded values at or below it
    periods: Periods | None
    durations: bool  # an observation belongs to the period in which it began
    parts: "list[Tally | None] | None"  # by period

    def __init__(self) -> None:
        self.reset()

    @exposed
    def reset(self) -> None:
        """Forget everything."""
        self.count = 0
        self.filled = 0
        self._use_block(_NOTHING)
        self.folded = 0
        self.mean = 0.0
        self.squares = 0.0
        self.least = math.inf
        self.most = -math.inf
        self._use_buckets(_NOTHING, 0)
        self.negatives = None
        if self.limits is not None:
            self.watch(self.limits, self.margin)
        if self.periods is not None:
            self.split(self.periods, self.durations)

    @exposed
    def watch(self, limits: tuple[float, ...], margin: float) -> None:
        """Count the observations at or below each limit, or no more than `margin` above it."""
        self.limits = limits or None
        self.margin = margin
        self.within = [0] * len(limits)

    @exposed
    def split(self, periods: Periods, durations: bool) -> None:
        """Also keep the observations of each period apart."""
        nothing: list[Any] = [None]
        self.parts = nothing * periods.count
        self.periods = periods
        self.durations = durations
        self.room = 0

    @exposed
    @inline
    def add(self, value: float) -> None:
        """Add one observation."""
        if self.filled >= self.room:
            self._prepare_for(value)
        self.values[self.filled] = value
        native.prefetch(self.values, self.filled + 8)
        self.filled += value != 0.0
        self.count += 1

    @inline
    def mark_footprint(self, footprint: Footprint) -> None:
        footprint.mark(self, 56)
        if self.filled:
            footprint.mark_value(self.values, self.filled)

    @exposed
    def report(self, columns: Columns) -> None:
        """Write the figures, leaving this tally as it is."""
        whole = self._settled(columns)
        columns.put(".mean", whole.mean, MEASURED)
        variance = whole.squares / (self.count - 1) if self.count > 1 else math.nan
        columns.put(".variance", variance, MEASURED)
        columns.put(".max", whole.most, MEASURED)
        if not columns.period or columns.wants(".p50"):
            columns.put(".p50", whole.ranked((self.count + 1) // 2), MEASURED)
        if not columns.period or columns.wants(".p95"):
            columns.put(".p95", whole.ranked((self.count * 95 + 99) // 100), MEASURED)
        columns.put(WEIGHT, self.count, SUMMED)
        if columns.asked or (columns.sampled and columns.table.samples is not None):
            answer(self, whole, variance, columns)

    @exposed
    def at_most(self, limit: float) -> int:
        """Count the observations at or below one of the limits that it watches."""
        if self.limits is None or self.within is None:
            return 0
        zeros: int = self.count - self.folded - self.filled if limit + self.margin >= 0.0 else 0
        return self.within[self.limits.index(limit)] + self._in_block(limit) + zeros

    @exposed
    def ranked(self, rank: int) -> float:
        """Return the value of a settled tally that has this place in rising order, from 1."""
        if self.count == 0:
            return math.nan
        if self.ranking is None:
            return self._bucket_quantile(rank)
        negatives: int = 0
        for place in range(self.folded if self.least < 0.0 else 0):
            negatives += self.values[place] < 0.0
        zeros: int = self.count - self.folded
        if negatives < rank <= negatives + zeros:
            return 0.0
        return self.ranking.value_at(rank - 1 if rank <= negatives else rank - 1 - zeros)

    @exposed
    @cold
    def histogram(self) -> list[tuple[float, int]]:
        """List (value, count) in rising order, each value within 0.8% of those it stands for."""
        whole = self._copy()
        whole._fold(True)
        return whole._rows()

    @exposed
    def sample(self) -> "array[float]":
        """Return the rows of `histogram`, or of the values themselves, one after the other."""
        whole = self
        if self.folded:
            whole = self._copy()
            whole._fold(True)
        if whole.negatives is not None:
            return array("d", [number for row in whole._rows() for number in row])
        rows: array[float] = native.extended(_NOTHING, 2 * (whole.filled + whole.width + 1))
        numbers: Doubles = native.doubles(rows)
        zeros: float = self.count - whole.filled
        end: int = 0
        for place in range(whole.filled):
            numbers[end], numbers[end + 1] = whole.values[place], 1.0
            end += 2
        for bucket in range(whole.width):
            if whole.counts[bucket]:
                numbers[end] = whole._clamp(_midpoint(whole.first + bucket))
                numbers[end + 1] = whole.counts[bucket]
                zeros -= whole.counts[bucket]
                end += 2
        numbers[end + 1] = zeros
        return rows[: end + 2 if zeros else end]

    def _settled(self, columns: Columns) -> "Tally":
        """Return a tally with all values folded, whose moments and extremes include the zeros."""
        whole: Tally
        if self.folded:
            whole = self._copy()
            whole._fold(True)
        else:
            if columns.table.spare is None:
                columns.table.spare = _spare()
            whole = columns.table.spare
            whole._mirror(self)
        zeros: int = self.count - whole.folded
        if self.count == 0:
            whole.mean = whole.most = whole.least = math.nan
        elif zeros:
            mean = whole.mean * (whole.folded / self.count)
            whole.squares += whole.mean * mean * zeros
            whole.mean = mean
            whole.most = max(whole.most, 0.0)
            whole.least = min(whole.least, 0.0)
        return whole

    def _mirror(self, other: "Tally") -> None:
        self._use_block(other.block)
        self.count = other.count
        self.filled = other.filled
        self.folded = 0
        self.mean = self.squares = 0.0
        self.least = math.inf
        self.most = -math.inf
        self._fold(False)
        if self.ranking is not None:
            self.ranking.load(self.values, self.folded, self.least, self.most)

    def _in_block(self, limit: float) -> int:
        count: int = 0
        for place in range(self.filled):
            count += self.values[place] <= limit + self.margin
        return count

    def _prepare_for(self, value: float) -> None:
        size: int = len(self.block)
        if self.filled == _BLOCK:
            self._fold(True)
        elif self.filled == size:
            self._use_block(native.extended(self.block, _BLOCK if size else _FIRST_BLOCK))
        if self.periods is not None and self.parts is not None:
            now = self.periods.clock.now
            place: int = self.periods.place(now - value if self.durations else now)
            if place >= 0:
                part: Tally | None = self.parts[place]
                if part is None:
                    part = Tally()
                    part.watch(self.limits or (), self.margin)
                    self.parts[place] = part
                part.add(value)

    def _fold(self, into_buckets: bool) -> None:
        size = self.filled
        if size == 0:
            return
        values = self.values
        # Distances from a value in the block keep the variance exact far from zero.
        base = values[0]
        total = squares = 0.0
        least = self.least
        most = self.most
        counts, first, width = self.counts, self.first, self.width
        for place in range(size):
            value = values[place]
            total += value - base
            squares += (value - base) * (value - base)
            least = value if value < least else least
            most = value if value > most else most
            if into_buckets:
                bucket = native.bucket(value) - first
                if 0 <= bucket < width:
                    counts[bucket] += 1.0
                else:
                    self._count_outlier(value)
                    counts, first, width = self.counts, self.first, self.width
        if self.limits is not None and self.within is not None:
            for place in range(len(self.limits)):
                self.within[place] += self._in_block(self.limits[place])
        self.least = least
        self.most = most
        shift = base + total / size - self.mean
        weight = size / (self.folded + size)
        self.squares += max(squares - total * total / size, 0.0)
        self.squares += shift * shift * self.folded * weight
        self.mean += shift * weight
        self.folded += size
        self.filled = 0

    def _count_outlier(self, value: float) -> None:
        if value < -_TINY:
            if self.negatives is None:
                self.negatives = {}
            bucket = native.bucket(-value)
            self.negatives[bucket] = self.negatives.get(bucket, 0) + 1
        elif value > _TINY:
            bucket = native.bucket(value)
            first = self.first if self.width else bucket
            below = first - bucket + 64 if bucket < first else 0
            above = bucket - first - self.width + 64 if bucket >= first else 0
            self._use_buckets(_ZERO * below + self.buckets + _ZERO * above, first - below)
            self.counts[bucket - self.first] += 1.0

    @cold
    def _rows(self) -> list[tuple[float, int]]:
        negatives = sorted((self.negatives or {}).items(), reverse=True)
        below = [(self._clamp(-_midpoint(bucket)), count) for bucket, count in negatives]
        above = [
            (self._clamp(_midpoint(self.first + bucket)), int(self.counts[bucket]))
            for bucket in range(self.width)
            if self.counts[bucket]
        ]
        zeros = self.count - sum([row[1] for row in below + above])
        return [*below, *([(0.0, zeros)] if zeros else []), *above]

    def _clamp(self, value: float) -> float:
        return min(max(value, self.least), self.most)

    def _bucket_quantile(self, rank: int) -> float:
        # Counted from the top, where there are fewer buckets to pass.
        ahead: int = self.count - rank
        for bucket in range(self.width - 1, -1, -1):
            ahead -= native.truncate(self.counts[bucket])
            if ahead < 0:
                return self._clamp(_midpoint(self.first + bucket))
        if self.negatives is None:
            return 0.0
        for value, count in self._rows():
            rank -= count
            if rank <= 0:
                return value  # type: ignore[no-any-return,unused-ignore]
        return 0.0

    def _use_block(self, block: "array[float]") -> None:
        self.block = block
        self.values = native.doubles(block)
        self.room = len(block) if self.periods is None else 0

    def _use_buckets(self, buckets: "array[float]", first: int) -> None:
        self.buckets = buckets
        self.counts = native.doubles(buckets)
        self.width = len(buckets)
        self.first = first

    def _copy(self) -> "Tally":
        twin: Tally = Tally.__new__(Tally)
        twin.count = self.count
        twin.filled = self.filled
        twin._use_block(self.block[:])
        twin.folded = self.folded
        twin.mean = self.mean
        twin.squares = self.squares
        twin.least = self.least
        twin.most = self.most
        twin._use_buckets(self.buckets[:] if self.width else self.buckets, self.first)
        twin.negatives = None if self.negatives is None else dict(self.negatives)
        twin.limits = self.limits
        twin.margin = self.margin
        twin.within = None if self.within is None else self.within[:]
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> "Tally":
        return self._copy()


@compiled
def _spare() -> Tally:
    tally = Tally()
    tally.ranking = Ranking(_BLOCK)
    return tally


@compiled
def _midpoint(bucket: int) -> float:
    return native.ldexp(1.0 + (bucket % 64 + 0.5) / 64.0, bucket // 64 - 1023)
