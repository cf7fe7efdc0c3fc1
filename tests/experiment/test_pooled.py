"""Pooled figures, bounds on what never happened, and the warnings about coverage."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from small_models import bank, network, station

from actorsim import Generator, Queue, exponential, lognormal


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def test_pooled_figures_are_those_of_all_the_records():
    names = [f"queue.wait.{figure}" for figure in ("mean", "sd", "max", "p90", "within[1]")]
    settings = {"until": 30, "replications": 50, "pooled": True, "records": True}
    result = station(0.8, capacity=4).run(**settings, metrics=names)
    visits = result.records.to_pandas()
    served = visits[visits.outcome == "served"]
    waits = (served.started - served.arrived).to_numpy()
    quantile = np.quantile(waits, 0.9, method="inverted_cdf")
    expected = [waits.mean(), waits.std(ddof=1), waits.max(), quantile, (waits <= 1).mean()]
    assert [result[name].mean for name in names] == approx(expected)
    assert result["queue.loss"].mean == approx((visits.outcome == "rejected").mean())
    assert result["queue.served"].mean == approx(len(served) / 50)


@pytest.mark.slow
def test_a_pooled_quantile_is_the_same_however_the_work_is_shared():
    settings = {"until": 40, "replications": 700, "pooled": True, "metrics": "clerks.wait.p90"}
    with ThreadPoolExecutor(2) as threads:
        assert bank().run(**settings, cluster=threads).to_json() == bank().run(**settings).to_json()


def test_pooled_figures_are_compared_and_run_to_a_precision():
    goal = {"precision": "clerks.wait.p95=15%", "sweep": {"clerks.servers": [3, 4]}}
    result = bank().run(until=420, pooled=True, **goal)
    for point in result.points:
        assert point["clerks.wait.p95"].half_width <= 0.15 * point["clerks.wait.p95"].mean
    assert result.comparisons[0].verdict == "lower"


def test_batches_are_pooled_too():
    wait = station().run(until=20_000, warmup=100, batches=20, pooled=True)["queue.wait.p95"]
    assert wait.low < 2 * math.log(10) < wait.high < wait.low + 2


@pytest.mark.slow
def test_short_replications_percentile_is_warned_of_and_pooling_mends_it():
    settings = {"until": 700, "warmup": 200, "replications": 200}
    truth = math.log(0.8 / 0.05) / 0.2
    own, pooled = station(0.8).run(**settings), station(0.8).run(**settings, pooled=True)
    assert own["queue.wait.p95"].high < truth
    assert warned(own, "--pooled")
    assert pooled["queue.wait.p95"].low < truth < pooled["queue.wait.p95"].high
    assert not warned(pooled, "--pooled")


def test_an_average_day_names_its_pooled_twin_without_a_warning():
    settings = {"until": 30, "drain": True, "replications": 200, "metrics": "clerks.wait.p95"}
    result, pooled = bank().run(**settings), bank().run(**settings, pooled=True)
    assert f"clerks.wait.p95 is {pooled['clerks.wait.p95'].mean:.2f}" in str(result)
    assert result.warnings == []


def test_no_one_arrives_for_certain_behind_a_generator_with_the_rate_0():
    def result(rate):
        return network(
            shut=Generator(interarrival=exponential(rate=rate), to="empty"),
            empty=Queue(service=1, capacity=2),
            door=Generator(interarrival=exponential(rate=1)),
        ).run(until=10, replications=20)

    for name in ("shut.generated", "empty.arrived", "empty.served", "empty.rejected"):
        assert result(0)[name].high == 0
    assert result(1e-12)["empty.arrived"].high > 0


def test_a_loss_that_never_happened_has_an_upper_bound_unless_it_cannot_happen():
    settings = {"until": 500, "warmup": 50, "replications": 10}
    result = station(capacity=25).run(**settings)
    arrivals = sum(result["queue.arrived"].values)
    assert result["queue.loss"].mean == result["queue.loss"].low == 0
    assert 3.68 < result["queue.loss"].high * arrivals < 3 * 3.69  # bursts of about 2
    assert result["queue.balked"].high == 0
    assert station().run(**settings)["queue.loss"].high == 0
    assert station(capacity=25, when_full="block").run(**settings)["queue.loss"].high == 0
    steady = network(source=Generator(interarrival=2, to="q"), q=Queue(service=1, capacity=3))
    assert steady.run(**settings)["q.loss"].high == 0


def test_a_target_that_was_always_met_has_a_lower_bound():
    name = "queue.service_level[100]"
    met = station().run(until=500, replications=10, metrics=name)[name]
    assert 0.99 < met.low < met.mean == met.high == 1


def test_replications_too_short_for_their_queue_are_warned_of():
    assert warned(station(0.95).run(until=2000, warmup=500, replications=20), "Try --until")


def test_a_warmup_too_short_for_many_replications_is_warned_of():
    assert warned(station(0.9).run(until=1000, warmup=10, replications=150), "warm-up is too short")


def test_a_long_tail_of_services_is_warned_of():
    result = station(service=lognormal(mean=1, sd=4)).run(until=5000, warmup=500, replications=10)
    assert warned(result, "a few very long services")


def test_a_quantile_with_too_little_beyond_it_is_warned_of():
    result = station().run(until=100, replications=5, pooled=True, metrics="queue.wait.p99.9")
    assert warned(result, "too few observations lie beyond queue.wait.p99.9")
