"""Finding the value at one place in rising order, without sorting."""

from array import array
from typing import Final, final

from actorsim import native
from actorsim.native import Doubles, compiled

_BINS: Final = 64
_ZERO = array("d", [0.0])


@compiled
@final
class Ranking:
    """Counts values in equal bins, so that only those of one bin have to be put in order."""

    values: Doubles
    size: int
    least: float
    scale: float
    counts: Doubles
    chosen: Doubles
    stores: "list[array[float]]"

    def __init__(self, room: int) -> None:
        self.stores = [_ZERO * (_BINS + 1), _ZERO * (room + 1)]
        self.counts = native.doubles(self.stores[0])
        self.chosen = native.doubles(self.stores[1])

    def load(self, values: Doubles, size: int, least: float, most: float) -> None:
        """Take values, which it leaves as they are, with the least and the greatest of them."""
        self.values = values
        self.size = size
        binned: bool = size > 16 and 1e-300 < most - least < 1e300
        self.least = least if binned else 0.0
        self.scale = _BINS / (most - least) if binned else 0.0
        counts = self.counts
        for bin in range(_BINS + 1 if binned else 0):
            counts[bin] = 0.0
        least, scale = self.least, self.scale
        for place in range(size if binned else 0):
            counts[native.truncate((values[place] - least) * scale)] += 1.0

    def value_at(self, wanted: int) -> float:
        """Return the value that has so many before it."""
        values, chosen, least, scale = self.values, self.chosen, self.least, self.scale
        bin: int = 0
        while scale and self.counts[bin] <= wanted:
            wanted -= native.truncate(self.counts[bin])
            bin += 1
        found: int = 0
        for place in range(self.size):
            chosen[found] = values[place]
            found += not scale or native.truncate((values[place] - least) * scale) == bin
        return _select(chosen, found, wanted)


@compiled
def _select(values: Doubles, size: int, wanted: int) -> float:
    """Find one place's value by quickselect, with Lomuto's partition, which has no branch."""
    low: int = 0
    high = size
    while high - low > 1:
        pivot = values[wanted]
        below: int = _partition(values, low, high, pivot, False)
        if wanted < below:
            high = below
        else:
            low = below if below > low else _partition(values, low, high, pivot, True)
            if wanted < low:
                break
    return values[wanted]


@compiled
def _partition(values: Doubles, low: int, high: int, pivot: float, equal_too: bool) -> int:
    """Move the values below the pivot to the front, and return where the others begin."""
    front: int = low
    for place in range(low, high):
        value = values[place]
        values[place] = values[front]
        values[front] = value
        front += (value < pivot) | (equal_too & (value == pivot))
    return front
