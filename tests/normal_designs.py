"""Designs whose figures are normal with known means, to test the search without a model."""

import numpy as np

from actorsim.analysis.search.trial import Feasibility, Mean, Trial


class NormalSampler:
    """`objective` and `slacks` give a design's true means; the noise has a common part."""

    def __init__(self, objective, slacks=lambda _: (), *, seed, sd=1.0, known=False, budget=10**6):
        self.objective, self.slacks = objective, slacks
        self.seed, self.sd, self.known, self.budget = seed, sd, known, budget
        self.trials = {}
        self.spent = 0

    def exclusion(self, design):
        return None

    def trial(self, design):
        if design not in self.trials:
            known = self.objective(design) if self.known else None
            self.trials[design] = Trial(design, known_objective=known)
        return self.trials[design]

    def extend(self, counts):
        for trial, count in counts.items():
            if count > trial.count:
                if self.spent + count - trial.count > self.budget:
                    return False
                self.spent += count - trial.count
                self._draw(trial, count)
        return True

    def _draw(self, trial, count):
        slacks = self.slacks(trial.design)
        own = np.random.default_rng([self.seed, 1, *trial.design]).normal(
            0, self.sd, (count, 1 + len(slacks))
        )
        common = np.random.default_rng([self.seed, 0]).normal(0, 10 * self.sd, count)
        checks = [
            Feasibility(i, None, Mean.of(slack + own[:, 1 + i]), limit=10.0)
            for i, slack in enumerate(slacks)
        ]
        trial.record(self.objective(trial.design) + common + own[:, 0], checks)


class TableSampler(NormalSampler):
    """Replication n of design i has the objective in row i and column n, and perhaps a slack."""

    def __init__(self, objectives, slacks=None):
        super().__init__(None, seed=0)
        self.table, self.slack_table = objectives, slacks

    def extend(self, counts):
        return max(counts.values()) <= self.table.shape[1] and super().extend(counts)

    def _draw(self, trial, count):
        rows = [] if self.slack_table is None else [self.slack_table[trial.design][:count]]
        checks = [Feasibility(0, None, Mean.of(row), limit=10.0) for row in rows]
        trial.record(self.table[trial.design][:count], checks)
