"""Where replications write their figures: rows of numbers, whose names are made only once."""

import math
from array import array
from typing import Any, Final, final

from actorsim import native
from actorsim.errors import SimulationError
from actorsim.native import Doubles, Settable, compiled, exposed, hot, inline
from actorsim.stats.questions import Questions

MEASURED: Final = 0
"""A figure that has no observations in a replication that lacks it."""
SUMMED: Final = 1
"""One that is 0 there."""
COUNTED: Final = 2
"""One that is 0 there, and a whole number."""

_UNWANTED: Final = -1
_UNKNOWN: Final = -2


@compiled
@final
class MetricTable:
    """A row for each replication, and a column for each name that any of them has written."""

    questions: Any
    names: list[str]
    sums: set[str]  # the names of the figures that are not MEASURED
    debuts: dict[str, int]  # the first row that had each name, in the order of writing
    rows: "list[array[float]]"  # an earlier row lacks the columns that came later
    defaults: "array[float]"
    samples: Settable[dict[str, Any] | None]  # a dict to be given the observations of tallies
    notes: Settable[list[Any] | None]  # a list to be given place, value and sort instead
    spare: Any  # a tally in which the figures of others are worked out
    _places: dict[str, int]
    _writers: list[Any]  # for each column, the Columns and the part that first named it
    _next: int  # the place after the last one written, which is mostly written next
    _nodes: "dict[str, Columns]"
    _row: "array[float]"
    _values: Doubles
    _stamps: "array[float]"  # the number of the row that last wrote each column
    _written: Doubles
    _number: int

    def __init__(self, questions: Questions) -> None:
        self.questions = questions
        self.names = []
        self.sums = set()
        self.debuts = {}
        self.rows = []
        self.defaults = array("d")
        self._places = {}
        self._writers = []
        self._nodes = {}
        self._row = array("d")
        self._stamps = array("d")

    @exposed
    def clear(self) -> None:
        """Forget the rows, but keep the names."""
        self.debuts = {}
        self.rows = []
        self.samples = self.notes = None
        for place in range(len(self.names)):
            self._written[place] = 0.0

    def is_written(self, place: int) -> bool:
        return self._written[place] > self._number - 1

    @exposed
    def of_node(self, name: str) -> "Columns":
        """Return the columns whose names begin with a node's."""
        columns: Columns | None = self._nodes.get(name)
        if columns is None:
            columns = Columns(self, f"{name}." if name else "", "", "")
            self._nodes[name] = columns
        return columns

    @exposed
    def begin_row(self) -> None:
        self._row = self.defaults[:]
        self._values = native.doubles(self._row)
        self._number = len(self.rows) + 1

    @exposed
    def end_row(self, measured: bool) -> None:
        """Keep the row. Unless it was `measured`, all that was written is NaN."""
        for place in range(0 if measured else len(self.names)):
            if self.is_written(place):
                self._values[place] = math.nan
        self.rows.append(self._row)
        self._row = array("d")
        self._number = 0

    @exposed
    def replay(self, notes: list[tuple[int, float, int]]) -> None:
        """Write what was noted earlier."""
        for place, value, sort in notes:
            self.write(place, value, sort)

    @inline
    def write(self, place: int, value: float, sort: int) -> None:
        self._next = place + 1
        if self.notes is not None:
            self.notes.append((place, value, sort))
            return
        if not 0 < self._written[place] < self._number:
            self._note_debut(place)
        self._written[place] = self._number
        self._values[place] = value

    def offer(self, place: int, value: float, sort: int) -> None:
        """Write a figure that gives way to any other of its name."""
        if self._written[place] < self._number or self.notes is not None:
            self.write(place, value, sort)
            self._written[place] -= 0.5 * (self.notes is None)

    def _note_debut(self, place: int) -> None:
        if self._written[place] > 0:
            raise named_twice(self.names[place])
        self.debuts[self.names[place]] = self._number - 1

    @inline
    def next_place(self, columns: "Columns", part: str) -> int:
        """Return the place of a figure, if it follows the last as it did in the first row."""
        return self._next if native.has_pair(self._writers, self._next, columns, part) else _UNKNOWN

    def place_of(self, name: str, sort: int, columns: "Columns", part: str) -> int:
        """Return the place of a name's column, which is added if it is new."""
        known = self._places.get(name)
        if known is not None:
            return known
        default = absent_value(name, sort != MEASURED)
        self._places[name] = len(self.names)
        self.names.append(name)
        self._writers.append(columns)
        self._writers.append(part)
        if sort != MEASURED:
            self.sums.add(name)
        self.defaults.append(default)
        self._row.append(default)
        self._stamps.append(0.0)
        self._values = native.doubles(self._row)
        self._written = native.doubles(self._stamps)
        return len(self.names) - 1

    def __deepcopy__(self, memo: dict[int, Any]) -> "MetricTable":
        return self  # A simulation keeps nothing of its own here.


