import gc
import math

import numpy as np
import pytest
from scipy import stats
from small_models import BANK, bank, dice, network, station

from actorsim import Generator, Queue, Simulation, choice, exponential, run, sequence
from actorsim.errors import InputError, SimulationError


@pytest.mark.parametrize("details", [False, True])
@pytest.mark.parametrize(
    "settings", [{"drain": True}, {"warmup": 100}, {"warmup": 42, "drain": True}, {"customers": 50}]
)
def test_each_replication_is_the_simulation_with_its_number(settings, details):
    result = bank().run(until=420, replications=7, seed=5, details=details, **settings)
    for number in (1, 7):
        sim = Simulation(bank(), seed=5, replication=number, warmup=settings.get("warmup", 0))
        sim.complete(420, settings.get("drain", False), settings.get("customers"))
        assert result.fingerprints[number - 1] == sim.fingerprint
        np.testing.assert_equal(
            {name: result[name].values[number - 1] for name in sim.metrics()}, sim.metrics()
        )


def test_interval_is_students_t_over_the_replications():
    result = bank().run(until=420, replications=6, confidence=0.9, intervals="t")
    wait = result["clerks.wait.mean"]
    expected = stats.t.interval(0.9, 5, np.mean(wait.values), stats.sem(wait.values))
    assert (wait.low, wait.high) == pytest.approx(expected)


def test_single_replication_has_no_interval_and_says_so():
    result = bank().run(until=420, drain=True)
    assert math.isnan(result["clerks.wait.mean"].low)
    assert any("single replication" in warning for warning in result.warnings)


def test_count_that_a_replication_lacks_is_zero_and_a_tally_is_unobserved():
    result = dice().run(replications=200)
    high = [value > 11.5 for value in result["dice.value.mean"].values]
    assert result["dice.high"].values == high
    assert result["dice.excess.mean"].observations == sum(high)
    assert any(f"dice.excess.mean ({sum(high)} of 200)" in text for text in result.warnings)


def test_averages_by_kind_add_up_when_a_kind_is_missing_from_some_replications():
    kinds = choice(["rare", "usual"], [0.02, 0.98])
    net = network(
        source=Generator(interarrival=exponential(mean=2), kind=kinds, to="queue"),
        queue=Queue(service=1),
    )
    result = net.run(until=40, replications=50)
    assert 0 in result["queue.arrived[rare]"].values
    parts = result["queue.in_system[rare].mean"].mean + result["queue.in_system[usual].mean"].mean
    assert parts == pytest.approx(result["queue.in_system.mean"].mean)


def test_shares_of_time_add_up_to_one_over_replications_of_different_peaks():
    result = station(0.8).run(until=100, replications=30)
    shares = [name for name in result if name.startswith("queue.in_system.share[")]
    assert shares == [f"queue.in_system.share[{level}]" for level in range(len(shares))]
    assert sum(result[name].mean for name in shares) == pytest.approx(1)


def test_run_can_end_after_a_number_of_customers():
    assert station().run(customers=25, replications=3)["queue.served"].values == [25, 25, 25]


def test_failure_names_its_replication_and_seed():
    values = dice().run(replications=50, seed=7)["dice.value.mean"].values
    first = next(number for number, value in enumerate(values, 1) if value > 11)
    with pytest.raises(SimulationError, match="too high") as caught:
        dice(fatal=11).run(replications=50, seed=7)
    assert (caught.value.replication, caught.value.seed) == (first, 7)


def test_unknown_metric_gets_a_suggestion():
    with pytest.raises(KeyError, match=r'Did you mean "queue\.wait\.mean"'):
        station().run(until=10)["queue.wait"]


def test_details_hold_the_course_through_the_warmup_and_the_histograms():
    net = network(
        source=Generator(times=[0, 0, 0], to="queue"), queue=Queue(service=sequence([4, 4, 4]))
    )
    result = net.run(until=20, warmup=5, details=True)
    details = result.points[0].details
    expected = np.clip(3 - details.times // 4, 0, None)
    assert details.series["queue.in_system"][0] == pytest.approx(expected, abs=1e-6)
    assert details.histograms["queue.wait"] == [
        (pytest.approx(4, rel=0.01), 1),
        (pytest.approx(8, rel=0.01), 1),
    ]
    assert result.opening[0]["signal"] == "generate"
    assert net.run(until=20).points[0].details is None


def test_details_of_an_open_ended_run_reach_its_end():
    net = network(source=Generator(times=[0, 0], to="queue"), queue=Queue(service=5))
    details = net.run(details=True).points[0].details
    assert details.series["queue.in_system"][0] == pytest.approx([2] * 100 + [1] * 100)


def test_finished_replications_leave_no_objects_behind():
    def objects_after(replications):
        result = station().run(until=5, replications=replications)
        gc.collect()
        return len(gc.get_objects()), result

    objects_after(10)
    assert objects_after(2000)[0] < objects_after(100)[0] + 500


def test_finished_simulations_do_not_wait_for_a_full_collection():
    gc.collect()
    bank().run(until=5, replications=500)
    assert sum(type(thing) is Simulation for thing in gc.get_objects()) < 10


def test_progress_moves_within_one_replication(monkeypatch):
    monkeypatch.setattr("actorsim.experiment.workers.dispatch._LOOK", 0)
    seen = []
    station().run(until=20_000, progress=lambda stage, done, total: seen.append(done / total))
    assert seen == sorted(seen)
    assert len({done for done in seen if 0 < done < 1}) >= 3


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"untill": 5}, 'Did you mean "until"'),
        ({"until": -1}, "until must be a finite number above 0"),
        ({"until": math.nan}, "until must be"),
        ({"until": 5, "warmup": 5}, "nothing is left to measure"),
        ({"until": 5, "replications": 0}, "replications must be a whole number"),
        ({"until": 5, "replications": True}, "replications must be a whole number"),
        ({"until": 5, "confidence": 95}, "such as 0.95"),
        ({"until": 5, "scheduler": "heap"}, "no scheduler"),
        ({"until": 5, "jobs": 0}, "jobs must be"),
        ({"until": 5, "batches": 4, "replications": 2}, "can't go with several replications"),
        ({"until": 5, "precision": "queue.wait.mean"}, "a metric and a half-width"),
        ({"until": 5, "precision": "queue.wait=5%"}, 'Did you mean "queue.wait.mean"'),
        ({"until": 5, "metrics": "queue.wiat.mean"}, 'Did you mean "queue.wait.mean"'),
        ({"until": 5, "sweep": {"a": range(10**12)}}, "over 10,000 points"),
        ({"until": 5, "sweep": dict.fromkeys("abcde", range(10))}, "over 10,000 points"),
        ({"warmup": "auto"}, "needs until"),
        ({}, "until"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        station().run(**settings)


def test_only_a_model_can_be_run():
    with pytest.raises(InputError, match="needs a Network"):
        run("bank.toml")


def test_arguments_overrule_the_run_table(scenario):
    assert scenario().run().replications == 10
    assert scenario().run(replications=3).replications == 3
    assert (
        scenario("", BANK.replace("= 10", "= 500")).run(precision="exit.count=9%").replications
        == 30
    )
    assert len(scenario().run(batches=4, drain=False)["clerks.served"].values) == 4


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sead = 1", 'Did you mean "seed"'),
        ('cluster = "x"', "can't choose a cluster"),
        ('out = "../elsewhere"', "inside the scenario's own"),
    ],
)
def test_mistake_in_the_run_table_names_the_file(scenario, line, message):
    with pytest.raises(InputError, match=rf"bank.toml: \[run\] .*{message}"):
        scenario(line).run()
