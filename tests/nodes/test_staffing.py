"""Shifts and breakdowns, alone and with the other features."""

import math

import pytest
from models import Outcome, assert_near, network, one_queue

from actorsim import Generator, Queue, exponential, sequence

BREAK = [[0, 1], [4, 0], [10, 1]]
PRIORITY = {"discipline": "priority", "preempt": "resume"}


@pytest.mark.parametrize(
    ("shift_end", "left"), [("finish", [7, 16]), ("resume", [13, 19]), ("restart", [16, 22])]
)
def test_shift_end(shift_end, left):
    assert Outcome(one_queue([1, 2], service=6, shifts=BREAK, shift_end=shift_end)).left() == left


def test_resample_draws_again_after_the_break():
    net = one_queue([1], service=sequence([6, 2]), shifts=BREAK, shift_end="resample")
    assert Outcome(net).left() == [12]


def test_utilisation_is_of_the_time_staffed():
    net = one_queue([0, 200], service=50, shifts=[[0, 2], [100, 0], [200, 1]])
    assert Outcome(net, until=300)["q.utilisation"] == pytest.approx(1 / 3)


def test_overtime_counts_as_staffed():
    assert Outcome(one_queue([1], service=6, shifts=BREAK), until=10)["q.utilisation"] == 6 / 7


def test_no_service_starts_as_the_shift_ends():
    assert Outcome(one_queue([0, 1, 4], service=4, shifts=BREAK)).left() == [4, 14, 18]


def test_a_service_that_ends_with_the_shift_is_not_interrupted():
    assert Outcome(one_queue([0], service=4, shifts=BREAK, shift_end="restart")).left() == [4]


def test_shifts_repeat_and_do_not_keep_the_run_alive():
    run = Outcome(one_queue([0, 0, 0], service=3, shifts=[[0, 1], [2, 0]], cycle=10))
    assert (run.left(), run.sim.now) == ([3, 13, 23], 23)


def test_an_idle_server_goes_home_before_a_busy_one():
    net = one_queue([0], service=10, shifts=[[0, 2], [5, 1]], shift_end="restart")
    assert Outcome(net).left() == [10]


def test_customers_left_without_a_server_are_inside_and_warned_of():
    run = Outcome(one_queue([5], service=1, shifts=[[0, 1], [4, 0]]), until=8, drain=True)
    assert run["q.inside"] == 1
    assert "could never leave, at q" in run.sim.warnings[0]


def test_the_lowest_priority_loses_its_server_at_a_shift_end():
    settings = {"service": 10, "shifts": [[0, 2], [5, 1]], "shift_end": "resume"}
    net = one_queue([0, 1], sequence([1, 0]), discipline="priority", **settings)
    assert Outcome(net).left() == [16, 11]


def test_no_one_is_preempted_for_a_server_on_overtime():
    net = one_queue([1, 5], sequence([1, 0]), service=6, shifts=BREAK, **PRIORITY)
    assert Outcome(net).left() == [7, 16]


def test_a_server_on_duty_is_preempted_while_another_works_overtime():
    settings = {"service": 10, "shifts": [[0, 2], [2, 1]], **PRIORITY}
    net = one_queue([0, 1, 3, 4], sequence([1, 1, 0, 0]), **settings)
    assert Outcome(net).left() == [10, 31, 13, 23]


def test_an_interrupted_customer_does_not_renege():
    net = one_queue([1, 2], service=6, shifts=BREAK, shift_end="resume", patience=3)
    run = Outcome(net)
    assert (run.left(), run.outcomes()) == ([13, 5], ["served", "reneged"])


def test_sharing_follows_the_shifts():
    assert Outcome(one_queue([0, 0], service=3, shifts=BREAK, discipline="sharing")).left() == [
        12,
        12,
    ]


def test_a_breakdown_interrupts_and_the_service_resumes():
    run = Outcome(one_queue([0, 1], service=4, uptime=sequence([3, 100]), repair=2))
    assert run.left() == [6, 10]
    assert (run["q.breakdowns"], run["q.down.mean"], run["q.utilisation"]) == (1, 0.2, 0.8)


def test_an_idle_server_breaks_down_too():
    assert Outcome(one_queue([4], service=1, uptime=3, repair=5)).left() == [9]


def test_another_server_takes_over_from_a_broken_one():
    net = one_queue([0], service=4, servers=2, uptime=sequence([3, 100, 100]), repair=50)
    assert Outcome(net).left() == [4]


def test_a_server_that_breaks_down_on_overtime_goes_home():
    net = one_queue([1], service=6, shifts=BREAK, uptime=sequence([5, 100]), repair=1)
    assert Outcome(net).left() == [12]


def test_a_repair_goes_on_while_the_server_is_off_duty():
    net = one_queue([3], service=1, shifts=BREAK, uptime=sequence([2, 100]), repair=9)
    assert Outcome(net).left() == [12]


def test_a_customer_who_loses_a_broken_server_preempts_a_lower_one():
    settings = {"service": 10, "servers": 2, "uptime": sequence([4, 100]), "repair": 50}
    assert Outcome(one_queue([0, 1], sequence([0, 1]), **settings, **PRIORITY)).left() == [10, 17]


def test_servers_that_never_fail_change_nothing():
    def run(**faults):
        queue = Queue(service=exponential(mean=2), shifts=[[0, 3], [7, 1]], cycle=11, **faults)
        net = network(door=Generator(interarrival=exponential(mean=1), to="q"), q=queue)
        outcome = Outcome(net, until=500, drain=True)
        return outcome.left(), outcome["q.utilisation"]

    assert run() == run(uptime=math.inf, repair=1)


@pytest.mark.slow
def test_breakdowns_give_the_sojourn_of_theory():
    # Breakdowns are the top class of a preemptive M/M/1 queue that holds at most one of them.
    arrival, service, failure, repair = 0.5, 1.0, 0.1, 0.5
    up = repair / (failure + repair)
    exact = (1 + service * failure * up / (repair * (failure + repair))) / (service * up - arrival)
    queue = Queue(
        service=exponential(rate=service),
        uptime=exponential(rate=failure),
        repair=exponential(rate=repair),
    )
    net = network(door=Generator(interarrival=exponential(rate=arrival), to="q"), q=queue)
    result = net.run(until=60_000, warmup=500, replications=20)
    assert_near(result["q.sojourn.mean"], exact, 0.04)
    assert_near(result["q.down.mean"], 1 - up, 0.02)
