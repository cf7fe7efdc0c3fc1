"""Finding the header in a CSV, TSV or xlsx file, and taking the cells below it."""

import csv
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import attrs

from actorsim.errors import InputError, suggest
from actorsim.scenario.data.options import Options
from actorsim.scenario.decoding import decode, read_bytes
from actorsim.scenario.messages import quoted, warn

Cell = str | float
Row = tuple[int, Sequence[Cell]]
"""A row's number, as an editor or a spreadsheet shows it, and its cells."""

ROWS_PER_MEGABYTE = 20_000
RAISE_THE_LIMIT = "The option max_megabytes= raises it."
_HEAD_ROWS = 100
_MAX_LINE = 1_000_000
# A file of one column fits every delimiter. The tab is first as it leaves decimal commas whole.
_DELIMITERS = "\t;,|"
_LINE = re.compile(r"[^\r\n]++(?:\r\n?|\n)?|\r\n?|\n")
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum(me|a)?:?|gesamt:?|totale:?|totaal:?", re.I)


@attrs.frozen
class Table:
    """The wanted columns of a file."""

    rows: list[int]
    columns: dict[str, list[Cell]]
    delimiter: str | None
    sample: list[Cell]
    """The first rows' cells from every column, which show how the file writes numbers."""
    guessed_encoding: str | None = None


@attrs.frozen
class _Header:
    source: str
    """The delimiter or the sheet."""
    row: int
    cells: list[str]

    @property
    def labels(self) -> int:
        """Count the words, of which a header has more than a title or a row of data."""
        return sum(not re.match(r"[-+]?\d|$", cell) for cell in self.cells)

    def matches(self, name: str) -> list[int]:
        exact = [index for index, cell in enumerate(self.cells) if cell == name]
        key = _fold(name)
        return exact or [i for i, cell in enumerate(self.cells) if cell and _fold(cell) == key]


def read_table(path: Path, names: Sequence[str], options: Options) -> Table:
    content = read_bytes(path, options.max_megabytes, RAISE_THE_LIMIT)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls workbook, or has a password. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return _read_workbook(path, content, names, options)
    if options.sheet is not None:
        raise InputError("is no workbook, so it has no sheets")
    text, guessed = decode(content, options.encoding, expect=max(names, key=_foreign_letters))
    _check_row_count(max(text.count("\n"), text.count("\r")), options)
    heads = {delimiter: _head(text, delimiter) for delimiter in _DELIMITERS}
    header = max(_headers(heads, names), key=lambda header: header.labels)
    rows = _csv_rows(text, header.source, header.row)
    table = _collect(path, header, rows, names, header.source)
    return attrs.evolve(table, guessed_encoding=guessed)


def _read_workbook(path: Path, content: bytes, names: Sequence[str], options: Options) -> Table:
    from actorsim.scenario.data.workbook import open_workbook

    with open_workbook(content, options) as sheets:
        if options.sheet is not None:
            chosen = [name for name in sheets if _fold(name) == _fold(options.sheet)]
            if not chosen:
                advice = suggest(options.sheet, sheets)
                raise InputError(f"has no sheet {quoted(options.sheet)}. {advice}")
            sheets = {chosen[0]: sheets[chosen[0]]}
        heads = {name: list(itertools.islice(rows(), _HEAD_ROWS)) for name, rows in sheets.items()}
        headers = _headers(heads, names)
        header = max(headers, key=lambda header: header.labels)
        for other in headers:
            if other.source != header.source:
                raise InputError(
                    f"the sheets {quoted(header.source)} and {quoted(other.source)} both have "
                    f"{quoted(names[0])}. Choose one: sheet={header.source!r}."
                )
        rows = (row for row in sheets[header.source]() if row[0] > header.row)
        return _collect(path, header, rows, names, None)


def _check_row_count(count: int, options: Options) -> None:
    limit = int(options.max_megabytes * ROWS_PER_MEGABYTE)
    if count > limit:
        raise InputError(f"has more than the limit of {limit:,} rows. {RAISE_THE_LIMIT}")


def _foreign_letters(name: str) -> int:
    return sum(not letter.isascii() for letter in name)


def _fold(name: str) -> str:
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", name).casefold())


def _tidy(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.replace("\u200b", ""))
    return cell.strip()


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _lines(text: str) -> Iterator[str]:
    for number, line in enumerate(_LINE.finditer(text), 1):
        if line.end() - line.start() > _MAX_LINE:
            raise InputError(f"row {number} is longer than the limit of {_MAX_LINE:,} characters")
        yield line[0]


def _head(text: str, delimiter: str) -> list[Row]:
    reader = csv.reader(_lines(text[: _MAX_LINE + 1]), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    try:
        for cells in itertools.islice(reader, _HEAD_ROWS):
            rows.append((reader.line_num, cells))
    except csv.Error:
        pass  # Usually the wrong delimiter. If it is the right one, the full reading says so.
    return rows


def _csv_rows(text: str, delimiter: str, after: int) -> Iterator[Row]:
    lines = itertools.islice(_lines(text), after, None)
    # Without `strict`, one stray quote would swallow the rest of the file as a single cell.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = after + 1
    try:
        for cells in reader:
            yield number, cells
            number = after + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f'row {number} has a quote (") out of place: {error}') from None


def _headers(heads: dict[str, list[Row]], names: Sequence[str]) -> list[_Header]:
    """Return every row that has all the names."""
    rows = [
        _Header(source, number, [as_text(_tidy(cell)) for cell in cells])
        for source, head in heads.items()
        for number, cells in head
    ]
    found = [row for row in rows if all(map(row.matches, names))]
    if found:
        return found
    if not any(any(row.cells) for row in rows):
        raise InputError("is empty")
    nearest = max(rows, key=lambda row: (sum(bool(row.matches(n)) for n in names), row.labels))
    name = next(name for name in names if not nearest.matches(name))
    advice = "The file needs a header: a row that names the columns."
    if nearest.labels:
        advice = suggest(name, [cell[:60] for cell in nearest.cells if cell])
    raise InputError(f"has no column {quoted(name)}. {advice}")


def _collect(
    path: Path, header: _Header, rows: Iterable[Row], names: Sequence[str], delimiter: str | None
) -> Table:
    places = {}
    for name in names:
        places[name], *others = header.matches(name)
        if others:
            raise InputError(f"row {header.row} has two columns {quoted(name)}. Rename one.")
    table = Table([], {name: [] for name in names}, delimiter, [])
    width = len(header.cells)
    for number, written in rows:
        cells = [_tidy(cell) for cell in written]
        filled = [cell for cell in cells if cell != ""]
        if not filled or cells == header.cells:
            continue
        if isinstance(first := filled[0], str):
            if first.startswith("# ") and (len(filled) == 1 or not first[2:3].isdigit()):
                continue
            if _TOTAL.fullmatch(first):
                warn(f"{path}: row {number} is left out, as it starts with {quoted(first)}.")
                continue
        if delimiter and any(cells[width:]):
            advice = " Numbers with decimal commas need quotes, or ; between the cells."
            raise InputError(
                f"row {number} has {len(cells)} cells, but the header has {width}."
                + (advice if delimiter == "," else "")
            )
        table.rows.append(number)
        if len(table.rows) <= _HEAD_ROWS:
            table.sample.extend(filled[:100])
        for name, place in places.items():
            table.columns[name].append(cells[place] if place < len(cells) else "")
    if not table.rows:
        raise InputError(f"has no rows below the header in row {header.row}")
    return table
