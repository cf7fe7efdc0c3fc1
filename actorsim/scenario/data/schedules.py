"""A planner's table of arrivals or staff by period, as rows for `rates` and `shifts`."""

import itertools
import math
import re
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from actorsim.errors import InputError
from actorsim.files import StrPath
from actorsim.model.expressions.units import DAY, seconds_in
from actorsim.scenario.data.cells import Key, as_text, is_empty
from actorsim.scenario.data.columns import as_path
from actorsim.scenario.data.durations import read_duration, read_span
from actorsim.scenario.data.options import Options
from actorsim.scenario.data.sheet import Name, Sheet, keys_of
from actorsim.scenario.messages import located, quoted, warn

_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_WEEK = 7 * DAY
_TIME = (
    r"(?:(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(\d\d?)(?:[:.h]?([0-5]\d)(?::([0-5]\d))?|h)? ?(?:([ap])\.? ?m\.?)?"
)
_PERIOD = re.compile(rf"{_TIME}(?: ?(?:[-–—]|to) ?{_TIME})?")


class _Period(NamedTuple):
    """In seconds, or in the model's unit if the table has plain numbers."""

    start: Fraction
    end: Fraction | None = None


def schedule(
    path: StrPath,
    name: Name | None = None,
    *,
    time: Key | None = None,
    every: float | str | None = None,
    per: float | str | None = None,
    **options: Any,
) -> list[list[float]]:
    """Read rows of [from, value] for a Generator's `rates` or a Queue's `shifts`.

    `name` is the column of values, or a list of seven for Monday to Sunday. The column `time` has
    the periods: `08:00`, `06:00-07:00` or `6AM-7AM`. `every` is the length of a period, and stands
    in for `time`. Values are divided by `per`, so calls an hour need `per="1 h"`. The options are
    those of `column`.
    """
    return read_schedule(as_path(path), name, time, every, per, Options.check(options))


def read_schedule(
    path: Path, name: Name | None, time: Key | None, every: object, per: object, options: Options
) -> list[list[float]]:
    columns = _days(name)
    if time is None and every is None:
        raise InputError(
            "a schedule needs its periods: a column, as in time='period', or their length, as in "
            "every='1 h'"
        )
    if options.sort_by or options.missing == "skip":
        raise InputError(
            "a schedule has a row for every period, so sort_by and missing='skip' do not apply. "
            "missing=0 fills empty cells."
        )
    divisor = 1.0 if per is None else read_span("per", per, options.time_unit)
    step = None if every is None else Fraction(repr(read_span("every", every, options.time_unit)))
    sheet = Sheet(path, [*columns, *filter(None, [time])], options)
    values = [_values(sheet, column, options) for column in columns]
    with located(sheet.place(time) if time else f"{path}:"):
        periods, day = _periods(sheet, time, step, options, len(columns) > 1)
        pieces = []
        for number, column in enumerate(values):
            shift = number * (day or 0)
            for (start, end), value in zip(periods, column, strict=True):
                pieces.append((start + shift, None if end is None else end + shift, value))
        weekly = len(columns) > 1 or any(start >= (day or 0) for start, _ in periods)
        rows = _steps(pieces, day and day * (7 if weekly else 1))
    if time and day and not weekly and step is None:
        _warn_of_open_end(sheet.place(time), periods, rows, day)
    sheet.warn_of_unused_options()
    return [[_plain(float(start)), _plain(value / divisor)] for start, value in rows]


def _days(name: Name | None) -> list[Key | None]:
    if not isinstance(name, list | tuple):
        return [name]  # type: ignore[list-item]
    keys = keys_of(name)
    if len(keys) not in (1, 7):
        raise InputError(f"a week is a list of seven columns, not of {len(keys)}")
    by_day = {str(key).strip().casefold()[:3]: key for key in keys}
    return [by_day[day] for day in _DAYS] if set(by_day) == set(_DAYS) else list(keys)


