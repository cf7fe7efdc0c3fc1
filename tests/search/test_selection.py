"""The selection and the searches, on designs whose true means are known."""

import math

import numpy as np
import pytest
from normal_designs import NormalSampler, TableSampler
from scipy import stats

from actorsim.analysis.search.leads import moderated
from actorsim.analysis.search.pattern import PatternSearch
from actorsim.analysis.search.roster import ShiftPlan
from actorsim.analysis.search.selection import CROWD, FIRST, FIRST_IN_A_CROWD, Selector
from actorsim.analysis.search.space import Space, read_variable
from actorsim.analysis.search.trial import Mean, Trial
from actorsim.stats.stopping import Precision


def select(sampler, designs, tolerance=0.0):
    selector = Selector(sampler, Precision(tolerance, False), 0.95)
    return selector.select([sampler.trial((index,)) for index in range(designs)])


def test_the_posterior_is_that_of_a_one_sided_t_test():
    values = np.array([0.995, 1.002, 0.959, 1.037, math.nan, 0.902, 1.011])
    expected = stats.ttest_1samp(values, 0.95, alternative="less", nan_policy="omit").pvalue
    assert Mean.of(values).chance_above(0.95) == pytest.approx(expected)


@pytest.mark.slow
def test_it_is_right_as_often_as_promised_when_every_rival_is_just_beyond_the_tolerance():
    picks = [
        select(NormalSampler(lambda d: 0.501 * (d[0] != 2), seed=seed), 5, 0.5).winner.design
        for seed in range(300)
    ]
    assert picks.count((2,)) >= stats.binom.ppf(0.01, 300, 0.95)


def test_a_design_that_just_misses_a_requirement_is_seldom_chosen():
    def pick(seed):
        sampler = NormalSampler(lambda d: d[0], lambda d: [(-0.02, 1)[d[0]]], seed=seed, known=True)
        return select(sampler, 2).winner.design

    assert [pick(seed) for seed in range(150)].count((1,)) >= stats.binom.ppf(0.01, 150, 0.95)


def test_clear_losers_get_no_more_than_the_first_replications():
    sampler = NormalSampler(lambda d: (0, 0.3, 40, 60)[d[0]], seed=1)
    assert select(sampler, 4, 0.1).winner.design == (0,)
    counts = [trial.count for trial in sampler.trials.values()]
    assert counts[2:] == [FIRST, FIRST]
    assert counts[1] > 4 * FIRST


def test_in_a_crowd_clear_losers_get_fewer_replications_still():
    sampler = NormalSampler(lambda d: 12.0 * (d[0] != 77), seed=1)
    assert select(sampler, 200, 0.1).winner.design == (77,)
    counts = [trial.count for trial in sampler.trials.values()]
    assert counts.count(FIRST_IN_A_CROWD) >= 180


def test_a_lead_borrows_the_variance_of_its_peers_unless_it_is_far_noisier():
    sds = [0.1, 1.5, 9.0] + [1.0] * 60
    places = [10.5, 30.5, 55.5, *range(60)]
    leads = {Trial((i,)): Mean(-places[i], sd, 3) for i, sd in enumerate(sds)}
    quiet, noisy, unlike, *_ = moderated(leads).values()
    assert (quiet.value, quiet.borrowed) == (-10.5, 30)
    assert quiet.sd**2 == pytest.approx((30 * 1 + 2 * 0.1**2) / 32)
    assert noisy == Mean(-30.5, 1.5, 3, borrowed=30)
    assert unlike == Mean(-55.5, 9.0, 3)


@pytest.mark.parametrize("sd", [1, 3])
def test_a_lone_good_design_is_found_among_the_worst_of_a_crowd(sd):
    means, sds = np.linspace(0.51, 30, 60), np.ones(60)
    means[50], sds[50] = 0, sd

    def pick(seed):
        noise = np.random.default_rng(seed).normal(size=(60, 1000))
        return select(TableSampler(means[:, None] + sds[:, None] * noise), 60, 0.5).winner.design

    assert [pick(seed) for seed in range(60)].count((50,)) >= stats.binom.ppf(0.01, 60, 0.95)


