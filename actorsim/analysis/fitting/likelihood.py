"""Fitting one family by maximum likelihood, and testing the fit."""

import math
from typing import Any

import attrs
import numpy as np
from scipy import optimize, special

from actorsim.analysis.fitting.families import DistributionFamily, Values
from actorsim.analysis.fitting.sample import Floats, Sample

_MOST_CELLS = 100


@attrs.frozen(eq=False)
class Fitted:
    family: DistributionFamily
    values: Values
    sample: Sample
    log_likelihood: float

    @property
    def parameters(self) -> int:
        return len(self.values) + self.family.hidden_parameters

    @property
    def bic(self) -> float:
        """The Bayesian information criterion: lower is better, and each parameter costs."""
        # A bound can hug the sample's extreme, which flatters the likelihood, so it counts twice.
        size = self.parameters + self.family.bounds
        return size * math.log(len(self.sample.values)) - 2 * self.log_likelihood

    def cdf(self, x: Floats) -> Floats:
        """Return the chance of a value up to `x`, once it is rounded like the sample's."""
        with np.errstate(all="ignore"):
            return _rounded_cdf(self.family, self.values, self.sample, x)

    def quantiles(self, shares: Floats) -> Floats:
        sample = self.sample
        reach = sample.sd * np.geomspace(1e-4, 1e3, 200)
        inside = np.linspace(sample.low, sample.high, 400)
        grid = np.unique(np.r_[sample.low - reach, sample.points, inside, sample.high + reach])
        if sample.step:
            grid = np.unique(np.round(grid / sample.step)) * sample.step
            return np.take(grid, np.searchsorted(self.cdf(grid), shares), mode="clip")
        return np.asarray(np.interp(shares, self.cdf(grid), grid))

    def distance(self) -> float:
        """Return the largest gap between this distribution function and the sample's."""
        sample = self.sample
        below = np.searchsorted(sample.values, sample.points + sample.step / 2, "right")
        return float(np.abs(below / len(sample.values) - self.cdf(sample.points)).max())


def _rounded_cdf(family: DistributionFamily, values: Values, sample: Sample, x: Floats) -> Floats:
    if not sample.step:
        return np.asarray(family.cdf(x, *values))
    return np.asarray(family.cdf(x[:, None] + sample.step * sample.offsets, *values).mean(axis=1))


def _log_likelihood(family: DistributionFamily, values: Values, sample: Sample) -> float:
    if not family.allows(*values):
        return -math.inf
    if sample.step:
        upper, lower = (
            _rounded_cdf(family, values, sample, sample.points - back) for back in (0, sample.step)
        )
        logs = np.log(np.maximum(upper - lower, 1e-300))
    else:
        logs = family.log_density(sample.points, *values)
    total = float(logs @ sample.weights)
    bounds, weights = sample.censored
    if len(bounds):
        total += float(np.log(np.maximum(1 - family.cdf(bounds, *values), 1e-300)) @ weights)
    return -math.inf if math.isnan(total) else total


def maximise(family: DistributionFamily, sample: Sample) -> Fitted | None:
    """Return the likeliest member of a family, or None if none can give these values."""

    def cost(values: Floats) -> float:
        return -_log_likelihood(family, values.tolist(), sample)

    with np.errstate(all="ignore"):
        try:
            best = np.array(family.start(sample), dtype=float)
            least = cost(best)
            if not math.isfinite(least):
                return None
            # The simplex method needs no derivatives, which bounds and shifts lack. It may stall,
            # so it starts again from where it ended.
            for _ in range(4):
                steps = np.where(
                    best == 0,
                    sample.sd / 50,
                    np.minimum(0.05, sample.sd / abs(sample.mean or 1)) * best,
                )
                settings: Any = {
                    "initial_simplex": np.vstack([best, best + np.diag(steps)]),
                    "xatol": np.inf,
                    "fatol": 1e-4 if len(best) < 3 else 1e-2,
                    "maxfev": 150 * len(best),
                }
                found = optimize.minimize(cost, best, method="Nelder-Mead", options=settings)
                gain, best, least = least - found.fun, found.x, float(found.fun)
                if gain < 0.1:
                    break
        except (ArithmeticError, ValueError):  # values near the limits of floats
            return None
    return Fitted(family, best.tolist(), sample, -least)


