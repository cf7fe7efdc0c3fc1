"""Reading columns of numbers, and logs of arrivals, from data files."""

import itertools
import os
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs

from actorsim.errors import InputError
from actorsim.files import StrPath
from actorsim.scenario.data.conversion import Converted, convert
from actorsim.scenario.data.options import Options
from actorsim.scenario.data.table import Cell, as_text, read_table
from actorsim.scenario.messages import located, quoted, warn

if TYPE_CHECKING:
    from actorsim.nodes import ArrivalLog

Name = str | Sequence[str]
"""A column's header, or several whose cells are joined, as for a date and a time of day."""

_EMPTY = frozenset(("", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "nat", "null", "none"))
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


class Log(NamedTuple):
    """An ArrivalLog, and which rows of which file it is from."""

    arrivals: "ArrivalLog"
    origin: Origin
    time_zero: datetime | None
    """The timestamp that became time 0, if `start` did not choose it."""


def column(path: StrPath, name: Name, **options: Any) -> list[float]:
    """Read the column headed `name` from a CSV, TSV or xlsx file.

    Durations and timestamps are converted to `time_unit`, with the earliest timestamp as 0 unless
    `start` is given. What is ambiguous is refused with the option that settles it: `decimal`,
    `date_order`, `clock`, `overnight`, `timezone`, `unit`, `missing`, `sheet` or `encoding`.
    Values are in the order of the file, or of the column `sort_by`.
    """
    return read_column(_as_path(path), name, Options.check(options))


def arrival_log(
    path: StrPath,
    time: Name,
    *,
    kind: str | None = None,
    priority: str | None = None,
    service: str | None = None,
    attributes: Mapping[str, str] | None = None,
    **options: Any,
) -> "ArrivalLog":
    """Read a row per customer for a Generator's `replay`. Each argument names a column.

    `service` becomes the customer's attribute "service", which a Queue reads with
    `service=attribute("service")`. `attributes` maps further attributes to their columns.
    The options are those of `column`.
    """
    checked = Options.check(options)
    return read_log(_as_path(path), time, kind, priority, service, attributes, checked).arrivals


def read_column(path: Path, name: Name, options: Options) -> Column:
    with located(f"{path}:"):
        sheet = _Sheet(path, [name, *filter(None, [options.sort_by])], options)
    # `overnight` describes the column that is sorted by, if there is one.
    is_key = options.sort_by in (None, name)
    converted = sheet.numbers(name, options if is_key else attrs.evolve(options, overnight=False))
    rows = sheet.rows
    if options.sort_by:
        key = attrs.evolve(options, time_unit="seconds", unit=None, start=None, missing=None)
        rows = _rows_by_time(
            sheet.numbers(options.sort_by, key), rows, sheet.place(options.sort_by)
        )
    result = Column(converted.values[row] for row in rows)
    result.origin = Origin((path.resolve(), options.sheet), sheet.place(name), rows)
    result.converted = converted
    return result


def read_log(
    path: Path,
    time: Name,
    kind: str | None,
    priority: str | None,
    service: str | None,
    attributes: Mapping[str, str] | None,
    options: Options,
) -> Log:
    from actorsim.nodes import ArrivalLog

    if not isinstance(attributes, Mapping | None):
        raise InputError("attributes must map names to columns, as in {'weight': 'Weight (kg)'}")
    if options.sort_by:
        raise InputError("a log is always sorted by its time, so leave sort_by out")
    wanted = {**(attributes or {}), **({} if service is None else {"service": service})}
    others = [name for name in (kind, priority, *wanted.values()) if name is not None]
    with located(f"{path}:"):
        sheet = _Sheet(path, [time, *others], options)
    times = sheet.numbers(time, attrs.evolve(options, missing=None))
    rows = _arrival_order(times, sheet.rows, sheet.place(time))

    def numbers(name: str, *, is_service: bool = False) -> list[float]:
        unit = options.unit if is_service else None
        own = attrs.evolve(options, start=None, overnight=False, unit=unit)
        converted = sheet.numbers(name, own)
        if converted.dated:
            if is_service or not times.dated:
                raise InputError(f"{sheet.place(name)} has timestamps, where amounts are due")
            # A due date, say, is on the same clock as the arrivals.
            converted = sheet.numbers(
                name, attrs.evolve(own, start=options.start or str(times.origin))
            )
        for row in rows if is_service else ():
            if converted.values[row] < 0:
                raise InputError(f"{sheet.place(name)} row {row}: a service can't be negative")
        return [converted.values[row] for row in rows]

    def whole_numbers(name: str) -> list[int]:
        values = numbers(name)
        for row, value in zip(rows, values, strict=True):
            if value != int(value):
                raise InputError(f"{sheet.place(name)} row {row}: {value} is no whole number")
        return [int(value) for value in values]

    log = ArrivalLog(
        [times.values[row] for row in rows],
        kinds=None if kind is None else sheet.words(kind, rows),
        priorities=None if priority is None else whole_numbers(priority),
        attributes={
            key: numbers(name, is_service=key == "service") for key, name in wanted.items()
        },
    )
    origin = Origin((path.resolve(), options.sheet), sheet.place(time), rows)
    object.__setattr__(log, "_origin", origin)
    return Log(log, origin, times.origin)


