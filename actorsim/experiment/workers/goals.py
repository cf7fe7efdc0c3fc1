"""Deciding after which replication every wanted precision has been reached."""

import math
from collections.abc import Sequence
from functools import cached_property

from actorsim.experiment.replication import Task
from actorsim.experiment.results.columns import Chunk, is_share, merge
from actorsim.experiment.results.estimate import unknown_metric
from actorsim.experiment.results.metrics import Metrics
from actorsim.experiment.results.shape import Shape
from actorsim.stats.stopping import LEAST_IF_CONSTANT, STREAK, StoppingRule


class Goals:
    """Follows the replications one by one, so that the stop is the same however they arrive.

    A plain metric has a cheap rule that sees every value. Once those rules are met, the intervals
    that the result would show are worked out from time to time, and have the last word.
    """

    def __init__(self, task: Task) -> None:
        self._task = task
        settings, enquiry = task.settings, task.enquiry
        self._rules = {
            name: StoppingRule(goal, settings.confidence)
            for name, goal in settings.precision.items()
            if not settings.pooled and enquiry.sources(name) == [name]
        }
        self._absent: dict[str, float] = {}  # what a replication without the metric counts as
        self._check_at = settings.least
        self._held = False

    @property
    def hold(self) -> bool:
        """Whether no rule says that its precision is still to be reached."""
        return all(rule.streak for rule in self._rules.values())

    def needed(self, count: int) -> int:
        """Return about how many more replications it will take."""
        return max(1, self._check_at - count, *(rule.needed() for rule in self._rules.values()))

    def follow(self, earlier: Sequence[Chunk], chunk: Chunk) -> int | None:
        """Take the next replications, and return the number of the last if one of them is."""
        settings = self._task.settings
        rows = {name: row for row, name in enumerate(chunk.debuts) if name in self._rules}
        columns = {name: chunk.values[row].tolist() for name, row in rows.items()}
        for place, number in enumerate(range(chunk.first, chunk.end)):
            for name, rule in self._rules.items():
                if name not in self._absent and chunk.debuts.get(name, math.inf) <= place:
                    counted = name in chunk.counts or is_share(name)
                    self._absent[name] = 0.0 if counted else math.nan
                    for _ in range(number - 1):
                        rule.add(self._absent[name])
                if name in self._absent:
                    rule.add(columns[name][place] if name in columns else self._absent[name])
            overdue = number in (max(settings.least, 100), settings.most)
            ready = number >= self._check_at and all(rule.met for rule in self._rules.values())
            if ready or overdue:
                so_far = merge([*earlier, chunk.part(chunk.first, number + 1)])
                metrics = Metrics(so_far, settings, self._shape, self._task.enquiry, {})
                for name in settings.precision:
                    if overdue and name not in metrics:
                        raise unknown_metric(name, list(metrics))
                if ready and self._is_enough(metrics, number):
                    return number
        return None

    @cached_property
    def _shape(self) -> Shape:
        return Shape.of(self._task.blueprint)

    def _is_enough(self, metrics: Metrics, number: int) -> bool:
        worst = 0.0  # how many times the replications so far it will take
        for name, goal in metrics.settings.precision.items():
            estimate = metrics.get(name)
            shortfall = (
                math.inf if estimate is None else goal.shortfall(estimate.mean, estimate.half_width)
            )
            worst = max(worst, shortfall or LEAST_IF_CONSTANT / number)
        # Without a rule of its own, a figure has to be precise enough at two checks in a row.
        twice = self._held or len(self._rules) == len(metrics.settings.precision)
        self._held = worst <= 1
        self._check_at = number + max(STREAK, int(number * min(1.0, (worst - 1) / 2)))
        return self._held and twice
