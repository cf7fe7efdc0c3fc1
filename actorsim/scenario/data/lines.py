"""Cutting the lines of a text file into cells, at a delimiter or at runs of spaces."""

import csv
import itertools
import re
from collections.abc import Iterator
from contextlib import contextmanager

from actorsim.errors import InputError
from actorsim.scenario.data.cells import HEAD_ROWS, Row

MAX_LINE = 1_000_000
# A file of one column fits every delimiter. The tab is first as it leaves decimal commas whole.
DELIMITERS = ("\t", ";", ",", "|")
SPACED = {
    "wide gaps": re.compile(r'"([^"]*)"|(\S+(?: \S+)*)'),
    "spaces": re.compile(r'"([^"]*)"|(\S+)'),
    "spaces, not within a timestamp": re.compile(
        r'"([^"]*)"|((?:\d+[-./]\d+[-./]\d+ (?=\d\d?:))?\S+(?: [AaPp][Mm]\b)?)'
    ),
}
"""The ways to find the cells of columns that are lined up with spaces."""
_LINE = re.compile(r"[^\r\n]++(?:\r\n?|\n)?|\r\n?|\n")
_RULE = re.compile(r"\s*[-=]{2}[-=+\s]*")


@contextmanager
def long_cells() -> Iterator[None]:
    """Let a cell be as long as a row. The csv module has one limit for the whole program."""
    before = csv.field_size_limit(MAX_LINE)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def head(text: str, delimiter: str) -> list[Row]:
    """Return the first rows, as far as they can be read with this delimiter."""
    if delimiter in SPACED:
        return list(itertools.islice(rows(text[: MAX_LINE + 1], delimiter, 0), HEAD_ROWS))
    reader = csv.reader(_lines(text[: MAX_LINE + 1]), delimiter=delimiter, skipinitialspace=True)
    found: list[Row] = []
    try:
        for cells in itertools.islice(reader, HEAD_ROWS):
            found.append((reader.line_num, cells))
    except csv.Error:
        pass  # Usually the wrong delimiter. If it is the right one, the full reading says so.
    return found


def rows(text: str, delimiter: str, after: int) -> Iterator[Row]:
    """Yield the rows that follow line `after`."""
    lines = itertools.islice(_lines(text), after, None)
    if delimiter in SPACED:
        for number, line in enumerate(lines, after + 1):
            if line.startswith("#") and after:
                continue
            if not _RULE.fullmatch(line):
                found = SPACED[delimiter].findall(line.removeprefix("#"))
                yield number, [quoted or bare for quoted, bare in found]
        return
    # Without `strict`, one stray quote would swallow the rest of the file as a single cell.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = after + 1
    try:
        for cells in reader:
            yield number, cells
            number = after + reader.line_num + 1
    except csv.Error as error:
        if "field limit" in str(error):
            raise InputError(
                f'row {number} has a quote (") that is not closed within the limit of '
                f"{MAX_LINE:,} characters"
            ) from None
        raise InputError(f'row {number} has a quote (") out of place: {error}') from None


def _lines(text: str) -> Iterator[str]:
    for number, line in enumerate(_LINE.finditer(text), 1):
        if line.end() - line.start() > MAX_LINE:
            raise InputError(f"row {number} is longer than the limit of {MAX_LINE:,} characters")
        yield line[0]
