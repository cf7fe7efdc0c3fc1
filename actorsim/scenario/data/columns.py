"""Reading columns of numbers, and logs of arrivals, from data files."""

import itertools
import os
import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

from actorsim.errors import InputError
from actorsim.files import StrPath
from actorsim.scenario.data.cells import Key, as_text
from actorsim.scenario.data.conversion import Converted
from actorsim.scenario.data.digits import look_like_clock_times
from actorsim.scenario.data.options import Options
from actorsim.scenario.data.sheet import Name, Sheet, keys_of
from actorsim.scenario.messages import quoted, warn

if TYPE_CHECKING:
    from actorsim.nodes import ArrivalLog

# A step this long between times of day is likelier a night than a row out of place.
_NIGHT_HOURS = 6


class Origin:
    """The rows of a file that some values are from, in the order of the values."""

    def __init__(self, source: tuple[Path, str | None], place: str, rows: list[int]) -> None:
        self.source = source  # the file and the sheet
        self.place = place
        self.rows = rows

    def check_follows(self, log: "Origin") -> None:
        """Warn if a sequence of these values would give the customers of a log another row's."""
        if self.source != log.source:
            return
        for own, theirs in zip(self.rows, log.rows, strict=False):
            if own != theirs:
                warn(
                    f"{self.place} this sequence has row {own} where the log has row {theirs}, "
                    "since a log is sorted by time. Read the column in arrival_log(...), with "
                    "service= or attributes=, and use attribute(...)."
                )
                return


class Column(list[float]):
    """A list of numbers that remembers which rows of which file they are from."""

    origin: Origin
    converted: Converted

    def rows_by_time(self) -> list[int]:
        """Take the numbers as times, and return their rows from earliest to latest."""
        return _arrival_order(self.converted, self.origin.rows, self.origin.place)

    def check_order(self) -> None:
        """Warn if a Generator, which sorts its times, would part them from the other columns."""
        if self.rows_by_time() != self.origin.rows:
            warn(
                f"{self.origin.place} the rows are not in time order. The Generator sorts these "
                "times, but not the file's other columns. Give each column(...) the same sort_by=."
            )


class LogColumns(NamedTuple):
    """The arguments of `arrival_log` that name columns."""

    time: Name
    kind: Key | None
    priority: Key | None
    service: Key | None
    started: Name | None
    finished: Name | None
    attributes: Mapping[str, Key] | None


class Log(NamedTuple):
    """An ArrivalLog, and which rows of which file it is from."""

    arrivals: "ArrivalLog"
    origin: Origin
    time_zero: datetime | None
    """The timestamp that became time 0, if `start` did not choose it."""


def column(
    path: StrPath, name: Name | None = None, *, since: Name | None = None, **options: Any
) -> list[float]:
    """Read a column from a CSV, TSV or xlsx file, by its header or its place, counting from 1.

    Durations and timestamps are converted to `time_unit`, with the earliest timestamp as 0 unless
    `start` is given. With `since`, each value is the time from that column to this one. What is
    ambiguous is refused with the option that settles it: `decimal`, `date_order`, `clock`,
    `format`, `overnight`, `timezone`, `unit`, `missing`, `delimiter`, `sheet` or `encoding`.
    Values are in the order of the file, or of the column `sort_by`.
    """
    return read_column(as_path(path), name, since, Options.check(options))


def arrival_log(
    path: StrPath,
    time: Name,
    *,
    kind: Key | None = None,
    priority: Key | None = None,
    service: Key | None = None,
    started: Name | None = None,
    finished: Name | None = None,
    attributes: Mapping[str, Key] | None = None,
    **options: Any,
) -> "ArrivalLog":
    """Read a row per customer for a Generator's `replay`. Each argument names a column.

    `service`, or the time from `started` to `finished`, becomes the customer's attribute
    "service", which a Queue reads with `service=attribute("service")`. `attributes` maps further
    attributes to their columns. The options are those of `column`.
    """
    names = LogColumns(time, kind, priority, service, started, finished, attributes)
    return read_log(as_path(path), names, Options.check(options)).arrivals


def read_column(path: Path, name: Name | None, since: Name | None, options: Options) -> Column:
    others = [other for other in (since, options.sort_by) if other is not None]
    sheet = Sheet(path, [name, *others], options)
    if since is not None:
        if options.start is not None:
            raise InputError("since= and start= both say what the times count from. Give one.")
        converted = sheet.between(since, name, options)
    elif options.sort_by in (None, name):
        converted = sheet.numbers(name, options)
    else:
        # The options for times describe the column that is sorted by.
        converted = sheet.numbers(name, attrs.evolve(options, overnight=False), amounts=True)
    rows = sheet.rows
    if options.sort_by:
        key = attrs.evolve(options, time_unit="seconds", unit=None, start=None, missing=None)
        plain = name is not None and sheet.has_colons(name)
        times = _times(sheet, options.sort_by, key, plain)
        rows = _rows_by_time(times, rows, sheet.place(options.sort_by))
    sheet.warn_of_unused_options()
    result = Column(converted.values[row] for row in rows)
    result.origin = Origin((path.resolve(), options.sheet), sheet.place(name), rows)
    result.converted = converted
    return result