def _as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the data file must be a path, not {quoted(path)}")
    return Path(path)


def _headers(name: object) -> list[str]:
    parts: list[Any] = list(name) if isinstance(name, list | tuple) else [name]
    if not parts or not all(isinstance(part, str) and part.strip() for part in parts):
        raise InputError(f"a column is named by its header, in quotes, not by {quoted(name)}")
    return parts


def _is_empty(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _EMPTY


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
    if times.late_start:
        warn(
            f"{place} the first arrival is at time {first:.15g}, and the idle time before it "
            f"counts in averages. Move time 0 with start={times.late_start}. Spreadsheet dates "
            "also need unit='days', and Unix times unit='seconds'."
        )
    return rows


class _Sheet:
    """Some columns of a file, without the rows that `missing='skip'` drops."""

    def __init__(self, path: Path, names: Sequence[Name], options: Options) -> None:
        self._path = path
        headers = list(dict.fromkeys(header for name in names for header in _headers(name)))
        self._table = table = read_table(path, headers, options)
        self._cells = {
            header: dict(zip(table.rows, cells, strict=True))
            for header, cells in table.columns.items()
        }
        self.rows = table.rows
        if options.missing == "skip":
            for cells in self._cells.values():
                self.rows = [row for row in self.rows if not _is_empty(cells[row])]
            if not self.rows:
                raise InputError("has no row without an empty cell")

    def place(self, name: Name) -> str:
        return f"{self._path}, column {' and '.join(map(quoted, _headers(name)))}:"

    def numbers(self, name: Name, options: Options) -> Converted:
        columns = [self._cells[header] for header in _headers(name)]
        cells: dict[int, Cell] = {}
        empty = []
        for row in self.rows:
            parts = [cells_by_row[row] for cells_by_row in columns]
            if any(map(_is_empty, parts)):
                empty.append(row)
            else:
                cells[row] = parts[0] if len(parts) == 1 else " ".join(map(as_text, parts))
        with located(self.place(name)):
            if empty and not isinstance(options.missing, int | float):
                written = as_text(columns[0][empty[0]]) if len(columns) == 1 else ""
                raise InputError(
                    f"row {empty[0]} has no value{written and f', only {quoted(written)}'}. "
                    "Fill it in, or add missing='skip' to leave "
                    "such rows out, or give a number to use instead, as in missing=0."
                )
            converted = convert(cells, self._table, options) if cells else Converted({})
        if isinstance(options.missing, int | float):
            converted.values.update(dict.fromkeys(empty, float(options.missing)))
        return converted

    def words(self, name: str, rows: list[int]) -> list[str]:
        cells = self._cells[_headers(name)[0]]
        words = [as_text(cells[row]) for row in rows]
        if "" in words:
            raise InputError(
                f"{self.place(name)} row {rows[words.index('')]} has no value. Fill it in, or "
                "add missing='skip' to leave such rows out."
            )
        spellings: dict[str, str] = {}
        for word in dict.fromkeys(words):
            if (other := spellings.setdefault(word.casefold(), word)) != word:
                warn(f"{self.place(name)} {quoted(other)} and {quoted(word)} count as two kinds.")
                break
        page = self._table.guessed_encoding
        if page and (foreign := next((word for word in words if not word.isascii()), None)):
            warn(
                f"{self._path} is not UTF-8 and was read as {page}, which gives {quoted(foreign)}. "
                f"Add encoding='{page}' to confirm that, or name the right code page."
            )
        return words
