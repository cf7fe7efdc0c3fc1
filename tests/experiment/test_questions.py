"""Shares within a limit, service levels, quantiles and figures by period."""

import math

import attrs
import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from small_models import BANK, bank, network, station

from actorsim import (
    Acquire,
    Delay,
    Generator,
    Pool,
    Process,
    Queue,
    Release,
    Result,
    Sink,
    exponential,
    load,
    on,
    sequence,
)
from actorsim.errors import InputError


def desk(times, kind=None, **queue):
    return network(
        source=Generator(times=times, kind=kind, to="desk"),
        desk=Queue(**queue, to="exit"),
        exit=Sink(),
    )


def check(net, expected, **settings):
    result = net.run(metrics=list(expected), **settings)
    assert {name: result[name].mean for name in expected} == approx(expected, nan_ok=True)


def test_who_counts():
    # They start after 0 and 3; the third reneges after 5, and the fourth starts after 5.
    expected = {"desk.service_level[3]": 1 / 2, "desk.wait.within[3]": 2 / 3}
    check(desk([0, 1, 2, 3], service=4, patience=5), expected | {"desk.queue_time.mean": 3.25})


def test_a_service_level_leaves_out_only_those_who_may_yet_be_in_time():
    # At 10 one is in service, and the others have waited 9, 5 and 1; a fifth found no room.
    expected = {f"desk.service_level[{limit}]": 1 / n for limit, n in ((0, 5), (5, 4), (9.5, 2))}
    check(desk([0, 1, 5, 9, 9.5], service=20, capacity=4), expected, until=10)


def test_a_service_level_is_of_those_who_arrive_after_the_warmup():
    net = desk([0, 1, 6, 20], service=4)  # They wait 0, 3, 2 and 0.
    expected = {"desk.service_level[3]": 1, "desk.service_level[1]": 0.5}
    check(net, expected | {"desk.queue_time.count": 3}, warmup=2, until=30)


def test_a_limit_allows_for_the_rounding_of_times():
    expected = {"desk.wait.within[0.2]": 1, "desk.service_level[0.2]": 1}
    check(desk([0.1, 0.2], service=0.3), expected)


def test_an_interrupted_customer_has_one_queue_time():
    net = network(
        low=Generator(times=[0], priority=1, to="desk"),
        high=Generator(times=[2], priority=0, to="desk"),
        desk=Queue(service=5, discipline="priority", preempt="resume"),
    )
    check(net, {"desk.queue_time.count": 2, "desk.queue_time.max": 0, "desk.wait.max": 5})


def test_every_figure_of_a_tally():
    waits = [0, 3, 6, 9, 12]
    expected = {"min": 0, "sd": np.std(waits, ddof=1), "sum": 30, "count": 5, "within[-1]": 0}
    expected |= {"p0": 0, "p20": 0, "p20.1": 3, "p80": 9, "p99.9": 12, "p100": 12}
    figures = {f"desk.wait.{name}": value for name, value in expected.items()}
    check(desk([0, 1, 2, 3, 4], service=4), figures | {"exit.lifetime.min": 4})


def test_figures_by_kind():
    net = desk([0, 1, 2, 3], kind=sequence(["a", "b", "a", "b"]), service=4)  # waits 0, 3, 6, 9
    expected = {"desk.wait[a].within[3]": 0.5, "desk.wait[b].sum": 12, "desk.queue_time[b].max": 9}
    expected |= {"desk.service_level[b][2]": 0, "desk.service_level[2][a]": 0.5}
    check(net, expected | {"exit.lifetime[b].within[7]": 0.5})


def test_a_wait_for_a_pool_has_a_service_level():
    net = network(
        source=Generator(times=[0, 1, 2], to="get"),
        pool=Pool(size=1),
        get=Acquire(pool="pool", to="use"),
        use=Delay(delay=3, to="give"),
        give=Release(pool="pool"),
    )
    expected = {
        "get.service_level[2]": 2 / 3,
        "get.queue_time.mean": 2,
        "pool.wait.within[0]": 1 / 3,
    }
    check(net, expected | {"pool.utilisation@5": 0.8, "pool.wait.mean@0": 2}, period=5, until=10)


@attrs.define
class Ramp(Process):
    """At each whole time t from 1 it records t - 3, tracks t / 2 and counts t."""

    def start(self) -> None:
        self.send(self, "tick", after=1)

    @on("tick")
    def tick(self, signal) -> None:
        self.record("value", self.now - 3)
        self.track("height", self.now / 2)
        self.increment("ticks", self.now)
        self.send(self, "tick", after=1)


def test_a_long_tally_counts_exactly_and_has_quantiles_within_a_bucket():
    names = ["ramp.value.within[1234]", "ramp.value.p99.9", "ramp.value.min"]
    result = network(ramp=Ramp()).run(until=2000, metrics=names)
    assert result[names[0]].mean == 1237 / 2000
    assert result[names[1]].mean == approx(1995, rel=0.008)
    assert result[names[2]].mean == -2


def test_own_figures_by_period():
    expected = {"value.mean@0": -1, "value.mean@4": 2.5, "value.within[2]@4": 0.5}
    expected |= {"ticks@0": 6, "ticks@4": 22, "ticks.rate@4": 5.5}
    expected |= {"height.mean@0": 0.75, "height.max@0": 1.5, "height.share[1]@0": 0.25}
    figures = {f"ramp.{name}": value for name, value in expected.items()}
    check(network(ramp=Ramp()), figures, period=4, until=8)