def _values(sheet: Sheet, column: Key | None, options: Options) -> list[float]:
    own = Options(time_unit="seconds", decimal=options.decimal, missing=options.missing)
    for row, cell in sheet.cells[keys_of(column)[0]].items():
        if is_empty(cell) and options.missing is None:
            raise InputError(
                f"{sheet.place(column)} row {row} has no value. Fill it in, or add missing=0."
            )
    converted = sheet.numbers(column, own, amounts=True)
    if converted.has_unit:
        raise InputError(f"{sheet.place(column)} has times, where rates or servers are due")
    for row in sheet.rows:
        if converted.values[row] < 0:
            raise InputError(f"{sheet.place(column)} row {row} is negative")
    return [converted.values[row] for row in sheet.rows]


def _periods(
    sheet: Sheet, time: Key | None, step: Fraction | None, options: Options, week: bool
) -> tuple[list[_Period], Fraction | None]:
    """Return each row's period in the model's unit, and a day's length if they are of a day."""
    if time is None:
        return _counted(len(sheet.rows), step or Fraction(1), options, week)
    texts = {
        row: " ".join(as_text(sheet.cells[time][row]).casefold().split()) for row in sheet.rows
    }
    plain = all(re.fullmatch(r"[\d.,]+", text) for text in texts.values())
    padded = any(re.fullmatch(r"0\d{3}", text) for text in texts.values())
    of_day = options.clock or padded or not plain
    if of_day and _PERIOD.fullmatch(next(iter(texts.values()))):
        sheet.used |= {"clock", "overnight"}
        periods = _clock_periods(texts, options, week)
        unit = _unit(options)
        zero = _start(options) * unit
        periods = [_Period((a - zero) / unit, b and (b - zero) / unit) for a, b in periods]
        day: Fraction | None = DAY / unit
        if zero and min(periods).start < 0:
            raise InputError(f"has a period before start={options.start!r}")
    else:
        converted = sheet.numbers(time, attrs.evolve(options, missing=None))
        if converted.misread:
            warn(f"{sheet.place(time)} {converted.misread}")
        periods = [_Period(Fraction(repr(converted.values[row]))) for row in sheet.rows]
        day = DAY / _unit(options) if week else None
    rows: dict[_Period, int] = {}
    for row, period in zip(sheet.rows, periods, strict=True):
        if rows.setdefault(period, row) != row:
            raise InputError(f"rows {rows[period]} and {row} are for the same period")
    if step is not None:
        periods = [_Period(start, end or start + step) for start, end in periods]
    return periods, day


def _counted(
    count: int, step: Fraction, options: Options, week: bool
) -> tuple[list[_Period], Fraction | None]:
    first = _start(options)
    starts = [first + index * step for index in range(count)]
    if not week and options.start is None:
        return [_Period(start) for start in starts], None
    day = DAY / _unit(options) if week or isinstance(options.start, str) else None
    if day and float(count * step / day) > 1 + 1e-9:
        if week:
            raise InputError(f"has {count} periods of {float(step):g}, which is more than a day")
        day = None
    return [_Period(start, start + step) for start in starts], day


def _unit(options: Options) -> Fraction:
    if options.time_unit is None:
        raise InputError(
            'for times of day, the model needs a unit of time. Set time_unit = "minutes", say, at '
            "the top of the scenario, or as an option in Python."
        )
    return seconds_in(options.time_unit)


def _start(options: Options) -> Fraction:
    if not isinstance(options.start, str):
        return Fraction(repr(options.start or 0))
    seconds = read_duration(options.start, "h:m")
    if seconds is None:
        raise InputError(f"start={quoted(options.start)} must be a time of day, such as '08:00'")
    return seconds / _unit(options)


