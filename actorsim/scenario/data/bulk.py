"""Long columns of times as arrays on one clock, for logs of millions of rows.

The rules are those of `conversion`, which is asked about only one cell of each hour.
"""

import itertools
import math
import re
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

import attrs
import numpy as np
from numpy.typing import NDArray

from actorsim.errors import InputError
from actorsim.model.expressions.units import DAY, seconds_in
from actorsim.scenario.data.cells import Cell, Table, as_text, is_empty
from actorsim.scenario.data.conversion import Parsed, check_alike, likely_misread, parse, plain_text
from actorsim.scenario.data.conversion import read_numbers as read_each_number
from actorsim.scenario.data.digits import COUNTS, likely_format
from actorsim.scenario.data.durations import read_duration
from actorsim.scenario.data.numerals import decimal_mark, is_number
from actorsim.scenario.data.options import Options
from actorsim.scenario.data.timestamps import find_zone, read_start, resolve
from actorsim.scenario.messages import quoted

Floats = NDArray[np.float64]

USUAL_UNIT = "minutes"
_SAMPLE = 300
_WITHIN_HOUR = re.compile(r"([^:]*\d):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?![\d.,:])(.*)")
_EPOCH = datetime(2001, 1, 1)  # a Monday


@attrs.frozen(eq=False)
class Times:
    columns: list[Floats]
    """In `time_unit`. NaN stands for a cell that is empty or unreadable."""
    time_unit: str | None
    origin: datetime | None = None
    """For timestamps, time 0: the option `start`, or else 00:00 on the Monday before them."""
    used: frozenset[str] = frozenset()
    """The options that applied."""
    warnings: tuple[str, ...] = ()


class _Row(int):
    """A row's number that equals no other, so that it can stand for one cell of the row."""

    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        return self is other


def read_times(
    columns: Sequence[Sequence[Cell]],
    table: Table,
    options: Options,
    pulse: Callable[[int], object] = lambda done: None,
) -> Times:
    """Read columns of times, the earliest event of a row first. `pulse` counts the columns."""
    sample: dict[int, Cell] = {}
    for column in columns:
        filled = (pair for pair in zip(table.rows, column, strict=True) if not is_empty(pair[1]))
        sample |= {_Row(row): cell for row, cell in itertools.islice(filled, _SAMPLE)}
    if not sample:
        raise InputError("has no times")
    parsed = _parse_readable(sample, table, options, 0.9)
    if max(len(parsed.numbers), len(parsed.stamps), len(parsed.durations)) < 0.9 * len(sample):
        check_alike(parsed, sample, attrs.evolve(options, unit=None))
    if len(parsed.numbers) <= len(parsed.stamps) + len(parsed.durations):
        return _read_spelled(columns, table, options, pulse)
    arrays = _read_plain(columns, table, options, pulse)
    first, last = np.nanmin(np.concatenate(arrays)), np.nanmax(np.concatenate(arrays))
    pattern = likely_format(first, last) or ""
    count = COUNTS.get(pattern)
    # Day numbers are of a size that other times may have too, so they need more to go by.
    sure = pattern != "spreadsheet" or (last < 1.05 * first and (first % 1 or last % 1))
    if (
        count
        and sure
        and options.unit in (None, count.unit)
        and not isinstance(options.start, float | int)
    ):
        numbers = [["" if math.isnan(x) else x for x in array.tolist()] for array in arrays]
        times = _read_spelled(numbers, table, attrs.evolve(options, format=pattern), pulse)
        note = (
            f"The times were read as {count.called}. Confirm that with format={pattern!r}, or name "
            "their unit with unit=."
        )
        return attrs.evolve(times, used=times.used | {"unit"}, warnings=(*times.warnings, note))
    doubt = likely_misread(parsed.numbers.values(), [first, last], options)
    time_unit = options.time_unit or options.unit
    scale = float(seconds_in(options.unit) / seconds_in(time_unit or "")) if options.unit else 1
    try:
        zero = float(options.start or 0)
    except ValueError:
        raise InputError(f"start={options.start!r} must be a number, as the times are") from None
    arrays = [(array - zero) * scale for array in arrays]
    return Times(arrays, time_unit, None, frozenset(parsed.used), (doubt,) if doubt else ())


def _parse_readable(cells: dict[int, Cell], table: Table, options: Options, least: float) -> Parsed:
    """Parse the cells, and leave out faulty ones if the share `least` is readable."""
    try:
        return parse(cells, table, options, False)
    except InputError as error:
        readable: dict[int, Cell] = {}
        for row, cell in cells.items():
            try:
                parse({row: cell}, table, options, False)
            except InputError:
                continue
            readable[row] = cell
        if len(readable) < least * len(cells):
            raise error from None
    return parse(readable, table, options, False)


def _read_plain(
    columns: Sequence[Sequence[Cell]],
    table: Table,
    options: Options,
    pulse: Callable[[int], object],
) -> list[Floats]:
    marked = (
        (_Row(row), text)
        for column in columns
        for row, cell in zip(table.rows, column, strict=True)
        if isinstance(cell, str) and ("." in cell or "," in cell)
        if is_number(text := plain_text(cell))
    )
    mark = options.decimal or decimal_mark(dict(itertools.islice(marked, 20 * _SAMPLE)), table)
    simple = re.compile(rf"[0-9]{{1,20}}(?:[{mark}][0-9]*)?").fullmatch
    own = attrs.evolve(options, decimal=mark)

    def number(cell: Cell) -> float:
        if not isinstance(cell, str):
            return cell
        if simple(cell):
            return float(cell.replace(",", "."))
        if is_empty(cell):
            return math.nan
        try:
            numbers = parse({0: cell}, table, own, True).numbers
            return read_each_number(numbers, table, own).get(0, math.nan)
        except InputError:
            return math.nan

    arrays = []
    for column in columns:
        arrays.append(np.fromiter(map(number, column), float, len(column)))
        pulse(len(arrays))
    return arrays


