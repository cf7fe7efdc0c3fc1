"""Ranking and selection: sequential, Bayesian, with common random numbers.

The chance that the leading design is a bad choice is at most the chance that it misses a
requirement, plus for each rival the chance that it is feasible and better by more than the
tolerance (Bonferroni). Each round gives more replications to the designs with the largest terms,
until the sum is small enough. docs/optimisation.md states the guarantee.
"""

import math
from collections.abc import Sequence

import attrs

from actorsim.analysis.search.leads import allowing_for_setbacks, moderated
from actorsim.analysis.search.trial import Mean, Sampler, Trial
from actorsim.stats.stopping import Precision

FIRST = 5
"""The replications with which a design starts."""
FIRST_IN_A_CROWD = 3
CROWD = 40
"""From so many designs with a simulated objective, they lend each other their variances."""
LEAST_FOR_WINNER = 20
_GROWTH = 1.5
_CLEAR_LEAD = 0.95
_LOOKS = 6
"""Looking after every round gives luck several chances, so each gets this part of the risk."""
_LOOKS_IN_A_CROWD = 12  # There the closest calls get most of the risk, and have most looks.


@attrs.frozen
class Selection:
    """How a selection ended."""

    winner: Trial | None
    risk: float
    """A bound on the probability that the choice, or the finding that there is none, is wrong."""
    finished: bool
    """False if the budget ran out first."""


class Selector:
    """Chooses among trials. It can be given more of them, and then goes on where it was."""

    def __init__(self, sampler: Sampler, tolerance: Precision, confidence: float) -> None:
        self.trials: dict[Trial, None] = {}
        self._sampler = sampler
        self._tolerance = tolerance
        self._promised = 1 - confidence
        self._crowded = False
        self._leader: Trial | None = None
        self._leads: dict[Trial, tuple[tuple[Trial, int], Mean]] = {}

    @property
    def _allowed(self) -> float:
        return self._promised / (_LOOKS_IN_A_CROWD if self._crowded else _LOOKS)

    def tolerance_at(self, trial: Trial) -> float:
        """Return the least difference from a design's objective that matters."""
        return self._tolerance.amount * (abs(trial.objective) if self._tolerance.relative else 1)

    def select(self, more: Sequence[Trial]) -> Selection:
        """Add trials, and replicate until a choice is safe or the budget is spent."""
        self.trials.update(dict.fromkeys(more))
        simulated = sum(x.fault is None and x.known_objective is None for x in self.trials)
        self._crowded |= simulated >= CROWD
        while True:
            self._elect()
            counts = self._newcomers() or self._next_round()
            if not counts:
                return Selection(self._leader, sum(self._risks().values()), True)
            if not self._sampler.extend(counts):
                return self._best_so_far()

    def leads_over(self, leader: Trial) -> dict[Trial, Mean]:
        """Return by how much each other design that has been run is better."""
        leads = {x: self._lead(x, leader) for x in self.trials if x.measured and x is not leader}
        return allowing_for_setbacks(moderated(leads) if self._crowded else leads, leader)

    def _lead(self, rival: Trial, leader: Trial) -> Mean:
        key = leader, min(rival.count, leader.count)
        if rival not in self._leads or self._leads[rival][0] != key:
            self._leads[rival] = key, rival.lead_over(leader)
        return self._leads[rival][1]

    def _may_lead(self, trial: Trial) -> bool:
        """Tell whether a design is nearer to being shown feasible than to being passed over."""
        return trial.feasible and all(
            check.risk <= max(check.promise, self._allowed / (2 * len(trial.checks)))
            for check in trial.checks
        )

    def _elect(self) -> None:
        able = [trial for trial in self.trials if self._may_lead(trial)]
        if not able:
            self._leader = None
            return
        best = min(able, key=Trial.rank)
        if best.known_objective is not None:
            # Of designs that are as good, the one with most slack is the cheapest to prove.
            reach = self.tolerance_at(best) / 2
            close = [trial for trial in able if best.lead_over(trial).value <= reach]
            self._leader = max(close, key=lambda trial: trial.room)
            return
        leader = self._leader if self._leader in able else best
        assert leader is not None
        gain, self._leader = 0.0, leader
        for rival in able:
            lead = self._lead(rival, leader)
            # A design that has had few replications is often ahead by luck.
            if lead.value > gain and (
                rival.count >= leader.count or lead.chance_above(0) > _CLEAR_LEAD
            ):
                gain, self._leader = lead.value, rival

    def _waiting(self) -> list[Trial]:
        """Return the designs that have not been run, and could be as good as the leader."""
        leader = self._leader
        waiting = [trial for trial in self.trials if trial.fault is None and not trial.count]
        if leader is None or leader.known_objective is None:
            return waiting
        reach = self.tolerance_at(leader)
        return [trial for trial in waiting if leader.lead_over(trial).value <= reach]

    def _newcomers(self) -> dict[Trial, int]:
        waiting = self._waiting()
        if waiting and waiting[0].known_objective is not None:
            # Cheapest first: whatever costs more than a feasible design needs no run.
            waiting.sort(key=lambda trial: trial.known_objective or 0.0)
            del waiting[1 + sum(trial.count > 0 for trial in self.trials) // 8 :]
        return dict.fromkeys(waiting, FIRST_IN_A_CROWD if self._crowded else FIRST)

    def _risks(self) -> dict[Trial, float]:
        risks = {trial: trial.promise for trial in self.trials if trial.measured}
        if (leader := self._leader) is not None:
            risks[leader], tolerance = leader.risk, self.tolerance_at(leader)
            for rival, lead in self.leads_over(leader).items():
                risks[rival] = min(risks[rival], lead.chance_above(tolerance))
        return risks

    def _next_round(self) -> dict[Trial, int]:
        leader, risks = self._leader, self._risks()
        counts: dict[Trial, int] = {}

        def raise_to(trial: Trial, count: int) -> None:
            if count > counts.get(trial, trial.count):
                counts[trial] = count

        for trial, risk in risks.items():
            if risk == 0:  # It shows no spread at all, which in three replications may be luck.
                raise_to(trial, FIRST)
        left = sum(risks.values())
        if left <= self._allowed:
            if leader is not None:
                raise_to(leader, LEAST_FOR_WINNER)
            return counts
        # In a crowd, the risk that is cheapest to remove goes first.
        for trial in sorted(risks, key=lambda x: -risks[x] / (x.count if self._crowded else 1)):
            if left <= self._allowed / 2:
                break
            left -= risks[trial]
            if leader is None or trial is leader or risks[trial] == trial.promise:
                raise_to(trial, _grown(trial.count))
            else:
                shared = _grown(min(trial.count, leader.count))
                raise_to(leader, shared)
                raise_to(trial, shared)
        return counts

    def _best_so_far(self) -> Selection:
        self._elect()
        if self._leader is None or self._leader.risk > self._promised:
            # A design that is known to work is a better answer than one that may.
            feasible = [trial for trial in self.trials if trial.feasible]
            safe = [trial for trial in feasible if trial.risk <= self._promised]
            fallback = self._leader or min(feasible, key=Trial.rank, default=None)
            self._leader = min(safe, key=Trial.rank, default=fallback)
        risk = sum(self._risks().values()) + len(self._waiting())
        return Selection(self._leader, min(1.0, risk), False)


def _grown(count: int) -> int:
    return math.ceil(count * _GROWTH)
