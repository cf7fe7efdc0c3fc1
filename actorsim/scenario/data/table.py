"""Opening a CSV, TSV or xlsx file, and taking the wanted columns from below its header."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import attrs

from actorsim.errors import InputError, suggest
from actorsim.scenario.data import lines
from actorsim.scenario.data.cells import (
    HEAD_ROWS,
    RAISE_THE_LIMIT,
    ROWS_PER_MEGABYTE,
    UNCOMPUTED,
    Key,
    Row,
    Table,
    fold,
    tidy,
)
from actorsim.scenario.data.headers import Header, Heads, by_names, by_places
from actorsim.scenario.data.options import Options
from actorsim.scenario.data.packing import ZIP, unpack
from actorsim.scenario.decoding import decode, read_bytes
from actorsim.scenario.messages import quoted, warn

ONLY_COLUMN = 0
"""The place of the one column of a file that has no other."""

_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum(me|a)?:?|gesamt:?|totale:?|totaal:?", re.I)


@attrs.frozen
class DataFile:
    """An open file, of which only the first rows have been read."""

    path: Path
    options: Options
    heads: Heads
    rows_after: Callable[[Header], Iterable[Row]]
    is_workbook: bool
    guessed_encoding: str | None = None
    lines: int = 0
    """About how many rows there are, if that is known."""

    def table(self, names: Sequence[Key], pulse: Callable[[int], object] | None = None) -> Table:
        """Read some columns. `pulse` is told now and then which row has been reached."""
        header = self._header(names)
        places = {}
        for name in names:
            places[name], *others = header.matches(name or 1) or [int(name) - 1]
            if others:
                raise InputError(f"row {header.row} has two columns {quoted(name)}. Rename one.")
        delimiter = None if self.is_workbook else header.source
        table = Table([], {name: [] for name in names}, delimiter, [], self.guessed_encoding)
        wanted = [(table.columns[name].append, place) for name, place in places.items()]
        for number, written in self.rows_after(header):
            cells = [tidy(cell) for cell in written]
            if not self._is_data(number, cells, header):
                continue
            if len(cells) != len(header.cells) and delimiter:
                _check_width(number, cells, header)
            table.rows.append(number)
            if len(table.rows) <= HEAD_ROWS:
                table.sample.extend([cell for cell in cells if cell != ""][:100])
            for append, place in wanted:
                append(cells[place] if place < len(cells) else "")
            if pulse and number % 20_000 == 0:
                pulse(number)
        if not table.rows:
            raise InputError(f"has no rows below the header in row {header.row}")
        for name, column in table.columns.items():
            if self.is_workbook and UNCOMPUTED in column:
                raise InputError(
                    f"row {table.rows[column.index(UNCOMPUTED)]} has a formula in column "
                    f"{quoted(name or 1)} that was saved without its value. Open the workbook in "
                    "a spreadsheet program, and save it again."
                )
        return table

    def _header(self, names: Sequence[Key]) -> Header:
        places = [name or 1 for name in names if isinstance(name, int)]
        if len(places) < len(names):
            header, *others = by_names(self.heads, names)
        else:
            header, *others = by_places(self.heads, places, self.options.decimal)
        for other in others:
            if self.is_workbook and other.source != header.source:
                raise InputError(
                    f"the sheets {quoted(header.source)} and {quoted(other.source)} both have "
                    f"column {quoted(names[0] or 1)}. Choose one: sheet={header.source!r}."
                )
        if ONLY_COLUMN in names and len(header.cells) > 1:
            raise InputError(
                f"has {len(header.cells)} columns. Choose one by its header, or by its place, "
                "such as 1."
            )
        return header

    def _is_data(self, number: int, cells: Sequence[str | float], header: Header) -> bool:
        first = cells[0] if cells and cells[0] != "" else next((c for c in cells if c != ""), None)
        if first is None or cells == header.cells:
            return False
        if isinstance(first, str):
            alone = first.startswith(("# ", "```")) and sum(cell != "" for cell in cells) == 1
            if alone or (first.startswith("# ") and not first[2:3].isdigit()):
                return False
            if _TOTAL.fullmatch(first):
                warn(f"{self.path}: row {number} is left out, as it starts with {quoted(first)}.")
                return False
        return True


def read_table(path: Path, names: Sequence[Key], options: Options) -> Table:
    headers = [name for name in names if isinstance(name, str)]
    expect = max(headers, key=_foreign_letters, default="")
    with open_data(path, read_content(path, options), options, expect) as file:
        return file.table(names)


def read_content(path: Path, options: Options) -> bytes:
    return unpack(read_bytes(path, options.max_megabytes, RAISE_THE_LIMIT), options.max_megabytes)


@contextmanager
def open_data(path: Path, content: bytes, options: Options, expect: str = "") -> Iterator[DataFile]:
    """Open a file's content. `expect` is a word in it, which can tell code pages apart."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls workbook, or has a password. Save it as .xlsx or CSV.")
    if content.startswith(ZIP):
        with _open_workbook(path, content, options) as file:
            yield file
        return
    if options.sheet is not None:
        raise InputError("is no workbook, so it has no sheets")
    text, guessed = decode(content, options.encoding, expect=expect)
    count, limit = max(text.count("\n"), text.count("\r")), options.max_megabytes
    if count > int(limit * ROWS_PER_MEGABYTE):
        raise InputError(
            f"has more than the limit of {int(limit * ROWS_PER_MEGABYTE):,} rows. {RAISE_THE_LIMIT}"
        )
    delimiters = [*lines.DELIMITERS, *lines.SPACED]
    if options.delimiter:
        delimiters = list(lines.SPACED) if options.delimiter == " " else [options.delimiter]

    def rows_after(header: Header) -> Iterable[Row]:
        return lines.rows(text, header.source, header.row)

    with lines.long_cells():
        heads = {delimiter: lines.head(text, delimiter) for delimiter in delimiters}
        yield DataFile(path, options, heads, rows_after, False, guessed, count)


@contextmanager
def _open_workbook(path: Path, content: bytes, options: Options) -> Iterator[DataFile]:
    from actorsim.scenario.data.workbook import open_workbook

    for name in ("encoding", "delimiter"):
        if getattr(options, name):
            warn(f"{path}: the option {name} has no effect on a workbook.")
    with open_workbook(content, options) as sheets:
        if options.sheet is not None:
            chosen = [name for name in sheets if fold(name) == fold(options.sheet)]
            if not chosen:
                advice = suggest(options.sheet, sheets)
                raise InputError(f"has no sheet {quoted(options.sheet)}. {advice}")
            sheets = {chosen[0]: sheets[chosen[0]]}

        def rows_after(header: Header) -> Iterable[Row]:
            return (row for row in sheets[header.source]() if row[0] > header.row)

        heads = {name: list(itertools.islice(rows(), HEAD_ROWS)) for name, rows in sheets.items()}
        yield DataFile(path, options, heads, rows_after, True)


def _check_width(number: int, cells: Sequence[str | float], header: Header) -> None:
    width, advice = len(header.cells), ""
    if header.source in lines.SPACED:
        advice = " Between spaces an empty cell needs a mark, such as NA, and text needs quotes."
    elif not any(cells[width:]):
        return
    elif header.source == ",":
        advice = " Numbers with decimal commas need quotes, or ; between the cells."
    others = "the header has" if any(header.cells) else "most rows have"
    raise InputError(f"row {number} has {len(cells)} cells, but {others} {width}.{advice}")


def _foreign_letters(name: str) -> int:
    return sum(not letter.isascii() for letter in name)
