"""Observations summed up in bounded memory."""

import math
from array import array
from typing import Any, Final, final

import numpy as np

from actorsim import native
from actorsim.native import Doubles, compiled, exposed

_FIRST_BLOCK: Final = 32
_BLOCK: Final = 512  # quantiles are exact until this many values other than zero have been seen
_TINY: Final = 1e-300  # nearer to zero than this, a value has no bucket of its own
_NOTHING = array("d")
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
    room: int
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

    @exposed
    def add(self, value: float) -> None:
        """Add one observation."""
        if self.filled == self.room:
            self._make_room()
        self.values[self.filled] = value
        native.prefetch(self.values, self.filled + 8)
        self.filled += value != 0.0
        self.count += 1

    @exposed
    def report(self, name: str, metrics: dict[str, float]) -> None:
        """Write the figures into `metrics`, leaving this tally as it is."""
        mean = variance = most = median = high = math.nan
        if self.count:
            whole = self._copy()
            if self.folded:
                whole._fold(True)
                median = whole._bucket_quantile(50)
                high = whole._bucket_quantile(95)
            else:
                whole._fold(False)
                whole._sort_block(self.filled)
                median = whole._block_quantile(50)
                high = whole._block_quantile(95)
            zeros = self.count - whole.folded
            mean = whole.mean * (whole.folded / self.count)
            if self.count > 1:
                squares = whole.squares + whole.mean * mean * zeros
                variance = squares / (self.count - 1)
            most = 0.0 if zeros and whole.most < 0.0 else whole.most
        metrics[name + ".mean"] = mean
        metrics[name + ".variance"] = variance
        metrics[name + ".max"] = most
        metrics[name + ".p50"] = median
        metrics[name + ".p95"] = high

    @exposed
    def histogram(self) -> list[tuple[float, int]]:
        """List (value, count) in rising order, each value within 0.8% of those it stands for."""
        whole = self._copy()
        whole._fold(True)
        return whole._rows()

    def _make_room(self) -> None:
        if self.room == _BLOCK:
            self._fold(True)
        else:
            self._use_block(
                self.block + _ZERO * ((_BLOCK if self.room else _FIRST_BLOCK) - self.room)
            )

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
        for place in range(size):
            value = values[place]
            total += value - base
            squares += (value - base) * (value - base)
            least = value if value < least else least
            most = value if value > most else most
            if into_buckets:
                bucket = native.bucket(value) - self.first
                if 0 <= bucket < self.width:
                    self.counts[bucket] += 1.0
                else:
                    self._count_outlier(value)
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

    def _bucket_quantile(self, percent: int) -> float:
        # Counted from the top, where there are fewer buckets to pass.
        ahead: int = self.count - self._rank(percent)
        for bucket in range(self.width - 1, -1, -1):
            ahead -= int(self.counts[bucket])
            if ahead < 0:
                return self._clamp(_midpoint(self.first + bucket))
        if self.negatives is None:
            return 0.0
        rank = self._rank(percent)
        for value, count in self._rows():
            rank -= count
            if rank <= 0:
                return value  # type: ignore[no-any-return,unused-ignore]
        return 0.0

    def _sort_block(self, size: int) -> None:
        if size > 1:
            np.frombuffer(self.block, None, size).sort()

    def _block_quantile(self, percent: int) -> float:
        place = self._rank(percent) - 1
        if place < self.folded and self.values[place] < 0.0:
            return self.values[place]
        place -= self.count - self.folded
        return self.values[place] if place >= 0 and self.values[place] > 0.0 else 0.0

    def _rank(self, percent: int) -> int:
        """The nearest rank: that of the least value with `percent` of all at or below it."""
        return (self.count * percent + 99) // 100

    def _use_block(self, block: "array[float]") -> None:
        self.block = block
        self.values = native.doubles(block)
        self.room = len(block)

    def _use_buckets(self, buckets: "array[float]", first: int) -> None:
        self.buckets = buckets
        self.counts = native.doubles(buckets)
        self.width = len(buckets)
        self.first = first

    def _copy(self) -> "Tally":
        twin: Tally = Tally.__new__(Tally)
        twin.count = self.count
        twin.filled = self.filled
        twin._use_block(self.block[:] if self.room else self.block)
        twin.folded = self.folded
        twin.mean = self.mean
        twin.squares = self.squares
        twin.least = self.least
        twin.most = self.most
        twin._use_buckets(self.buckets[:] if self.width else self.buckets, self.first)
        twin.negatives = None if self.negatives is None else dict(self.negatives)
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> "Tally":
        return self._copy()


@compiled
def _midpoint(bucket: int) -> float:
    return math.ldexp(1.0 + (bucket % 64 + 0.5) / 64.0, bucket // 64 - 1023)