def _clock_periods(texts: dict[int, str], options: Options, week: bool) -> list[_Period]:
    periods: list[_Period] = []
    for row, text in texts.items():
        period = _clock_period(text)
        if period is None or (period.end is None) != ((periods or [period])[0].end is None):
            raise InputError(
                f"row {row}: {quoted(text)} is no period like those above it. Write them all as "
                "08:00, or all as 06:00-07:00 or 6AM-7AM."
            )
        periods.append(period)
    back = next((i for i in range(1, len(periods)) if periods[i].start < periods[i - 1].start), 0)
    if back and week and options.overnight is None:
        raise InputError(
            f"row {list(texts)[back]} is earlier in the day than the last. Add overnight=True if "
            "it is on the day after its column's, overnight=False if it is not."
        )
    if back and week and options.overnight:
        periods[back:] = [_Period(a + DAY, b and b + DAY) for a, b in periods[back:]]
    return periods


def _clock_period(text: str) -> _Period | None:
    if not (match := _PERIOD.fullmatch(text)):
        return None
    first, last = list(match.groups()[:5]), list(match.groups()[5:])
    if last[1] is None:
        start = _seconds(*first)
        return None if start is None else _Period(Fraction(start))
    lap = _WEEK if last[0] else DAY
    end = _seconds(last[0] or first[0], *last[1:])
    # In 11-12PM the start lacks its half of the day, and the shorter period is the one meant.
    halves = "ap" if last[4] and not first[4] else [first[4]]
    starts = [start for half in halves if (start := _seconds(*first[:4], half)) is not None]
    if end is None or not starts:
        return None
    if last[2] in ("14", "29", "44", "59"):  # 06:00-06:59 leaves no gap before 07:00
        end += 60 - end % 60
    length, start = min(((end - start) % lap or lap, start) for start in starts)
    return _Period(Fraction(start), Fraction(start + length))


def _seconds(*parts: str | None) -> int | None:
    day, hours, minutes, seconds, half = parts
    hour = int(hours or 0)
    if hour > 24 or (half and not 1 <= hour <= 12):
        return None
    if half:
        hour = hour % 12 + 12 * (half == "p")
    return (
        _DAYS.index(day or "mon") * DAY + hour * 3600 + int(minutes or 0) * 60 + int(seconds or 0)
    )


def _steps(
    pieces: list[tuple[Fraction, Fraction | None, float]], cycle: Fraction | None
) -> list[tuple[Fraction, float]]:
    """Turn periods into rows of (from, value). Gaps are 0, and overlaps add up."""
    if pieces[0][1] is None:
        return sorted((start, value) for start, _, value in pieces)
    changes: dict[Fraction, Fraction] = {Fraction(): Fraction()}
    for start, end, value in pieces:
        spans = [(start, end or start)]
        if cycle:  # What runs past the end of the day or week goes on at its start.
            spans = [
                (max(a - lap, Fraction()), min(b - lap, cycle))
                for a, b in spans
                for lap in (0, cycle)
            ]
        for a, b in spans:
            # Rounded, since three steps of 0.333... have to meet the next hour.
            a, b = round(a, 9), round(b, 9)
            if a < b:
                changes[a] = changes.get(a, Fraction()) + Fraction(repr(value))
                changes[b] = changes.get(b, Fraction()) - Fraction(repr(value))
    times = sorted(time for time in changes if not cycle or time < round(cycle, 9))
    totals = itertools.accumulate(changes[time] for time in times)
    rows = [(time, float(total)) for time, total in zip(times, totals, strict=True)]
    return [*rows, (cycle, 0.0)] if cycle and rows[-1][1] else rows  # for a table that runs once


def _warn_of_open_end(
    place: str, periods: list[_Period], rows: list[tuple[Fraction, float]], day: Fraction
) -> None:
    steps = {b[0] - a[0] for a, b in itertools.pairwise(rows)}
    is_open = periods[0].end is None and rows[-1][1] > 0
    if is_open and len(rows) > 2 and len(steps) == 1 and len(rows) * min(steps) < day:
        warn(
            f"{place} the last period has no end, so its value lasts through the night. To end "
            f"it like the others, add every={float(min(steps)):g}."
        )


def _plain(number: float) -> float:
    return int(number) if math.isfinite(number) and number.is_integer() else number
