"""A row for each visit to a queue."""

import csv
import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TextIO

from actorsim.experiment.results.export import cell_of, import_pandas, safe_cell, swept_columns
from actorsim.kernel import Observer
from actorsim.text import spreadsheet_text

_TIMES = ("arrived", "started", "finished", "left")
COLUMNS = ("replication", "customer", "kind", "node", *_TIMES, "outcome")


def write_header(file: TextIO, swept: Mapping[str, Any]) -> None:
    """Write the names of the columns."""
    csv.writer(file).writerow([*COLUMNS, *map(safe_cell, swept_columns(swept, COLUMNS))])


class RecordWriter(Observer):
    """Writes one replication's visits as CSV while they end, so that memory does not grow."""

    def __init__(self, file: TextIO, replication: int, swept: Sequence[object]) -> None:
        self._write = csv.writer(file).writerow
        self._replication = replication
        self._swept = swept

    @classmethod
    def for_point(cls, swept: Mapping[str, Any]) -> Callable[[TextIO, int], Observer]:
        """Return what makes a writer from a file and a replication. It can travel to a worker."""
        return partial(cls, swept=[safe_cell(cell_of(value)) for value in swept.values()])

    def visited(self, node: str, visit: Any) -> None:
        times = (visit.arrived, visit.started, visit.finished, visit.left)
        self._write(
            [
                self._replication,
                visit.customer.id,
                safe_cell(visit.kind),
                spreadsheet_text(node),
                *["" if time != time else f"{time!r}".removesuffix(".0") for time in times],
                visit.outcome,
                *self._swept,
            ]
        )


class Records:
    """The visits of an experiment, in a CSV file or in memory."""

    def __init__(self, source: Path | str) -> None:
        self._source = source

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """Yield each visit by column name. A time that never came is None."""
        with self._open() as file:
            for row in csv.DictReader(file):
                yield {
                    **{name: _as_written(text) for name, text in row.items()},
                    **{name: int(row[name]) for name in ("replication", "customer")},
                    **{name: float(row[name]) if row[name] else None for name in _TIMES},
                }

    def to_pandas(self) -> Any:
        """Return a DataFrame with a row for each visit."""
        texts = dict.fromkeys(("kind", "node"), _as_written)
        with self._open() as file:
            times = dict.fromkeys(_TIMES, float)
            return import_pandas().read_csv(file, converters=texts, dtype=times)

    def _open(self) -> TextIO:
        if isinstance(self._source, str):
            return io.StringIO(self._source, newline="")
        return open(self._source, encoding="utf-8", newline="")


def _as_written(text: str) -> str:
    return text[1:] if text.startswith("'") and spreadsheet_text(text[1:]) == text else text
