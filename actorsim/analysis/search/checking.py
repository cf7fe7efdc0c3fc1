"""The mistakes in a scenario's [optimise] table that can be found without a run."""

import re
from functools import partial
from typing import TYPE_CHECKING

from actorsim.analysis.search import start
from actorsim.analysis.search.question import SearchProblem, merged, read_question
from actorsim.analysis.search.run import OWN_CHOICE, check_periods
from actorsim.analysis.search.space import Coordinates
from actorsim.errors import InputError, suggest
from actorsim.experiment import plan
from actorsim.experiment.plan import Design
from actorsim.experiment.results.estimate import unknown_metric
from actorsim.experiment.results.point import label_of
from actorsim.experiment.results.shape import Shape, unqualified
from actorsim.experiment.settings import Settings
from actorsim.model.declarations import is_shipped
from actorsim.scenario.messages import located

if TYPE_CHECKING:
    from actorsim.scenario import Scenario

_GIVEN = {"replications": 1, **OWN_CHOICE}
_MOST_CHOICES = 50  # of each list, since each is built
_STAND_IN = "NAME"  # for what the table leaves to the command line


def check_table(scenario: "Scenario") -> list[str]:
    """Raise the table's first mistake. Return warnings of what an option could still settle."""
    place = f"{scenario.path}: [optimise]"
    with located(f"{scenario.path}:"):
        table = merged(scenario.optimise, {})
    settings = plan.read_settings(scenario, _GIVEN)
    parameters = {**scenario.overrides, **scenario.parameters}
    find_roster = partial(start.find_roster, scenario.network, settings)
    aimless = not table.keys() & {"minimise", "maximise"}
    stand_ins = {"vary": {_STAND_IN: [0]}} | ({"minimise": _STAND_IN} if aimless else {})
    with located(place):
        names = [*parameters, _STAND_IN]
        question = read_question(stand_ins | table, names, scenario.time_unit, find_roster)
        warnings = []
        if "vary" not in table:
            warnings.append("has nothing to vary, so a search needs --vary")
        elif aimless and not question.rosters:
            warnings.append("has no objective, so a search needs --minimise or --maximise")
        try:
            check_periods(question, settings)
        except InputError as error:
            warnings.append(str(error))
        if "vary" in table:
            written = start.as_written(question, scenario.network, parameters)
            warnings += _check_designs(scenario, question, settings, written)
    return [f"{place} {warning}" for warning in warnings]


def _check_designs(
    scenario: "Scenario", question: SearchProblem, settings: Settings, written: Coordinates
) -> list[str]:
    """Build a few designs, and each choice of a list. A search goes on past an invalid one."""
    variables = question.space.variables
    spread = [tuple((each.size - 1) * half // 2 for each in variables) for half in (2, 1, 0)]
    choices = [
        question.space.moved(written, {index: position - written[index]})
        for index, each in enumerate(variables)
        if not each.ordered
        for position in range(min(each.size, _MOST_CHOICES))
    ]
    valid, problems = None, {}
    for design in dict.fromkeys([*spread, written, *choices]):
        changes = question.changes(design)
        try:
            built = plan.make_design(scenario, changes, settings, _GIVEN, None)
            valid = valid or built
        except InputError as error:
            reason = str(error).removeprefix(f"{scenario.path}: ")
            problems[design] = f"vary, at {label_of(changes):.200}: {reason}"
    if valid is None:
        raise InputError(problems[written])
    _check_names(question, valid)
    return [problem for design, problem in problems.items() if design in choices]


def _check_names(question: SearchProblem, design: Design) -> None:
    aim = "minimise" if question.sign > 0 else "maximise"
    terms = [(aim, question.objective), *(("require", x.whole) for x in question.requirements)]
    shape, measures = Shape.of(design.blueprint), design.enquiry.measures
    heads = dict.fromkeys(map(_head, shape.nodes))
    for key, term in terms:
        for name in (name for name in term.metrics if name not in measures):
            node, rest = shape.split(name)
            if _head(name) not in heads or not rest:
                known = [*design.parameters, *measures, *_usual_metrics(shape)]
                advice = suggest(name, known)
                raise InputError(f'{key}: there is no parameter or metric "{name}". {advice}')
            # Only a run shows what a custom process reports.
            if node in shape.nodes and is_shipped(type(design.blueprint.nodes[node])):
                metric = shape.metric(name)
                if not metric or (metric.name == unqualified(rest) and metric.sort == "tally"):
                    with located(f"{key}:"):
                        raise unknown_metric(name, _usual_metrics(shape))


def _head(name: str) -> str:
    return re.split(r"[.\[]", name)[0]


def _usual_metrics(shape: Shape) -> list[str]:
    return [
        f"{node}.{metric.name}{'.mean' * (metric.sort in ('tally', 'level'))}"
        for node in shape.nodes
        for metric in shape.about(node).metrics
    ]
