"""A search's result as sentences and tables, for a terminal and for the report."""

import math
import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from actorsim.analysis.search.result import SearchResult, StaffedRow, Verdict
from actorsim.experiment.results.estimate import Estimate
from actorsim.experiment.results.periods import clock
from actorsim.experiment.results.point import format_value, label_of
from actorsim.experiment.results.table import format_warning
from actorsim.model.expressions.units import UNITS
from actorsim.text import align, format_number, format_percent, format_time, printable

_MOST_CONTENDERS = 8
_METHODS = {
    "selection": "ranking and selection",
    "pattern": "pattern search, then ranking and selection",
    "roster": "staffing by period, then ranking and selection",
}


@attrs.frozen
class Block:
    """A paragraph, a table whose first row names the columns, and text to paste."""

    caption: str
    rows: Sequence[Sequence[str]] = ()
    sides: str = ""
    code: str = ""


def as_text(result: SearchResult, *, warnings: bool = True) -> str:
    """Lay a result out for a terminal."""
    parts = ["\n".join(map(printable, filter(None, [result.title, aim(result)])))]
    for block in [Block(headline(result)), *blocks(result)]:
        caption = textwrap.fill(
            printable(block.caption), 100, break_on_hyphens=False, break_long_words=False
        )
        parts.append("\n".join(filter(None, [caption, align(block.rows, block.sides), block.code])))
    if warnings and result.warnings:
        parts.append("\n".join(map(format_warning, result.warnings)))
    return "\n\n".join(parts)


def aim(result: SearchResult) -> str:
    """Say what was asked."""
    required = " and ".join(result.required)
    return f"{result.goal.capitalize()} {result.objective_text}" + f", with {required}" * bool(
        required
    )


def headline(result: SearchResult) -> str:
    """Say what was found."""
    whole = result.method == "selection" and result.finished
    none = f"No design {'' if whole else 'that was tried '}meets the requirements."
    if result.chosen is None:
        return none
    plain = {name: x for name, x in result.chosen.swept.items() if name not in result.rosters}
    roster = "the roster below" if len(result.rosters) == 1 else "the rosters below"
    design = " and ".join(filter(None, [label_of(plain), roster * bool(result.rosters)]))
    if result.best is None:
        return f"{none} Nearest: {design}"
    return f"{'Best' if result.finished else 'Best so far'}: {design}"


def blocks(result: SearchResult) -> Iterator[Block]:
    """Yield what follows the headline."""
    if result.chosen is not None:
        yield _figures(result)
        for name, rows in result.rosters.items():
            yield _roster(result, name, rows)
            yield Block(f"For [nodes.{name.removesuffix('.shifts')}]:", code=_shifts(rows))
    # A search that was cut short may have compared nothing.
    if result.best is not None and (result.finished or result.contenders):
        yield _contenders(result)
    yield Block(_account(result))


def _figures(result: SearchResult) -> Block:
    point = result.chosen
    assert point is not None
    rows = [["figure", "mean", ""], [result.objective_text, _number(result.objective), "objective"]]
    for text in dict.fromkeys(each.requirement for each in result.requirements):
        verdicts = [each for each in result.requirements if each.requirement == text]
        worst = min(verdicts, key=lambda each: (each.met, each.room))
        notes = ["met" if worst.met else "MISSED", *["binds"] * worst.binds]
        if worst.met and worst.figure and worst.figure.low < worst.limit < worst.figure.high:
            notes[0] = "met narrowly"
        if worst.period is not None:
            notes.append(f"worst from {clock(point, worst.period, result.time_unit)}")
        rows.append([text, "" if worst.figure is None else str(worst.figure), ", ".join(notes)])
    shown = [each.figure for each in result.requirements] + [result.objective]
    for name in result.figures:
        if not any(point[name] == each for each in shown):
            rows.append([name, str(point[name]), ""])
    settings = point.settings
    return Block(
        f"From {point.replications:,} fresh replications (seed {settings.seed}), with "
        f"{format_percent(settings.confidence)} confidence intervals:",
        rows,
        "<><",
    )


def _number(estimate: Estimate | None) -> str:
    """Write an estimate; one that follows from parameters needs no "± 0"."""
    return str(estimate).removesuffix(" ± 0")


