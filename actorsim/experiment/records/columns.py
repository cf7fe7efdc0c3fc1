"""The columns of the records, and the type of value in each."""

from collections.abc import Collection
from typing import Any

from actorsim.text import spreadsheet_text

TIMES = ("arrived", "started", "finished", "left")
COLUMNS: dict[str, type] = {
    "replication": int,
    "customer": int,
    "kind": str,
    "node": str,
    **dict.fromkeys(TIMES, float),
    "outcome": str,
}
SERVER = "server"


def type_of(value: object) -> type:
    """Return bool, int, float or str: what a column needs to hold a value without loss."""
    if type(value) is int:
        return int if abs(value) < 2**63 else str
    return type(value) if type(value) in (bool, float) else str


def common_type(types: Collection[type]) -> type:
    """Return the type of a column whose values have these types."""
    if len(types) == 1:
        return next(iter(types))
    return float if set(types) == {int, float} else str


def as_written(text: str) -> str:
    """Take off the apostrophe that keeps a spreadsheet from running text as a formula."""
    return text[1:] if text.startswith("'") and spreadsheet_text(text[1:]) == text else text


def read_cell(text: str, sort: type) -> Any:
    """Read a cell of a CSV file. An empty one is None."""
    if not text:
        return None
    if sort is bool:
        return text == "True"
    return as_written(text) if sort is str else sort(text)
