import math
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

from actorsim.stats.intervals import Bounds, mean_interval
from actorsim.stats.memory import memory
from actorsim.stats.pooling import PooledQuantile, join, quantile, variance_parts
from actorsim.stats.rare import gamma_quantile


def ends(values, bounds, weights=None):
    mean, below, above, _ = mean_interval(np.array(values, float), 0.95, bounds, weights)
    return mean - below, mean + above


def coverage(samples, truth, bounds):
    return np.mean([low <= truth <= high for low, high in (ends(x, bounds) for x in samples)])


def sample_of(values):
    return join([np.column_stack([values, np.ones(len(values))])])


@pytest.mark.parametrize("shape", [1, 1.5, 7, 31])
@pytest.mark.parametrize("share", [5e-7, 0.025, 0.975, 1 - 5e-7])
def test_gamma_quantile_agrees_with_scipy(shape, share):
    assert gamma_quantile(shape, share) == approx(stats.gamma.ppf(share, shape), rel=1e-6)


@pytest.mark.parametrize("events", [0, 1, 4])
def test_a_few_events_get_the_exact_poisson_interval(events):
    low, high = ends([1] * events + [0] * (100 - events), Bounds(event=1))
    assert 100 * low == approx(stats.chi2.ppf(0.025, 2 * events) / 2 if events else 0)
    assert 100 * high == approx(stats.chi2.ppf(0.975, 2 * events + 2) / 2)


def test_what_cannot_happen_has_no_upper_bound_above_zero():
    assert ends([0] * 10, Bounds()) == (0, 0)


def test_a_share_that_was_always_one_has_a_lower_bound():
    assert ends([1] * 10, Bounds(share=True, event=0.01)) == approx((1 - math.log(40) / 1000, 1))


@pytest.mark.parametrize("values", [[0.01, 0.9], [0.999, 0.9, 0.99], [0, 0, 0.9], [1, 1, 0.2]])
def test_a_share_stays_within_zero_and_one(values):
    low, high = ends(values, Bounds(share=True))
    assert 0 <= low < np.mean(values) < high <= 1


def test_a_time_stays_above_zero():
    assert ends([0.1, 0.2, 9], None)[0] < 0 < ends([0.1, 0.2, 9], Bounds())[0]


@pytest.mark.parametrize("count", [5, 20])
def test_skewed_values_are_covered_where_plain_t_is_not(count):
    samples = np.random.default_rng(1).exponential(1, (2000, count))
    assert coverage(samples, 1, None) < 0.93 < coverage(samples, 1, Bounds()) < 0.965


def test_normal_values_are_not_covered_too_often():
    samples = np.random.default_rng(2).normal(1, 0.1, (2000, 10))
    assert coverage(samples, 1, Bounds()) == approx(0.95, abs=0.015)


def test_the_ratio_estimator_has_the_textbook_standard_error():
    sums, counts = np.array([3.0, 10, 0, 8]), np.array([2.0, 5, 0, 3])
    error = np.std(sums - 2.1 * counts, ddof=1) / 2 / counts.mean()
    low, high = ends([1.5, 2, math.nan, 8 / 3], None, counts)
    assert (low, high) == approx(stats.t.interval(0.95, 3, 2.1, error))


def test_pooled_variance_is_that_of_all_values():
    groups = [np.array(each, float) for each in ([1, 2, 6], [4], [9, 11])]
    means, counts = np.array([x.mean() for x in groups]), np.array([3.0, 1, 2])
    parts = variance_parts(means, np.array([7, math.nan, 2]), counts)
    assert np.average(parts, weights=counts) == approx(np.concatenate(groups).var(ddof=1))


def test_samples_join_to_the_same_in_any_grouping():
    parts = [sample_of(np.random.default_rng(seed).normal(3, 2, 300)) for seed in range(4)]
    whole = join(parts)
    assert np.array_equal(whole, join([join(parts[:3]), parts[3]]))
    values = np.concatenate([part[:, 0] for part in parts])
    assert quantile(whole, Fraction(90)) == approx(np.sort(values)[1079], rel=0.008)


def test_a_pooled_quantile_of_unlike_sections_is_covered():
    random, covered = np.random.default_rng(3), 0
    for _ in range(150):  # Each section has its own mean, so its values are correlated.
        sections = [sample_of(random.normal(random.normal(), 1, 40)) for _ in range(15)]
        mean, below, above, _ = PooledQuantile(sections, Fraction(90)).interval(0.95, True)
        covered += mean - below <= math.sqrt(2) * stats.norm.ppf(0.9) <= mean + above
    assert 135 <= covered <= 149


def test_memory_is_the_time_over_which_correlations_fade():
    lags = np.abs(np.subtract.outer(*[np.linspace(0, 10, 500)] * 2))
    assert memory(np.exp(-lags / 3).mean(), 10) == approx(3, rel=0.01)
