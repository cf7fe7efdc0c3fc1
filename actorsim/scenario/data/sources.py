"""The data files of one scenario, whose columns have to stay in step with each other."""

import functools
from collections.abc import Callable, Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

from actorsim.errors import InputError
from actorsim.scenario.decoding import locate
from actorsim.scenario.messages import quoted

if TYPE_CHECKING:  # The readers are imported only by a scenario that has a data file.
    from actorsim.scenario.data.cells import Key
    from actorsim.scenario.data.columns import Column
    from actorsim.scenario.data.sheet import Name


class Sources:
    """Gives expressions the readers of files, and a `sequence` that follows the arrivals."""

    def __init__(self, folder: Path, time_unit: str | None, cache: dict[str, Any]) -> None:
        self._folder = folder
        self._time_unit = time_unit
        self._cache = cache  # Shared by the points of a sweep, which so read each file once.
        self._origins: dict[datetime, Path] = {}
        self._orders: dict[object, list[list[int]]] = {}
        self.files: dict[Path, None] = {}

    def functions(self, others: Mapping[str, Callable[..., Any]]) -> dict[str, Callable[..., Any]]:
        """Return `others` together with the functions that read files."""

        def column(
            path: str, name: "Name | None" = None, *, since: "Name | None" = None, **options: Any
        ) -> "Column":
            from actorsim.scenario.data.columns import read_column

            result: Column = self._read(read_column, path, (name, since), options)
            self._note_origin(result.converted.origin, path)
            return result

        def schedule(
            path: str,
            name: "Name | None" = None,
            *,
            time: "Key | None" = None,
            every: float | str | None = None,
            per: float | str | None = None,
            **options: Any,
        ) -> list[list[float]]:
            from actorsim.scenario.data.schedules import read_schedule

            return list(self._read(read_schedule, path, (name, time, every, per), options))

        def arrival_log(
            path: str,
            time: "Name",
            *,
            kind: "Key | None" = None,
            priority: "Key | None" = None,
            service: "Key | None" = None,
            started: "Name | None" = None,
            finished: "Name | None" = None,
            attributes: "Mapping[str, Key] | None" = None,
            **options: Any,
        ) -> object:
            from actorsim.scenario.data.columns import LogColumns, read_log

            names = LogColumns(time, kind, priority, service, started, finished, attributes)
            log = self._read(read_log, path, (names,), options)
            self._note_origin(log.time_zero, path)
            self._note_order(log.origin.source, log.origin.rows)
            return log.arrivals

        @functools.wraps(others["sequence"], updated=())
        def sequence(values: Any, *arguments: Any, **named: Any) -> object:
            return others["sequence"](self._in_step(values), *arguments, **named)

        readers: dict[str, Any] = {
            "column": column,
            "arrival_log": arrival_log,
            "schedule": schedule,
        }
        for function in readers.values():
            vars(function)["takes_words"] = True
        return {**others, **readers, "sequence": sequence}

    def is_column(self, value: object) -> "TypeGuard[Column]":
        return isinstance(value, list) and any(value is read for read in self._cache.values())

    def arrival_times(self, times: "Column") -> list[float]:
        """Sort a column that is a Generator's `times`, and note its order for `sequence`."""
        rows = times.rows_by_time()
        self._note_order(times.origin.source, rows)
        return [times.converted.values[row] for row in rows]

    def _note_order(self, source: object, rows: list[int]) -> None:
        orders = self._orders.setdefault(source, [])
        if rows not in orders:
            orders.append(rows)

    def _in_step(self, values: Any) -> Any:
        if not self.is_column(values) or values.origin.source not in self._orders:
            return values
        origin = values.origin
        rows, *others = self._orders[origin.source]
        if others:
            raise InputError(
                f"{origin.place} several Generators take their times from this file in different "
                "orders, so a sequence can't follow them. Use arrival_log(...) for each."
            )
        if skipped := set(rows).difference(origin.rows):
            raise InputError(
                f"{origin.place} row {min(skipped)} is skipped here but not among the arrivals, so "
                "later customers would get the wrong values. arrival_log(...) skips both."
            )
        return [values.converted.values[row] for row in rows]

    def _read(
        self, read: Callable[..., Any], name: object, columns: tuple[Any, ...], given: Any
    ) -> Any:
        from actorsim.scenario.data.options import Options

        if not isinstance(name, str):
            raise InputError(f"the data file must be a name in quotes, not {quoted(name)}")
        if "time_unit" in given:
            raise InputError(
                "time_unit belongs at the top of the scenario. For the unit of the numbers in "
                "the file, use unit=."
            )
        options = Options.check({**given, "time_unit": self._time_unit})
        path = locate(self._folder, name)
        key = repr((path, columns, options))
        if key not in self._cache:
            self._cache[key] = read(path, *columns, options)
        self.files[path] = None
        return self._cache[key]

    def _note_origin(self, origin: datetime | None, name: str) -> None:
        if origin is not None:
            self._origins.setdefault(origin, Path(name))
        if len(self._origins) > 1:
            (one, first), (other, second) = self._origins.items()
            raise InputError(
                f"time 0 would be {one} in {first} but {other} in {second}. "
                "Give both the same start=, so that they share a clock."
            )
