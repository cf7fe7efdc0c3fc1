"""From what the stages found to an honest answer."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import attrs

from actorsim.analysis.search.designs import Designs
from actorsim.analysis.search.question import EVERY_PERIOD
from actorsim.analysis.search.result import Contender, SearchResult, StaffedRow, Tried, Verdict
from actorsim.analysis.search.sampler import ModelSampler
from actorsim.analysis.search.selection import Selection, Selector
from actorsim.analysis.search.trial import Feasibility, Trial
from actorsim.experiment.results.checks import doubts
from actorsim.experiment.results.estimate import Estimate
from actorsim.experiment.results.point import Point, format_value, label_of
from actorsim.experiment.results.selection import matching
from actorsim.experiment.runner import make_point, versions
from actorsim.stats.questions import period_label
from actorsim.text import format_number

if TYPE_CHECKING:
    from actorsim.scenario import Scenario

_NAMED = 5


@attrs.frozen(kw_only=True)
class SearchFindings:
    """What the stages of a search leave behind."""

    designs: Designs
    method: str
    selection: Selection
    selector: Selector
    chosen: Trial | None
    """The winner, or else the design that came nearest."""
    searching: ModelSampler
    selecting: ModelSampler
    fresh: ModelSampler
    replications: int
    erlang: Mapping[str, Sequence[int]]
    warmup: float | None
    """The automatic warm-up, if there is one."""

    @property
    def trials(self) -> list[Trial]:
        """Each design that was run or refused, as the latest stage to do so saw it."""
        every = [*self.searching.trials.values(), *self.selecting.trials.values()]
        return list({each.design: each for each in every if each.count or each.fault}.values())

    def label(self, trial: Trial) -> str:
        """Name a design by its values."""
        return label_of(self.designs.question.changes(trial.design))


def answer(found: SearchFindings, scenario: "Scenario | None", command: str | None) -> SearchResult:
    """Put a search's result together."""
    question, winner, chosen = found.designs.question, found.selection.winner, found.chosen
    _raise_if_nothing_ran(found)
    point = objective = None
    verdicts: list[Verdict] = []
    warnings = []
    if chosen is not None:
        confirmed = found.fresh.trial(chosen.design)
        sampler, trial = (found.fresh, confirmed) if confirmed.count else (found.selecting, chosen)
        design, chunk = sampler.design(trial), sampler.chunk(trial)
        point = make_point(design, chunk)
        objective = sampler.estimate(question.objective, trial, point)
        verdicts = list(_verdicts(found, sampler, trial, point))
        warnings = list(doubts(point, chunk, design.traffic.loads, True))
        if not confirmed.count:
            warnings.append("the budget left no fresh replications, so the figures are flattering")
    contenders = {} if winner is None else _contenders(found, winner)
    edges = {} if chosen is None else _edges(found, chosen)
    named = [name for name in found.designs.settings.metrics if not name.endswith(EVERY_PERIOD)]
    shown = [] if point is None else matching(named, point)
    return SearchResult(
        best=point if winner else None,
        nearest=None if winner else point,
        objective=objective,
        requirements=verdicts,
        edges=list(edges),
        rosters={} if chosen is None else _rosters(found, chosen, verdicts),
        contenders=list(contenders.values()),
        tried=[_tried(found, each, each in contenders) for each in found.trials],
        replications=found.replications,
        budget=question.budget,
        finished=found.selection.finished and not found.searching.ran_out,
        warnings=[*_warnings(found, verdicts, edges), *warnings],
        goal="minimise" if question.sign > 0 else "maximise",
        objective_text=question.objective_text,
        required=[each.text for each in question.requirements],
        limits={each.requirement: each.limit for each in verdicts if each.figure is not None},
        tolerance=math.nan if winner is None else found.selector.tolerance_at(winner),
        method=found.method,
        compared=len(found.selector.trials),
        figures=shown,
        settings=found.designs.settings,
        versions=versions(),
        title=scenario.title if scenario else None,
        time_unit=scenario.time_unit if scenario else None,
        scenario=scenario.text if scenario else None,
        command=command,
    )


def _raise_if_nothing_ran(found: SearchFindings) -> None:
    """If every design has an error, the model or a name is wrong, and that is the answer."""
    faulty = [(x, x.fault) for x in found.trials if not x.fault or x.fault.kind != "excluded"]
    if faulty and all(fault and fault.kind in ("invalid", "failed") for _, fault in faulty):
        trial, fault = faulty[0]
        if fault is not None and fault.error is not None:
            fault.error.add_note(f"No design could be run. This one was {found.label(trial):.200}.")
            raise fault.error


