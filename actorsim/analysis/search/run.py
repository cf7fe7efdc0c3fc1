"""A search from start to answer."""

import contextlib
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from actorsim.analysis.search import start
from actorsim.analysis.search.answer import answer
from actorsim.analysis.search.designs import Designs
from actorsim.analysis.search.question import SearchProblem, merged, read_question
from actorsim.analysis.search.result import SearchResult
from actorsim.analysis.search.sampler import Budget
from actorsim.analysis.search.stages import Stages
from actorsim.errors import InputError
from actorsim.experiment import plan
from actorsim.experiment.plan import Model
from actorsim.experiment.settings import Settings
from actorsim.experiment.storage.folder import ANSWER, open_folder
from actorsim.experiment.workers.dispatch import Dispatcher, Progress
from actorsim.experiment.workers.jobs import read_jobs
from actorsim.files import StrPath, write_atomically
from actorsim.kernel import Limits
from actorsim.network import Network

if TYPE_CHECKING:
    from concurrent.futures import Executor

OWN_CHOICE: dict[str, Any] = {
    "sweep": {},
    "baseline": "first",
    "precision": {},
    "max_replications": None,
    "batches": None,
}
"""The run settings that a search has no use for, each with the value that switches it off."""


def optimise(
    model: Model,
    /,
    *,
    vary: Mapping[str, Any] | None = None,
    minimise: str | None = None,
    maximise: str | None = None,
    require: str | Sequence[str] | None = None,
    budget: int | None = None,
    tolerance: float | str | None = None,
    jobs: int | str | None = None,
    cluster: "str | Executor | None" = None,
    out: StrPath | None = None,
    limits: Limits | None = None,
    progress: Progress | None = None,
    command: str | None = None,
    **settings: Any,
) -> SearchResult:
    """Find the best design of a network, a scenario, or a function from values to a network.

    The first six arguments overrule a scenario's [optimise] table, and `settings` its [run] table.
    docs/optimisation.md describes them, the method and its guarantee.
    """
    asked = {"vary": vary, "minimise": minimise, "maximise": maximise, "require": require}
    asked |= {key: settings.pop(key) for key in ("minimize", "maximize") if key in settings}
    scenario = plan.scenario_of(model)
    network = model if isinstance(model, Network) else scenario.network if scenario else None
    for name in settings.keys() & OWN_CHOICE:
        raise InputError(f"a search chooses its own designs and replications, so it has no {name}")
    given = {"replications": 1, **settings, **OWN_CHOICE}
    common = plan.read_settings(scenario, given)
    parameters = {**scenario.overrides, **scenario.parameters} if scenario else {}
    question = read_question(
        merged(
            scenario.optimise if scenario else {},
            {**asked, "budget": budget, "tolerance": tolerance},
        ),
        list(parameters),
        scenario.time_unit if scenario else None,
        partial(start.find_roster, network, common),
    )
    fresh = common.replications if "replications" in settings else None
    _check(question, common, fresh)
    given["metrics"] = tuple(dict.fromkeys([*question.metrics, *common.metrics]))  # to be kept
    common = plan.read_settings(scenario, given)
    designs = Designs(model, question, common, given, limits)
    if jobs is None and scenario is not None:
        jobs = scenario.settings.get("jobs")
    time_unit = scenario.time_unit if scenario else None
    erlang = start.erlang_c_rosters(network, question, time_unit) if network else {}
    spending = Budget(question.budget, progress)
    with contextlib.ExitStack() as stack:
        told = spending.tell if progress else None
        dispatcher = stack.enter_context(
            Dispatcher(read_jobs(1 if jobs is None else jobs), cluster=cluster, progress=told)
        )
        if out is not None:
            identity = ["search", network.blueprint(limits).nodes if network else model]
            folder = open_folder(out, common.deciding().plain(), identity)
            dispatcher.folder = stack.enter_context(folder)
        search = Stages(designs, dispatcher, spending, fresh)
        findings = search.find(start.as_written(question, network, parameters), erlang)
        result = answer(findings, scenario, command)
        if dispatcher.folder is not None:
            with write_atomically(dispatcher.folder.folder / ANSWER) as file:
                file.write(result.to_json() + "\n")
    return result


def _check(question: SearchProblem, settings: Settings, fresh: int | None) -> None:
    if fresh is not None and not 2 <= fresh <= question.budget // 2:
        raise InputError(
            "replications are those of the best design on fresh random numbers: from 2 to half "
            f"the budget of {question.budget:,}, not {fresh:,}"
        )
    check_periods(question, settings)


def check_periods(question: SearchProblem, settings: Settings) -> None:
    """Refuse a requirement for every period, if the run has no periods."""
    for requirement in question.requirements:
        if requirement.by_period and not settings.period:
            raise InputError(
                f'require "{requirement.text}": @* needs the length of a period. Give --period, '
                "or period in [run]."
            )