def _splitter(options: Options) -> Callable[[Cell], tuple[object, float]]:
    """Return what splits a cell into something that names its hour, and the seconds after that."""
    if count := COUNTS.get(options.format or ""):
        seconds = float(count.seconds)

        def split_count(cell: Cell) -> tuple[object, float]:
            try:
                return divmod(round(float(cell) * seconds, 3 if seconds > 1 else 6), 3600)
            except ValueError:
                return cell, 0.0

        return split_count

    def split_text(cell: Cell) -> tuple[object, float]:
        if isinstance(cell, str) and (match := _WITHIN_HOUR.fullmatch(cell)):
            hour, minutes, seconds, rest = match.groups()
            after = float(seconds.replace(",", ".")) if seconds else 0.0
            return (hour, rest, not seconds), int(minutes) * 60 + after
        return cell, 0.0

    return (lambda cell: (cell, 0.0)) if options.format or options.clock == "m:s" else split_text


def _read_spelled(
    columns: Sequence[Sequence[Cell]],
    table: Table,
    options: Options,
    pulse: Callable[[int], object],
) -> Times:
    split = _splitter(options)
    hours: dict[object, int] = {}
    examples: list[tuple[_Row, Cell, float]] = []
    codes, afters = [], []
    for column in columns:
        code, after = [], []
        for row, cell in zip(table.rows, column, strict=True):
            hour, seconds = split(cell)
            if hour not in hours:
                hours[hour] = len(examples)
                examples.append((_Row(row), cell, seconds))
            code.append(hours[hour])
            after.append(seconds)
        codes.append(np.array(code))
        afters.append(np.array(after))
        pulse(len(codes))
    cells: dict[int, Cell] = {row: cell for row, cell, _ in examples if not is_empty(cell)}
    parsed = _parse_readable(cells, table, options, 0)
    moments = resolve(parsed.stamps, options) if parsed.stamps else {}
    zone = find_zone(options.timezone)
    starts, offsets = np.full(len(examples), np.nan), np.zeros(len(examples))
    for index, (row, _, seconds) in enumerate(examples):
        if moment := moments.get(row):
            moment = moment.astimezone(zone) if zone else moment
            offsets[index] = (moment.utcoffset() or timedelta()).total_seconds()
            starts[index] = _seconds(moment) - offsets[index] - seconds
        elif row in parsed.durations and not moments:
            starts[index] = float(parsed.durations[row]) - seconds
    shift, notes = _wall_clock(starts, offsets, codes)
    origin, zero = _zero(moments, starts + offsets, options)
    arrays = [
        starts[code] + shift - zero + after for code, after in zip(codes, afters, strict=True)
    ]
    if options.overnight and not moments:
        _add_nights(arrays)
    time_unit = options.time_unit or USUAL_UNIT
    unit = float(seconds_in(time_unit))
    arrays = [np.round(array, 6) / unit if moments else array / unit for array in arrays]
    return Times(arrays, time_unit, origin, frozenset(parsed.used), notes)


def _seconds(moment: datetime) -> float:
    return (moment.replace(tzinfo=None) - _EPOCH).total_seconds()


def _wall_clock(
    starts: Floats, offsets: Floats, codes: list[NDArray[np.int64]]
) -> tuple[Floats | float, tuple[str, ...]]:
    """Return what to add to each row's UTC times, so that 08:00 is 08:00 all year."""
    known = np.flatnonzero(~np.isnan(starts))
    in_order = offsets[known[np.argsort(starts[known])]]
    changes = np.count_nonzero(np.diff(in_order))
    if changes == 0:
        return float(in_order[0]), ()
    if changes > 2 + np.ptp(starts[known]) / (150 * DAY):
        values, counts = np.unique(in_order, return_counts=True)
        usual = float(values[counts.argmax()])
        return usual, (f"The UTC offsets vary. Times of day are those of UTC{usual / 3600:+g}.",)
    shift = np.zeros(len(codes[0]))
    for code in reversed(codes):  # One offset for a whole row keeps its durations true.
        shift = np.where(np.isnan(starts[code]), shift, offsets[code])
    return shift, ("The clocks changed during the log. Times of day follow the local clock.",)


def _zero(
    moments: dict[int, datetime], starts: Floats, options: Options
) -> tuple[datetime | None, float]:
    if not moments:
        seconds = read_duration(str(options.start or "0:00"), "h:m")
        if seconds is None:
            raise InputError(
                f"start={quoted(options.start)} must be a time of day, as the times are"
            )
        return None, float(seconds)
    if options.start is None:
        origin = _EPOCH + timedelta(weeks=np.nanmin(starts) // (7 * DAY))
    else:
        origin = read_start(options, min(moments.values())).replace(tzinfo=None)
    return origin, _seconds(origin)


def _add_nights(arrays: list[Floats]) -> None:
    """Take a long step back from one row to the next, or within a row, as a new day."""
    known = ~np.isnan(arrays[0])
    steps = np.diff(arrays[0][known], prepend=arrays[0][known][:1])
    arrays[0][known] += DAY * np.cumsum(steps < -DAY / 4)
    for array in arrays[1:]:
        array += DAY * np.ceil((arrays[0] - array) / DAY - 1e-12)


def joined(columns: Sequence[Sequence[Cell]]) -> Sequence[Cell]:
    """Join the cells of a date column and a time column."""
    if len(columns) == 1:
        return columns[0]
    return [
        "" if any(map(is_empty, parts)) else " ".join(map(as_text, parts))
        for parts in zip(*columns, strict=True)
    ]
