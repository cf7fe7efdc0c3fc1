"""An experiment's records, from the choice of nodes to the finished file."""

import csv
import io
import json
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, Self, TextIO

from actorsim.errors import InputError, suggest
from actorsim.experiment.plan import Design
from actorsim.experiment.records import parquet
from actorsim.experiment.records.columns import COLUMNS, SERVER, common_type, read_cell, type_of
from actorsim.experiment.records.reading import Records, csv_rows
from actorsim.experiment.records.writers import CustomRecordWriter, RecordWriter
from actorsim.experiment.results.export import cell_of, safe_cell, swept_columns
from actorsim.files import StrPath, check_writable, is_stream, write_atomically
from actorsim.model.about import about
from actorsim.nodes.internals import is_built_in
from actorsim.text import printable
from actorsim.tracing.selection import NamePatterns

_NO_TIME: tuple[str | None, ...] = (
    "source",
    "router",
    "itinerary",
    "relabel",
    "fork",
    "sample",
    "pool",
    "pass",
)


class Recording(ExitStack):
    """Inside its `with` block, writers add rows to `rows`, and then `finish` is called.

    `to` is a path, or True for memory. A file takes its place only if the block ends well.
    """

    rows: TextIO

    def __init__(self, to: StrPath | bool, nodes: Any, designs: Sequence[Design]) -> None:
        super().__init__()
        self._path = None if isinstance(to, bool) else to
        self._parquet = self._path is not None and parquet.is_parquet(self._path)
        self._names = _read_patterns(nodes)
        self._points = [design.swept for design in designs]
        self._header = [*COLUMNS, *swept_columns(self._points[0], COLUMNS)]
        self.warnings = _check_patterns(self._names, designs)
        if self._parquet:
            parquet.import_pyarrow()

    def __enter__(self) -> Self:
        self._file: TextIO = io.StringIO(newline="")
        if self._path is not None:
            check_writable(self._path)  # only now, as it may lie in the new folder of `out`
            self._file = self.enter_context(write_atomically(self._path))
        if self._parquet or self._names.patterns:
            self.rows = self.enter_context(_scratch_file(self._path))
        else:
            self.rows = self._file
            csv.writer(self.rows).writerow(map(safe_cell, self._header))
        return self

    def writer(self, design: Design) -> Callable[[TextIO, int], RecordWriter]:
        """Return what makes a writer from a file and a replication. It can travel to a worker."""
        patterns = self._names.patterns
        swept = [safe_cell(cell_of(value)) for value in design.swept.values()]
        custom = {
            name
            for name, node in design.blueprint.nodes.items()
            if patterns and self._names[name] and not is_built_in(node)
        }
        if custom:
            return partial(CustomRecordWriter, swept=swept, nodes=patterns, custom=custom)
        return partial(RecordWriter, swept=swept, nodes=patterns)

    def finish(self) -> Records:
        """Give the rows their final form, and return the means to read them."""
        details: dict[str, type] = {}
        if self.rows is not self._file:
            server, attributes = self._survey()
            if self._names.patterns:
                taken = [*self._header, SERVER]
                details[_free_name(SERVER, "visit", self._header)] = server
                for name, sort in attributes.items():
                    details[_free_name(name, "attribute", [*taken, *details])] = sort
            rows = self._spread(list(attributes))
            if self._parquet:
                self._write_parquet(rows, details)
            else:
                writer = csv.writer(self._file)
                writer.writerow(map(safe_cell, [*self._header, *details]))
                writer.writerows([*row, *map(safe_cell, more)] for row, more in rows)
        if isinstance(self._file, io.StringIO):
            return Records(self._file.getvalue(), details)
        return Records(Path(self._path or "").resolve(), details, is_parquet=self._parquet)

    def _survey(self) -> tuple[type, dict[str, type]]:
        """Find the type of the servers, and the name and type of each attribute."""
        servers: set[type] = set()
        attributes: dict[str, set[type]] = defaultdict(set)
        if self._names.patterns:
            self.rows.seek(0)
            for row in csv_rows(self.rows):
                server, named = json.loads(row[-1])
                if server is not None:
                    servers.add(type_of(server))
                for name, value in named.items():
                    attributes[name].update([] if value is None else [type_of(value)])
        return common_type(servers), {name: common_type(attributes[name]) for name in attributes}

    def _spread(self, attributes: Sequence[str]) -> Iterator[tuple[list[str], list[Any]]]:
        """Yield each row's usual cells, and the values of its server and attributes."""
        self.rows.seek(0)
        for row in csv_rows(self.rows):
            if self._names.patterns:
                server, named = json.loads(row.pop())
                yield row, [server, *map(named.get, attributes)]
            else:
                yield row, []

    def _write_parquet(
        self, rows: Iterator[tuple[list[str], list[Any]]], details: dict[str, type]
    ) -> None:
        swept = [
            common_type({type_of(cell_of(point[name])) for point in self._points})
            for name in self._points[0]
        ]
        types = [*COLUMNS.values(), *swept]
        values = ([*map(read_cell, row, types), *more] for row, more in rows)
        columns = dict(zip(self._header, types, strict=True)) | details
        parquet.write(self._file.buffer, columns, values)


def _read_patterns(nodes: Any) -> NamePatterns:
    patterns = [nodes] if isinstance(nodes, str) else nodes
    if not isinstance(patterns, list | tuple) or not all(isinstance(x, str) for x in patterns):
        raise InputError(f"record_nodes takes a list of names or patterns, not {nodes!r:.60}")
    return NamePatterns(patterns, parts=True)


def _check_patterns(names: NamePatterns, designs: Sequence[Design]) -> list[str]:
    """Refuse a pattern that fits no node, and warn of one that can't give a row."""
    if not names.patterns:
        return []
    nodes = {name: node for design in designs for name, node in design.blueprint.nodes.items()}
    for pattern in names.unmatched(nodes):
        message = f'no node to record matches "{pattern}". {suggest(pattern, nodes)}'
        raise InputError(printable(message.rstrip()))
    visited = [
        name
        for name, node in nodes.items()
        if not (is_built_in(node) and about(type(node)).theory in _NO_TIME)
    ]
    return [
        f'"{pattern}" has no records, since customers spend no time there'
        for pattern in names.unmatched(visited)
    ]


def _free_name(name: str, prefix: str, taken: Sequence[str]) -> str:
    while name in taken:
        name = f"{prefix}.{name}"
    return name


def _scratch_file(beside: StrPath | None) -> TextIO:
    """Open a nameless file on the disk of the records, as the temporary folder may be small."""
    folder = None if beside is None or is_stream(beside) else Path(beside).resolve().parent
    file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
    return io.TextIOWrapper(file, "utf-8", errors="backslashreplace", newline="")
