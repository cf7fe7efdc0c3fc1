"""Choosing a distribution: the simplest that fits, or else the observed values themselves."""

import math

import attrs
import numpy as np

from actorsim.analysis.fitting import families
from actorsim.analysis.fitting.families import (
    EXPONENTIAL,
    GAMMA,
    LOGNORMAL,
    WEIBULL,
    DistributionFamily,
)
from actorsim.analysis.fitting.findings import counted, number, shares
from actorsim.analysis.fitting.likelihood import Fitted, maximise, p_value
from actorsim.analysis.fitting.sample import Floats, Sample, common_step, grouped
from actorsim.text import format_number

LEAST_P = 0.01
_FEWEST_VALUES = 8
_FEWEST_DISTINCT = 4
_MOST_LISTED = 40
_MOST_STEPS = 1500
_SKEWED = (EXPONENTIAL, GAMMA, LOGNORMAL, WEIBULL)


@attrs.frozen(eq=False)
class Candidate:
    """One fitted distribution."""

    name: str
    expression: str
    parameters: int
    mean: float
    variance: float
    log_likelihood: float
    bic: float
    p_value: float
    fits: bool
    """Whether it passes the test, and has about the mean and variance of the values."""
    fitted: Fitted = attrs.field(repr=False)

    def plain(self) -> dict[str, object]:
        return attrs.asdict(self, recurse=False, filter=lambda field, _: field.name != "fitted")


@attrs.frozen(eq=False)
class Ranking:
    values: Floats
    candidates: list[Candidate]
    """Those that fit come first, each group by its BIC."""
    step: float = 0.0
    """What the values were taken to be rounded to."""

    @property
    def chosen(self) -> Candidate | None:
        return next((candidate for candidate in self.candidates if candidate.fits), None)

    @property
    def expression(self) -> str:
        return self.chosen.expression if self.chosen else as_observed(self.values)

    @property
    def variance(self) -> float:
        return float(self.values.var(ddof=1)) if len(self.values) > 1 else math.nan

    def doubts(self) -> list[str]:
        """Warn if the chosen distribution would make queues much longer or shorter."""
        if not self.chosen or len(self.values) < 30:
            return []
        if abs(self.chosen.variance - self.variance) <= 0.3 * self.variance + self.step**2 / 6:
            return []
        return [
            f"The {self.chosen.name} has a variance of {format_number(self.chosen.variance)}, and "
            f"the data {format_number(self.variance)}. Waits grow with the variance, so try "
            "empirical(...) too."
        ]

    def reason(self) -> str:
        """Say in a sentence why the expression is what it is."""
        distinct = len(np.unique(self.values))
        if self.chosen:
            p = self.chosen.p_value
            how = f"fits (p = {p:.2f})" if p >= LEAST_P else "is within 1% of the data everywhere"
            return (
                f"The {self.chosen.name} {how}, with mean {format_number(self.chosen.mean)} and "
                f"sd {format_number(math.sqrt(self.chosen.variance))}."
            )
        if distinct == 1:
            return "All values are the same."
        if not self.candidates:
            few = counted(distinct, "different value")
            return f"With only {few} no distribution can be tested, so they are used as observed."
        return "No distribution fits, so the values are used as observed (empirical)."


def rank(
    values: Floats, *, differences: bool = False, counts: bool = False, quick: bool = False
) -> Ranking:
    """Fit every family. With `quick`, the larger ones are tried only if no small one fits well.

    `differences` says that each value is the gap between two times, which were rounded before.
    `counts` allows distributions of whole numbers.
    """
    distinct = len(np.unique(values))
    if len(values) < _FEWEST_VALUES or distinct < _FEWEST_DISTINCT:
        return Ranking(values, [])
    fine = common_step(values)
    step = fine if distinct <= min(_MOST_STEPS, 0.9 * len(values)) else 0.0
    kept, zeros = values, 0.0
    if not step and values.min() == 0:
        at_zero = np.count_nonzero(values == 0)
        if fine and at_zero <= 1 + 2 * np.count_nonzero((values > 0) & (values < 1.5 * fine)):
            kept = np.maximum(values, fine / 4)  # no more than rounding explains
        else:
            kept, zeros = values[values > 0], at_zero / len(values)
    if len(kept) < _FEWEST_VALUES or np.ptp(kept) == 0:
        return Ranking(values, [])
    sample = Sample.of(kept, step, differences=differences)
    candidates: list[Candidate] = []
    for tier in _tiers(sample, counts):
        fits = filter(None, (maximise(family, sample) for family in tier))
        candidates += [_candidate(fit, zeros) for fit in fits]
        if quick and any(each.fits and each.p_value > 0.1 for each in candidates):
            break
    candidates.sort(key=lambda each: (not each.fits, each.bic))
    return Ranking(values, candidates, step)