def p_value(fit: Fitted) -> float:
    """Test the fit by the Anderson-Darling statistic over cells, allowing for fitted parameters.

    Fitting pulls the distribution towards the data, so the part of the gaps between the two that
    the parameters could absorb is taken out, both of the statistic and of its covariance. What is
    left is a weighted sum of chi-squares.
    """
    sample, count = fit.sample, len(fit.sample.values)
    cells = min(_MOST_CELLS, count // 2)
    edges = np.unique(fit.quantiles(np.arange(1, cells) / cells))
    expected = fit.cdf(edges)
    usable = (np.diff(expected, prepend=0) > 1e-9) & (expected < 1 - 0.5 / count)
    edges, expected = edges[usable], expected[usable]
    if len(edges) <= fit.parameters:
        return math.nan
    gaps = np.searchsorted(sample.values, edges + sample.step / 2, "right") / count - expected
    chances = np.diff(expected, prepend=0, append=1)
    slopes = np.column_stack([_slope(fit, index, edges) for index in range(len(fit.values))])
    # In terms of standardised cell counts, which are independent apart from their total.
    roots = np.sqrt(chances)
    directions = np.diff(slopes, axis=0, prepend=0, append=0) / roots[:, None]
    directions /= np.maximum(np.linalg.norm(directions, axis=0), 1e-300)
    taken = np.column_stack([roots, directions])
    free = np.eye(len(roots)) - taken @ np.linalg.pinv(taken, 1e-6)
    weights = np.sqrt((chances[:-1] + chances[1:]) / 2 / (expected * (1 - expected)))
    summed = (np.tri(len(edges), len(roots)) * roots * weights[:, None]) @ free
    residuals = math.sqrt(count) * np.diff(gaps, prepend=0, append=0) / roots
    statistic = float(np.sum((summed @ residuals) ** 2))
    p = _upper_tail(statistic, np.linalg.eigvalsh(summed @ summed.T))
    # After a fit little is left to absorb, unless a parameter is stuck at the end of its range.
    absorbed = float(np.sum((residuals - free @ residuals) ** 2))
    return min(p, 100 * float(special.chdtrc(len(fit.values), absorbed)))


def _upper_tail(value: float, weights: Floats) -> float:
    """Return the chance that a weighted sum of squared normals exceeds `value` (by saddlepoint)."""
    weights, value = np.maximum(weights, 0) / weights.max(), value / weights.max()
    if not 1e-6 < value < 1e4:
        return float(value < 1)
    if abs(value / weights.sum() - 1) < 1e-3:  # At the mean the formula is 0 / 0.
        value = 1.001 * weights.sum()
    saddle = optimize.brentq(
        lambda s: np.sum(weights / (1 - 2 * s * weights)) - value, -1e9, 0.5 - 1e-9, maxiter=500
    )
    shrunk = 1 - 2 * saddle * weights
    root = math.copysign(math.sqrt(2 * saddle * value + np.log(shrunk).sum()), saddle)
    spread = saddle * math.sqrt(2 * np.sum((weights / shrunk) ** 2))
    return float(special.ndtr(-root - math.log(spread / root) / root))


def _slope(fit: Fitted, index: int, edges: Floats) -> Floats:
    """Return in which direction one parameter moves the distribution function."""
    for sign in (1, -1):
        values = list(fit.values)
        values[index] += sign * 1e-6 * (abs(values[index]) or fit.sample.sd)
        if fit.family.allows(*values):
            return attrs.evolve(fit, values=values).cdf(edges) - fit.cdf(edges)
    return np.zeros(len(edges))
