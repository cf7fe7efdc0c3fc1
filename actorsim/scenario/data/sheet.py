"""Some columns of one file, as numbers, as words, or as the time from one column to another."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import attrs

from actorsim.errors import InputError
from actorsim.model.expressions.units import DAY, seconds_in
from actorsim.scenario.data.cells import Cell, Key, as_text, is_empty
from actorsim.scenario.data.conversion import Converted, convert
from actorsim.scenario.data.options import Options
from actorsim.scenario.data.table import ONLY_COLUMN, read_table
from actorsim.scenario.messages import located, quoted, warn

Name = Key | Sequence[Key]
"""A column, or several whose cells are joined, as for a date and a time of day."""

_APPLIES_TO = {
    "clock": "times such as 4:30 or 0930",
    "date_order": "dates whose order it describes",
    "timezone": "timestamps",
    "overnight": "times without a date",
    "unit": "plain numbers",
    "decimal": "plain numbers",
    "format": "timestamps",
}


def keys_of(name: object) -> list[Key]:
    if name is None:
        return [ONLY_COLUMN]
    parts: list[Any] = list(name) if isinstance(name, list | tuple) else [name]
    if not parts or not all(
        (isinstance(part, str) and part.strip()) or (type(part) is int and part > 0)
        for part in parts
    ):
        raise InputError(
            "a column is chosen by its header, in quotes, or by its place, counting from 1. "
            f"{quoted(name)} is neither."
        )
    return parts


def warn_of_unused(path: Path, options: Options, used: set[str]) -> None:
    for name, what in _APPLIES_TO.items():
        if name not in used and (value := getattr(options, name)):
            warn(f"{path}: {name}={value!r} has no effect, as what is read has no {what}.")


class Sheet:
    """Some columns of a file, without the rows that `missing='skip'` drops."""

    def __init__(self, path: Path, names: Sequence[Name | None], options: Options) -> None:
        self._path = path
        self._options = options
        self.used: set[str] = set()
        """The options that have applied to a column so far."""
        with located(f"{path}:"):
            keys = list(dict.fromkeys(key for name in names for key in keys_of(name)))
            self.table = table = read_table(path, keys, options)
            self.cells = {
                key: dict(zip(table.rows, cells, strict=True))
                for key, cells in table.columns.items()
            }
            self.rows = table.rows
            if options.missing == "skip":
                for cells in self.cells.values():
                    self.rows = [row for row in self.rows if not is_empty(cells[row])]
                if not self.rows:
                    raise InputError("has no row without an empty cell")

    def place(self, name: Name | None) -> str:
        keys = (quoted(key) if isinstance(key, str) else str(key or 1) for key in keys_of(name))
        return f"{self._path}, column {' and '.join(keys)}:"

    def warn_of_unused_options(self) -> None:
        warn_of_unused(self._path, self._options, self.used)

    def has_colons(self, name: Name) -> bool:
        return any(":" in as_text(c) for key in keys_of(name) for c in self.cells[key].values())

    def numbers(self, name: Name | None, options: Options, *, amounts: bool = False) -> Converted:
        """Convert a column. Among `amounts`, plain numbers are never dates or times of day."""
        columns = [self.cells[key] for key in keys_of(name)]
        cells: dict[int, Cell] = {}
        empty = []
        for row in self.rows:
            parts = [cells_by_row[row] for cells_by_row in columns]
            if any(map(is_empty, parts)):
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
            converted = convert(cells, self.table, options, amounts) if cells else Converted({})
        if isinstance(options.missing, int | float):
            converted.values.update(dict.fromkeys(empty, float(options.missing)))
        self.used |= converted.used
        return converted

    def between(self, earlier: Name, later: Name | None, options: Options) -> Converted:
        """Return the time from one column to another, row by row."""
        keys = [*keys_of(earlier), *keys_of(later)]
        gaps = []
        if isinstance(options.missing, int | float):
            gaps = [row for row in self.rows if any(is_empty(self.cells[k][row]) for k in keys)]
        # Whole microseconds subtract exactly.
        fine = options.time_unit and "microseconds"
        own = attrs.evolve(options, start=None, overnight=False, time_unit=fine)
        first, last = self.numbers(earlier, own), self.numbers(later, own)
        place = self.place(later)
        shift = Decimal()
        if (first.dated, first.has_unit) != (last.dated, last.has_unit):
            raise InputError(f"{place} is not written like column {quoted(earlier)}")
        if first.origin and last.origin:
            if (first.origin.tzinfo is None) != (last.origin.tzinfo is None):
                raise InputError(f"{place} only one of two columns has UTC offsets. Add timezone=.")
            gap = last.origin - first.origin
            shift = Decimal((gap.days * DAY + gap.seconds) * 10**6 + gap.microseconds)
        unit = seconds_in(options.time_unit or "") * 10**6 if last.has_unit else Fraction(1)
        values = dict.fromkeys(gaps, float(options.missing or 0)) if gaps else {}
        for row in self.rows:
            if row in values:
                continue
            took = Decimal(repr(last.values[row])) - Decimal(repr(first.values[row])) + shift
            if took < 0 and options.overnight and last.has_unit:
                took += DAY * 10**6
            if took < 0:
                advice = " Add overnight=True if it ends on the next day." * last.has_unit
                raise InputError(f"{place} row {row} ends before it starts.{advice}")
            values[row] = float(Fraction(took) / unit)
        if last.has_unit:
            self.used.add("overnight")
        for doubt in filter(None, [last.misread]):
            warn(f"{place} {doubt}")
        return Converted(values, has_unit=last.has_unit)

    def words(self, name: Key, rows: list[int]) -> list[str]:
        cells = self.cells[keys_of(name)[0]]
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
        page = self.table.guessed_encoding
        if page and (foreign := next((word for word in words if not word.isascii()), None)):
            warn(
                f"{self._path} is not UTF-8 and was read as {page}, which gives {quoted(foreign)}. "
                f"Add encoding='{page}' to confirm that, or name the right code page."
            )
        return words
