"""Cells, rows and tables: what every reader of a data file gives."""

import functools
import re
import unicodedata
from collections.abc import Sequence

import attrs

Cell = str | float
Row = tuple[int, Sequence[Cell]]
"""A row's number, as an editor or a spreadsheet shows it, and its cells."""
Key = str | int
"""A column's header, or its place, counting from 1."""

HEAD_ROWS = 100
ROWS_PER_MEGABYTE = 20_000
RAISE_THE_LIMIT = "The option max_megabytes= raises it."
UNCOMPUTED = "\0="
"""Stands for a formula that was saved without its value. No file can hold this text."""
EMPTY = frozenset(("", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "nat", "null", "none"))


@attrs.frozen
class Table:
    """The wanted columns of a file."""

    rows: list[int]
    columns: dict[Key, list[Cell]]
    delimiter: str | None
    sample: list[Cell]
    """The first rows' cells from every column, which show how the file writes numbers."""
    guessed_encoding: str | None = None


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_empty(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in EMPTY


def tidy(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.replace("\u200b", ""))
    return cell.strip()


@functools.lru_cache(256)
def fold(name: str) -> str:
    """Reduce a header to what counts when it is looked for."""
    name = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\s_-]+", "", name.removeprefix("# "))
