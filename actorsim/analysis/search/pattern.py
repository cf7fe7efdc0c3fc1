"""Pattern search, for more designs than can all be run.

With the same few replications for every design, the objective is an ordinary function. The search
steps to the best neighbour, and halves its steps when there is none. Then it does the same from
the best designs with more replications (retrospective approximation).
"""

import itertools
import random
from collections.abc import Iterable, Sequence

from actorsim.analysis.search.selection import FIRST
from actorsim.analysis.search.space import Coordinates, Space
from actorsim.analysis.search.trial import Sampler, Trial

# Replications for each design, how many of the best to start from, and the first step as a share
# of each range.
_ROUNDS = ((FIRST, 3, 1 / 4), (4 * FIRST, 2, 1 / 16), (16 * FIRST, 1, 1 / 64))
_ALL_PAIRS = 6  # with more variables than this, there are too many pairs to try
_MOST_CHOICES = 20
_FINALISTS = 20


class OutOfBudgetError(Exception):
    """Ends a search, which then goes by what it has seen."""


def neighbours(
    space: Space, design: Coordinates, share: float, chance: random.Random
) -> list[Coordinates]:
    """Return the designs one step away, where a step is `share` of a range and at least 1."""
    variables = space.variables
    steps = {i: max(1, int(share * each.size)) for i, each in enumerate(variables) if each.ordered}
    moves = [{index: sign * step} for index, step in steps.items() for sign in (-1, 1)]
    for index, variable in enumerate(variables):
        if not variable.ordered:
            others = chance.sample(range(variable.size), min(variable.size, _MOST_CHOICES))
            moves += [{index: other - design[index]} for other in others]
    # Moving two at once follows a limit on their sum, or a ridge.
    few = len(steps) <= _ALL_PAIRS
    for first, second in itertools.combinations(steps, 2) if few else itertools.pairwise(steps):
        one, other = steps[first], steps[second]
        if variables[first].kind == variables[second].kind == "whole":
            one = other = min(one, other)
        for sign in (-1, 1):
            moves.append({first: sign * one, second: -sign * other})
            if few:
                moves.append({first: sign * one, second: sign * other})
    if not few:
        for _ in steps:
            first, second = chance.sample(list(steps), 2)
            moves.append({first: min(steps[first], steps[second])})
            moves[-1][second] = -moves[-1][first]
    if len(steps) > 1 and max(steps.values()) > 1:  # A curved limit can block all of the above.
        for _ in range(2 * min(len(steps), _ALL_PAIRS)):
            moves.append({index: chance.randint(-step, step) for index, step in steps.items()})
    found = dict.fromkeys(space.moved(design, move) for move in moves)
    return [each for each in found if each != design]


class PatternSearch:
    """Looks for good designs, for a selection to choose from."""

    def __init__(self, space: Space, sampler: Sampler, seed: int) -> None:
        self._space = space
        self._sampler = sampler
        self._chance = random.Random(seed)
        self._seen: dict[Trial, None] = {}

    def finalists(self, starts: Sequence[Coordinates], scattered: int) -> list[Coordinates]:
        """Search from `starts` and from so many random designs, and return the best seen."""
        try:
            self._run([*starts, *map(self._admitted, self._scatter(scattered))], FIRST)
            for count, centres, share in _ROUNDS:
                ahead = self._best()[: 4 * centres]
                self._run([trial.design for trial in ahead], count)
                for centre in sorted(ahead, key=Trial.rank)[:centres]:
                    self._climb(centre, count, share)
        except OutOfBudgetError:
            pass
        return [trial.design for trial in self._best()[:_FINALISTS]]

    def around(self, trial: Trial) -> list[Coordinates]:
        """Return the designs that a winner must also be compared with."""
        shares = (1 / 256, 1 / 64, 1 / 16) if self._space.continuous else (0,)
        return [
            design
            for share in shares
            for design in neighbours(self._space, trial.design, share, random.Random(0))
        ]

    def _best(self) -> list[Trial]:
        """Rank what was seen. Only means of the same replications can be compared."""
        return sorted(self._seen, key=lambda x: (not x.measured, -x.count, x.rank()))

    def _run(self, designs: Iterable[Coordinates], count: int) -> list[Trial]:
        trials = [self._sampler.trial(design) for design in designs]
        self._seen.update(dict.fromkeys(trials))
        if not self._sampler.extend(dict.fromkeys(trials, count)):
            raise OutOfBudgetError
        return trials

    def _climb(self, centre: Trial, count: int, share: float) -> None:
        longest = max(variable.size for variable in self._space.variables)
        first = share
        while True:
            around = neighbours(self._space, centre.design, share, self._chance)
            if centre.feasible and centre.known_objective is not None:
                around = [x for x in around if centre.lead_over(self._sampler.trial(x)).value <= 0]
            best = min([centre, *self._run(around, count)], key=Trial.rank)
            if best is not centre:
                centre, share = best, min(first, 1.5 * share)
            elif share * longest < 2 or (self._space.continuous and share < 1 / 500):
                return
            else:
                share /= 2

    def _scatter(self, count: int) -> list[Coordinates]:
        """Return a Latin hypercube sample."""
        columns = [
            [
                int((stratum + self._chance.random()) / count * variable.size)
                for stratum in self._chance.sample(range(count), count)
            ]
            for variable in self._space.variables
        ]
        return list(zip(*columns, strict=True))

    def _admitted(self, design: Coordinates) -> Coordinates:
        """Move a design until the requirements on parameters allow it, which costs no run."""

        def distance(candidate: Coordinates) -> float:
            fault = self._sampler.exclusion(candidate)
            return -1.0 if fault is None else fault.distance

        share, away = 0.25, distance(design)
        longest = max(variable.size for variable in self._space.variables)
        while away >= 0 and share * longest >= 0.5:
            around = neighbours(self._space, design, share, self._chance)
            self._chance.shuffle(around)
            nearer = next((each for each in around if distance(each) < away), None)
            if nearer is None:
                share /= 2
            else:
                design, away = nearer, distance(nearer)
        return design
