"""`validate`: a scenario's figures beside those of a log."""

import functools
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from actorsim.analysis.fitting import plots
from actorsim.analysis.fitting.figures import SYSTEM, Figure, Frame
from actorsim.analysis.fitting.findings import Findings, Progress, counted, listed
from actorsim.analysis.fitting.log import VisitLog
from actorsim.analysis.fitting.rates import coverage_of
from actorsim.analysis.fitting.reading import read_options, read_visits
from actorsim.analysis.fitting.runs import aligned, longest_cycle, match_nodes, run_like
from actorsim.analysis.fitting.sample import Floats
from actorsim.analysis.fitting.section import FitSection
from actorsim.analysis.fitting.spread import FEWEST_RUNS, spread_of
from actorsim.errors import InputError
from actorsim.files import StrPath
from actorsim.network import Blueprint, Network
from actorsim.nodes.internals import values_of
from actorsim.scenario import Scenario, load
from actorsim.scenario.data.cells import Key
from actorsim.scenario.messages import located, quoted
from actorsim.text import format_number

_VISITS_IN_ALL = 3_000_000
_SHOWN_BY_PERIOD = ("customers", "mean time in system", "visits", "mean wait", "utilisation")
_MOST_PERIODS = 200
_MOST_SENTENCES = 8


@attrs.frozen
class Check:
    """One figure of the log, beside the mean of the model's runs and the range that they allow."""

    node: str | None
    """None for the figures of whole customers."""
    figure: str
    period: float | None
    """Where the period starts. None for the whole span."""
    log: float
    model: float
    low: float
    high: float
    outside: bool


@attrs.define(eq=False, repr=False)
class Validation(Findings):
    title: str
    figures: list[Check]
    p_value: float
    """The share of the runs, and the log, that are at least as far from the rest as the log."""
    replications: int
    warnings: list[str]
    _log: VisitLog
    _frame: Frame

    @property
    def accepted(self) -> bool:
        """Whether all of the log's figures are within the spread of the model's runs."""
        return not any(check.outside for check in self.figures)

    def _plain(self) -> dict[str, Any]:
        origin = self._log.clock.origin
        return {
            "accepted": self.accepted,
            "p_value": self.p_value,
            "replications": self.replications,
            "figures": [attrs.asdict(check) for check in self.figures],
            "cycle": self._frame.cycle,
            "time_unit": self._log.clock.unit,
            "time_zero": origin and origin.isoformat(),
            "log": self._log.plain(),
        }

    def _sections(self) -> list[FitSection]:
        clock, window = self._log.clock, self._frame.window
        method = (
            f"Arrivals from {clock.moment(window.start)} to {clock.moment(window.end)} are "
            f"compared with {self.replications} runs."
            + f" The scenario's time 0 is {clock.moment(0)}." * bool(clock.origin or clock.zero)
            + f" Times are in {clock.unit}." * bool(clock.unit)
        )
        table = [["node", "figure", "log", "model", "range of the model", ""]]
        by_node: dict[str | None, list[Check]] = {}
        for check in self.figures:
            if check.period is None:
                name = "" if check.node in by_node else check.node or "(all)"
                values = map(format_number, (check.log, check.model))
                table.append(
                    [name, check.figure, *values, _range(check), "OUTSIDE" * check.outside]
                )
            by_node.setdefault(check.node, []).append(check)
        verdict = FitSection(sentences=self._verdict())
        sections = [FitSection("", [self._log.describe(), method], table, "<<>>><")]
        sections += [self._by_period(node, checks) for node, checks in by_node.items()]
        return [attrs.evolve(verdict, page_only=True), *sections, verdict]

    def _by_period(self, node: str | None, checks: list[Check]) -> FitSection:
        frame, clock = self._frame, self._log.clock
        columns: dict[str, dict[float, Check]] = {}
        for check in checks:
            if check.period is not None:
                columns.setdefault(check.figure, {})[check.period] = check
        shown = [
            name
            for name, column in columns.items()
            if name in _SHOWN_BY_PERIOD or any(c.outside for c in column.values())
        ]
        table = [["from", *(text for name in shown for text in (name, "model"))]]
        starts = frame.edges[:-1].tolist()
        for start in starts:
            row = [columns[name].get(start) for name in shown]
            if any(check and (check.log > 0 or check.model > 0) for check in row):
                table.append(
                    [clock.label(start, frame.cycle), *(text for c in row for text in _pair(c))]
                )
        edges, across = clock.axis(frame.edges, frame.cycle)
        drawn = []
        for name in shown:
            found = map(columns[name].get, starts)
            rows = [(c.log, c.model, c.low, c.high) if c else (math.nan,) * 4 for c in found]
            drawn.append(functools.partial(plots.by_period, name, edges, across, rows))
        title = f"{node or 'All customers'}, by period" + " (* is outside)" * any(
            c.outside and c.period is not None for c in checks
        )
        return FitSection(title, table=table, plots=drawn)

    def _verdict(self) -> list[str]:
        outside = sorted((c for c in self.figures if c.outside), key=lambda c: c.period is not None)
        if not outside:
            return [
                f"The log is within the spread of the model's runs, in all {len(self.figures):,} "
                "figures. A fault smaller than the ranges shown would not be seen."
            ]
        sentences = [
            f"The log is outside the spread of the model's runs, in {len(outside):,} of "
            f"{counted(len(self.figures), 'figure')}:"
        ]
        groups: dict[tuple[str | None, str, bool], list[Check]] = {}
        for check in outside:
            groups.setdefault((check.node, check.figure, check.log > check.model), []).append(check)
        for (node, figure, higher), checks in list(groups.items())[:_MOST_SENTENCES]:
            first, where = checks[0], f"{node}: " if node else ""
            if first.period is None:
                how = f"{format_number(first.log)} in the log, but {_range(first)} in the model"
            else:
                labels = [self._log.clock.label(c.period or 0, self._frame.cycle) for c in checks]
                how = f"{'higher' if higher else 'lower'} in the log from {listed(labels)}"
            sentences.append(f"- {where}{figure} is {how}.")
        return sentences


