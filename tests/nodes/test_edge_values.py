"""Calendars that run over midnight, and 0 and inf where they mean "none" and "no limit"."""

import math

import pytest
from models import Outcome, assert_near, network, one_queue

from actorsim import (
    Acquire,
    Batch,
    Delay,
    Fork,
    Gate,
    Generator,
    InputError,
    Join,
    Measure,
    Pool,
    Queue,
    Release,
    Simulation,
    SimulationError,
    exponential,
)


@pytest.mark.parametrize(
    ("shifts", "expected"),
    [
        ([[6, 3], [14, 2], [22, 1]], [1, 3, 2, 1, 1]),
        ([[8, 3], [16, 2], [0, 1]], [1, 1, 3, 2, 1]),
        ([[14, 2], [22, 1], [6, 3]], [1, 3, 2, 1, 1]),
        ([[8, 3], [16, 2], [24, 1]], [1, 1, 3, 2, 1]),
    ],
)
def test_the_last_shift_runs_on_over_midnight(shifts, expected):
    sim = Simulation(one_queue([], service=1, shifts=shifts, cycle=24))
    staffed = []
    for time in (1, 7, 15, 23, 25):
        sim.run(until=time)
        staffed.append(sim.servers("q")["idle"])
    assert staffed == expected


def test_rates_run_on_over_midnight():
    net = network(door=Generator(rates=[[6, 0], [22, 5]], cycle=24))
    assert_near(net.run(until=12, replications=200)["door.generated"], 30, 0.06)


@pytest.mark.parametrize(
    ("shifts", "cycle"), [([[8, 3], [22, 1], [16, 2]], 24), ([[8, 3], [16, 2], [0, 1]], None)]
)
def test_rows_that_do_not_go_once_round_a_cycle_are_refused(shifts, cycle):
    with pytest.raises(InputError, match="the times must rise"):
        one_queue([], service=1, shifts=shifts, cycle=cycle)


def test_a_shift_may_have_unlimited_servers():
    done = Outcome(one_queue([0, 0, 0, 20, 20], service=4, shifts=[[0, 1], [2, math.inf], [9, 1]]))
    assert done.left() == [4, 6, 6, 24, 28]
    assert math.isnan(done["q.utilisation"])


def test_inf_means_never():
    net = network(
        door=Generator(times=[0, 5], to="batch"),
        batch=Batch(size=2, timeout=math.inf, to="q"),
        q=Queue(service=1, shifts=[[0, 1]], cycle=math.inf),
        nobody=Generator(interarrival=exponential(rate=0), to="q"),
        closed=Generator(interarrival=1, opens=math.inf, to="q"),
        quiet=Generator(rates=[[0, 0]], cycle=5, to="q"),
        probe=Measure(target="q", interval=math.inf),
    )
    assert Outcome(net).left() == [6]


def test_a_server_that_is_never_repaired_ends_the_run():
    done = Outcome(one_queue([0, 0], service=2, uptime=3, repair=math.inf))
    assert done.outcomes() == ["served", "inside"]


def test_arrivals_begin_once_a_rate_of_zero_is_changed():
    sim = Simulation(network(door=Generator(interarrival=exponential(rate=0))))
    sim.run(until=10)
    sim["door"].interarrival = 2
    sim.run(until=15)
    assert sim.metrics()["door.generated"] == 2


def test_a_sweep_may_end_at_no_servers():
    result = one_queue([0, 1], service=1).run(until=5, sweep={"q.servers": [0, 1]}, replications=2)
    assert [point["q.served"].mean for point in result.points] == [0, 2]


def forked(**branches):
    return network(
        bed=Pool(size=1),
        door=Generator(times=[0], to="get"),
        get=Acquire(pool="bed", to="fork"),
        fork=Fork(to=["short", "long"]),
        short=Delay(delay=7, to="back"),
        back=Release(pool="bed", to="join"),
        join=Join(),
        **branches,
    )


def test_a_part_may_release_what_its_whole_holds():
    done = Outcome(forked(long=Delay(delay=90, to="join")))
    assert (done["bed.held.mean"], done["bed.in_use.mean"]) == (7, pytest.approx(7 / 90))


def test_it_is_released_only_once():
    with pytest.raises(
        SimulationError, match=r"t=90: back.*holds nothing of bed.*branch of a Fork"
    ):
        Outcome(forked(long=Delay(delay=90, to="back")))


def test_a_batch_may_release_what_its_members_hold():
    net = network(
        tray=Pool(size=2),
        door=Generator(times=[0, 1], to="get"),
        get=Acquire(pool="tray", to="batch"),
        batch=Batch(size=2, to="back"),
        back=Release(pool="tray", to="later"),
        later=Delay(delay=50),
    )
    assert Outcome(net)["tray.held.mean"] == 0.5


def test_of_two_who_reach_an_idle_server_together_the_first_delivered_is_served():
    def left(way="q", **settings):
        net = network(
            low=Generator(times=[0], priority=9, to=way),
            gate=Gate(when=True, to="q"),
            high=Generator(times=[0], priority=1, to="q"),
            q=Queue(service=5, discipline="priority", **settings),
        )
        return Outcome(net).left()

    assert (left(), left("gate"), left(preempt="resume")) == ([5, 10], [10, 5], [10, 5])


def test_a_loss_system_with_no_lines_rejects_everyone():
    result = network(
        door=Generator(interarrival=exponential(rate=1), to="lines"),
        lines=Queue(service=exponential(mean=1), servers=0, capacity=0),
    ).run(until=50, warmup=5, replications=2)
    assert (result["lines.loss"].mean, result["lines.in_system.max"].mean) == (1, 0)