def absent_value(name: str, is_sum: bool) -> float:
    """Return what a metric is in a replication that lacks it."""
    # What never happened has a count, which is 0. A level never set was 0 all the time.
    if ".share[" in name:
        return float(name.partition("@")[0].endswith(".share[0]"))
    return 0.0 if is_sum else math.nan


def named_twice(name: str) -> SimulationError:
    """Return the error for a custom figure that has the name of another."""
    return SimulationError(
        f'"{name}" is the name of two figures. Record, track or count under another.'
    )


@compiled
@final
class Columns:
    """The columns whose names begin alike, such as with "clerks." or "clerks.wait".

    The kind and the period go after whatever is added to the name.
    """

    table: MetricTable
    name: str
    kind: str
    period: str
    asked: tuple[Any, ...]  # the questions about the tally or level of this name
    limits: tuple[float, ...]
    sampled: bool
    _places: dict[str, int]
    _parts: "dict[Any, Columns] | None"

    def __init__(self, table: MetricTable, name: str, kind: str, period: str) -> None:
        self.table = table
        self.name = name
        self.kind = kind
        self.period = period
        self._places = {}
        self.asked, self.limits, self.sampled = table.questions.about(name, bool(period))

    @exposed
    @hot
    def put(self, part: str, value: float, sort: int) -> None:
        """Write the figure whose name ends with `part`."""
        place: int = self.table.next_place(self, part)
        if place == _UNKNOWN:
            known = self._places.get(part)
            place = self._place(part, sort) if known is None else known
        if place != _UNWANTED:
            self.table.write(place, value, sort)

    @exposed
    def offer(self, part: str, value: float, sort: int) -> None:
        """Write a figure that was asked for, unless a process has its own of that name."""
        place: int = self._places[part] if part in self._places else self._place(part, sort)
        if place != _UNWANTED:
            self.table.offer(place, value, sort)

    @exposed
    def put_by_period(self, part: str, values: dict[int, Any], sort: int) -> None:
        """Write a figure for each of some periods."""
        for place, value in values.items():
            self.of_period(place).put(part, value, sort)

    @exposed
    def has(self, part: str) -> bool:
        """Tell whether a figure has been written in this row."""
        place: int = self._places.get(part, _UNWANTED)
        return place != _UNWANTED and self.table.is_written(place)

    def wants(self, part: str) -> bool:
        """Tell whether a figure is kept, as most are not by period."""
        place: int = self._places[part] if part in self._places else self._place(part, MEASURED)
        return place != _UNWANTED

    def _place(self, part: str, sort: int) -> int:
        name: str | None = self.name + part
        if self.kind or self.period:
            name = self.table.questions.full_name(self.name, part, self.kind, self.period)
        place: int = _UNWANTED if name is None else self.table.place_of(name, sort, self, part)
        self._places[part] = place
        return place

    @exposed
    def of(self, part: str) -> "Columns":
        """Return the columns of a tally or level."""
        found: Columns | None = None if self._parts is None else self._parts.get(part)
        if found is None:
            found = self._add(part, self.name + part + self.kind, "", self.period)
        return found

    @exposed
    def of_kind(self, kind: str) -> "Columns":
        """Return the same columns for one kind of customer."""
        found: Columns | None = None if self._parts is None else self._parts.get((kind,))
        return self._add((kind,), self.name, f"[{kind}]", self.period) if found is None else found

    @exposed
    def of_period(self, place: int) -> "Columns":
        """Return the same columns for one period."""
        found: Columns | None = None if self._parts is None else self._parts.get(place)
        if found is None:
            found = self._add(place, self.name, self.kind, self.table.questions.labels[place])
        return found

    def _add(self, key: Any, name: str, kind: str, period: str) -> "Columns":
        if self._parts is None:
            self._parts = {}
        found = Columns(self.table, name, kind, period)
        self._parts[key] = found
        return found

    def __deepcopy__(self, memo: dict[int, Any]) -> "Columns":
        return self