def _tiers(sample: Sample, counts: bool) -> list[list[DistributionFamily]]:
    if sample.values[0] < 0:
        return [families.bounded(-math.inf)]
    normal, uniform, triangular, beta = families.bounded(0)
    small = [*_SKEWED, normal, uniform, triangular, families.shifted(EXPONENTIAL)]
    if counts and sample.step == 1:
        small += families.counting(sample)
    larger = [families.PARETO, *map(families.shifted, _SKEWED[1:])]
    if sample.values[0] == 0:
        small += map(families.with_zeros, _SKEWED)
    if len(sample.values) >= 40:
        larger += [beta, *(families.two_of(base, sample) for base in _SKEWED[:3])]
    return [small, larger]


def digits_for(sample: Sample) -> int:
    """Return enough digits to tell the values apart, even if they lie far from 0."""
    return 4 + math.floor(math.log10(max(abs(sample.mean) / sample.sd / 3, 1)))


def _candidate(fit: Fitted, zeros: float) -> Candidate:
    name, expression = fit.family.name, fit.family.write(fit.values, digits_for(fit.sample))
    mean, variance = fit.family.moments(fit.values)
    p = p_value(fit)
    # With very many values the test finds faults too small to matter.
    close = p >= LEAST_P or (p < LEAST_P and fit.distance() < 0.01 and _agrees(fit, 0.01, 0.05))
    if zeros:
        name, expression = f"{name} with zeros", families.write_mixture(zeros, "0", expression)
        mean, variance = families.mixed_moments(zeros, (0, 0), (mean, variance))
    parameters = fit.parameters + bool(zeros)
    fits = close and _agrees(fit, 0.03, 0.25)
    return Candidate(
        name, expression, parameters, mean, variance, fit.log_likelihood, fit.bic, p, fits, fit
    )


def _agrees(fit: Fitted, in_mean: float, in_variance: float) -> bool:
    """Whether mean and variance are the sample's, within these shares or within chance."""
    sample, root = fit.sample, math.sqrt(len(fit.sample.values))
    mean, variance = fit.family.moments(fit.values)
    if abs(mean - sample.mean) > max(in_mean * abs(sample.mean), 1.2 * sample.sd / root):
        return False
    if variance > sample.sd**2 and len(sample.values) < 100_000:
        # A sample seldom shows all the variance of a long tail, so compare it with an ideal one.
        ideal = fit.quantiles((np.arange(len(sample.values)) + 0.5) / len(sample.values))
        variance = max(sample.sd**2, min(variance, float(ideal.var())))
    error = float(((sample.values - sample.mean) ** 2).std()) / root
    slack = max(in_variance * sample.sd**2, 4 * error) + sample.step**2 / 6  # Rounding adds some.
    return abs(variance - sample.sd**2) <= slack


def as_observed(values: Floats) -> str:
    """Write an expression that draws the values themselves, or the means of groups of many."""
    points, counts = np.unique(values, return_counts=True)
    if len(points) == 1 or np.ptp(points) <= 1e-9 * np.abs(points).max():
        return number(float(points[0]), 9)
    sample = Sample.of(values)
    digits = digits_for(sample) + 2 * (len(points) <= _MOST_LISTED)
    if len(values) <= _MOST_LISTED and len(points) > len(values) / 2:
        return f"empirical([{', '.join(number(value, digits) for value in sample.values)}])"
    sizes = counts.astype(float)
    if len(points) > _MOST_LISTED:
        points, sizes = grouped(sample.values, _MOST_LISTED)
    written = ", ".join(number(point, digits) for point in points)
    return f"choice([{written}], [{', '.join(shares(sizes.tolist()))}])"
