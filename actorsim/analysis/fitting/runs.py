"""Running a scenario on a log's clock, and keeping of each run what such a log would keep."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from actorsim.analysis.fitting.clock import Clock
from actorsim.analysis.fitting.draft import scenario_names
from actorsim.analysis.fitting.log import VisitLog
from actorsim.analysis.fitting.visits import REJECTED, RENEGED, SERVED, UNKNOWN, Visits
from actorsim.errors import InputError, SimulationError, suggest
from actorsim.kernel import Observer
from actorsim.model.about import about
from actorsim.network import Blueprint, Simulation
from actorsim.nodes.internals import values_of
from actorsim.scenario.data.cells import fold
from actorsim.scenario.messages import quoted

_OUTCOMES = {"served": SERVED, "reneged": RENEGED, "rejected": REJECTED, "balked": REJECTED}


def match_nodes(log: VisitLog, blueprint: Blueprint) -> list[str]:
    """Return the scenario's node for each of the log's."""
    if "node" not in log.roles:
        serving = [name for name, each in blueprint.nodes.items() if "service" in values_of(each)]
        if len(serving) == 1:
            return serving
        raise InputError("has no column for the node. Name it, as in columns={'node': 'HEADER'}.")
    folded = {fold(name): name for name in blueprint.nodes}
    names = []
    for theirs, ours in zip(log.nodes, scenario_names(log.nodes), strict=True):
        name = next((n for n in (theirs, ours) if n in blueprint.nodes), folded.get(fold(ours)))
        if name is None or name in names:
            advice = suggest(theirs, blueprint.nodes)
            raise InputError(f"has visits to {quoted(theirs)}, which the scenario lacks. {advice}")
        names.append(name)
    return names


def longest_cycle(blueprint: Blueprint) -> float | None:
    cycles = (values_of(template).get("cycle") for template in blueprint.templates.values())
    return max((each for each in cycles if isinstance(each, int | float)), default=None)


def aligned(log: VisitLog, blueprint: Blueprint) -> VisitLog:
    """Return the log with the scenario's time 0.

    For a timetable that repeats or begins after its first day, that is Monday 00:00; for another,
    midnight. A scenario without timetables begins with the log's first arrival.
    """
    first, clock = float(log.visits.arrived.min()), log.clock
    timed, begins = False, math.inf
    for template in blueprint.templates.values():
        values = values_of(template)
        timed |= any(values.get(name) for name in ("rates", "shifts", "open", "opens"))
        if about(type(template)).role == "source":
            rows = values.get("rates") or [(0, 1)]
            opens = min((row[0] for row in rows if row[1]), default=0)
            begins = min(begins, max(opens, values.get("opens") or 0))
    if clock.origin is None or clock.day is None:
        shift = 0.0 if timed else max(0.0, 2 * first - log.end)  # at most a span of warm-up
    elif not timed:
        shift = first
    else:
        weekly = longest_cycle(blueprint) not in (None, clock.day) or begins >= clock.day
        shift = 0.0 if weekly else first // clock.day * clock.day
    times = {
        name: getattr(log.visits, name) - shift
        for name in ("arrived", "started", "finished", "left")
    }
    moved = Clock(clock.unit, clock.at(shift)) if clock.origin else attrs.evolve(clock, zero=shift)
    return attrs.evolve(log, visits=attrs.evolve(log.visits, **times), clock=moved)


class _Logger(Observer):
    def __init__(self, names: list[str]) -> None:
        self.visit_nodes = names
        self._codes = {name: code for code, name in enumerate(names)}
        self.numbers: list[float] = []

    def visited(self, node: str, visit: Any) -> None:
        if (code := self._codes.get(node)) is not None:
            outcome = _OUTCOMES.get(visit.outcome, UNKNOWN)
            self.numbers += (
                visit.customer.id,
                code,
                visit.arrived,
                visit.started,
                visit.finished,
                visit.left,
                outcome,
            )


def run_like(
    log: VisitLog, blueprint: Blueprint, names: list[str], settings: Mapping[str, Any]
) -> Visits:
    """Run one replication to the log's end. `settings` are those of a Simulation."""
    logger = _Logger(names)
    try:
        Simulation(blueprint, observers=[logger], **settings).complete(log.end)
    except SimulationError as error:
        error.replication, error.seed = settings["replication"], settings["seed"]
        raise
    table = np.array(logger.numbers, dtype=float).reshape(-1, 7).T
    customer, node, outcome = table[[0, 1, 6]].astype(np.int64)
    times: Any = table[2:6]
    if log.step:
        times = np.floor(times / log.step + 1e-6) * log.step
    arrived, started, finished, left = times
    lost = np.isin(outcome, (RENEGED, REJECTED))
    finished = np.where(lost, left, finished)
    left = np.where(outcome == UNKNOWN, np.nan, left if "left" in log.roles else finished)
    none = np.zeros(len(node), dtype=np.int64)
    visits = Visits(
        customer, node, arrived, started, finished, left, outcome, none, none, np.arange(len(node))
    )
    if not log.shows_losses:
        visits = visits[~lost]
    return visits.by_customer() if log.has_arrivals else visits.with_inferred_arrivals()