def _doubtful(trial: Trial) -> set[int]:
    return {
        check.requirement for check in trial.checks if not check.met or check.risk > check.promise
    }


def _binding(found: SearchFindings, winner: Trial) -> set[int]:
    """Return the requirements that stand between the winner and a better design."""
    question, space = found.designs.question, found.designs.question.space
    better = []
    for sampler in (found.selecting, found.searching):
        same = sampler.trials.get(winner.design)
        if winner.known_objective is not None or (same is not None and same.measured):
            better += [
                trial
                for trial in sampler.trials.values()
                if trial.measured
                and _doubtful(trial)
                and trial.lead_over(winner if same is None else same).chance_above(0) > 0.95
            ]
    binding = {
        index for trial in better if len(_doubtful(trial)) == 1 for index in _doubtful(trial)
    }
    if better and not binding:
        binding = _doubtful(min(better, key=lambda trial: trial.shortfall))
    around = [
        space.moved(winner.design, {index: sign * (each.size // 100 if each.kind == "real" else 1)})
        for index, each in enumerate(space.variables)
        for sign in (-1, 1)
    ]
    for index, rule in enumerate(question.requirements):
        blocked = (found.designs.blocks(rule, each, winner.known_objective) for each in around)
        if not rule.whole.metrics and any(blocked):
            binding.add(index)
    return binding


def _verdicts(
    found: SearchFindings, sampler: ModelSampler, trial: Trial, point: Point
) -> Iterator[Verdict]:
    winner = found.selection.winner
    binding = set() if winner is None else _binding(found, winner)
    for index, requirement in enumerate(found.designs.question.requirements):
        if not requirement.whole.metrics:
            yield Verdict(requirement.text, None, None, math.nan, 0.0, True, index in binding)
        for check in trial.checks:
            if check.requirement == index and requirement.sides is not None:
                period = "" if check.period is None else period_label(check.period)
                figure = sampler.estimate(requirement.sides[0], trial, point, period)
                yield Verdict(
                    requirement.text,
                    check.period,
                    figure,
                    check.limit,
                    check.room,
                    check.met,
                    index in binding,
                )


def _contenders(found: SearchFindings, winner: Trial) -> dict[Trial, Contender]:
    """Return the designs that were shown neither to be worse nor to miss a requirement."""
    question, confidence = found.designs.question, found.designs.settings.confidence
    doubt = (1 - confidence) / 2
    contenders = {}
    for trial, lead in found.selector.leads_over(winner).items():
        if lead.sd == 0:
            worse = -lead.value > found.selector.tolerance_at(winner)
        else:
            # Its own interval is the one that is shown, so that must reach 0 too.
            worse = min(lead.chance_above(0), trial.lead_over(winner).chance_above(0)) < doubt
        if worse or any(check.risk > 1 - doubt for check in trial.checks):
            continue
        shared = min(trial.count, winner.count)
        gaps = question.sign * (trial.objectives[:shared] - winner.objectives[:shared])
        point = found.selecting.point(trial)
        unproven = sorted({check.requirement for check in trial.checks if check.risk > doubt})
        contenders[trial] = Contender(
            parameters=point.parameters,
            varied=point.swept,
            metrics={name: point[name] for name in matching(question.metrics, point)},
            replications=trial.count,
            difference=Estimate.of(gaps, confidence),
            doubtful=[question.requirements[index].text for index in unproven],
        )
    return dict(sorted(contenders.items(), key=lambda x: question.sign * x[1].difference.mean))


def _edges(found: SearchFindings, chosen: Trial) -> dict[str, float]:
    """Return the variables at an end of their range, each with that end."""
    edges = {}
    for variable, at in zip(found.designs.question.space.variables, chosen.design, strict=True):
        # Noise keeps a real number a few of its many steps from the end that it is drawn to.
        reach = variable.size // 100 if variable.kind == "real" else 0
        for end in (0, variable.size - 1):
            if variable.ordered and variable.size > 1 and abs(at - end) <= reach:
                edges[variable.name] = variable.value(end)
    return edges


def _rosters(
    found: SearchFindings, chosen: Trial, verdicts: Sequence[Verdict]
) -> dict[str, list[StaffedRow]]:
    question, period = found.designs.question, found.designs.settings.period or 0
    values, tables = question.space.values(chosen.design), {}
    for roster in question.rosters:
        worst: list[dict[str, Verdict]] = [{} for _ in roster.starts]
        for verdict in verdicts:
            for row in () if verdict.period is None else roster.rows_in(verdict.period, period):
                earlier = worst[row].get(verdict.requirement, verdict)
                worst[row][verdict.requirement] = min(earlier, verdict, key=lambda x: x.room)
        erlang: Sequence[int | None] = [None] * len(worst)
        erlang = found.erlang.get(roster.name, erlang)
        tables[roster.name] = [
            StaffedRow(*span, values[name], by_formula, list(seen.values()))
            for span, name, by_formula, seen in zip(
                roster.spans, roster.row_names, erlang, worst, strict=True
            )
        ]
    return tables


def _tried(found: SearchFindings, trial: Trial, contends: bool) -> Tried:
    question = found.designs.question
    worst: dict[int, Feasibility] = {}
    for check in sorted(trial.checks, key=lambda check: -check.room):
        worst[check.requirement] = check
    figures, missed = {}, []
    for index, check in sorted(worst.items()):
        requirement = question.requirements[index]
        below = requirement.sides is not None and requirement.sides[1][0] == "<"
        figures[requirement.text] = check.limit + (
            -check.slack.value if below else check.slack.value
        )
        missed += [] if check.met else [requirement.text]
    status, reason = "infeasible" if missed else "feasible", "; ".join(missed)
    if trial.fault is not None:
        status, reason = trial.fault.kind, trial.fault.reason
    elif contends or trial is found.selection.winner:
        status = "contender" if contends else "best"
    earlier = found.searching.trials.get(trial.design, trial)
    count = trial.count + (0 if earlier is trial else earlier.count)
    objective = question.sign * trial.objective
    return Tried(question.changes(trial.design), status, reason, count, objective, figures)


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more


def _warnings(
    found: SearchFindings, verdicts: Sequence[Verdict], edges: Mapping[str, float]
) -> Iterator[str]:
    question, selection = found.designs.question, found.selection
    budget = f"the budget of {question.budget:,} replications ran out"
    if not selection.finished:
        chance = ""
        # After a search, the risk leaves out all the designs that it never reached.
        if found.method == "selection" and selection.risk <= 0.5:
            percent = min(99, math.floor(100 * (1 - selection.risk)))
            chance = f" It is right with a probability of {percent}% or more."
        yield f"{budget} before the answer was sure.{chance} Raise the budget, or the tolerance."
    elif found.searching.ran_out:
        yield f"{budget} for the search, which may have missed better designs. Raise the budget."
    if selection.winner is None:
        whole = found.method == "selection" and selection.finished
        yield f"no design {'' if whole else 'that was tried '}meets the requirements"
        if found.chosen is not None and found.chosen.feasible:
            yield f"{found.label(found.chosen):.200} is too close to a limit to tell"
    else:
        missed = [
            each.requirement.replace(EVERY_PERIOD, period_label(each.period or 0))
            for each in verdicts
            if not each.met
        ]
        if missed:
            yield f"on fresh random numbers it misses {_some(missed)}, though within chance"
    if found.chosen is not None:
        values = question.space.values(found.chosen.design)
        # Nothing lies beyond 0 places or endless room.
        ends = [f"{x}={format_value(values[x])}" for x in edges if edges[x] not in (0, math.inf)]
        if ends:
            yield f"on the edge of the range: {_some(ends)}. A better design may lie beyond it."
    for kind in ("invalid", "deadlocked", "failed", "unmeasured", "refuted", "unstable"):
        faulty = [(x, x.fault) for x in found.trials if x.fault and x.fault.kind == kind]
        if faulty and (kind != "unstable" or selection.winner is None):
            trial, fault = min(faulty, key=lambda each: each[1].distance)
            designs = "1 design counts" if len(faulty) == 1 else f"{len(faulty):,} designs count"
            example = f"At {found.label(trial):.200}: {fault.reason}"
            yield f"{designs} as infeasible, being {kind}. {example}"
    if found.warmup is not None:
        yield (
            f'warmup "auto" was settled once for all designs, at {format_number(found.warmup)}. '
            "Give it as a time if some designs settle more slowly."
        )