def test_a_visit_belongs_to_the_period_in_which_it_arrived():
    # Served from 8 to 14, 14 to 20 and 20 to 26.
    expected = {"wait.mean@0": 2.5, "wait.mean@10": 10, "wait.mean@20": math.nan, "served@0": 2}
    expected |= {"utilisation@0": 0.2, "utilisation@20": 0.6, "service_level[0]@0": 0.5}
    expected |= {"queue_length.mean@10": 1.4, "queue_length.max@0": 1, "queue_length.max@20": 0}
    figures = {f"desk.{name}": value for name, value in expected.items()}
    figures |= {"exit.lifetime.mean@0": 8.5, "exit.count@20": 2, "source.generated@10": 1}
    check(desk([8, 9, 10], service=6), figures, period=10, until=30)


def test_the_same_periods_of_all_cycles_count_together():
    net = desk([1, 2, 11, 21, 22, 23], kind="a", service=2)  # waits 0, 1, 0, 0, 1, 2
    expected = {"desk.wait.mean@0": 0.8, "desk.arrived@0": 5, "desk.utilisation@0": 0.5}
    expected |= {"desk.utilisation@10": 0.1, "desk.wait[a].max@0": 2}
    check(net, expected | {"desk.in_system[a].mean@10": 0.1}, period=10, cycle=20, until=40)


def test_periods_add_up_to_the_whole_and_change_nothing():
    settings = {"until": 420, "drain": True, "replications": 3}
    plain, result = bank().run(**settings), bank().run(**settings, period=60)
    assert all(result[name] == plain[name] for name in plain)
    assert result.fingerprints == plain.fingerprints

    def parts(name):
        return np.array([result[f"clerks.{name}@{start}"].values for start in range(0, 420, 60)])

    waits = np.average(parts("wait.mean"), axis=0, weights=parts("served"))
    assert waits == approx(result["clerks.wait.mean"].values)
    assert parts("in_system.mean").mean(axis=0) == approx(result["clerks.in_system.mean"].values)


def test_each_batch_has_every_period_of_the_cycle():
    net = desk([1, 21, 22, 31], service=2)
    result = net.run(until=40, batches=2, period=10, cycle=20, metrics="desk.service_level[0]@0")
    assert result["desk.arrived@0"].values == [1, 2]
    assert result["desk.service_level[0]@0"].values == [1, 0.5]
    assert result["desk.utilisation@10"].values == approx([0, 0.2])


def test_the_share_in_time_is_erlangs():
    net = station(0.2, service=exponential(mean=10), servers=3)
    names = ["queue.wait.within[5]", "queue.service_level[5]"]
    result = net.run(until=20_000, warmup=500, replications=10, metrics=names, confidence=0.999)
    for name in names:
        assert result[name].low < 0.730431 < result[name].high < result[name].low + 0.1


def test_the_number_in_an_infinite_server_queue_follows_the_rate():
    source = Generator(rates=[(0, 4), (5, 0)], to="all")
    net = network(source=source, all=Delay(delay=exponential(mean=1)))
    result = net.run(until=10, period=5, replications=200, confidence=0.999)
    for start, exact in ((0, 3.20539), (5, 0.789256)):
        assert result[f"all.in_system.mean@{start}"].low < exact
        assert exact < result[f"all.in_system.mean@{start}"].high < exact + 0.5


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "bank.toml").write_text(BANK)
    return load(tmp_path / "bank.toml")


def test_limits_and_periods_take_units_and_parameters(scenario):
    names = ["within[30 s]@02:00", "within[0.5]@120", "within[staff / 6]@2 h"]
    result = scenario.run(period="1 h", metrics=[f"clerks.wait.{name}" for name in names])
    first, *others = (result[f"clerks.wait.{name}"] for name in names)
    assert 0 < first.mean < 1
    assert others == [first, first]


def test_a_precision_and_a_measure_make_the_run_keep_their_figures(scenario):
    measures = {"total": "clerks.wait.sum / clerks.wait.count"}
    result = scenario.run(precision="clerks.service_level[1]=0.02", measures=measures)
    assert result["clerks.service_level[1]"].half_width <= 0.02
    assert result["total"].values == approx(result["clerks.wait.mean"].values)


def test_a_run_that_asks_for_nothing_lists_nothing_more(scenario):
    figures = {name.rpartition(".")[2] for name in scenario.run() if ".wait." in name}
    assert figures == {"mean", "variance", "max", "p50", "p95"}


def test_a_folder_resumes_only_with_the_same_figures_kept(scenario, tmp_path):
    settings = {"out": tmp_path / "out", "period": 60, "pooled": True}
    result = scenario.run(**settings, metrics="clerks.wait.p90@*")
    assert Result.load(tmp_path / "out").to_json() == result.to_json()
    with pytest.raises(InputError, match="what is kept on request"):
        scenario.run(**settings, metrics="clerks.wait.p80")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"metrics": "clerks.wait.mean@60"}, "needs period"),
        ({"metrics": "clerks.wait.mean@70", "period": 60}, "no period starts at 70"),
        ({"metrics": "clerks.wait.mean@0", "period": 60, "warmup": 60}, "within the warm-up"),
        ({"metrics": "clerks.service_level"}, "needs its limit"),
        ({"metrics": "clerks.wait.p101"}, "p0 to p100"),
        ({"metrics": "clerks.wait.within[soon]"}, 'no parameter "soon"'),
        ({"metrics": "clerks.wiat.within[2]"}, "there is no metric"),
        ({"metrics": "exit.service_level[2]"}, "there is no metric"),
        ({"metrics": "clerks.queue_length.p90"}, "there is no metric"),
        ({"cycle": 60}, "cycle needs period"),
        ({"period": 7, "cycle": 60}, "whole number of periods"),
        ({"period": 0.001}, "over 10,000 periods"),
    ],
)
def test_a_bad_question_is_refused(scenario, settings, message):
    with pytest.raises(InputError, match=message):
        scenario.run(**settings)
