"""`fit_model`: a whole scenario from a log of visits."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from actorsim.analysis.fitting.draft import Draft
from actorsim.analysis.fitting.findings import Findings, Progress, counted, number
from actorsim.analysis.fitting.log import VisitLog
from actorsim.analysis.fitting.order import Order, find_order
from actorsim.analysis.fitting.rates import coverage_of, find_cycle
from actorsim.analysis.fitting.reading import read_options, read_visits
from actorsim.analysis.fitting.routes import Routes
from actorsim.analysis.fitting.section import FitSection
from actorsim.analysis.fitting.servers import Staffing, find_staffing
from actorsim.analysis.fitting.sources import LogCalendar, add_sources
from actorsim.analysis.fitting.stations import add_station, shared_servers
from actorsim.analysis.fitting.toml_text import comment, inline_table, string
from actorsim.analysis.fitting.visits import REJECTED, RENEGED, Visits
from actorsim.errors import InputError
from actorsim.files import StrPath, check_writable, write_atomically
from actorsim.scenario.data.cells import Key
from actorsim.scenario.messages import quoted
from actorsim.text import format_number

_VISITS_IN_A_RUN = 5_000_000


@attrs.define(eq=False, repr=False)
class ModelFit(Findings):
    """A scenario that was worked out from a log."""

    title: str
    text: str
    """The scenario, as TOML."""
    nodes: dict[str, dict[str, Any]]
    """The main findings for each node of the log."""
    unknowns: list[str]
    """What the log can't tell."""
    warnings: list[str]
    _log: VisitLog
    _details: list[FitSection]

    def write(self, path: StrPath) -> None:
        """Write the scenario to a file."""
        check_writable(path)
        with write_atomically(path) as file:
            file.write(self.text)

    def _plain(self) -> dict[str, Any]:
        return {
            "scenario": self.text,
            "nodes": self.nodes,
            "kinds": self._log.kinds,
            "unknowns": self.unknowns,
            "log": self._log.plain(),
            "time_unit": self._log.clock.unit,
        }

    def _sections(self) -> list[FitSection]:
        table = [["node", "order", "visits", "servers", "mean service", "mean wait", "lost"]]
        for name, node in self.nodes.items():
            servers = " to ".join(map(str, dict.fromkeys(node["servers"])))
            means = map(format_number, (node["mean_service"], node["mean_wait"]))
            table.append(
                [
                    name,
                    node["discipline"],
                    f"{node['visits']:,}",
                    servers,
                    *means,
                    f"{node['lost']:,}",
                ]
            )
        sections = [FitSection(sentences=[self._log.describe()], table=table, sides="<<")]
        if self.unknowns:
            sections.append(FitSection("What the log can't tell", self.unknowns))
        return [
            *sections,
            FitSection("The scenario", code=self.text, page_only=True),
            *self._details,
        ]


