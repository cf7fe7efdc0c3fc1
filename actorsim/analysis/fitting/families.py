"""The families of distributions that are fitted, each with the expression that a scenario takes."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np
from scipy import special

from actorsim.analysis.fitting.findings import number, shares
from actorsim.analysis.fitting.sample import Floats, Sample
from actorsim.model.distributions import FUNCTIONS

Values = Sequence[float]
_TINY = 1e-300
_LOG_ROOT = math.log(2 * math.pi) / 2


@attrs.frozen
class DistributionFamily:
    name: str
    allows: Callable[..., bool]
    """Whether some parameters are possible."""
    cdf: Callable[..., Any]
    log_density: Callable[..., Any]
    """Like `cdf`, takes an array and then the parameters."""
    start: Callable[[Sample], Values]
    """Parameters from which to search."""
    write: Callable[[Values, int], str]
    """The expression, with so many digits."""
    moments: Callable[[Values], tuple[float, float]]
    """The mean and the variance."""
    hidden_parameters: int = 0
    """Those that were chosen from the data before the search."""
    bounds: int = 0
    """How many of the parameters are an end of the range."""


def _ours(
    name: str, keys: str, fixed: dict[str, float] | None = None, **functions: Any
) -> DistributionFamily:
    def arguments(values: Values) -> dict[str, float]:
        return {**dict(zip(keys.split(), map(float, values), strict=True)), **(fixed or {})}

    def write(values: Values, digits: int) -> str:
        parts = (f"{key}={number(value, digits)}" for key, value in arguments(values).items())
        return f"{name}({', '.join(parts)})"

    def moments(values: Values) -> tuple[float, float]:
        distribution = FUNCTIONS[name](**arguments(values))
        return distribution.mean, distribution.variance

    return DistributionFamily(name, write=write, moments=moments, **functions)


def _positive(*values: float) -> bool:
    return min(values) > 0


def _log(x: Floats) -> Any:
    return np.log(np.maximum(x, _TINY))


def _within(x: Floats, low: float, high: float, log_density: Any) -> Any:
    return np.where((x >= low) & (x <= high), log_density, -np.inf)


def _gamma_density(x: Floats, mean: float, sd: float) -> Any:
    shape, scale = (mean / sd) ** 2, sd**2 / mean
    density = (shape - 1) * _log(x / scale) - x / scale - math.lgamma(shape) - math.log(scale)
    return _within(x, 0, np.inf, density)


def _weibull_density(x: Floats, shape: float, scale: float) -> Any:
    logs = _log(x / scale)
    density = math.log(shape / scale) + (shape - 1) * logs - np.exp(shape * logs)
    return _within(x, 0, np.inf, density)


def _weibull_start(sample: Sample) -> Values:
    shape = min(max((sample.sd / sample.mean) ** -1.086, 0.2), 90)
    return shape, sample.mean / math.gamma(1 + 1 / shape)


def _log_scores(x: Floats, mean: float, sd: float) -> tuple[Any, float]:
    sigma = math.sqrt(math.log1p((sd / mean) ** 2))
    return _log(x / mean) / sigma + sigma / 2, sigma


def _lognormal_density(x: Floats, mean: float, sd: float) -> Any:
    scores, sigma = _log_scores(x, mean, sd)
    return -(scores**2) / 2 - _log(x * sigma) - _LOG_ROOT


def _normal(low: float) -> DistributionFamily:
    def cdf(x: Floats, mean: float, sd: float) -> Any:
        cut = special.ndtr((low - mean) / sd)
        return np.maximum(special.ndtr((x - mean) / sd) - cut, 0) / (1 - cut)

    def log_density(x: Floats, mean: float, sd: float) -> Any:
        kept = special.ndtr((mean - low) / sd)
        return -(((x - mean) / sd) ** 2) / 2 - math.log(sd * kept) - _LOG_ROOT

    return _ours(
        "normal",
        "mean sd",
        {"low": low} if math.isfinite(low) else None,
        allows=lambda mean, sd: sd > 0 and mean >= low,
        cdf=cdf,
        log_density=log_density,
        start=_mean_and_sd,
    )


def _triangular_cdf(x: Floats, low: float, mode: float, high: float) -> Any:
    x = np.clip(x, low, high)
    rising = (x - low) ** 2 / (high - low) / max(mode - low, _TINY)
    return np.where(x < mode, rising, 1 - (high - x) ** 2 / (high - low) / max(high - mode, _TINY))


def _triangular_density(x: Floats, low: float, mode: float, high: float) -> Any:
    height = np.minimum((x - low) / max(mode - low, _TINY), (high - x) / max(high - mode, _TINY))
    return _within(x, low, high, _log(height * 2 / (high - low)))


def _wider(sample: Sample) -> tuple[float, float]:
    margin = (sample.high - sample.low) / math.sqrt(len(sample.values)) / 2
    return sample.low - (
        margin if sample.low < 0 else min(margin, sample.low)
    ), sample.high + margin


def _triangular_start(sample: Sample) -> Values:
    low, high = _wider(sample)
    margin = (high - low) / 50
    return low, min(max(3 * sample.mean - low - high, low + margin), high - margin), high


def _beta_density(x: Floats, a: float, b: float, low: float, high: float) -> Any:
    share = (x - low) / (high - low)
    density = (a - 1) * _log(share) + (b - 1) * _log(1 - share) - special.betaln(a, b)
    return _within(x, low, high, density - math.log(high - low))


def _beta_start(sample: Sample) -> Values:
    low, high = _wider(sample)
    share = (sample.mean - low) / (high - low)
    total = share * (1 - share) / (sample.sd / (high - low)) ** 2 - 1
    return max(share * total, 1.1), max((1 - share) * total, 1.1), low, high


def _pareto_start(sample: Sample) -> Values:
    return 1 / float(_log(sample.values / max(sample.low, _TINY)).mean()), sample.low


def _mean_and_sd(sample: Sample) -> Values:
    return sample.mean, sample.sd


EXPONENTIAL = _ours(
    "exponential",
    "mean",
    allows=_positive,
    cdf=lambda x, mean: -np.expm1(-np.maximum(x, 0) / mean),
    log_density=lambda x, mean: _within(x, 0, np.inf, -x / mean - math.log(mean)),
    start=lambda s: [s.mean + float(s.censored[0] @ s.censored[1]) / len(s.values)],
)
GAMMA = _ours(
    "gamma",
    "mean sd",
    allows=lambda mean, sd: 0 < mean / 1000 < sd < 30 * mean,
    cdf=lambda x, mean, sd: special.gammainc((mean / sd) ** 2, np.maximum(x, 0) * mean / sd**2),
    log_density=_gamma_density,
    start=_mean_and_sd,
)
LOGNORMAL = _ours(
    "lognormal",
    "mean sd",
    allows=lambda mean, sd: 0 < mean / 1000 < sd < 1000 * mean,
    cdf=lambda x, mean, sd: special.ndtr(_log_scores(x, mean, sd)[0]),
    log_density=_lognormal_density,
    start=_mean_and_sd,
)
WEIBULL = _ours(
    "weibull",
    "shape scale",
    allows=lambda shape, scale: 0.1 < shape < 100 and scale > 0,
    cdf=lambda x, shape, scale: -np.expm1(-((np.maximum(x, 0) / scale) ** shape)),
    log_density=_weibull_density,
    start=_weibull_start,
)
PARETO = _ours(
    "pareto",
    "shape scale",
    allows=_positive,
    cdf=lambda x, shape, scale: 1 - (scale / np.maximum(x, scale)) ** shape,
    log_density=lambda x, shape, scale: _within(
        x, scale, np.inf, math.log(shape / scale) - (shape + 1) * _log(x / scale)
    ),
    start=_pareto_start,
    bounds=1,
)


def bounded(least: float) -> list[DistributionFamily]:
    """Return the normal, uniform, triangular and beta families, with no values below `least`."""
    uniform = _ours(
        "uniform",
        "low high",
        allows=lambda low, high: least <= low < high,
        cdf=lambda x, low, high: np.clip((x - low) / (high - low), 0, 1),
        log_density=lambda x, low, high: _within(x, low, high, -math.log(high - low)),
        start=lambda sample: (sample.low, sample.high),
        bounds=2,
    )
    triangular = _ours(
        "triangular",
        "low mode high",
        allows=lambda low, mode, high: least <= low <= mode <= high and low < high,
        cdf=_triangular_cdf,
        log_density=_triangular_density,
        start=_triangular_start,
        bounds=2,
    )
    beta = _ours(
        "beta",
        "a b low high",
        # Below 1 the likelihood has no maximum: it grows as a bound nears a value.
        allows=lambda a, b, low, high: 1 <= min(a, b) <= max(a, b) < 100 and least <= low < high,
        cdf=lambda x, a, b, low, high: special.betainc(
            a, b, np.clip((x - low) / (high - low), 0, 1)
        ),
        log_density=_beta_density,
        start=_beta_start,
        bounds=2,
    )
    return [_normal(least), uniform, triangular, beta]


def counting(sample: Sample) -> list[DistributionFamily]:
    """Return the families of whole numbers. Their likelihood comes from `cdf` alone."""

    def family(
        name: str, key: str, top: float, start: float, cdf: Any, **fixed: int
    ) -> DistributionFamily:
        return _ours(
            name,
            key,
            dict(fixed),
            allows=lambda value: 0 < value < top,
            cdf=lambda x, value: np.where(x < 0, 0, cdf(np.floor(np.maximum(x, 0)), value)),
            log_density=None,
            start=lambda _: [start],
            hidden_parameters=len(fixed),
        )

    mean, variance = sample.mean, sample.sd**2
    found = [family("poisson", "mean", 1e6, mean, special.pdtr)]
    if sample.values[0] >= 1:
        found.append(family("geometric", "p", 1, 1 / mean, lambda k, p: 1 - (1 - p) ** k))
    if variance < mean and (n := max(round(mean**2 / (mean - variance)), 1)) < 1000:
        n = max(n, int(sample.values[-1]))

        def binomial(k: Floats, p: float) -> Any:
            return special.bdtr(np.minimum(k, n), n, p)

        found.append(family("binomial", "p", 1, mean / n, binomial, n=n))
    return found


def shifted(base: DistributionFamily) -> DistributionFamily:
    """Add a least time, the first parameter, to a family."""

    def allows(shift: float, *values: float) -> bool:
        # A density without a bound at the shift would give the likelihood no maximum.
        return (
            shift > 0
            and base.allows(*values)
            and not (base is GAMMA and values[1] > values[0])
            and not (base is WEIBULL and values[0] < 1)
        )

    def start(sample: Sample) -> Values:
        shift = sample.low
        if base is not EXPONENTIAL:
            shift = max(min(shift - sample.sd / 10, sample.mean - 1.1 * sample.sd), shift / 2)
        bounds, weights = sample.censored
        rest = attrs.evolve(
            sample, mean=sample.mean - shift, censored=(np.maximum(bounds - shift, 0), weights)
        )
        return shift, *base.start(rest)

    def moments(values: Values) -> tuple[float, float]:
        mean, variance = base.moments(values[1:])
        return values[0] + mean, variance

    return DistributionFamily(
        f"shifted {base.name}",
        allows,
        lambda x, shift, *values: base.cdf(x - shift, *values),
        lambda x, shift, *values: base.log_density(x - shift, *values),
        start,
        lambda values, digits: f"{number(values[0], digits)} + {base.write(values[1:], digits)}",
        moments,
        bounds=1,
    )


def mixed_moments(share: float, *parts: tuple[float, float]) -> tuple[float, float]:
    (first, first_variance), (second, second_variance) = parts
    within = share * first_variance + (1 - share) * second_variance
    return share * first + (1 - share) * second, within + share * (1 - share) * (
        first - second
    ) ** 2


def write_mixture(share: float, first: str, second: str) -> str:
    return f"mixture([{first}, {second}], [{', '.join(shares([share, 1 - share]))}])"


def two_of(base: DistributionFamily, sample: Sample) -> DistributionFamily:
    """Mix two members of a family. The first parameter is the share of the first."""
    least = min(max(0.005, 8 / len(sample.values)), 0.4)

    def halves(values: Values) -> tuple[Values, Values]:
        return values[: len(values) // 2], values[len(values) // 2 :]

    def allows(share: float, *values: float) -> bool:
        # A part that shrinks onto a single value would have any likelihood.
        narrow = base is not EXPONENTIAL and min(values[1::2]) < sample.sd / 200
        possible = all(base.allows(*half) for half in halves(values))
        return least <= share <= 1 - least and possible and not narrow

    def cdf(x: Floats, share: float, *values: float) -> Any:
        first, second = (base.cdf(x, *half) for half in halves(values))
        return share * first + (1 - share) * second

    def log_density(x: Floats, share: float, *values: float) -> Any:
        first, second = (base.log_density(x, *half) for half in halves(values))
        return np.logaddexp(math.log(share) + first, math.log1p(-share) + second)

    def start(sample: Sample) -> Values:
        # Part the values where the two groups are furthest apart for their sizes.
        roots, count = np.cbrt(sample.values), len(sample.values)
        sizes = np.arange(1, count)
        apart = np.cumsum(roots - roots.mean())[:-1] ** 2 / sizes / (count - sizes)
        edge = math.ceil(least * count) + 1
        cut = min(max(int(apart.argmax()) + 1, edge), count - edge)
        values = [cut / count]
        for part in (sample.values[:cut], sample.values[cut:]):
            mean = max(float(part.mean()), sample.mean / 100)
            sd = max(float(part.std()), sample.sd / 50)
            values += base.start(attrs.evolve(sample, mean=mean, sd=sd))
        return values

    def write(values: Values, digits: int) -> str:
        if base is EXPONENTIAL:
            means = ", ".join(number(mean, digits) for mean in values[1:])
            chances = ", ".join(shares([values[0], 1 - values[0]]))
            return f"hyperexponential(means=[{means}], probabilities=[{chances}])"
        return write_mixture(values[0], *(base.write(half, digits) for half in halves(values[1:])))

    def moments(values: Values) -> tuple[float, float]:
        return mixed_moments(values[0], *map(base.moments, halves(values[1:])))

    name = "hyperexponential" if base is EXPONENTIAL else f"mixture of two {base.name}s"
    return DistributionFamily(name, allows, cdf, log_density, start, write, moments)


def with_zeros(base: DistributionFamily) -> DistributionFamily:
    """Add a share of true zeros, the first parameter, to those that rounding makes."""

    def start(sample: Sample) -> Values:
        rest = Sample.of(sample.values[sample.values > 0], sample.step)
        return 0.8 * (1 - len(rest.values) / len(sample.values)), *base.start(rest)

    return DistributionFamily(
        f"{base.name} with zeros",
        lambda share, *values: 0.001 < share < 0.999 and base.allows(*values),
        lambda x, share, *values: share * (x >= 0) + (1 - share) * base.cdf(x, *values),
        base.log_density,
        start,
        lambda values, digits: write_mixture(values[0], "0", base.write(values[1:], digits)),
        lambda values: mixed_moments(values[0], (0, 0), base.moments(values[1:])),
    )
