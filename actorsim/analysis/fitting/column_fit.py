"""`fit_distribution`: a distribution for a column of a file, or for any numbers."""

import functools
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from actorsim.analysis.fitting import plots
from actorsim.analysis.fitting.doubts import differ, doubts
from actorsim.analysis.fitting.findings import Findings, counted, lines_named
from actorsim.analysis.fitting.ranking import Candidate, Ranking, rank
from actorsim.analysis.fitting.reading import read_options
from actorsim.analysis.fitting.sample import Floats, Ints
from actorsim.analysis.fitting.section import FitSection
from actorsim.analysis.fitting.toml_text import key, string
from actorsim.errors import InputError
from actorsim.files import StrPath
from actorsim.scenario.data.bulk import USUAL_UNIT
from actorsim.scenario.data.cells import Key, as_text
from actorsim.scenario.data.options import Options
from actorsim.scenario.data.sheet import Sheet
from actorsim.scenario.messages import quoted
from actorsim.text import format_number

_MOST_GROUPS = 50
_SHOWN = 6
_ENOUGH = 30


@attrs.define(eq=False, repr=False)
class DistributionFit(Findings):
    """The distributions that were fitted to some values, and the one to use."""

    title: str
    best: str
    """An expression for a scenario. With `by`, it is a table by kind."""
    warnings: list[str]
    time_unit: str | None
    _ranking: Ranking
    groups: dict[str, "DistributionFit"] = attrs.Factory(dict)
    """With `by`, the fit for each kind."""

    @property
    def candidates(self) -> list[Candidate]:
        """The fitted distributions, best first. With `by`, they are for all values together."""
        return self._ranking.candidates

    def _plain(self) -> dict[str, Any]:
        values = self._ranking.values
        plain = {
            "best": self.best,
            "candidates": [candidate.plain() for candidate in self.candidates],
            "data": {
                "count": len(values),
                "mean": values.mean(),
                "variance": self._ranking.variance,
                "min": values.min(),
                "max": values.max(),
                "rounded_to": self._ranking.step or None,
            },
            "time_unit": self.time_unit,
        }
        groups = {name: group._plain() for name, group in self.groups.items()}
        return {**plain, "groups": groups} if groups else plain

    def _sections(self) -> list[FitSection]:
        if not self.groups:
            advice = FitSection(
                sentences=["For a scenario:"], code=f"service = {string(self.best)}"
            )
            return [describe(self._ranking, "", self.time_unit), advice]
        sections = [
            describe(fit._ranking, name, self.time_unit) for name, fit in self.groups.items()
        ]
        sentences = ["For a scenario:"]
        if not differ([fit._ranking.values for fit in self.groups.values()]):
            together = string(self._ranking.expression)
            sentences.insert(0, f"The groups differ no more than by chance. Together: {together}")
        lines = (f"service.{key(name)} = {string(fit.best)}" for name, fit in self.groups.items())
        return [*sections, FitSection(sentences=sentences, code="\n".join(lines))]


def describe(ranking: Ranking, title: str, unit: str | None) -> FitSection:
    """Set the best candidates beside the data."""
    values = ranking.values
    span = f"from {format_number(values.min())} to {format_number(values.max())}"
    first = f"{counted(len(values), 'value')}, {span}{f' {unit}' if unit else ''}."
    if ranking.step:
        first += f" They are rounded to steps of {ranking.step:.4g}, which the fits allow for."
    if zeros := np.count_nonzero(values == 0):
        first += f" {zeros:,} {'is' if zeros == 1 else 'are'} zero."
    table = [
        ["distribution", "mean", "variance", "p", "BIC", "fits"],
        ["the data", format_number(values.mean()), format_number(ranking.variance), "", "", ""],
    ]
    least = min((each.bic for each in ranking.candidates), default=0)
    for each in ranking.candidates[:_SHOWN]:
        p = "<0.001" if each.p_value < 0.001 else format_number(round(each.p_value, 3))
        moments = format_number(each.mean), format_number(each.variance)
        table.append(
            [each.name, *moments, p, f"+{each.bic - least:.1f}", "yes" if each.fits else "no"]
        )
    drawn = [functools.partial(plots.histogram, ranking, unit)]
    if ranking.candidates:
        drawn.append(functools.partial(plots.quantiles, ranking, unit))
    return FitSection(title, [first, ranking.reason()], table, plots=drawn)


def fit_distribution(
    data: StrPath | Iterable[float],
    column: Key | None = None,
    *,
    by: Key | None = None,
    since: Key | None = None,
    **options: Any,
) -> DistributionFit:
    """Fit distributions to a list of numbers, or to a column of a data file.

    `by` names a column of kinds, which are fitted one by one. With `since`, the values are the
    times from that column to this one. The options are those of `actorsim.column`.
    """
    if isinstance(data, str | os.PathLike):
        return _fit_file(Path(data), column, by, since, options)
    time_unit = options.pop("time_unit", None)
    if column is not None or by is not None or since is not None or options:
        raise InputError("columns and options are for a data file, but these are numbers")
    values = as_numbers(data)
    places = np.arange(1, len(values) + 1)
    ranking = rank(values, counts=True)
    warnings = _warnings(ranking, places, "place")
    return DistributionFit("Distribution", ranking.expression, warnings, time_unit, ranking)