def _range(check: Check) -> str:
    if math.isnan(check.low):
        return "-"
    return " to ".join(dict.fromkeys(format_number(end, 3) for end in (check.low, check.high)))


def _pair(check: Check | None) -> tuple[str, str]:
    if check is None:
        return "-", "-"
    return "* " * check.outside + format_number(check.log, 3), format_number(check.model, 3)


def validate(
    scenario: Scenario | Network | StrPath,
    path: StrPath,
    columns: Mapping[str, Key] | None = None,
    *,
    period: float | str | None = None,
    cycle: float | str | None = None,
    replications: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Validation:
    """Run a model over the span of a log of visits, and compare the two by node and by period.

    A true model is accepted for 95 logs in 100. `columns` and the options are those of `fit_model`.
    """
    if isinstance(scenario, str | os.PathLike):
        scenario = load(scenario)
    blueprint, settings, title = _model(scenario, options)
    if replications is not None and not (
        type(replications) is int and FEWEST_RUNS <= replications <= 10_000
    ):
        raise InputError(
            f"replications must be from {FEWEST_RUNS} to 10,000, not {quoted(replications)}"
        )
    settings["seed"] = settings.get("seed", 1) if seed is None else seed
    log = read_visits(Path(path), columns, read_options(options), progress)
    with located(f"{path}:"):
        if log.clock.unit and not options.get("time_unit"):
            raise InputError(
                "has times with a unit, but the model has none. Say what its times count, as in "
                "time_unit='minutes'."
            )
        names = match_nodes(log, blueprint)
        log = log if options.get("start") is not None else aligned(log, blueprint)
        frame = _frame(log, blueprint, names, period, cycle)
    runs = replications or min(199, max(39, _VISITS_IN_ALL // len(log.visits) // 20 * 20 - 1))
    measured = frame.measure(log.visits)
    rows = [list(measured.values())]
    for number in range(1, runs + 1):
        if progress:
            progress("replications", number - 1, runs)
        visits = run_like(log, blueprint, names, {**settings, "replication": number})
        rows.append(list(frame.measure(visits).values()))
    checks, p_value = _checks(list(measured), np.array(rows, dtype=float), log, names, frame)
    warnings = [
        *log.warnings,
        *frame.window.describe_gaps(log.clock),
        *_limits(log, blueprint, names),
    ]
    return Validation(f"{title} beside {log.name}", checks, p_value, runs, warnings, log, frame)


def _model(
    scenario: Scenario | Network, options: dict[str, Any]
) -> tuple[Blueprint, dict[str, Any], str]:
    """Return a model's blueprint, settings and title, and put its unit of time in `options`."""
    if isinstance(scenario, Network):
        return scenario.blueprint(), {}, "The model"
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"validate needs a scenario, its file or a Network, not {quoted(scenario)}"
        )
    if scenario.time_unit:
        if options.get("time_unit") not in (None, scenario.time_unit) and not options.get("unit"):
            options["unit"] = options["time_unit"]  # that of the log's plain numbers
        options["time_unit"] = scenario.time_unit
    given = scenario.settings
    settings = {k: value for k, value in given.items() if k in ("seed", "resolution", "scheduler")}
    return scenario.network.blueprint(scenario.limits), settings, scenario.title


def _frame(
    log: VisitLog,
    blueprint: Blueprint,
    names: list[str],
    period: float | str | None,
    cycle: float | str | None,
) -> Frame:
    clock, entries = log.clock, log.visits.arrived[log.visits.first]
    lap = clock.span("cycle", cycle) or longest_cycle(blueprint)
    covered = coverage_of(entries, clock, lap)
    # The last arrivals are left out, since a log often lacks the visits that it did not see end.
    end = covered.end - min(log.visits.margin(), (covered.end - covered.start) / 5)
    window = attrs.evolve(covered, end=end, gaps=covered.gaps[covered.gaps + covered.day < end])
    span = window.end - window.start
    if not span > 0:
        raise InputError("has too few arrivals at different times to compare")
    if lap is None and clock.origin and clock.day and span > 2 * clock.day:
        lap = clock.day
    if cycle is None and lap and lap > span * 1.5:
        lap = None
    step = clock.span("period", period)
    if step and lap and step >= lap and cycle is None:
        lap = None
    weekly = clock.day and lap == 7 * clock.day
    step = step or clock.round_step(lap or span, 7 if weekly else 12 if lap else 5, exact=bool(lap))
    if (lap or span) / step > _MOST_PERIODS:
        raise InputError(
            f"a period of {step:g} makes more than the limit of {_MOST_PERIODS} periods"
        )
    return Frame(window, step, lap, [values_of(blueprint.nodes[name]) for name in names])


def _checks(
    figures: list[Figure], values: Floats, log: VisitLog, names: list[str], frame: Frame
) -> tuple[list[Check], float]:
    # What neither the log nor any run has, such as losses, is no figure.
    whole = {f[:2] for f, column in zip(figures, values.T, strict=True) if np.any(column > 0)}
    kept = [
        (f.sort != "share" or f[:2] in whole) and not np.isnan(column).all()
        for f, column in zip(figures, values.T, strict=True)
    ]
    figures, values = [f for f, keep in zip(figures, kept, strict=True) if keep], values[:, kept]
    served = log.visits[log.visits.served]
    sums, counts = (
        np.bincount(served.node, w, len(names)) for w in (served.finished - served.started, None)
    )
    services = np.r_[sums / np.maximum(counts, 1), 0]
    spread = spread_of(figures, values, 0.02 * services[[figure.node for figure in figures]])
    known = np.count_nonzero(~np.isnan(values[1:]), axis=0)
    means = np.nansum(values[1:], axis=0) / np.where(known, known, np.nan)
    checks = []
    for place, figure in enumerate(figures):
        low, high = float(spread.low[place]), float(spread.high[place])
        if figure.sort in ("count", "servers") and not math.isnan(low):
            low, high = math.ceil(low), max(math.floor(high), math.ceil(low))
        node = None if figure.node == SYSTEM else names[figure.node]
        start = None if figure.period is None else float(frame.edges[figure.period])
        numbers = float(values[0, place]), float(means[place]), low, high
        checks.append(Check(node, figure.name, start, *numbers, bool(spread.outside[place])))
    return checks, spread.p_value


def _limits(log: VisitLog, blueprint: Blueprint, names: list[str]) -> list[str]:
    found = []
    if not log.has_arrivals:
        found.append(
            "The log has no times of arrival. In the log and in the runs alike, a visit counts as "
            "arriving when the customer's previous one ended, and a first visit when it starts. "
            "So waits before a first visit are not checked."
        )
    settings = {name: values_of(template) for name, template in blueprint.nodes.items()}
    if unseen := [
        name for name, each in settings.items() if "service" in each and name not in names
    ]:
        found.append(f"The log has no visits to {listed(unseen)}, so that is not checked.")
    if not log.shows_losses and any(settings[name].get("patience") for name in names):
        found.append("The log shows no one who gave up, so the model's are not counted either.")
    return found
