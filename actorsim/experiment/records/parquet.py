"""Records as Parquet, through pyarrow."""

import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, BinaryIO

from actorsim.errors import InputError
from actorsim.files import StrPath

_ROWS_IN_A_GROUP = 50_000
_ARROW_TYPES = {bool: "bool", int: "int64", float: "float64", str: "string"}


def is_parquet(path: StrPath) -> bool:
    """Tell from its name whether a file is meant to be Parquet."""
    return os.fsdecode(path).casefold().endswith(".parquet")


def import_pyarrow() -> Any:
    """Return pyarrow, or say how to get it."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            "records as Parquet need pyarrow: pip install pyarrow. Or write them as FILE.csv."
        ) from None
    return pyarrow


def write(file: BinaryIO, columns: Mapping[str, type], rows: Iterator[Sequence[Any]]) -> None:
    """Write rows a group at a time, so that memory does not grow with their number."""
    arrow = import_pyarrow()
    schema = arrow.schema([(_text(name), _ARROW_TYPES[sort]) for name, sort in columns.items()])
    with arrow.parquet.ParquetWriter(file, schema) as writer:
        while group := list(islice(rows, _ROWS_IN_A_GROUP)):
            values = map(_column, zip(*group, strict=True), columns.values())
            writer.write_table(arrow.table(list(values), schema=schema))


def read_rows(path: StrPath) -> Iterator[dict[str, Any]]:
    """Yield each row by column name."""
    with import_pyarrow().parquet.ParquetFile(path) as file:
        for batch in file.iter_batches():
            yield from batch.to_pylist()


def _column(values: Sequence[Any], sort: type) -> list[Any]:
    convert = _text if sort is str else sort
    return [None if value is None else convert(value) for value in values]


def _text(value: object) -> str:
    return str(value).encode("utf-8", "backslashreplace").decode()
