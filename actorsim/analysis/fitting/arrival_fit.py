"""`fit_arrivals`: a Generator's rates from the times at which customers came."""

import functools
import itertools
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from actorsim.analysis.fitting import plots
from actorsim.analysis.fitting.clock import Clock
from actorsim.analysis.fitting.column_fit import as_numbers
from actorsim.analysis.fitting.findings import Findings, counted, listed, number
from actorsim.analysis.fitting.ranking import as_observed
from actorsim.analysis.fitting.rates import (
    Profile,
    coverage_of,
    describe_dispersion,
    find_batches,
    find_cycle,
    profile_of,
)
from actorsim.analysis.fitting.reading import read_arrivals
from actorsim.analysis.fitting.sample import common_step
from actorsim.analysis.fitting.section import FitSection
from actorsim.analysis.fitting.toml_text import commented_rows, string
from actorsim.errors import InputError
from actorsim.files import StrPath
from actorsim.scenario.data.sheet import Name
from actorsim.text import format_number


@attrs.define(eq=False, repr=False)
class ArrivalFit(Findings):
    """Arrival rates by period. `rates`, `cycle` and `batch` are as a Generator takes them."""

    title: str
    batch: str | None
    """If customers come in groups, an expression for their size. The rates then count groups."""
    dispersion: float
    """The variance of a period's count over that of Poisson arrivals."""
    warnings: list[str]
    _profile: Profile
    _clock: Clock
    _sentences: list[str]

    @property
    def rates(self) -> list[list[float]]:
        pairs = zip(self._profile.edges.tolist(), self._profile.rates.tolist(), strict=False)
        return [[float(f"{start:.12g}"), float(f"{rate:.6g}")] for start, rate in pairs]

    @property
    def cycle(self) -> float | None:
        return self._profile.cycle

    @property
    def time_unit(self) -> str | None:
        return self._clock.unit

    def _plain(self) -> dict[str, Any]:
        profile, origin = self._profile, self._clock.origin
        columns = zip(self.rates, profile.totals, profile.observed, profile.states(), strict=True)
        return {
            "rates": self.rates,
            "cycle": self.cycle,
            "batch": self.batch,
            "dispersion": self.dispersion,
            "periods": [
                {"from": row[0], "arrivals": int(count), "observed": time, "state": state}
                for row, count, time, state in columns
            ],
            "time_unit": self.time_unit,
            "time_zero": origin and origin.isoformat(),
        }

    def _sections(self) -> list[FitSection]:
        lines = [f"rates = {write_rates(self._profile, self._clock, batches=bool(self.batch))}"]
        if self.cycle:
            lines.append(f"cycle = {number(self.cycle, 12)}")
        if self.batch:
            lines.append(f"batch = {string(self.batch)}")
        return [
            FitSection(sentences=self._sentences, plots=[plot_rates(self._profile, self._clock)]),
            FitSection(sentences=["For a Generator:"], code="\n".join(lines)),
        ]


def plot_rates(profile: Profile, clock: Clock) -> Any:
    edges, across = clock.axis(profile.edges, profile.cycle)
    up = f"arrivals per {(clock.unit or 'unit of time').removesuffix('s') or 's'}"
    return functools.partial(plots.steps, "Arrival rate", edges, profile.rates, across, up)


def write_rates(profile: Profile, clock: Clock, *, batches: bool) -> str:
    """Write rows of [from, rate], each with its evidence. Empty periods in a row share one."""
    states, rows = profile.states(), []
    for place, (start, rate) in enumerate(zip(profile.edges, profile.rates, strict=False)):
        state, count = states[place], profile.totals[place]
        if state != "open" and place and states[place - 1] == state:
            continue
        note = "quiet: no one came, but that may be chance" if state == "quiet" else state
        if state == "open":
            found = counted(count, "batch", "batches") if batches else counted(count, "arrival")
            note = f"{found}, ±{196 / math.sqrt(count):.0f}%"
        item = f"[{number(start, 12)}, {number(rate)}]"
        rows.append((item, f"{clock.label(start, profile.cycle)}  {note}"))
    return commented_rows(rows)


