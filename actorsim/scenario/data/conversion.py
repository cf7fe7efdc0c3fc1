"""From the cells of one column to numbers in the model's unit of time."""

import itertools
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import attrs

from actorsim.errors import InputError
from actorsim.model.expressions.units import DAY, seconds_in
from actorsim.scenario.data.cells import Cell, Table, as_text
from actorsim.scenario.data.digits import (
    COUNTS,
    could_be_clock_times,
    have_seconds,
    likely_format,
    look_like_clock_times,
    with_colons,
)
from actorsim.scenario.data.durations import read_duration
from actorsim.scenario.data.numerals import decimal_mark, is_number, read_number
from actorsim.scenario.data.options import Options
from actorsim.scenario.data.timestamps import (
    Stamp,
    as_stamp,
    find_zone,
    follows_order,
    read_start,
    resolve,
    split_stamp,
)
from actorsim.scenario.messages import located, quoted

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
    misread: str | None = None
    """A warning for when plain numbers that look like timestamps are used as times."""
    has_unit: bool = False
    used: frozenset[str] = frozenset()
    """The options that applied."""


@attrs.define
class Parsed:
    """The cells of a column by what they are, each by row."""

    numbers: dict[int, Cell] = attrs.Factory(dict)
    stamps: dict[int, Stamp] = attrs.Factory(dict)
    durations: dict[int, Fraction] = attrs.Factory(dict)
    of_day: bool = False
    used: set[str] = attrs.Factory(set)


def convert(
    cells: Mapping[int, Cell], table: Table, options: Options, amounts: bool = False
) -> Converted:
    """Convert cells by row, none of which is empty. `amounts` keeps plain numbers plain."""
    parsed = parse(cells, table, options, amounts)
    return attrs.evolve(_convert(parsed, cells, table, options), used=frozenset(parsed.used))


def parse(cells: Mapping[int, Cell], table: Table, options: Options, amounts: bool) -> Parsed:
    if options.format and (not amounts or _fits_format(next(iter(cells.values())), options.format)):
        return _parse_by_format(cells, table, options)
    parsed = Parsed(of_day=all(":" in as_text(cell) for cell in cells.values()))
    for row, cell in cells.items():
        text = plain_text(cell) if isinstance(cell, str) else None
        try:
            if text is None or is_number(text):
                parsed.numbers[row] = cell if text is None else text
            elif stamp := split_stamp(text):
                parsed.stamps[row] = stamp
            elif text and (seconds := read_duration(text, options.clock)) is not None:
                parsed.durations[row] = seconds
                if 0 < text.count(":") <= 1 + (options.clock == "h:m"):
                    parsed.used.add("clock")
            else:
                advice = ". The option format= reads other spellings of a timestamp."
                advice *= len(re.findall(r"\d+", text)) > 2
                raise InputError(
                    f"{quoted(cell)} is not a number, a duration or a timestamp{advice}"
                )
        except InputError as error:
            raise InputError(f"row {row}: {error}") from None
    if parsed.numbers and not amounts and (options.clock or options.date_order):
        _reread_digits(parsed, options)
    if parsed.stamps:
        parsed.used |= {"timezone", *["clock"] * (options.clock == "h:m")}
        if follows_order(parsed.stamps.values(), options.date_order):
            parsed.used.add("date_order")
    if parsed.numbers:
        parsed.used |= {"unit", "decimal"}
    if parsed.durations or (parsed.numbers and options.unit):
        parsed.used.add("overnight")
    return parsed


def _reread_digits(parsed: Parsed, options: Options) -> None:
    """Take numbers such as 20230917 and 0930 as the dates and times that an option calls them."""
    texts = {row: as_text(cell) for row, cell in parsed.numbers.items()}
    if options.date_order and all(re.fullmatch(r"[0-9]{5,8}", text) for text in texts.values()):
        parsed.stamps |= {row: Stamp(t, t, timedelta(), None) for row, t in texts.items()}
        parsed.numbers = {}
    elif options.clock and could_be_clock_times(texts.values()):
        if parsed.stamps or (parsed.durations and options.unit):
            return
        with_seconds = have_seconds(texts.values())
        for row, text in texts.items():
            seconds = read_duration(with_colons(text, with_seconds), options.clock)
            if seconds is None:
                raise InputError(
                    f"row {row}: {quoted(text)} is no time with clock={options.clock!r}"
                )
            parsed.durations[row] = seconds
        parsed.numbers, parsed.of_day = {}, True
        parsed.used.add("clock")


def _fits_format(cell: Cell, pattern: str) -> bool:
    """Whether a column other than the times, such as a due date, is written like them."""
    if pattern in COUNTS or is_number(as_text(cell)):
        return False
    try:
        datetime.strptime(as_text(cell), pattern)
    except (ValueError, re.error):
        return False
    return True


