"""Where a search starts: the model as it is written, and what queueing theory suggests."""

import bisect
import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from actorsim.analysis.search.designs import Designs
from actorsim.analysis.search.question import EVERY_PERIOD, Requirement, SearchProblem
from actorsim.analysis.search.roster import ShiftPlan
from actorsim.analysis.search.space import Coordinates
from actorsim.analysis.search.trial import Fault
from actorsim.errors import InputError
from actorsim.experiment.settings import Settings
from actorsim.model.expressions import number_of
from actorsim.network import Network
from actorsim.theory import erlang_c
from actorsim.theory.traffic import Traffic

_WITHIN = re.compile(r"(?:service_level|(?:wait|queue_time)\.within)\[(.*)\]")
_MOST_WORK = 10_000
_NO_RATE = 1e-200  # stands for 0, since a table of rates that are all 0 is refused


def staffed_nodes(network: Network, node: str) -> dict[str, Any]:
    """Return the templates with shifts that are a node, or copies or parts of it."""
    return {
        name: template
        for name, template in network.blueprint().nodes.items()
        if (name == node or name.startswith((f"{node}.", f"{node}[")))
        and getattr(template, "shifts", None)
    }


def find_roster(
    network: Network | None, settings: Settings, name: str, first: int
) -> ShiftPlan | None:
    """Return the rows of NODE.shifts, if that is what `name` is."""
    if network is None or not name.endswith(".shifts"):
        return None
    template = next(iter(staffed_nodes(network, name.removesuffix(".shifts")).values()), None)
    if template is None:
        raise InputError(
            f"vary {name}: there is no such node with shifts. Give it a row for each period, as "
            "in shifts = [[0, 1], [60, 1]]: the search keeps the times and changes the servers."
        )
    end = template.cycle or settings.until
    if end is None:
        raise InputError(f"vary {name}: the last row needs an end. Give a cycle, or until.")
    return ShiftPlan(
        name, [start for start, _ in template.shifts], end, bool(template.cycle), first
    )


def as_written(
    question: SearchProblem, network: Network | None, parameters: Mapping[str, Any]
) -> Coordinates:
    """Return the design nearest to the model's own values."""
    values = dict(parameters)
    if network is not None:
        for roster in question.rosters:
            template = next(iter(staffed_nodes(network, roster.node).values()))
            values |= zip(roster.row_names, (row[1] for row in template.shifts), strict=True)
        for variable in question.space.variables:
            node, _, key = variable.name.partition(".")
            values.setdefault(
                variable.name, getattr(network.blueprint().nodes.get(node), key, None)
            )
    return tuple(each.position(values.get(each.name)) for each in question.space.variables)


def square_root_staffing(designs: Designs, start: Coordinates) -> Coordinates:
    """Set each variable that changes a station's load so that it has a + √a servers for work a."""
    space = designs.question.space
    rows = {name for roster in designs.question.rosters for name in roster.row_names}

    def spare(index: int, position: int) -> dict[str, float]:
        design = designs.build(space.moved(start, {index: position - start[index]}))
        loads = {} if isinstance(design, Fault) else design.traffic.loads
        return {
            name: x.servers - x.work - math.sqrt(x.work) for name, x in loads.items() if x.known
        }

    for index, variable in enumerate(space.variables):
        if variable.ordered and variable.name not in rows:
            low, high = spare(index, variable.size // 2), spare(index, variable.size - 1)
            if helped := [name for name in low if high.get(name, -math.inf) > low[name]]:
                position = bisect.bisect_left(
                    range(variable.size),
                    True,
                    key=lambda at: all(spare(index, at).get(x, -1) >= 0 for x in helped),
                )
                start = space.moved(start, {index: position - start[index]})
    return start


def erlang_c_rosters(
    network: Network, question: SearchProblem, time_unit: str | None
) -> dict[str, list[int]]:
    """Return the rows that Erlang C gives, for each roster that it applies to."""
    found = {
        x.name: _erlang_c_rows(network, x, question.requirements, time_unit)
        for x in question.rosters
    }
    return {name: rows for name, rows in found.items() if rows is not None}


def _erlang_c_rows(
    network: Network, roster: ShiftPlan, requirements: Sequence[Requirement], time_unit: str | None
) -> list[int] | None:
    """Return the servers that Erlang C asks for in each row, each taken as a steady state.

    That needs one station, a load that theory can tell, and a target that the formula knows.
    """
    node, *others = staffed_nodes(network, roster.node)
    targets = [target for each in requirements if (target := _target(each, node, time_unit))]
    if others or not targets:
        return None
    rows = []
    for start, end in roster.spans:
        try:
            load = Traffic(_steady(network, start, end).blueprint()).loads.get(node)
        except InputError:
            return None
        if load is None or not load.work < _MOST_WORK:
            return None
        servers = math.floor(load.work) + 1 if load.work > math.sqrt(_NO_RATE) else 0
        while servers and not all(met(servers, load.work, load.service) for met in targets):
            servers += 1
        rows.append(servers)
    return rows


def _target(
    requirement: Requirement, node: str, time_unit: str | None
) -> Callable[[int, float, float], bool] | None:
    """Return a test of servers, offered load and mean service time."""
    if requirement.sides is None:
        return None
    figure, sign, bound = requirement.sides
    if bound.names or not (figure.bare or "").startswith(f"{node}."):
        return None
    name = (figure.bare or "").removeprefix(f"{node}.").removesuffix(EVERY_PERIOD)
    limit = bound.value(float)
    if name in ("wait.mean", "queue_time.mean") and sign[0] == "<" and limit > 0:
        return lambda c, work, mean: bool(erlang_c(c, work) * mean / (c - work) <= limit)
    if (match := _WITHIN.fullmatch(name)) and sign[0] == ">" and limit < 1:
        try:
            time = max(0, number_of(match[1], time_unit))
        except InputError:
            return None
        return lambda c, work, mean: bool(
            1 - erlang_c(c, work) * math.exp((work - c) * time / mean) >= limit
        )
    return None


def _steady(network: Network, start: float, end: float) -> Network:
    """Return the network with each table of rates replaced by its mean over a time."""
    nodes: Mapping[str, Any] = network.blueprint().nodes
    changes = {
        f"{name}.rates": [[0, _mean_rate(template.rates, template.cycle, start, end)]]
        for name, template in nodes.items()
        if getattr(template, "rates", None)
    }
    return network.with_values({key: [[0, x[0][1] or _NO_RATE]] for key, x in changes.items()})


def _mean_rate(
    rows: Sequence[Sequence[float]], cycle: float | None, start: float, end: float
) -> float:
    closes = [*(row[0] for row in rows[1:]), cycle or math.inf]

    def arrivals(until: float) -> float:
        if cycle and until > cycle:
            return until // cycle * arrivals(cycle) + arrivals(until % cycle)
        spans = zip(rows, closes, strict=True)
        return sum(rate * max(0, min(until, close) - opens) for (opens, rate), close in spans)

    return (arrivals(end) - arrivals(start)) / (end - start) if end > start else 0.0
