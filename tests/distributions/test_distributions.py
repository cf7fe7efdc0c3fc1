import math
import pickle

import numpy as np
import pytest
from scipy import stats

import actorsim as sim
from actorsim import InputError
from actorsim.model.distributions import as_distribution
from actorsim.model.distributions.streams import Seeds, Streams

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
    stream = Streams(Seeds(seed, replication), node).stream(name, distribution)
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
        (lambda: sim.exponential(mean=-1), "0 or more"),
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


INF = math.inf


@pytest.mark.parametrize(
    ("ours", "limit"),
    [
        (sim.exponential(rate=0), INF),
        (sim.exponential(mean=INF), INF),
        (sim.exponential(mean=0), 0),
        (sim.exponential(rate=INF), 0),
        (sim.uniform(2, 2), 2),
        (sim.uniform(INF, INF), INF),
        (sim.triangular(2, 2, 2), 2),
        (sim.normal(mean=2, sd=0), 2),
        (sim.normal(mean=-1, sd=0, low=0), 0),
        (sim.normal(mean=2, sd=1, low=3, high=3), 3),
        (sim.lognormal(mean=2, sd=0), 2),
        (sim.lognormal(mean=0, sd=0), 0),
        (sim.lognormal(mean=INF, sd=1), INF),
        (sim.gamma(mean=2, sd=0), 2),
        (sim.gamma(shape=2, scale=0), 0),
        (sim.gamma(shape=0, scale=2), 0),
        (sim.gamma(shape=2, rate=0), INF),
        (sim.gamma(shape=INF, mean=2), 2),
        (sim.erlang(3, rate=0), INF),
        (sim.erlang(3, mean=0), 0),
        (sim.erlang(0, rate=2), 0),
        (sim.erlang(INF, mean=2), 2),
        (sim.weibull(shape=2, scale=0), 0),
        (sim.weibull(shape=2, scale=INF), INF),
        (sim.weibull(shape=INF, scale=2), 2),
        (sim.pareto(shape=INF, scale=2), 2),
        (sim.pareto(shape=2, scale=0), 0),
        (sim.beta(0, 1, low=2, high=3), 2),
        (sim.beta(1, 0, low=2, high=3), 3),
        (sim.beta(INF, INF, low=2, high=3), 2.5),
        (sim.hyperexponential(rates=[0, 0], probabilities=[0.5, 0.5]), INF),
        (sim.hyperexponential(means=[0, INF], probabilities=[1, 0]), 0),
        (sim.geometric(0), INF),
        (sim.geometric(1), 1),
        (sim.poisson(0), 0),
        (sim.binomial(0, 0.5), 0),
    ],
)
def test_at_the_end_of_a_parameters_range_a_distribution_is_its_limit(ours, limit):
    assert draws(ours, 3) == [limit] * 3
    assert (ours.mean, ours.variance) == (limit, 0)


@pytest.mark.parametrize(
    "make",
    [
        lambda: sim.lognormal(mean=0, sd=1),
        lambda: sim.gamma(shape=0, mean=2),
        lambda: sim.gamma(shape=0, rate=0),
        lambda: sim.weibull(shape=0, scale=2),
        lambda: sim.beta(0, 0),
        lambda: sim.normal(mean=1, sd=INF),
    ],
)
def test_an_end_that_has_no_limit_is_refused(make):
    with pytest.raises(InputError):
        make()


def test_a_phase_that_never_ends_is_a_patience_and_no_service():
    some_never = sim.hyperexponential(rates=[1, 0], probabilities=[0.75, 0.25])
    assert np.isinf(draws(some_never, 4000)).mean() == pytest.approx(0.25, abs=0.025)
    net = sim.Network()
    net.add("door", sim.Generator(interarrival=1, to="desk"))
    net.add("desk", sim.Queue(service=1, patience=some_never))
    net.blueprint()
    with pytest.raises(InputError, match="service: must be finite"):
        net.with_values({"desk.service": some_never}).blueprint()


@pytest.mark.parametrize(
    ("theirs", "values"),
    [
        (stats.rv_discrete(values=([1, 2.9], [0.5, 0.5]))(), {1, 2.9}),
        (stats.rv_discrete(values=([1, 2.9], [0.5, 0.5])), {1, 2.9}),
        (stats.rv_discrete(values=([1, 3], [0.5, 0.5]))(loc=0.5), {1.5, 3.5}),
        (stats.bernoulli(0.5, loc=0.5), {0.5, 1.5}),
        (stats.randint(-1, 1, loc=0.25), {-0.75, 0.25}),
    ],
)
def test_scipys_discrete_distributions_keep_their_fractions(theirs, values):
    assert set(draws(as_distribution(theirs), 60)) == values


def test_scipy_distribution_without_parameters_need_not_be_frozen():
    ours = as_distribution(stats.rv_histogram(([1, 1], [1.0, 2.0, 3.0])))
    assert (ours.mean, ours.variance, ours.least) == pytest.approx((2, 1 / 3, 1))
    assert np.mean(draws(ours, 4000)) == pytest.approx(2, abs=0.04)
    with pytest.raises(InputError, match="gamma needs its parameters: a"):
        as_distribution(stats.gamma)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy 1.16")
def test_scipys_newer_random_variables_are_taken():
    ours = as_distribution(2 * stats.Uniform(a=1, b=2))
    assert (ours.mean, ours.variance, ours.least) == pytest.approx((3, 1 / 3, 2))
    assert np.mean(draws(ours, 4000)) == pytest.approx(3, abs=0.04)
    assert draws(ours, 3) == draws(pickle.loads(pickle.dumps(ours)), 3)
    assert {type(x) for x in draws(as_distribution(stats.Binomial(n=4, p=0.5)), 5)} == {int}
    with pytest.raises(InputError, match="does not accept"):
        as_distribution(stats.Uniform(a=2, b=1))


def test_a_process_can_spawn_generators_and_hand_its_own_to_scipy():
    class Spawner(sim.Process):
        def start(self):
            children = [*self.random.spawn(2), *self.random.spawn(1)]
            self.seen = [child.random() for child in children]
            self.seen += stats.qmc.Sobol(1, seed=self.random).random(1)[0].tolist()
            seed = self.random.bit_generator.seed_seq
            self.seen.append(np.random.Generator(np.random.MT19937(seed)).random())

    net = sim.Network()
    net.add("node", Spawner())
    first, again, second = (sim.Simulation(net, replication=n)["node"].seen for n in (1, 1, 2))
    assert first == again
    assert len({*first, *second}) == 10


def test_a_list_may_hold_inf_where_that_means_never():
    assert sim.choice([5, INF], [1, 0]).mean == 5
    assert sim.empirical([5, INF]).mean == INF
    net = sim.Network()
    net.add("door", sim.Generator(times=[0, 1, 2], to="desk"))
    net.add("desk", sim.Queue(service=10, patience=sim.sequence([INF, 3, INF])))
    result = net.run()
    assert (result["desk.served"].mean, result["desk.reneged"].mean) == (2, 1)
    with pytest.raises(InputError, match="service: must be finite"):
        net.with_values({"desk.service": sim.choice([5, INF])}).blueprint()