def test_three_equal_replications_do_not_rule_a_design_out():
    objectives = np.arange(CROWD)[:, None] + np.zeros(200)
    slacks = np.ones((CROWD, 200))
    slacks[0, :FIRST_IN_A_CROWD] = -1
    assert select(TableSampler(objectives, slacks), CROWD).winner.design == (0,)


def test_a_design_that_guards_against_a_rare_loss_gets_to_meet_it():
    # The guard costs 2 each time. Every tenth replication costs 40 without it, or 4 on average.
    table = np.random.default_rng(1).normal([[0], [2]], 0.1, (2, 2000))
    table[0, 9::10] += 40
    assert select(TableSampler(table), 2, 0.5).winner.design == (1,)


def test_what_costs_more_than_a_feasible_design_is_never_run():
    sampler = NormalSampler(lambda d: d[0], lambda d: [10 * d[0] - 25], seed=1, known=True)
    assert select(sampler, 50).winner.design == (3,)
    assert not any(trial.count for trial in list(sampler.trials.values())[4:])


def test_equal_designs_end_the_selection_within_the_tolerance_or_else_the_budget():
    assert select(NormalSampler(lambda _: 1.0, seed=1, budget=3000), 3, 0.3).finished
    ending = select(NormalSampler(lambda _: 1.0, seed=1, budget=3000), 3, 0.001)
    assert not ending.finished
    assert ending.risk > 0.05


def test_there_is_no_winner_if_every_design_misses():
    ending = select(NormalSampler(lambda d: d[0], lambda _: [5, -1], seed=1), 4, 0.1)
    assert (ending.winner, ending.finished) == (None, True)


def test_pattern_search_finds_the_least_of_a_billion_designs():
    space = Space(
        [
            *(read_variable(name, "0..999") for name in "xyz"),
            read_variable("way", ["a", "b", "c"]),
        ]
    )

    def cost(design):
        x, y, z, way = design
        return (x - 700) ** 2 + (y - 20) ** 2 + (z - x + 300) ** 2 + 50 * (way != 1)

    sampler = NormalSampler(cost, seed=1, sd=0.1)
    assert PatternSearch(space, sampler, 1).finalists([(0, 0, 0, 0)], 20)[0] == (700, 20, 400, 1)
    assert len(sampler.trials) < 2000


def test_pattern_search_follows_a_curved_limit():
    # The least x + 4y with xy >= 40,000 is 800, at (400, 100).
    space = Space([read_variable(name, "0..1000") for name in "xy"])
    sampler = NormalSampler(
        lambda d: d[0] + 4 * d[1], lambda d: [d[0] * d[1] - 39_999.5], seed=1, sd=0.01, known=True
    )
    x, y = PatternSearch(space, sampler, 1).finalists([(1000, 1000)], 20)[0]
    assert 800 <= x + 4 * y <= 804


@pytest.mark.parametrize(
    ("start", "length", "rows"),
    [(0, 60, [0]), (60, 60, [0, 1]), (120, 60, [1]), (360, 60, [0, 1]), (270, 60, [0, 2])],
)
def test_a_period_belongs_to_the_rows_that_it_overlaps(start, length, rows):
    assert ShiftPlan("a.shifts", [0, 90, 200], 300, True, 0).rows_in(start, length) == rows


@pytest.mark.parametrize(
    ("given", "first", "last", "size"),
    [
        ("1..10", 1, 10, 10),
        (" -2 .. 2 ", -2, 2, 5),
        ("0.5..2", 0.5, 2.0, 1501),
        ("1e-3..2e-3", 0.001, 0.002, 1001),
        (range(3, 6), 3, 5, 3),
        (np.array([8, 2, 4, 2]), 2, 8, 3),
        (["lifo", "fifo"], "lifo", "fifo", 2),
    ],
)
def test_a_range_has_both_its_ends(given, first, last, size):
    variable = read_variable("x", given)
    ends = variable.value(0), variable.value(size - 1)
    assert (*ends, variable.size) == (first, last, size)
    assert type(ends[1]) is type(last)