def fit_arrivals(
    data: StrPath | Iterable[float],
    column: Name | None = None,
    *,
    period: float | str | None = None,
    cycle: float | str | None = None,
    **options: Any,
) -> ArrivalFit:
    """Estimate arrival rates from a list of times, or from a column of a data file.

    There is a rate for each `period` of the `cycle`, such as "1 h" and "1 day". Those not given are
    chosen from the data. The options are those of `actorsim.column`.
    """
    if isinstance(data, str | os.PathLike):
        title, times, clock, warnings = read_arrivals(Path(data), column, options)
    else:
        title, times, warnings = "Arrivals", as_numbers(data), []
        clock = Clock(options.pop("time_unit", None))
        if column is not None or options:
            raise InputError("columns and options are for a data file, but these are numbers")
    times = np.sort(times)
    if times[0] < 0 or times[0] == times[-1]:
        raise InputError(f"{title}: a rate needs at least two different times, and none below 0")
    step, lap = clock.span("period", period), clock.span("cycle", cycle)
    if step and lap and step > lap:
        raise InputError(f"the period ({step:g}) is longer than the cycle ({lap:g})")
    coverage = coverage_of(times, clock, lap)
    span = coverage.end - coverage.start
    if lap is None:
        lap = find_cycle(times, coverage, clock)
        if lap is None and clock.origin and clock.day and span < 1e4 * clock.day:
            lap = clock.day
        if lap and step and step >= lap:
            lap = 7 * lap if lap == clock.day == step else None
        coverage = coverage_of(times, clock, lap)
    if step is None:
        by_hour = clock.day and lap in (clock.day, 7 * clock.day)
        parts = 24 if lap else min(24, max(1, len(times) // 30))
        step = (
            (clock.day or 0) / 24
            if by_hour
            else clock.round_step(lap or span, parts, exact=bool(lap))
        )
    profile = profile_of(times, coverage, step, lap)
    first, last = clock.moment(times[0]), clock.moment(times[-1])
    sentences, batch = [f"{counted(len(times), 'arrival')} from {first} to {last}."], None
    if (sizes := find_batches(times, common_step(times), profile)) is not None:
        batch = as_observed(sizes.astype(float))
        profile = profile_of(np.unique(times), coverage, step, lap)
        sentences.append(
            f"They came in {len(sizes):,} batches of {format_number(sizes.mean(), 3)} on average. "
            "The rates count batches."
        )
    sentences += _describe(profile, clock)
    dispersion, doubts = describe_dispersion(profile, clock)
    warnings += [*coverage.describe_gaps(clock), *doubts]
    return ArrivalFit(title, batch, dispersion, warnings, profile, clock, sentences)


def _describe(profile: Profile, clock: Clock) -> list[str]:
    sentences = []
    if profile.cycle:
        zero = f" Time 0 is {clock.weekday(0)} {clock.label(0, clock.day)}." if clock.origin else ""
        sentences.append(f"The rates repeat after {clock.length(profile.cycle)}.{zero}")
    elif clock.origin:
        sentences.append(f"Time 0 is {clock.moment(0)}.")
    if not profile.varies():
        rate = profile.totals.sum() / profile.observed.sum()
        sentences.append(
            f"They differ no more than by chance from a constant {format_number(rate)}."
        )
    stretches: dict[str, list[str]] = {}
    place = 0
    for state, run in itertools.groupby(profile.states()):
        end = place + len(list(run))
        ends = (clock.label(profile.edges[edge], profile.cycle) for edge in (place, end))
        stretches.setdefault(state, []).append(" to ".join(ends))
        place = end
    for state, words in {"closed": "Closed", "no data": "No data, so a rate of 0"}.items():
        if state in stretches:
            sentences.append(f"{words}: {listed(stretches[state])}.")
    return sentences