def as_numbers(data: Any) -> Floats:
    try:
        values = np.array(list(data), dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"the data must be a file or numbers, not {quoted(data)}") from None
    if values.ndim != 1 or not len(values):
        raise InputError("the data must be a flat list of at least one number")
    if len(faulty := np.flatnonzero(~(np.abs(values) < 1e100))):
        raise InputError(f"value {faulty[0] + 1} is {values[faulty[0]]}, which can't be fitted")
    return values


def _fit_file(
    path: Path, column: Key | None, by: Key | None, since: Key | None, given: dict[str, Any]
) -> DistributionFit:
    options = read_options({"missing": "skip"} | {k: v for k, v in given.items() if v is not None})
    own = attrs.evolve(options, time_unit=options.time_unit or options.unit or USUAL_UNIT)
    sheet = Sheet(path, [column, *(name for name in (by, since) if name is not None)], own)
    converted = sheet.numbers(column, own) if since is None else sheet.between(since, column, own)
    if converted.dated:
        raise InputError(
            f"{sheet.place(column)} has timestamps. Fit their rate as arrivals, or give since= "
            "and the column that they count from."
        )
    sheet.warn_of_unused_options()
    values, rows = as_numbers(converted.values[row] for row in sheet.rows), np.array(sheet.rows)
    time_unit = own.time_unit if converted.has_unit else options.time_unit
    notes = []
    if skipped := sorted(set(sheet.table.rows).difference(sheet.rows)):
        notes.append(
            f"{counted(len(skipped), 'row')} with a missing value left out: {lines_named(skipped)}."
        )

    def fitted(title: str, part: Any) -> DistributionFit:
        counts = time_unit is None and since is None
        ranking = rank(values[part], differences=since is not None, counts=counts)
        warnings = _warnings(ranking, rows[part], "line")
        return DistributionFit(title, ranking.expression, warnings, time_unit, ranking)

    title = sheet.place(column).removesuffix(":") + f" since {quoted(since)}" * (since is not None)
    whole = fitted(title, slice(None))
    if by is None:
        whole.warnings[:0] = notes
        if whole.candidates and not whole.candidates[0].fits:
            whole.best = _from_file(path, column, since, options, bool(skipped)) or whole.best
        return whole
    kinds = np.array([as_text(word) for word in sheet.words(by, sheet.rows)], dtype=object)
    if len(names := sorted(set(kinds))) > _MOST_GROUPS:
        raise InputError(
            f"{sheet.place(by)} has {len(names):,} kinds. The limit is {_MOST_GROUPS}."
        )
    whole.groups = {name: fitted(name, kinds == name) for name in names}
    pairs = (f"{_literal(name) or repr(name)}: {fit.best}" for name, fit in whole.groups.items())
    whole.best = f"{{{', '.join(pairs)}}}"
    whole.warnings = notes + [f"{n}: {w}" for n, fit in whole.groups.items() for w in fit.warnings]
    return whole


def _literal(value: object) -> str | None:
    """Write a value for an expression, in which a backslash is an ordinary character."""
    if not isinstance(value, str):
        return repr(value)
    return next((mark + value + mark for mark in "'\"" if mark not in value), None)


def _from_file(
    path: Path, column: Key | None, since: Key | None, options: Options, skips: bool
) -> str | None:
    named = {"since": since, **attrs.asdict(options), "time_unit": None, "max_megabytes": None}
    if options.missing == "skip" and not skips:
        named["missing"] = None
    parts = [_literal(path.as_posix()), *([] if column is None else [_literal(column)])]
    parts += [f"{name}={_literal(value)}" for name, value in named.items() if value is not None]
    return None if None in parts else f"empirical(column({', '.join(map(str, parts))}))"


def _warnings(ranking: Ranking, rows: Ints, noun: str) -> list[str]:
    values, found = ranking.values, []
    if len(negative := rows[values < 0].tolist()):
        found.append(
            f"{counted(len(negative), 'negative value')} ({lines_named(negative, noun)}), which a "
            "duration can't have. Nothing was left out."
        )
    if len(values) < _ENOUGH:
        error = math.sqrt(ranking.variance / len(values))
        found.append(
            f"Only {counted(len(values), 'value')}: too few to tell distributions apart."
            + f" Their mean has a standard error of {format_number(error, 2)}." * (error > 0)
        )
    return found + ranking.doubts() + doubts(values, rows, noun)
