"""Automatic warm-up, batch means and running to a precision."""

import attrs
import numpy as np
import pytest
from scipy import stats
from small_models import dice, network, station

from actorsim import Generator, Process, Queue, exponential, on, sequence
from actorsim.errors import InputError, SimulationError


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def test_automatic_warmup_ends_when_a_backlog_has_cleared():
    # 1,000 customers at the start, worked off at a net rate of 0.5, last until about 2,000.
    net = station()
    net.add("backlog", Generator(times=[0], batch=1000, to="queue"))
    result = net.run(until=8000, warmup="auto", replications=4)
    assert 1900 <= result.warmup <= 2600
    assert f"warm-up {result.warmup:,.0f} (automatic)" in str(result)
    assert not warned(result, "too short")
    times, smooth = result.points[0].pilot.welch("queue.in_system")
    assert np.interp([1000, 5000], times, smooth) == pytest.approx([500, 1], rel=0.15, abs=0.5)
    fixed = net.run(until=8000, warmup=result.warmup, replications=4)
    assert fixed["queue.wait.mean"] == result["queue.wait.mean"]


def test_run_too_short_to_settle_says_so():
    assert warned(station(0.99).run(until=300, warmup="auto", replications=10), "too short")


def test_automatic_warmup_needs_a_level_to_watch():
    with pytest.raises(InputError, match="this model has none"):
        dice().run(until=10, warmup="auto")


def test_all_points_of_a_sweep_get_the_longest_warmup():
    result = station().run(until=500, warmup="auto", sweep={"queue.servers": [1, 2, 3]})
    assert {point.warmup for point in result.points} == {max(p.pilot.cut for p in result.points)}


def test_batches_are_equal_stretches_of_one_run():
    net = network(
        source=Generator(times=[1, 11, 12, 21, 22, 23], to="queue"),
        queue=Queue(service=sequence([1, 2, 2, 2, 2, 2])),
    )
    result = net.run(until=30, batches=3)
    assert result["queue.served"].values == [1, 2, 3]
    assert result["queue.wait.mean"].values == [0, 0.5, 1]
    assert result["queue.utilisation"].values == pytest.approx([0.1, 0.4, 0.6])
    assert result.fingerprints == net.run(until=30).fingerprints
    assert net.run(until=30, warmup=10, batches=2)["queue.served"].values == [2, 3]


def test_short_batches_are_called_correlated_and_long_ones_are_not():
    assert warned(station(0.9).run(until=2000, warmup=500, batches=30), "still correlated")
    assert station(0.5).run(until=20_000, warmup=100, batches=20).warnings == []


@attrs.define
class Closer(Process):
    stops: bool = False

    def start(self) -> None:
        self.send(self, "close", after=12)

    @on("close")
    def close(self, signal) -> None:
        if self.stops:
            self.stop()

    def finish(self) -> None:
        self.record("total", 1)


def test_batches_refuse_a_model_that_stops_itself():
    with pytest.raises(InputError, match="stopped itself at t=12"):
        network(closer=Closer(stops=True)).run(until=30, batches=3)


def test_batches_warn_of_a_figure_recorded_only_at_the_end():
    assert warned(network(closer=Closer()).run(until=30, batches=3), "closer.total.mean")


def half_width(values):
    return stats.t.ppf(0.975, len(values) - 1) * stats.sem(values)


def test_precision_stops_once_it_has_held_for_twenty_replications():
    values = dice().run(replications=400)["dice.value.mean"].values
    holds = {count: half_width(values[:count]) <= 0.15 for count in range(2, 400)}
    expected = next(n for n in range(30, 400) if all(holds[n - back] for back in range(20)))
    result = dice().run(precision={"dice.value.mean": 0.15})
    assert result["dice.value.mean"].values == values[:expected]


def test_precision_gives_the_result_of_that_many_replications():
    result = station().run(until=100, precision="queue.wait.mean=15%")
    wait = result["queue.wait.mean"]
    assert wait.half_width <= 0.15 * wait.mean
    fixed = station().run(until=100, replications=result.replications)
    assert list(result.metrics.items()) == list(fixed.metrics.items())


def test_precision_makes_the_least_number_and_keeps_to_the_budget():
    assert dice().run(precision="dice.value.mean=50%").replications == 30
    assert dice().run(precision="dice.value.mean=50%", replications=33).replications == 33
    result = dice().run(precision="dice.value.mean=0.001", max_replications=40)
    assert result.replications == 40
    assert warned(result, "precision was not reached within 40")


def test_precision_of_a_rare_count_includes_the_replications_without_it():
    high = dice().run(precision="dice.high=0.03", intervals="t")["dice.high"]
    assert half_width(high.values[:-19]) <= 0.03 < half_width(high.values[:-20])


def test_failure_beyond_the_stop_does_not_count():
    values = dice().run(replications=2000)["dice.value.mean"].values
    fatal = max(values[:30])
    assert dice(fatal=fatal).run(precision="dice.value.mean=50%").replications == 30
    with pytest.raises(SimulationError):
        dice(fatal=fatal).run(precision="dice.value.mean=0.01%")


def test_precision_of_a_metric_that_never_comes_is_refused():
    with pytest.raises(InputError, match=r'Did you mean "dice\.value\.mean"'):
        dice().run(precision="dice.valeu.mean=5%")


def test_interval_from_batches_holds_the_mm1_wait():
    net = station(service=exponential(mean=1))
    wait = net.run(until=20_000, warmup=100, batches=20, confidence=0.999)["queue.wait.mean"]
    assert wait.low < 1 < wait.high
    assert wait.half_width < 0.3