def _roster(result: SearchResult, name: str, rows: Sequence[StaffedRow]) -> Block:
    point = result.chosen
    assert point is not None
    seconds = UNITS.get((result.time_unit or "").casefold())
    total, hours = ("hours", float(seconds / 3600)) if seconds else ("server time", 1.0)
    texts = list(dict.fromkeys(each.requirement for row in rows for each in row.verdicts))
    columns = [
        ["from", *(clock(point, row.start, result.time_unit) for row in rows), total],
        ["servers", *_staff([row.servers for row in rows], rows, hours)],
    ]
    if rows[0].erlang_c is not None:
        columns.append(["Erlang C", *_staff([row.erlang_c or 0 for row in rows], rows, hours)])
    for text in texts:
        columns.append([text, *(_cell(row.verdicts, text) for row in rows), ""])
    return Block(f"{name}:", list(zip(*columns, strict=True)), ">" * len(columns))


def _staff(servers: Sequence[float], rows: Sequence[StaffedRow], hours: float) -> list[str]:
    total = sum(count * (row.end - row.start) for count, row in zip(servers, rows, strict=True))
    return [*map(format_value, servers), f"{total * hours:,.6g}"]


def _cell(verdicts: Sequence[Verdict], text: str) -> str:
    for each in verdicts:
        if each.requirement == text:
            return f"{each.figure}" if each.met else f"MISSED {each.figure}"
    return "-"


def _shifts(rows: Sequence[StaffedRow]) -> str:
    pairs = [f"[{format_time(row.start)}, {format_value(row.servers)}]," for row in rows]
    lines = ["    " + " ".join(pairs[first : first + 6]) for first in range(0, len(pairs), 6)]
    return "\n".join(["shifts = [", *lines, "]"])


def describe(result: SearchResult, varied: Mapping[str, Any]) -> str:
    """Name a design. A roster is named by the rows in which it differs from the chosen one."""
    values = {}
    for name, value in varied.items():
        if name not in result.rosters:
            values[name] = value
            continue
        for (start, servers), row in zip(value, result.rosters[name], strict=True):
            if servers != row.servers:
                values[f"{name}@{format_time(start)}"] = servers
    return label_of(values) or "the chosen roster"


def _contenders(result: SearchResult) -> Block:
    count = len(result.contenders)
    if not count:
        return Block("Every other design that was compared is worse, or misses a requirement.")
    rows = [["design", "difference", "replications", ""]]
    for each in result.contenders[:_MOST_CONTENDERS]:
        note = f"may miss {' and '.join(each.doubtful)}" if each.doubtful else ""
        rows.append(
            [
                describe(result, each.varied),
                _number(each.difference),
                f"{each.replications:,}",
                note,
            ]
        )
    more = f" The first {_MOST_CONTENDERS}:" if count > _MOST_CONTENDERS else ""
    designs = "1 other design" if count == 1 else f"{count:,} other designs"
    return Block(f"{designs} can't be told from it.{more}", rows, "<>><")


def _account(result: SearchResult) -> str:
    """Say what was spent, and what that guarantees."""
    statuses = Counter(each.status for each in result.tried)
    run = sum(each.replications > 0 for each in result.tried)
    text = f"{result.replications:,} replications of {run:,} design{'s' * (run != 1)}"
    text += f", by {_METHODS[result.method]}."
    words = {"unstable": "unstable", "excluded": "ruled out by a requirement on parameters"}
    for status in filter(statuses.get, words):
        text += (
            f" {statuses[status]:,} {'was' if statuses[status] == 1 else 'were'} {words[status]}."
        )
    if result.best is None and statuses["excluded"] == len(result.tried) > 0:
        return f"No values in the ranges satisfy {result.tried[0].reason}, so nothing was run."
    if result.best is None or not result.finished or math.isnan(result.tolerance):
        return text
    others = (
        "no design"
        if result.method == "selection"
        else f"none of the {result.compared:,} finalists"
    )
    better = (
        f"is better by more than {format_number(result.tolerance, 3)}"
        if result.tolerance
        else "is better"
    )
    claim = f"{others} {better}"
    if result.limits:
        claim = f"it meets the requirements, and {others} that clearly meets them {better}"
    return f"{text} With {format_percent(result.settings.confidence)} confidence {claim}."