def fit_model(
    path: StrPath,
    columns: Mapping[str, Key] | None = None,
    *,
    period: float | str | None = None,
    cycle: float | str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> ModelFit:
    """Work out a scenario from a log with a row for each visit.

    `columns` names those whose headers are not recognised, as in {"customer": "Ticket"}. `cycle` is
    the time after which rates and shifts repeat, and `period` gives each such time its own rate;
    by default both come from the log. The options are those of `actorsim.column`.
    """
    log = read_visits(Path(path), columns, read_options(options), progress)
    draft, visits = Draft(log), log.visits
    entries = _entries(draft)
    calendar = _calendar(log, entries, period, cycle)
    draft.warnings += calendar.coverage.describe_gaps(log.clock)
    by_arrival = visits[np.lexsort((visits.finished, visits.started, visits.arrived))]
    at_nodes = [by_arrival[by_arrival.node == code] for code in range(len(log.nodes))]
    whole = attrs.evolve(calendar.coverage, start=visits.arrived.min(), end=log.end)
    cycles = [calendar.cycle] if calendar.cycle else []
    staffings: list[Staffing | None] = []
    for code, here in enumerate(at_nodes):
        if progress:
            progress("steps of fitting", code, 2 * len(at_nodes))
        staffings.append(
            find_staffing(here, whole, log.clock, cycles) if here.served.any() else None
        )
    orders = [find_order(here, max(1, len(log.kinds))) for here in at_nodes]
    rankings = {order.priorities for order in orders if order.priorities}
    if len(rankings) > 1:
        for code, order in enumerate(orders):
            if order.priorities:
                draft.entrances[code] = draft.new_name(f"before_{draft.names[code]}")
    shifts = [each for each in staffings if each and len(each.servers) > 1]
    if any(not each.cycle for each in shifts) or (
        not calendar.cycle and calendar.profile(entries.arrived).varies()
    ):
        calendar = attrs.evolve(calendar, opens=float(calendar.profile(entries.arrived).edges[0]))
    routes = Routes(draft)
    timed = add_sources(draft, entries, calendar, rankings.pop() if len(rankings) == 1 else ())
    for code, here in enumerate(at_nodes):
        if progress:
            progress("steps of fitting", len(at_nodes) + code, 2 * len(at_nodes))
        if draft.entrances[code] != draft.names[code]:
            ranks = dict(zip(log.kinds, map(str, orders[code].priorities), strict=True))
            assign = draft.add(draft.entrances[code], "Assign")
            assign.set("priority", inline_table(ranks), "Lower goes first. From who overtook whom.")
            assign.set("to", string(draft.names[code]))
        routes.connect(
            add_station(draft, draft.names[code], here, staffings[code], orders[code]), code
        )
    routes.finish()
    _note_limits(draft)
    text = _scenario(draft, calendar, timed or bool(shifts), shifts)
    nodes = dict(zip(draft.names, map(_summary, at_nodes, staffings, orders), strict=True))
    drawn = [
        FitSection(node.name, plots=node.plots, page_only=True)
        for node in draft.nodes
        if node.plots
    ]
    title = f"A model of {log.name}"
    return ModelFit(title, text, nodes, draft.unknowns, draft.warnings, log, drawn + draft.sections)


def _entries(draft: Draft) -> Visits:
    """Return first visits, without those of customers who were inside when the log began."""
    visits = draft.log.visits
    entries = visits[visits.first]
    entries = entries[np.lexsort((entries.finished, entries.started, entries.arrived))]
    late = entries.arrived > entries.arrived[0] + visits.margin()
    fed = np.isin(
        entries.node, visits.node[~visits.first & (visits.node != np.roll(visits.node, 1))]
    )
    real = np.isin(entries.node, entries.node[late]) | ~fed
    if not late.any() or not np.ptp(entries.arrived[real]):
        raise InputError(
            f"{draft.log.name}: too few customers arrive at different times to give a rate"
        )
    if not real.all():
        draft.warnings.append(
            f"{counted(np.count_nonzero(~real), 'customer')} left out of the arrivals, for seeming "
            "to be on the way already when the log began."
        )
    return entries[real]


def _calendar(
    log: VisitLog, entries: Visits, period: float | str | None, cycle: float | str | None
) -> LogCalendar:
    clock, times = log.clock, entries.arrived
    step, lap = clock.span("period", period), clock.span("cycle", cycle)
    if step and lap and step > lap:
        raise InputError(f"the period ({step:g}) is longer than the cycle ({lap:g})")
    if lap is None:
        lap = find_cycle(np.unique(times), coverage_of(times, clock), clock)
        lap = None if step and lap and step >= lap else lap
    coverage = coverage_of(times, clock, lap)
    if step:
        return LogCalendar(coverage, lap, step, None)
    weekly = bool(clock.day and lap == 7 * clock.day)
    length = lap or coverage.end - coverage.start
    parts = 168 if weekly else 24 if lap else min(24, max(2, len(times) // 30))
    step = clock.round_step(length, parts, exact=bool(lap))
    return LogCalendar(
        coverage,
        lap,
        step,
        clock.round_step(length, 2 * parts if weekly else 4 * parts, exact=bool(lap)),
    )


def _note_limits(draft: Draft) -> None:
    log = draft.log
    if not log.has_arrivals:
        draft.unknowns.insert(
            0,
            "The log has no times of arrival. A visit is taken to arrive when the customer's "
            "previous one ended, so travel counts as waiting. The wait before a first visit is "
            "unknown: arrivals are taken from when those visits start.",
        )
    if not log.shows_losses:
        draft.unknowns.append(
            "Whether anyone gave up or was turned away: the log has only customers who were served."
        )
    for theirs, ours in zip(log.nodes, draft.names, strict=True):
        if theirs != ours:
            draft.warnings.append(
                f"{quoted(theirs)} is not allowed as a node's name, and became {quoted(ours)}."
            )
    draft.warnings += shared_servers(log.visits, draft.names)


def _scenario(draft: Draft, calendar: LogCalendar, timed: bool, shifts: list[Staffing]) -> str:
    log, coverage = draft.log, calendar.coverage
    head = [comment(f"Fitted to {Path(log.name).name}. {log.describe()}")]
    if timed and log.clock.origin:
        head.append(comment(f"Time 0 is {log.clock.weekday(0)} {log.clock.moment(0)}."))
    if draft.unknowns:
        head += ["#", "# What the log can't tell:", *(comment(f"- {x}") for x in draft.unknowns)]
    head.append(f"title = {string(Path(log.name).name.partition('.')[0] or log.name)}")
    if log.clock.unit:
        head.append(f"time_unit = {string(log.clock.unit)}")
    covered = float(coverage.before(np.array([coverage.end]))[0])
    cycles = [each.cycle for each in shifts] + [calendar.cycle] * (timed and bool(calendar.cycle))
    run = ["[run]"]
    if timed and (not all(cycles) or not calendar.cycle) and (calendar.opens or not any(cycles)):
        run += [f"warmup = {number(calendar.opens, 12)}"] * bool(calendar.opens)
        until = coverage.end
    elif lap := max(filter(None, cycles), default=0):
        until = max(1, math.ceil(covered / lap - 0.1)) * lap
    else:
        until = covered
    run.append(f"until = {number(until, 4 if until == covered else 7)}  # as long as the log")
    run.append(f"replications = {max(5, min(100, _VISITS_IN_A_RUN // len(log.visits)))}")
    return (
        "\n\n".join(["\n".join(head), "\n".join(run), *(node.text() for node in draft.nodes)])
        + "\n"
    )


def _summary(visits: Visits, staffing: Staffing | None, order: Order) -> dict[str, Any]:
    served = visits[visits.served]
    return {
        "visits": len(visits),
        "servers": [int(staffing.servers.min()), int(staffing.servers.max())] if staffing else [],
        "discipline": order.discipline,
        "mean_service": float(np.mean(served.finished - served.started)) if staffing else math.nan,
        "mean_wait": float(np.mean(served.started - served.arrived)) if staffing else math.nan,
        "lost": int(np.isin(visits.outcome, (RENEGED, REJECTED)).sum()),
    }
