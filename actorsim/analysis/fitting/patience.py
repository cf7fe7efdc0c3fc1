"""How long customers would wait. For those who were served, the log shows only a lower bound."""

import functools
import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
from scipy import special

from actorsim.analysis.fitting import families, plots
from actorsim.analysis.fitting.doubts import UNLIKELY
from actorsim.analysis.fitting.families import EXPONENTIAL, GAMMA, LOGNORMAL, WEIBULL
from actorsim.analysis.fitting.findings import number
from actorsim.analysis.fitting.likelihood import maximise
from actorsim.analysis.fitting.sample import Floats, Sample
from actorsim.analysis.fitting.visits import RENEGED, Visits
from actorsim.text import format_number

_ENOUGH_FOR_A_SHAPE = 20


@attrs.frozen
class Patience:
    expression: str
    evidence: str
    doubt: str = ""
    plot: Callable[[], Any] | None = None


def _waits(visits: Visits) -> tuple[Floats, Floats]:
    """Return the waits of those who gave up, and of those who waited and were served."""
    gave_up = visits[visits.outcome == RENEGED]
    waits = gave_up.finished - gave_up.arrived
    served = visits[visits.served]
    if np.isnan(waits).any() and len(served):
        # Without a time of leaving, take half the wait of the next to come who was served.
        served = served[np.argsort(served.arrived)]
        after = np.minimum(np.searchsorted(served.arrived, gave_up.arrived), len(served) - 1)
        waits = np.where(np.isnan(waits), (served.started[after] - gave_up.arrived) / 2, waits)
    outlasted = served.started - served.arrived
    return np.fmax(waits, 0), outlasted[outlasted > 0]


def differs_by_kind(visits: Visits) -> bool:
    """Whether the kinds give up at different rates for each unit of time spent waiting."""
    waits = [_waits(visits[visits.kind == kind]) for kind in np.unique(visits.kind)]
    counts = np.array([len(gave_up) for gave_up, _ in waits])
    times = np.array([gave_up.sum() + served.sum() for gave_up, served in waits]) + 1e-100
    ratio = 2 * special.xlogy(counts, counts / (times * counts.sum() / times.sum())).sum()
    return bool(special.chdtrc(len(waits) - 1, ratio) < UNLIKELY)


def find_patience(visits: Visits, step: float, unit: str | None) -> Patience:
    gave_up, outlasted = _waits(visits)
    evidence = f"{len(gave_up):,} gave up, and {len(outlasted):,} waited and were served"
    if not len(gave_up):
        return Patience("inf", f"{evidence}.")
    middle, slack = float(np.mean(gave_up)), 1.01 * step + 1e-6 * gave_up.max()
    constant = np.ptp(gave_up) <= slack and outlasted.max(initial=0) <= middle + slack
    if constant and (len(gave_up) > 2 or not middle):
        return Patience(number(middle), f"{evidence}. All who gave up had waited equally long.")
    if step and 4 <= len(np.unique(np.round(gave_up / step))) < min(1000, len(gave_up) / 2):
        sample = Sample.of(gave_up, step, differences=True, censored=outlasted)
    else:
        sample = Sample.of(np.maximum(gave_up, max(step, middle * 1e-6) / 4), censored=outlasted)
    guessed = np.isnan(visits.finished[visits.outcome == RENEGED]).mean() > 0.1
    tried = [EXPONENTIAL]
    if len(gave_up) >= _ENOUGH_FOR_A_SHAPE and not guessed:
        tried += [
            GAMMA,
            WEIBULL,
            LOGNORMAL,
            *families.bounded(0)[:3],
            families.shifted(EXPONENTIAL),
        ]
    fits = filter(None, (maximise(family, sample) for family in tried))
    best = min(fits, key=lambda fit: fit.bic)
    times, survival, error = kaplan_meier(gave_up, outlasted)
    fitted = 1 - best.cdf(times)
    rounding = best.cdf(times + step) - best.cdf(times - step)
    doubt = ""
    if guessed:
        doubt = "The log doesn't say when customers gave up, so patience is a rough estimate."
    elif np.any(
        (np.abs(fitted - survival) > np.maximum(0.05, 4 * error) + rounding) & (survival > 0)
    ):
        doubt = "No distribution follows the Kaplan-Meier estimate of patience closely."
    longest = max(gave_up.max(), outlasted.max(initial=0))
    evidence += ", whose patience counts as longer than their wait. "
    evidence += f"No wait was over {format_number(longest, 3)}."
    if len(gave_up) < _ENOUGH_FOR_A_SHAPE:
        evidence += f" The mean is uncertain by about {1 / math.sqrt(len(gave_up)):.0%}."
    plot = functools.partial(plots.survival, times, survival, fitted, unit)
    return Patience(best.family.write(best.values, 4), evidence, doubt, plot)


def kaplan_meier(events: Floats, censored: Floats) -> tuple[Floats, Floats, Floats]:
    """Return up to 300 times, the share that outlasts each, and that share's standard error."""
    times, counts = np.unique(events, return_counts=True)
    everyone = np.sort(np.r_[events, censored])
    at_risk = len(everyone) - np.searchsorted(everyone, times)
    survival = np.cumprod(1 - counts / at_risk, dtype=np.float64)
    error = survival * np.sqrt(np.cumsum(counts / at_risk / np.maximum(at_risk - counts, 1)))
    part = slice(None, None, len(times) // 300 + 1)
    return times[part], survival[part], error[part]
