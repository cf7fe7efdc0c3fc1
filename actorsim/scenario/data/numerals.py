"""Numbers with a decimal point or a decimal comma, and with or without thousands marked."""

import math
import re
from collections.abc import Iterable, Mapping

from actorsim.errors import InputError
from actorsim.scenario.data.cells import Cell, Table
from actorsim.scenario.messages import quoted


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    # Indian groups have two digits, except for the last.
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"  # noqa: RUF001
    whole = grouped if mark == r"\." else grouped.partition("|")[0]
    return re.compile(rf"[-+]?(?:(?:{whole}|\d++)(?:{mark}\d*+)?|{mark}\d++)(?:[eE][-+]?\d++)?")


_PATTERNS = {".": _pattern(r"\.", ","), ",": _pattern(",", r"\.")}
_CLEANING = {
    ".": str.maketrans("", "", ", '’"),  # noqa: RUF001
    ",": str.maketrans(",", ".", ". '’"),  # noqa: RUF001
}


def read_number(text: str, mark: str) -> float | None:
    """Return what `text` means if `mark` is the decimal mark, or None if it is then no number."""
    if not _PATTERNS[mark].fullmatch(text):
        return None
    number = float(text.translate(_CLEANING[mark]))
    return number if math.isfinite(number) else None


def is_number(text: str) -> bool:
    return read_number(text, ".") is not None or read_number(text, ",") is not None


def decimal_mark(numbers: Mapping[int, str], table: Table) -> str:
    """Work out the decimal mark of a column, given as texts by row, or ask for it."""
    proof: dict[str, int] = {}
    doubtful = None
    for row, text in numbers.items():
        if "." in text or "," in text:
            marks = _possible_marks(text)
            if len(marks) == 1:
                proof.setdefault(marks[0], row)
            elif doubtful is None:
                doubtful = row
    if len(proof) == 2:
        point, comma = proof["."], proof[","]
        raise InputError(
            f"row {point} has a decimal point ({quoted(numbers[point])}), but row {comma} has a "
            f"decimal comma ({quoted(numbers[comma])}). Write them alike."
        )
    if proof or doubtful is None:
        return next(iter(proof), ".")
    # Only numbers such as 1,234 are left. The rest of the file may confirm that the mark is a
    # decimal one, but is never reason enough to make a number a thousand times larger.
    text = numbers[doubtful]
    seen = {mark for mark in ".," if any(mark in number for number in numbers.values())}
    elsewhere = _marks_shown(table.sample)
    usual = seen == {"."} and (table.delimiter == "," or (table.delimiter != ";" and not elsewhere))
    if usual or (len(seen) == 1 and elsewhere == seen and table.delimiter != ","):
        return seen.pop()
    raise InputError(
        f"row {doubtful}: {quoted(text)} is {read_number(text, '.'):.15g} with decimal='.' and "
        f"{read_number(text, ','):.15g} with decimal=','. Add one of these options."
    )


def _possible_marks(text: str) -> list[str]:
    return [mark for mark in ".," if read_number(text, mark) is not None]


def _marks_shown(cells: Iterable[Cell]) -> set[str]:
    possible = (_possible_marks(cell) for cell in cells if isinstance(cell, str))
    return {marks[0] for marks in possible if len(marks) == 1}
