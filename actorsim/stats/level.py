"""Time averages of things that stay the same between changes."""

import math
from array import array
from typing import Any, Final, final

from actorsim import native
from actorsim.native import Doubles, Footprint, compiled, exposed, inline
from actorsim.stats.table import MEASURED, SUMMED, Columns

_TOP: Final = 1000  # levels from here up share one figure, so memory stays bounded
_NOTHING: Final[Any] = array("d")
_SHARES = [f".share[{level}]" for level in range(_TOP)] + [f".share[{_TOP}+]"]


@compiled
@final
class Level:
    """A count of things, from 0, with the time spent at each value."""

    value: int
    size: int
    times: Doubles  # by value
    since: float
    began: float
    top_time: float
    top_area: float
    top_peak: int
    recent_top_peak: int
    store: "array[float]"

    def __init__(self) -> None:
        self.value = 0
        self.reset(0.0)

    @exposed
    def reset(self, now: float) -> None:
        """Forget the past, but keep the present value."""
        self.began = self.since = now
        self._use(_NOTHING)
        self.top_time = self.top_area = 0.0
        self.top_peak = self.recent_top_peak = 0

    @exposed
    @inline
    def shift(self, now: float, change: int) -> None:
        """Change the count at a time."""
        if 0 <= self.value < self.size:
            self.times[self.value] += now - self.since
        else:
            self._stay_beyond(now - self.since)
        self.since = now
        self.value += change

    @inline
    def mark_footprint(self, footprint: Footprint) -> None:
        footprint.mark(self, 56)
        footprint.mark_value(self.times, self.value)

    @exposed
    def area(self, now: float) -> float:
        """Return the integral of the count since the last reset."""
        area = self.top_area
        for level in range(1, self.size):
            area += level * self.times[level]
        return area + self.value * (now - self.since)

    @exposed
    def report(self, columns: Columns, now: float) -> None:
        """Write mean, maximum and shares, leaving this level as it is."""
        span = now - self.began
        columns.put(".mean", self.area(now) / span if span > 0.0 else math.nan, MEASURED)
        columns.put(".max", self._peak(), MEASURED)
        self.report_shares(columns, now)

    def report_shares(self, columns: Columns, now: float) -> None:
        """Write the share of time at each value."""
        span = now - self.began
        names: list[str] = _SHARES
        if span <= 0.0:
            columns.put(names[0], math.nan, MEASURED)
            return
        for level in range(min(self._peak(), _TOP) + 1):
            columns.put(names[level], self._time_at(level, now) / span, MEASURED)

    @exposed
    def stays(self, now: float) -> list[tuple[str, float]]:
        """List for each value from 0 the end of its share's name, and the time spent there."""
        top: int = min(self._peak(), _TOP)
        return [(_SHARES[level], self._time_at(level, now)) for level in range(top + 1)]

    @exposed
    def take_peak(self, now: float) -> float:
        """Return the greatest value since the last call, if `stays` can't tell it, or else 0."""
        if self.value >= _TOP:
            self.shift(now, 0)
        peak: int = self.recent_top_peak
        self.recent_top_peak = 0
        return peak

    def _time_at(self, level: int, now: float) -> float:
        time = self.top_time if level == _TOP else self.times[level] if level < self.size else 0.0
        return time + (now - self.since) if level == min(self.value, _TOP) else time

    def _peak(self) -> int:
        # A value passed through within one instant was never really held.
        peak = self.size - 1
        while peak > 0 and self.times[peak] == 0.0:
            peak -= 1
        return max(peak, self.top_peak, self.value)

    def _stay_beyond(self, span: float) -> None:
        if self.value < 0:
            raise ValueError("a count has fallen below 0")
        if span > 0.0 and self.value < _TOP:
            self._use(native.extended(self.store, min(2 * self.value + 8, _TOP)))
            self.times[self.value] += span
        elif span > 0.0:
            self.top_time += span
            self.top_area += span * self.value
            self.top_peak = max(self.top_peak, self.value)
            self.recent_top_peak = max(self.recent_top_peak, self.value)

    def _use(self, store: "array[float]") -> None:
        self.store = store
        self.times = native.doubles(store)
        self.size = len(store)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Level":
        twin: Level = Level.__new__(Level)
        native.copy_fields(twin, self, memo)
        twin._use(twin.store)
        return twin


@compiled
@final
class Gauge:
    """Any number that a process tracks, with the shares of time at 0, 1, 2 and so on."""

    value: float
    since: float
    began: float
    past_area: float
    peak: float
    recent_peak: float
    taken: float  # when `recent_peak` was last taken
    counts: Level
    counting: bool  # the value is a whole number from 0

    def __init__(self, began: float) -> None:
        self.value = 0.0
        self.counts = Level()
        self.counting = True
        self.reset(began)

    @exposed
    def reset(self, now: float) -> None:
        """Forget the past, but keep the present value."""
        self.began = self.since = now
        self.past_area = 0.0
        self.peak = self.recent_peak = -math.inf
        self.taken = now
        self.counts.reset(now)

    @exposed
    def set(self, now: float, value: float) -> None:
        """Change the value at a time."""
        if now > self.since:
            self.past_area += self.value * (now - self.since)
            self.peak = max(self.peak, self.value)
            self.since = now
            if now > self.taken:
                self.recent_peak = max(self.recent_peak, self.value)
        self.value = value
        if not self.counting:
            self.counts.since = now
        whole: int = int(value) if 0.0 <= value < 1e15 else 0
        self.counting = whole == value
        self.counts.shift(now, (whole if self.counting else 0) - self.counts.value)

    @exposed
    def area(self, now: float) -> float:
        """Return the integral of the value since the last reset."""
        return self.past_area + self.value * (now - self.since)

    @exposed
    def report(self, columns: Columns, now: float) -> None:
        """Write mean, maximum and shares."""
        span = now - self.began
        columns.put(".mean", self.area(now) / span if span > 0.0 else math.nan, SUMMED)
        columns.put(".max", max(self.peak, self.value), SUMMED)
        if not self.counting:
            self.counts.since = now
        self.counts.report_shares(columns, now)

    @exposed
    def stays(self, now: float) -> list[tuple[str, float]]:
        """List for each whole value from 0 the end of its share's name, and the time there."""
        if not self.counting:
            self.counts.since = now
        return self.counts.stays(now)

    @exposed
    def take_peak(self, now: float) -> float:
        """Return the greatest value that has been held since the last call."""
        held = now > max(self.since, self.taken)
        peak = max(self.recent_peak, self.value) if held else self.recent_peak
        self.recent_peak = -math.inf
        self.taken = now
        return peak
