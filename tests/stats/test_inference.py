import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import signal, special

from actorsim.stats.correlation import between_batches, chance_if_independent
from actorsim.stats.intervals import interval, t_quantile
from actorsim.stats.stopping import LEAST, Precision, StoppingRule
from actorsim.stats.warmup import is_growing, mser5, welch


def autoregression(seed, memory, size):
    return signal.lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=size))


def test_interval_of_ten_means_uses_students_t():
    values = np.array([0.995, 1.002, 0.959, 1.037, 0.902, 1.011, 1.125, 1.007, 1.075, 1.044])
    assert interval(values, 0.95) == approx((1.0157, 0.04369, 10), abs=5e-6)


@pytest.mark.parametrize("freedom", [1, 2, 3, 4, 19, 398, 399, 400, 10**6])
@pytest.mark.parametrize("confidence", [0.5, 0.95, 0.999999])
def test_t_quantile_agrees_with_scipy(confidence, freedom):
    expected = special.stdtrit(freedom, (1 + confidence) / 2)
    assert t_quantile(confidence, freedom) == approx(expected, rel=1e-9)


def test_values_without_observation_are_left_out():
    assert interval(np.array([1, math.nan, 3]), 0.95) == approx((2, 12.7062, 2), abs=1e-4)
    assert interval(np.array([math.nan, 3]), 0.95) == approx((3, math.nan, 1), nan_ok=True)
    assert interval(np.array([math.nan]), 0.95) == approx((math.nan, math.nan, 0), nan_ok=True)


def test_equal_values_keep_their_exact_mean():
    assert interval(np.full(7, 0.1), 0.95) == (0.1, 0, 7)


def test_mser_cuts_at_the_end_of_a_planted_start():
    series = 10 + autoregression(1, 0, 500)
    series[:60] -= 8
    assert mser5(series) == (60, True)


def test_mser_cuts_nothing_from_a_level_that_varies_only_by_rounding():
    assert mser5(np.diff(np.arange(501) * 0.1) / 0.1) == (0, True)


def test_a_series_that_keeps_climbing_has_not_settled():
    assert mser5(np.arange(500) + autoregression(2, 0, 500), rivals=200) == (250, False)


def test_stationary_series_are_hardly_ever_called_unsettled():
    assert sum(not mser5(3 + autoregression(seed, 0.5, 500))[1] for seed in range(100)) <= 2


def test_welch_window_widens_from_the_start():
    assert welch(np.array([0.0, 3, 3, 9, 0, 0, 8]), 2) == approx([0, 2, 3, 3, 4])


def test_only_a_climb_to_the_end_is_growth():
    assert is_growing(np.arange(10) * 5.0)
    assert not is_growing(np.array([0.0, 10, 20, 30, 35, 36, 36, 35, 36, 36]))
    assert not is_growing(np.arange(10) * 0.01)
    assert not is_growing(np.zeros(10))


def test_independent_means_look_correlated_as_often_as_the_level_says():
    chances = [chance_if_independent(autoregression(seed, 0, 20)) for seed in range(2000)]
    assert np.mean(np.array(chances) < 0.05) == approx(0.05, abs=0.015)


def test_slices_give_the_correlation_of_their_batches():
    slices = autoregression(3, 0.8, 160_000).reshape(-1, 8)
    means = slices.mean(axis=1)
    assert between_batches(slices) == approx(np.corrcoef(means[1:], means[:-1])[0, 1], abs=0.02)


def test_a_cycle_within_each_batch_is_no_correlation():
    cycle = 10 * np.sin(np.arange(8) * np.pi / 4)
    assert between_batches(cycle + autoregression(4, 0, 160).reshape(20, 8)) < 0.05


def test_stopping_rule_keeps_its_coverage():
    covered = 0
    for seed in range(1500):
        values = np.random.default_rng(seed).normal(1, 0.1, 200)
        rule = StoppingRule(Precision(0.04, relative=True), 0.95)
        while rule.count < LEAST or not rule.met:
            rule.add(values[rule.count])
        mean, half_width, _ = interval(values[: rule.count], 0.95)
        assert half_width <= 0.04 * mean
        covered += abs(mean - 1) <= half_width
    assert 0.93 <= covered / 1500 <= 0.97


def test_an_event_not_yet_seen_is_not_taken_for_precision():
    rule = StoppingRule(Precision(0.01, relative=False), 0.95)
    for _ in range(50):
        rule.add(0.0)
    assert rule.shortfall() > 1
