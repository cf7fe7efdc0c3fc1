"""What the replications so far say about one design."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal, Protocol

import attrs
import numpy as np
from scipy.special import stdtr

from actorsim.analysis.search.space import Coordinates
from actorsim.experiment.results.columns import Array
from actorsim.experiment.results.estimate import ROUNDING

MARGIN_OF_SD = 0.1
MARGIN_OF_LIMIT = 0.02


@attrs.frozen
class Mean:
    """The mean of independent values, and how well it is known."""

    value: float
    sd: float
    count: int
    borrowed: int = 0
    """The degrees of freedom that `sd` has from other designs."""

    @classmethod
    def of(cls, values: Array, scale: float = 0.0) -> "Mean":
        """Leave out what is NaN. Beside numbers of size `scale`, rounding errors count as 0."""
        total = float(values.sum())
        if total != total:
            values = values[~np.isnan(values)]
            total = float(values.sum())
        count = len(values)
        if count < 2 or not math.isfinite(total):
            return cls(total if count else math.nan, math.inf if count < 2 else 0.0, count)
        mean = total / count
        deviations = values - mean
        sd = math.sqrt(float(deviations @ deviations) / (count - 1))
        noise = ROUNDING * max(abs(scale), abs(mean))
        return cls(mean if abs(mean) > noise else 0.0, sd if sd > noise else 0.0, count)

    def chance_above(self, level: float) -> float:
        """Return the posterior probability that the true mean exceeds `level`: Student's t."""
        if self.sd == 0:
            return float(self.value > level)
        if self.count < 2:
            return 0.5
        freedom = self.count - 1 + self.borrowed
        return float(stdtr(freedom, (self.value - level) * self.count**0.5 / self.sd))


@attrs.frozen(slots=False)
class Feasibility:
    """One requirement at one design, in one period if it holds for each."""

    requirement: int
    period: float | None
    slack: Mean
    """How far the figure is on the right side of its limit."""
    limit: float
    strict: bool = False

    @cached_property
    def margin(self) -> float:
        """The slack below which a design may be passed over as too close to call."""
        margin = MARGIN_OF_SD * self.slack.sd if self.slack.count > 1 else 0.0
        return min(margin, MARGIN_OF_LIMIT * abs(self.limit) or math.inf)

    @cached_property
    def risk(self) -> float:
        """The probability that it is not met."""
        if not self.slack.count:  # Customers came, and there is no figure: none was served.
            return 1.0
        if self.slack.sd == 0 and self.slack.value == 0:
            return float(self.strict)
        return 1 - self.slack.chance_above(0)

    @cached_property
    def promise(self) -> float:
        """The probability that it is met by the margin or more."""
        certain = not (self.slack.sd and self.slack.count)
        return 1 - self.risk if certain else self.slack.chance_above(self.margin)

    @property
    def met(self) -> bool:
        """Whether the mean so far is on the right side."""
        return self.slack.value > 0 or (self.slack.value == 0 and not self.strict)

    @property
    def room(self) -> float:
        """The slack as a share of the limit, so that requirements can be compared."""
        room = self.slack.value / (abs(self.limit) or 1.0)
        return room if room == room else -1.0


@attrs.frozen
class Fault:
    """Why a design is infeasible, whatever its figures."""

    kind: Literal[
        "unstable", "excluded", "deadlocked", "failed", "invalid", "unmeasured", "refuted"
    ]
    reason: str
    distance: float = math.inf
    """How far it is from being in order, where that can be told."""
    error: BaseException | None = None


@attrs.define(eq=False)
class Trial:
    """A design with its replications. The objective is signed so that less is better."""

    design: Coordinates
    fault: Fault | None = None
    known_objective: float | None = None
    """The objective, if it follows from the parameters alone."""
    count: int = 0
    objectives: Array = attrs.Factory(lambda: np.empty(0))
    objective: float = math.nan
    checks: Sequence[Feasibility] = ()
    figures: Mapping[str, Array] = attrs.Factory(dict)
    """The metrics that the objective and the requirements name."""

    def record(self, objectives: Array, checks: Sequence[Feasibility]) -> None:
        """Take the outcome of all its replications so far."""
        self.count, self.objectives, self.checks = len(objectives), objectives, checks
        known = self.known_objective
        self.objective = Mean.of(objectives).value if known is None else known

    @property
    def measured(self) -> bool:
        """Whether it has figures that count."""
        return self.fault is None and self.count > 0

    @property
    def feasible(self) -> bool:
        """Whether its means so far meet every requirement."""
        return self.measured and all(check.met for check in self.checks)

    @property
    def risk(self) -> float:
        """A bound on the probability that it misses a requirement."""
        return sum(check.risk for check in self.checks)

    @property
    def promise(self) -> float:
        """A bound on the probability that it meets every requirement by its margin."""
        return min((check.promise for check in self.checks), default=1.0)

    @property
    def shortfall(self) -> float:
        """By how much it misses the requirements, in shares of their limits."""
        return -sum(check.room for check in self.checks if not check.met)

    @property
    def room(self) -> float:
        """The least slack of any requirement, as a share of its limit."""
        return min((check.room for check in self.checks), default=0.0)

    def rank(self) -> tuple[int, float, float]:
        """Order designs: the feasible by objective, then the others by how near they come."""
        if self.fault is not None:
            return {"unstable": 2, "excluded": 4}.get(self.fault.kind, 3), self.fault.distance, 0
        if not self.count:
            return 5, 0, 0
        if self.feasible:
            return 0, self.objective, -self.room
        return 1, self.shortfall, self.objective

    def lead_over(self, other: "Trial") -> Mean:
        """Return by how much it is better, from the replications that both have had."""
        if self.known_objective is not None and other.known_objective is not None:
            lead = other.known_objective - self.known_objective
            return Mean(lead if abs(lead) > ROUNDING * abs(self.known_objective) else 0.0, 0.0, 2)
        shared = min(self.count, other.count)
        return Mean.of(other.objectives[:shared] - self.objectives[:shared], self.objective)


class Sampler(Protocol):
    """Runs designs. Replication n of every design has the same random numbers."""

    def exclusion(self, design: Coordinates) -> Fault | None:
        """Return the requirement on parameters alone that rules a design out, if one does."""

    def trial(self, design: Coordinates) -> Trial:
        """Return what is known of a design, at no cost in replications."""

    def extend(self, counts: Mapping[Trial, int]) -> bool:
        """Bring trials up to so many replications, and tell whether the budget was enough."""