def _times(sheet: Sheet, name: Name, options: Options, others_have_colons: bool) -> Converted:
    """Read times. Where `clock` may be meant for another column, 130 stays 130 but 0130 not."""
    texts = [as_text(cell) for cell in sheet.cells[keys_of(name)[0]].values()]
    padded = any(re.fullmatch(r"0\d{3,5}", text) for text in texts)
    plain = others_have_colons and not (padded or options.format or options.date_order)
    if plain and options.clock == "h:m" and not options.unit:
        plain = not look_like_clock_times(texts)
    return sheet.numbers(name, options, amounts=plain)


def read_log(path: Path, names: LogColumns, options: Options) -> Log:
    from actorsim.nodes import ArrivalLog

    time, kind, priority, service, started, finished, attributes = names
    if not isinstance(attributes, Mapping | None):
        raise InputError("attributes must map names to columns, as in {'weight': 'Weight (kg)'}")
    if options.sort_by:
        raise InputError("a log is always sorted by its time, so leave sort_by out")
    if (started is None) != (finished is None):
        raise InputError("a service time needs both started= and finished=")
    wanted = {**(attributes or {}), **({} if service is None else {"service": service})}
    if started is not None and "service" in wanted:
        raise InputError("give either service=, or started= and finished=")
    others = [n for n in (kind, priority, started, finished, *wanted.values()) if n is not None]
    sheet = Sheet(path, [time, *others], options)
    colons = any(map(sheet.has_colons, wanted.values()))
    times = _times(sheet, time, attrs.evolve(options, missing=None), colons)
    rows = _arrival_order(times, sheet.rows, sheet.place(time))

    def numbers(name: Key, *, is_service: bool = False) -> list[float]:
        unit = options.unit if is_service else None
        own = attrs.evolve(options, start=None, overnight=False, unit=unit)
        converted = sheet.numbers(name, own, amounts=True)
        if converted.dated:
            if is_service or not times.dated:
                advice = " For a service's start and end, use started= and finished=." * is_service
                raise InputError(
                    f"{sheet.place(name)} has timestamps, where amounts are due.{advice}"
                )
            # A due date, say, is on the same clock as the arrivals.
            own = attrs.evolve(own, start=options.start or str(times.origin))
            converted = sheet.numbers(name, own, amounts=True)
        for row in rows:
            if is_service and converted.values[row] < 0:
                raise InputError(f"{sheet.place(name)} row {row}: a service can't be negative")
        return [converted.values[row] for row in rows]

    def whole_numbers(name: Key) -> list[int]:
        values = numbers(name)
        for row, value in zip(rows, values, strict=True):
            if value != int(value):
                raise InputError(f"{sheet.place(name)} row {row}: {value} is no whole number")
        return [int(value) for value in values]

    values = {key: numbers(name, is_service=key == "service") for key, name in wanted.items()}
    if started is not None:
        took = sheet.between(started, finished, options).values
        values["service"] = [took[row] for row in rows]
    log = ArrivalLog(
        [times.values[row] for row in rows],
        kinds=None if kind is None else sheet.words(kind, rows),
        priorities=None if priority is None else whole_numbers(priority),
        attributes=values,
    )
    sheet.warn_of_unused_options()
    origin = Origin((path.resolve(), options.sheet), sheet.place(time), rows)
    object.__setattr__(log, "_origin", origin)
    return Log(log, origin, times.origin)


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the data file must be a path, not {quoted(path)}")
    return Path(path)


def _rows_by_time(times: Converted, rows: list[int], place: str) -> list[int]:
    values = times.values
    back = next((b for a, b in itertools.pairwise(rows) if values[b] < values[a]), None)
    if back is not None and times.clock_hours is not None:
        advice = "Add overnight=True if each step back is a new day, overnight=False if it is not."
        if times.clock_hours > _NIGHT_HOURS:
            raise InputError(f"{place} row {back} is earlier in the day than the last. {advice}")
        warn(f"{place} row {back} is out of order, and was sorted into the same day. {advice}")
    return sorted(rows, key=values.__getitem__)


def _arrival_order(times: Converted, rows: list[int], place: str) -> list[int]:
    rows = _rows_by_time(times, rows, place)
    first = times.values[rows[0]]
    if first < 0:
        raise InputError(f"{place} row {rows[0]} is before time 0")
    if times.misread:
        warn(f"{place} {times.misread}")
    elif times.late_start:
        warn(
            f"{place} the first arrival is at time {first:.15g}, and the idle time before it "
            f"counts in averages. Move time 0 with start={times.late_start}."
        )
    return rows