def _parse_by_format(cells: Mapping[int, Cell], table: Table, options: Options) -> Parsed:
    pattern = options.format or ""
    parsed = Parsed(of_day=True, used={"format"})
    if count := COUNTS.get(pattern):
        zone = (find_zone(options.timezone) or UTC) if count.unit != "days" else None
        plain = {row: plain_text(c) if isinstance(c, str) else c for row, c in cells.items()}
        for row, number in read_numbers(plain, table, options).items():
            with located(f"row {row}:"):
                moment = count.moment(number)
            if zone and 1 < moment.year < 9999:
                moment = moment.replace(tzinfo=UTC).astimezone(zone)
            parsed.stamps[row] = as_stamp(as_text(cells[row]), moment)
        parsed.used |= {"timezone", "decimal"}
        return parsed
    dated = re.search("%[dmyYbBjcxG]", pattern)
    # strptime takes 130 for 13:0, so the zeros that a spreadsheet dropped are put back.
    widths = [
        len(re.sub("%.", "00", part.replace("%Y", "0000")))
        if re.fullmatch("(%[YymdHMS])+", part)
        else 0
        for part in pattern.split()
    ]
    for row, cell in cells.items():
        text = plain_text(as_text(cell))
        if len(parts := text.split()) == len(widths):
            text = " ".join(map(str.zfill, parts, widths))
        try:
            stamp = as_stamp(text, datetime.strptime(text, pattern))
        except (ValueError, re.error):
            raise InputError(f"row {row}: {quoted(cell)} does not fit format={pattern!r}") from None
        if dated:
            parsed.stamps[row] = stamp
        else:
            parsed.durations[row] = Fraction(stamp.time // _MICROSECOND, 10**6)
    parsed.used.add("timezone" if dated else "overnight")
    return parsed


def check_alike(parsed: Parsed, cells: Mapping[int, Cell], options: Options) -> None:
    """Refuse a column that mixes timestamps, durations and numbers without a unit."""
    numbers, stamps, durations = parsed.numbers, parsed.stamps, parsed.durations
    if stamps and (numbers or durations):
        raise InputError(
            f"{_example(cells, stamps)} has a date, but {_example(cells, numbers or durations)} not"
        )
    if numbers and durations and not options.unit:
        raise InputError(
            f"{_example(cells, durations)} is a duration, but {_example(cells, numbers)} has no "
            "unit. Give the unit of plain numbers, as in unit='minutes'."
        )


def _example(cells: Mapping[int, Cell], rows: Mapping[int, object]) -> str:
    row = next(iter(rows))
    return f"row {row} ({quoted(as_text(cells[row]))})"


def _convert(
    parsed: Parsed, cells: Mapping[int, Cell], table: Table, options: Options
) -> Converted:
    numbers, stamps, durations = parsed.numbers, parsed.stamps, parsed.durations
    check_alike(parsed, cells, options)
    if options.start is not None and isinstance(options.start, str) == bool(numbers):
        example = _example(cells, numbers or cells)
        if not numbers and is_number(as_text(next(iter(cells.values())))):
            example = "'2026-03-02 08:00'" if stamps else "'08:00'"
        raise InputError(f"start={options.start!r} must be written like {example}")
    values = read_numbers(numbers, table, options)
    late_start = _late_start(values) if options.start is None else None
    misread = likely_misread(numbers.values(), values.values(), options) if numbers else None
    if isinstance(options.start, int | float):
        # In decimal digits, as floats near a Unix time have only a few places left.
        zero = Decimal(repr(options.start))
        values = {row: float(Decimal(repr(value)) - zero) for row, value in values.items()}
        options = attrs.evolve(options, start=None)
    if not (stamps or durations or options.unit):
        return Converted(values, late_start=late_start, misread=misread)
    if options.time_unit is None:
        raise InputError(
            f"to convert {_example(cells, cells)}, the model needs a unit of time. Set time_unit "
            '= "minutes", say, at the top of the scenario, or as an option in Python.'
        )
    unit = seconds_in(options.time_unit)
    if stamps:
        return _since_start(resolve(stamps, options), unit, options)
    if options.unit:
        scale = seconds_in(options.unit)
        # Through the decimal digits, so that 0.1 hours is exactly 6 minutes.
        durations |= {row: Fraction(repr(value)) * scale for row, value in values.items()}
    if parsed.of_day and options.start is None and min(durations.values()) >= _MORNING * 3600:
        late_start = f"'{int(min(durations.values()) // 3600):02}:00'"
    converted = _from_seconds({row: durations[row] for row in cells}, unit, options, parsed.of_day)
    return attrs.evolve(converted, late_start=late_start, has_unit=True)


def _late_start(values: Mapping[int, float]) -> str | None:
    first, last = min(values.values(), default=0), max(values.values(), default=0)
    return f"{first:.15g}" if first > 30_000 and last < first * 1.1 else None


def likely_misread(
    cells: Iterable[Cell], values: Collection[float], options: Options
) -> str | None:
    """Say what plain numbers seem to be instead, if they are times, and how to read them so."""
    if options.unit:
        return None
    taken = f"are taken as so many {options.time_unit or 'units of time'}"
    first, last = min(values), max(values)
    if pattern := likely_format(first, last):
        if (count := COUNTS.get(pattern)) is None:
            return f"these look like dates, but {taken}. Add format={pattern!r}."
        if options.start is not None and count.unit == options.time_unit:
            return None
        return (
            f"these look like {count.called}, in {count.unit}, but {taken}. "
            f"Add format={pattern!r}, or unit={count.unit!r} with start={first:.15g}."
        )
    if last <= 240_000 and look_like_clock_times([as_text(cell) for cell in cells]):
        return (
            f"these look like times of day, such as 0930 for 09:30, but {taken}. Add clock='h:m' "
            "to read them as times of day, or unit= to confirm that they are amounts."
        )
    return None


def plain_text(text: str) -> str:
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


def read_numbers(cells: Mapping[int, Cell], table: Table, options: Options) -> dict[int, float]:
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
    return Converted(values, None if options.start else first, dated=True, has_unit=True)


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
    text = str(options.start)
    if could_be_clock_times([text]):
        text = with_colons(text, have_seconds([text]))
    start = read_duration(text, options.clock or "h:m") if options.start else 0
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
