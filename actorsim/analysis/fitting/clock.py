"""A log's clock: its days and weeks, round lengths of time, and cycles hidden in its events."""

import math
from datetime import datetime, timedelta

import attrs
import numpy as np

from actorsim.analysis.fitting.sample import Floats
from actorsim.errors import InputError
from actorsim.model.expressions.units import DAY, seconds_in
from actorsim.scenario.data.durations import read_span

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_CLOCK_STEPS = (60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 14_400, 21_600, 43_200, DAY)


@attrs.frozen
class Clock:
    unit: str | None = None
    origin: datetime | None = None
    """The timestamp of time 0, if the log has dates."""
    zero: float = 0.0
    """Otherwise, the log's own number for time 0."""

    @property
    def day(self) -> float | None:
        """The length of a day, if the unit is one of time."""
        try:
            return float(DAY / seconds_in(self.unit)) if self.unit else None
        except InputError:
            return None

    def span(self, name: str, value: float | str | None) -> float | None:
        """Read a setting such as "1 h"."""
        try:
            return None if value is None else read_span(name, value, self.unit)
        except InputError as error:
            advice = '. Say what the times count, as in time_unit="minutes".' * (self.unit is None)
            raise InputError(f"{error}{advice}") from None

    def length(self, time: float) -> str:
        if self.day and time >= self.day and (days := round(time / self.day, 9)) % 1 == 0:
            return {1: "a day", 7: "a week"}.get(int(days), f"{days:,.0f} days")
        return f"{time:,.6g} {self.unit or ''}".strip()

    def at(self, time: float) -> datetime:
        seconds = round(time / (self.day or 1) * DAY)
        return (self.origin or datetime(2001, 1, 1)) + timedelta(seconds=seconds)

    def moment(self, time: float) -> str:
        return f"{self.at(time):%Y-%m-%d %H:%M}" if self.origin else f"{self.zero + time:.8g}"

    def date(self, time: float) -> str:
        return f"{self.at(time):%Y-%m-%d}" if self.origin else f"the one from {time:.8g}"

    def weekday(self, time: float) -> str:
        return WEEKDAYS[self.at(time).weekday()]

    def label(self, time: float, cycle: float | None) -> str:
        """Name a time within a cycle, or within the log if there is none."""
        days = round(cycle / self.day, 9) if cycle and self.day else None
        if days in (1, 7):
            return f"{self.weekday(time)[:3]} " * (days == 7) + f"{self.at(time):%H:%M}"
        return f"{time:.8g}" if cycle else self.moment(time)

    def axis(self, edges: Floats, cycle: float | None) -> tuple[Floats, str]:
        """Return times for a plot, and what to call them."""
        days = round(cycle / self.day, 9) if cycle and self.day else None
        if self.day and days == 1 and (not self.origin or self.origin.hour == 0):
            return edges / self.day * 24, "hour of the day"
        if self.day and days == 7:
            return edges / self.day, f"days from {self.weekday(0)}"
        return edges, f"time{' in the cycle' * bool(cycle)}{f' ({self.unit})' * bool(self.unit)}"

    def round_step(self, length: float, parts: int, *, exact: bool) -> float:
        """Return a round step that cuts `length` into about `parts`; if `exact`, with no rest."""
        aim = length / parts
        power = 10.0 ** math.floor(math.log10(aim))
        steps = [size * power for size in (0.5, 1, 2, 2.5, 5, 10)]
        if exact:
            steps += [size * power for size in (1.5, 3, 6)] * (round(length / power, 6) % 3 == 0)
        if self.day and 30 < aim / self.day * DAY < 2 * DAY:
            on_clock = [step / DAY * self.day for step in _CLOCK_STEPS]
            if not exact or round(length / self.day * 24, 6) % 1 == 0:
                steps = on_clock
        steps = [step for step in steps if not exact or round(length / step, 6) % 1 == 0]
        steps = [step for step in steps if aim / 2.6 < step < aim * 2.6]
        return min(steps, key=lambda step: abs(math.log(step / aim)), default=aim)


def hidden_cycles(times: Floats, weights: Floats | None = None) -> list[float]:
    """Return round lengths with which events, or their weights, may repeat. Shortest first."""
    span = float(np.ptp(times)) if len(times) >= 50 else 0.0
    if not span:
        return []
    bins = 2 ** min(16, math.ceil(math.log2(len(times))))
    signal = np.histogram(times, bins, weights=weights)[0].astype(float)
    signal -= signal.mean()
    fine = 8  # padding, which finds a peak between two frequencies
    power = np.abs(np.fft.rfft(signal, fine * bins)) ** 2
    peak = 2 * fine + int(power[2 * fine :].argmax())
    around = power[max(fine, peak - 30 * fine) : peak + 30 * fine]
    if power[peak] < np.median(around) * 1.44 * (math.log(bins) + 5):
        return []
    found = []
    for multiple in range(1, 8):  # The strongest wave may be an overtone, as with two rush hours.
        length = multiple * span * fine / peak
        if length <= span / 1.9:
            found.append(_roundest(length, length * 0.2 * fine / peak))
    return found


def _roundest(value: float, tolerance: float) -> float:
    steps = [size * 10.0**power for power in range(-9, 12) for size in (1, 5)]
    for step in sorted([*steps, 6, 12, 24, 60, 168, 1440, 3600, 10_080, 86_400], reverse=True):
        near = round(value / step) * step
        if abs(near - value) <= tolerance:
            return float(f"{near:.12g}")
    return value
