import math
import pickle

import numpy as np
import pytest
from scipy import stats

import actorsim as sim
from actorsim import InputError
from actorsim.model.distributions import as_distribution
from actorsim.model.distributions.streams import Streams

SPREAD = math.log(1 + (3 / 2) ** 2)
LIKE_SCIPY = [
    (sim.exponential(mean=4), stats.expon(scale=4)),
    (sim.exponential(rate=4), stats.expon(scale=0.25)),
    (sim.uniform(1, 4), stats.uniform(1, 3)),
    (sim.triangular(1, 2, 5), stats.triang(0.25, 1, 4)),
    (sim.normal(mean=3, sd=2), stats.norm(3, 2)),
    (sim.normal(mean=1, sd=2, low=0, high=5), stats.truncnorm(-0.5, 2, 1, 2)),
    (sim.normal(mean=0, sd=1, low=3), stats.truncnorm(3, math.inf)),
    (sim.lognormal(mean=2, sd=3), stats.lognorm(SPREAD**0.5, scale=2 * math.exp(-SPREAD / 2))),
    (sim.gamma(mean=6, sd=3), stats.gamma(4, scale=1.5)),
    (sim.gamma(shape=2, rate=4), stats.gamma(2, scale=0.25)),
    (sim.erlang(3, mean=6), stats.erlang(3, scale=2)),
    (sim.weibull(shape=1.5, scale=2), stats.weibull_min(1.5, scale=2)),
    (sim.beta(2, 5, low=1, high=3), stats.beta(2, 5, 1, 2)),
    (sim.pareto(shape=3, scale=2), stats.pareto(3, scale=2)),
    (sim.bernoulli(0.3), stats.bernoulli(0.3)),
    (sim.binomial(7, 0.3), stats.binom(7, 0.3)),
    (sim.poisson(2.5), stats.poisson(2.5)),
    (sim.geometric(0.2), stats.geom(0.2)),
    (sim.choice([1, 5], [0.8, 0.2]), stats.rv_discrete(values=([1, 5], [0.8, 0.2]))),
    (sim.empirical([1, 2, 3, 4]), stats.randint(1, 5)),
    (as_distribution(stats.chi2(3)), stats.gamma(1.5, scale=2)),
]


def draws(distribution, count, seed=1, replication=1, node="node", name="service"):
    stream = Streams(seed, replication, node).stream(name, distribution)
    return [stream.draw_value() for _ in range(count)]


@pytest.mark.parametrize(
    ("ours", "theirs"), LIKE_SCIPY, ids=lambda each: repr(each)[:40].split(" at")[0]
)
def test_moments_and_draws_agree_with_scipy(ours, theirs):
    assert (ours.mean, ours.variance) == pytest.approx((theirs.mean(), theirs.var()))
    values = np.array(draws(ours, 20_000))
    for point in theirs.ppf([0.05, 0.3, 0.5, 0.7, 0.95]):
        assert np.mean(values <= point) == pytest.approx(theirs.cdf(point), abs=0.014)


def test_every_distribution_survives_the_way_to_a_worker():
    for ours in [*(pair[0] for pair in LIKE_SCIPY), sim.sequence([1, 2], cycle=True)]:
        assert draws(pickle.loads(pickle.dumps(ours)), 3) == draws(ours, 3)


def test_hyperexponential_mixes_its_phases():
    mix = sim.hyperexponential(means=[1, 10], probabilities=[0.9, 0.1])
    assert (mix.mean, mix.variance) == pytest.approx((1.9, 21.8 - 1.9**2))
    beyond = 0.9 * math.exp(-5) + 0.1 * math.exp(-0.5)
    assert np.mean(np.array(draws(mix, 20_000)) > 5) == pytest.approx(beyond, abs=0.007)


def test_values_keep_their_type():
    assert draws(sim.sequence(["a", "b"], cycle=True), 301)[-3:] == ["a", "b", "a"]
    assert {type(value) for value in draws(sim.poisson(2), 5)} == {int}


def test_a_sequence_that_runs_out_is_an_error():
    with pytest.raises(sim.SimulationError, match='"service" has run out after 2 values'):
        draws(sim.sequence([1, 2]), 3)


@pytest.mark.parametrize("key", [{"seed": 2}, {"replication": 2}, {"node": "x"}, {"name": "x"}])
def test_each_part_of_the_key_gives_an_independent_stream(key):
    unit = sim.uniform(0, 1)
    assert draws(unit, 100) == draws(unit, 100)
    assert abs(np.corrcoef(draws(unit, 10_000), draws(unit, 10_000, **key))[0, 1]) < 0.04


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: sim.exponential(4), "ambiguous"),
        (lambda: sim.exponential(mean=1, rate=1), "exactly one"),
        (lambda: sim.exponential(mean=-1), "above 0"),
        (lambda: sim.uniform(3, 1), "must not be above high"),
        (lambda: sim.triangular(1, 5, 3), "the order is low, mode, high"),
        (lambda: sim.choice([1, 2], [0.5, 0.6]), "add up to 1"),
        (lambda: sim.empirical([]), "must not be empty"),
        (lambda: sim.bernoulli(math.nan), "finite"),
    ],
)
def test_bad_parameters_are_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
