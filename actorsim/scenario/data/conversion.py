"""From the cells of one column to numbers in the model's unit of time."""

import itertools
import math
import unicodedata
from collections.abc import Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import attrs

from actorsim.errors import InputError
from actorsim.scenario.data.durations import DAY, read_duration, seconds_in
from actorsim.scenario.data.numerals import decimal_mark, is_number, read_number
from actorsim.scenario.data.options import Options
from actorsim.scenario.data.table import Cell, Table, as_text
from actorsim.scenario.data.timestamps import Stamp, read_start, resolve, split_stamp
from actorsim.scenario.messages import quoted

_LONGEST_CELL = 100
_MORNING = 4
_MICROSECOND = timedelta(microseconds=1)


@attrs.frozen
class Converted:
    values: dict[int, float]
    """By row."""
    origin: datetime | None = None
    """The timestamp that became 0, if the option `start` did not choose it."""
    dated: bool = False
    clock_hours: float | None = None
    """For times of day on an unknown day: the longest step from one row to the next."""
    late_start: str | None = None
    """A value for the option `start`, if the column as arrival times would begin long after 0."""


def convert(cells: Mapping[int, Cell], table: Table, options: Options) -> Converted:
    """Convert cells by row, none of which is empty."""
    numbers: dict[int, Cell] = {}
    stamps: dict[int, Stamp] = {}
    durations: dict[int, Fraction] = {}
    for row, cell in cells.items():
        text = _plain(cell) if isinstance(cell, str) else None
        try:
            if text is None or is_number(text):
                numbers[row] = cell if text is None else text
            elif stamp := split_stamp(text):
                stamps[row] = stamp
            elif text and (seconds := read_duration(text, options.clock)) is not None:
                durations[row] = seconds
            else:
                raise InputError(f"{quoted(cell)} is not a number, a duration or a timestamp")
        except InputError as error:
            raise InputError(f"row {row}: {error}") from None

    def example(rows: Mapping[int, object]) -> str:
        row = next(iter(rows))
        return f"row {row} ({quoted(as_text(cells[row]))})"

    if stamps and (numbers or durations):
        raise InputError(f"{example(stamps)} has a date, but {example(numbers or durations)} not")
    if numbers and durations and not options.unit:
        raise InputError(
            f"{example(durations)} is a duration, but {example(numbers)} has no unit. "
            "Give the unit of plain numbers, as in unit='minutes'."
        )
    if options.start is not None and isinstance(options.start, str) == bool(numbers):
        raise InputError(
            f"start={options.start!r} must be written like {example(numbers or cells)}"
        )
    values = _numbers(numbers, table, options)
    late_start = _late_start(values) if options.start is None else None
    if isinstance(options.start, int | float):
        # In decimal digits, as floats near a Unix time have only a few places left.
        zero = Decimal(repr(options.start))
        values = {row: float(Decimal(repr(value)) - zero) for row, value in values.items()}
        options = attrs.evolve(options, start=None)
    if not (stamps or durations or options.unit):
        return Converted(values, late_start=late_start)
    if options.time_unit is None:
        raise InputError(
            f"to convert {example(cells)}, the model needs a unit of time. Set time_unit = "
            '"minutes", say, at the top of the scenario, or as an option in Python.'
        )
    unit = seconds_in(options.time_unit)
    if stamps:
        return _since_start(resolve(stamps, options), unit, options)
    if options.unit:
        scale = seconds_in(options.unit)
        # Through the decimal digits, so that 0.1 hours is exactly 6 minutes.
        durations |= {row: Fraction(repr(value)) * scale for row, value in values.items()}
    of_day = all(":" in as_text(cell) for cell in cells.values())
    if of_day and options.start is None and min(durations.values()) >= _MORNING * 3600:
        late_start = f"'{int(min(durations.values()) // 3600):02}:00'"
    converted = _from_seconds({row: durations[row] for row in cells}, unit, options, of_day)
    return attrs.evolve(converted, late_start=late_start)


def _late_start(values: Mapping[int, float]) -> str | None:
    # Unix times, and dates that a spreadsheet saved as its count of days since 1900.
    first, last = min(values.values(), default=0), max(values.values(), default=0)
    return f"{first:.15g}" if first > 30_000 and last < first * 1.1 else None


def _plain(text: str) -> str:
    if len(text) > _LONGEST_CELL:
        return ""
    if not text.isascii():
        # Full-width digits and odd spaces become plain ones, but 10² must not become 102.
        if any(char.isnumeric() and not char.isdecimal() for char in text):
            return ""
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    # Two ways of making a spreadsheet keep a number as text.
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    return " ".join(text.removeprefix("'").split())


def _numbers(cells: Mapping[int, Cell], table: Table, options: Options) -> dict[int, float]:
    texts = {row: cell for row, cell in cells.items() if isinstance(cell, str)}
    mark = options.decimal or decimal_mark(texts, table)
    values = {}
    for row, cell in cells.items():
        value = read_number(cell, mark) if isinstance(cell, str) else cell
        if value is None or not math.isfinite(value):
            raise InputError(f"row {row}: {quoted(cell)} is not a number with decimal='{mark}'")
        values[row] = value
    return values


def _since_start(moments: dict[int, datetime], unit: Fraction, options: Options) -> Converted:
    first = min(moments.values())
    start = read_start(options, first) if options.start else first
    if first < start:
        row = min(moments, key=moments.__getitem__)
        raise InputError(f"row {row} ({first}) is before start={options.start!r}")
    over, under = unit.denominator, unit.numerator * 10**6
    values = {row: (at - start) // _MICROSECOND * over / under for row, at in moments.items()}
    return Converted(values, None if options.start else first, dated=True)


def _from_seconds(
    seconds: dict[int, Fraction], unit: Fraction, options: Options, of_day: bool
) -> Converted:
    clock_hours = None
    if options.overnight:
        days, previous = 0, Fraction()
        for row, time in seconds.items():
            days += time < previous
            seconds[row], previous = time + days * DAY, time
    elif options.overnight is None and of_day and max(seconds.values()) < DAY:
        steps = (abs(b - a) for a, b in itertools.pairwise(map(float, seconds.values())))
        clock_hours = max(steps, default=0) / 3600
    start = read_duration(str(options.start), options.clock or "h:m") if options.start else 0
    if start is None:
        raise InputError(f"start={quoted(options.start)} must be a time of day, as the column is")
    values = {}
    for row, time in seconds.items():
        if options.start and time < start:
            raise InputError(f"row {row} is before start={options.start!r}")
        try:
            values[row] = float((time - start) / unit)
        except OverflowError:
            raise InputError(f"row {row} is too large") from None
    return Converted(values, clock_hours=clock_hours)
