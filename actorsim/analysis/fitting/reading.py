"""Reading arrival times and logs of visits from CSV, xlsx and XES files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from actorsim.analysis.fitting import events
from actorsim.analysis.fitting.clock import Clock
from actorsim.analysis.fitting.findings import Progress, counted, lines_named
from actorsim.analysis.fitting.headers import Roles, customer_column, find_roles
from actorsim.analysis.fitting.log import TIMES, RowChecker, VisitLog
from actorsim.analysis.fitting.sample import Floats
from actorsim.errors import InputError
from actorsim.scenario.data.bulk import joined, read_times
from actorsim.scenario.data.cells import Key, Table
from actorsim.scenario.data.options import Options
from actorsim.scenario.data.sheet import Name, keys_of, warn_of_unused
from actorsim.scenario.data.table import open_data, read_content
from actorsim.scenario.messages import located, quoted

_MEGABYTES = 500


def read_options(given: Mapping[str, Any]) -> Options:
    return Options.check({**given, "max_megabytes": given.get("max_megabytes") or _MEGABYTES})


def _refuse_unused(options: Options) -> None:
    if options.sort_by or options.missing not in (None, "skip"):
        raise InputError(
            "a log is sorted and its gaps are counted, so leave out sort_by and missing"
        )


def read_arrivals(
    path: Path, column: Name | None, given: Mapping[str, Any]
) -> tuple[str, Floats, Clock, list[str]]:
    """Return a column's title, its times, their clock, and warnings."""
    options, keys = read_options(given), keys_of(column)
    _refuse_unused(options)
    title = f"{path}, column {' and '.join(quoted(key or 1) for key in keys)}"
    expect = max(map(str, keys), key=lambda name: not name.isascii())
    with located(f"{path}:"), open_data(path, read_content(path, options), options, expect) as file:
        customer = customer_column(file.heads, keys[0] or 1)
        table = file.table([*keys, *filter(None, [customer])])
    with located(f"{title}:"):
        times = read_times([joined([table.columns[key] for key in keys])], table, options)
    warn_of_unused(path, options, set(times.used))
    missing, warnings = np.isnan(times.columns[0]), list(times.warnings)
    if lines := np.array(table.rows)[missing].tolist():
        rows = counted(len(lines), "row")
        warnings.append(f"{rows} with a missing or unreadable time left out: {lines_named(lines)}.")
    arrivals = times.columns[0][~missing]
    if customer is not None:
        names = np.array(table.columns[customer], dtype=object)[~missing]
        firsts: dict[object, float] = {}
        for place, (name, time) in enumerate(zip(names, arrivals.tolist(), strict=True)):
            who = name if name != "" else (place,)
            firsts[who] = min(time, firsts.get(who, time))
        if len(firsts) < len(arrivals):
            warnings.append(
                f"The {len(arrivals):,} rows are visits of {len(firsts):,} customers (column "
                f"{quoted(customer)}). Only the first visit of each counts as an arrival."
            )
        arrivals = np.array(list(firsts.values()))
    return title, arrivals, Clock(times.time_unit, times.origin), warnings


def read_visits(
    path: Path, columns: Mapping[str, Key] | None, options: Options, progress: Progress | None
) -> VisitLog:
    report = progress or (lambda *_: None)
    _refuse_unused(options)
    if not isinstance(columns, Mapping | None):
        raise InputError("columns must map roles to headers, as in {'customer': 'CaseID'}")
    with located(f"{path}:"):
        table, roles = _read_columns(path, columns or {}, options, report)
        cells = {role: joined([table.columns[key] for key in keys]) for role, keys in roles.items()}
        timed = [role for role in TIMES if role in roles]
        times = read_times(
            [cells[role] for role in timed],
            table,
            options,
            lambda done: report("columns of times", done, len(timed)),
        )
        warn_of_unused(path, options, set(times.used))
        return RowChecker(table, cells, dict(zip(timed, times.columns, strict=True))).log(
            path, roles, times
        )


def _read_columns(
    path: Path, given: Mapping[str, Key], options: Options, report: Progress
) -> tuple[Table, Roles]:
    content = read_content(path, options)
    if events.is_xes(content):
        size = len(content) // 10**6 + 1
        whole = events.read_xes(content, lambda share: report("megabytes", share * size, size))
        roles = find_roles({"": [(0, [str(name) for name in whole.columns])]}, given)
        return events.select(whole, [key for keys in roles.values() for key in keys]), roles
    expect = max(map(str, given.values()), key=lambda name: not name.isascii(), default="")
    with open_data(path, content, options, expect) as file:
        del content
        roles = find_roles(file.heads, given)
        names = list(dict.fromkeys(key for keys in roles.values() for key in keys))
        return file.table(names, lambda row: report("rows", row, max(file.lines, row))), roles
