"""Reading an experiment's records back."""

import csv
import io
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TextIO

from actorsim.experiment.records import parquet
from actorsim.experiment.records.columns import COLUMNS, TIMES, as_written, read_cell
from actorsim.experiment.results.export import import_pandas

_LONGEST_CELL = 2**31 - 1


class Records:
    """The visits of an experiment, in a file or as CSV text in memory.

    `details` has the type of each column for the server and the attributes.
    """

    def __init__(
        self, source: Path | str, details: Mapping[str, type], *, is_parquet: bool = False
    ) -> None:
        self._source = source
        self._details = details
        self._is_parquet = is_parquet

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """Yield each visit by column name. A time that never came is None."""
        if self._is_parquet:
            yield from parquet.read_rows(self._source)
            return
        numbers = {name: sort for name, sort in COLUMNS.items() if sort is not str}
        typed = {**numbers, **self._details}
        with self._open() as file:
            rows = csv_rows(file)
            names = list(map(as_written, next(rows)))
            for row in rows:
                yield {
                    name: read_cell(text, typed[name]) if name in typed else as_written(text)
                    for name, text in zip(names, row, strict=True)
                }

    def to_pandas(self) -> Any:
        """Return a DataFrame with a row for each visit."""
        pandas = import_pandas()
        if self._is_parquet:
            return pandas.read_parquet(self._source)
        converters: dict[str, Any] = dict.fromkeys(("kind", "node"), as_written)
        for name in [name for name, sort in self._details.items() if sort is str]:
            converters[name] = lambda text: read_cell(text, str)
        with self._open() as file:
            names = list(map(as_written, next(csv_rows(file))))
            return pandas.read_csv(
                file,
                names=names,
                converters=converters,
                dtype=dict.fromkeys(TIMES, float),
                keep_default_na=False,  # "NA" may be a name
                na_values={name: [""] for name in names if name not in converters},
            )

    def _open(self) -> TextIO:
        if isinstance(self._source, str):
            return io.StringIO(self._source, newline="")
        return open(self._source, encoding="utf-8", newline="")


def csv_rows(file: TextIO) -> Iterator[list[str]]:
    """Yield the rows of a CSV file, whatever the length of a cell."""
    reader = csv.reader(file)
    while True:
        limit = csv.field_size_limit(_LONGEST_CELL)  # the whole program's, so it is put back
        try:
            row = next(reader, None)
        finally:
            csv.field_size_limit(limit)
        if row is None:
            return
        yield row
