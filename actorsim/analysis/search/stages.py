"""The stages of a search: exploring, selecting, and confirming on fresh random numbers."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from actorsim.analysis.search import start
from actorsim.analysis.search.answer import SearchFindings
from actorsim.analysis.search.designs import Designs
from actorsim.analysis.search.pattern import PatternSearch
from actorsim.analysis.search.question import EVERY_PERIOD
from actorsim.analysis.search.roster import RosterSearch, ShiftPlan
from actorsim.analysis.search.sampler import Budget, ModelSampler
from actorsim.analysis.search.selection import FIRST, LEAST_FOR_WINNER, Selection, Selector
from actorsim.analysis.search.space import Coordinates
from actorsim.analysis.search.trial import Fault, Mean, Trial
from actorsim.experiment.pilot import judge, pilot_settings
from actorsim.experiment.replication import Task
from actorsim.experiment.workers.dispatch import Dispatcher

FEW = 5_000
"""Up to so many designs all take part in the selection."""
_MOST_LISTED = 50_000  # combinations that are tested against the requirements on parameters
# Added to the seed, so that no stage judges designs by the numbers on which they were picked.
_SEARCH_SEED = 2_000_000_000
_FRESH_SEED = 3_000_000_000

Follow = Callable[[Selection], Iterable[Coordinates]]
"""Gives the designs that the outcome of a selection must also be compared with."""


class Stages:
    """The stages: a search if there are many designs, a selection, and fresh replications."""

    def __init__(
        self, designs: Designs, dispatcher: Dispatcher, budget: Budget, fresh: int | None
    ) -> None:
        self._designs, self._dispatcher, self._budget = designs, dispatcher, budget
        self._question, self._settings = designs.question, designs.settings
        self._fresh = fresh
        self._counts: set[str] = set()
        self._warmup: float | None = None
        total = budget.total
        self._reserve = fresh or max(min(LEAST_FOR_WINNER, total // 4), total // 10)

    def find(self, written: Coordinates, erlang: Mapping[str, Sequence[int]]) -> SearchFindings:
        """Go through the stages. `erlang` has the rows that Erlang C gives for some rosters."""
        question, budget = self._question, self._budget
        everyone = self._few()
        starts = [written] if everyone is not None else self._starts(written, erlang)
        if self._settings.warmup == "auto":
            highest = tuple(variable.size - 1 for variable in question.space.variables)
            self._choose_warmup([*starts, *(everyone or ()), highest])
        searching, selecting, fresh = map(self._sampler, (_SEARCH_SEED, 0, _FRESH_SEED))
        selecting.limit = budget.total - self._reserve
        searching.limit = selecting.limit // 2
        selector = Selector(selecting, question.tolerance, self._settings.confidence)
        method, candidates = "selection", everyone or []
        follow: Follow | None = None
        if everyone is None:
            budget.stage = "searching"
            method, candidates, follow = self._explore(searching, selector, starts)
        while True:
            budget.stage = "selecting"
            selection = self._select(selector, selecting, candidates, follow)
            chosen = selection.winner or _nearest(selector.trials)
            if chosen is None:
                break
            budget.stage = "confirming"
            confirmed = fresh.trial(chosen.design)
            fresh.extend({confirmed: self._fresh_count(chosen, selector)})
            if not (confirmed.count or confirmed.fault or chosen.measured):
                chosen = None  # The budget is spent, and there are no figures to show.
                break
            refuted = selection.winner is not None and self._refuted(confirmed)
            if not (confirmed.fault or refuted):
                break
            chosen.fault = confirmed.fault or Fault("refuted", "it failed on fresh random numbers")
        selecting.refuse_unknown_metrics()
        searching.refuse_unknown_metrics()
        return SearchFindings(
            designs=self._designs,
            method=method,
            selection=selection,
            selector=selector,
            chosen=chosen,
            searching=searching,
            selecting=selecting,
            fresh=fresh,
            replications=budget.spent,
            erlang=erlang,
            warmup=self._warmup,
        )

    def _few(self) -> list[Coordinates] | None:
        """Return every design that may be run, unless they are too many for the budget."""
        space = self._question.space
        if space.continuous or space.size > _MOST_LISTED:
            return None
        allowed = [design for design in space if self._designs.exclusion(design) is None]
        if not allowed:
            return [next(iter(space))]  # Its fault tells the user why.
        affordable = max(30, (self._budget.total - self._reserve) // (2 * FIRST))
        return allowed if len(allowed) <= min(FEW, affordable) else None

    def _owners(self) -> dict[int, ShiftPlan]:
        """Return the roster behind each requirement by period, if rosters are all that varies."""
        question = self._question
        owners = {
            index: roster
            for index, requirement in enumerate(question.requirements)
            for roster in question.rosters
            for name in requirement.whole.metrics
            if name.endswith(EVERY_PERIOD)
            and (len(question.rosters) == 1 or name.startswith(f"{roster.node}."))
        }
        rows = sum(len(roster.starts) for roster in question.rosters)
        return owners if rows == len(question.space.variables) else {}

    def _starts(
        self, written: Coordinates, erlang: Mapping[str, Sequence[int]]
    ) -> list[Coordinates]:
        positions, variables = list(written), self._question.space.variables
        for roster in self._question.rosters:
            for index, servers in enumerate(erlang.get(roster.name, ()), roster.first):
                positions[index] = variables[index].position(servers)
        return [start.square_root_staffing(self._designs, tuple(positions)), written]

    def _choose_warmup(self, candidates: Iterable[Coordinates]) -> None:
        """Let pilot runs of one design choose the warm-up of all, or runs would not be paired."""
        self._budget.stage = "pilot runs"
        self._warmup = (self._settings.until or 0) / 10
        for coordinates in candidates:
            if self._designs.fault(coordinates) is None and self._budget.total >= 10 * FIRST:
                design = self._designs.design(coordinates)
                task = Task(design.blueprint, pilot_settings(design.settings), pilot=True)
                numbers = range(1, FIRST + 1)
                (outcome,) = self._dispatcher.replicate([("pilot", task, numbers)], "pilot runs")
                self._budget.spent += len(outcome.chunk.fingerprints) + bool(outcome.error)
                if outcome.error is None:
                    self._warmup = max(self._warmup, judge(outcome.chunk).cut)
                return

    def _sampler(self, offset: int) -> ModelSampler:
        changes: dict[str, Any] = {"seed": (self._settings.seed + offset) % 2**64}
        if self._warmup is not None:
            changes["warmup"] = self._warmup
        return ModelSampler(
            self._designs,
            self._dispatcher,
            self._budget,
            changes,
            self._counts,
            offset == _FRESH_SEED,
        )

    def _explore(
        self, sampler: ModelSampler, selector: Selector, starts: list[Coordinates]
    ) -> tuple[str, list[Coordinates], Follow]:
        """Return the search's name, its best designs, and what to compare a selection's with."""
        space = self._question.space
        if owners := self._owners():
            rosters = RosterSearch(space, sampler, owners, self._settings.period or 0)
            finalists = rosters.finalists(starts[0])

            def repairs(selection: Selection) -> Iterable[Coordinates]:
                beaten = [x for x in selector.trials if x.measured and x is not selection.winner]
                latest = [x for x in beaten if x.design not in finalists[1:]][-1:]
                return map(rosters.repaired, latest)

            if self._settles(sampler, sampler.trial(finalists[0]), owners):
                return "roster", finalists, repairs
            starts = [finalists[0], *starts]
        pattern = PatternSearch(space, sampler, self._settings.seed)
        scattered = min(10 * len(space.variables), 50, sampler.limit // (4 * FIRST))

        def around(selection: Selection) -> Iterable[Coordinates]:
            return pattern.around(selection.winner) if selection.winner else ()

        return "pattern", pattern.finalists(starts, scattered), around

    def _settles(
        self, sampler: ModelSampler, least: Trial, owners: Mapping[int, ShiftPlan]
    ) -> bool:
        """Tell whether the least roster that meets each period's target is all that was asked."""
        if least.fault is not None or least.known_objective is None:
            return False
        more = self._question.space.moved(least.design, dict.fromkeys(range(len(least.design)), 1))
        missed = {check.requirement for check in least.checks if not check.met}
        return missed <= owners.keys() and not sampler.trial(more).objective < least.objective

    def _select(
        self,
        selector: Selector,
        sampler: ModelSampler,
        candidates: Iterable[Coordinates],
        follow: Follow | None,
    ) -> Selection:
        """Select, and again for as long as the winner has neighbours that were not compared."""
        selection = selector.select([sampler.trial(design) for design in candidates])
        while follow is not None and selection.finished:
            new = [x for x in map(sampler.trial, follow(selection)) if x not in selector.trials]
            if not new:
                break
            before, selection = selection.winner, selector.select(new)
            if (
                self._question.space.continuous  # Real numbers always have another neighbour.
                and before
                and selection.winner
                and selection.winner.lead_over(before).value <= selector.tolerance_at(before)
            ):
                break
        return selection

    def _fresh_count(self, chosen: Trial, selector: Selector) -> int:
        """Decide beforehand how many replications will show the figures clearly enough."""
        # Three standard errors to each limit, and two within the tolerance.
        goals = [(x.slack.sd, abs(x.slack.value) / 3, 3 * chosen.count) for x in chosen.checks]
        if chosen.known_objective is None and chosen.measured:
            # The objective refutes nothing, so it gets no more than the choice took.
            error = selector.tolerance_at(chosen) / 2
            goals.append((Mean.of(chosen.objectives).sd, error, chosen.count))
        needed = [
            (sd / error) ** 2 if sd < error * most**0.5 else most for sd, error, most in goals if sd
        ]
        count = self._fresh or max(LEAST_FOR_WINNER, math.ceil(max(needed, default=0)))
        return min(count, self._budget.total - self._budget.spent)

    def _refuted(self, confirmed: Trial) -> bool:
        """Tell whether fresh replications show beyond doubt that a requirement is missed."""
        doubt = (1 - self._settings.confidence) / (2 * max(1, len(confirmed.checks)))
        return any(check.risk > 1 - doubt for check in confirmed.checks)


def _nearest(trials: Iterable[Trial]) -> Trial | None:
    able = (x for x in trials if x.measured or (x.fault and x.fault.kind == "unstable"))
    return min(able, key=Trial.rank, default=None)
