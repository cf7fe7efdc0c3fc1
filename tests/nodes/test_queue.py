"""Small cases worked out on paper."""

import math

import numpy as np
import pytest
from models import Outcome, network, one_queue

from actorsim import Generator, Queue, Simulation, Sink, attribute, exponential, sequence

TEN = [1, 3, 4, 10, 17, 18, 19, 20, 27, 29]
SERVICES = [5, 4, 1, 3, 2, 1, 4, 7, 3, 1]


def test_ten_customers_leave_as_worked_out():
    run = Outcome(one_queue(TEN, service=sequence(SERVICES)))
    assert run.left() == [6, 10, 11, 14, 19, 20, 24, 31, 34, 35]
    assert run["q.wait.mean"] == pytest.approx(2.5)
    assert run["q.sojourn.mean"] == pytest.approx(5.6)
    assert run["q.utilisation"] == pytest.approx(31 / 35)
    assert run["q.throughput"] == pytest.approx(10 / 35)
    assert (run["q.wait.max"], run["q.wait.p50"], run["q.wait.p95"]) == (6, 1, 6)
    assert run["q.wait.variance"] == pytest.approx(np.var([0, 3, 6, 1, 0, 1, 1, 4, 4, 5], ddof=1))
    assert (run["q.busy_period.mean"], run["q.busy_period.max"]) == (15.5, 18)
    assert (run["q.in_system.max"], run["q.queue_length.max"]) == (3, 2)
    assert run["q.in_system.share[0]"] == pytest.approx(4 / 35)


def test_busy_time_and_area_grow_as_worked_out():
    sim = Simulation(one_queue(TEN, service=sequence(SERVICES)))
    for time, busy, area in [(3, 2, 2), (4, 3, 4), (6, 5, 10), (10, 9, 18)]:
        sim.run(until=time)
        assert sim.metrics()["q.utilisation"] * time == pytest.approx(busy)
        assert sim.metrics()["q.in_system.mean"] * time == pytest.approx(area)


def test_departure_precedes_arrival_at_one_instant():
    assert Outcome(one_queue([0, 1, 2], service=1, waiting_room=0))["q.rejected"] == 0


def test_decimal_times_that_add_up_are_one_instant():
    assert Outcome(one_queue([0.1, 0.3], service=0.2, waiting_room=0))["q.rejected"] == 0


def test_signals_at_until_are_delivered_and_reading_changes_nothing():
    run = Outcome(network(door=Generator(interarrival=1, to="q"), q=Queue(service=1)), until=24)
    assert (run["q.arrived"], run["q.served"], run["q.inside"]) == (24, 23, 1)
    assert repr(run.sim.metrics()) == repr(run.metrics)
    assert run.outcomes()[-1] == "inside"


def test_warmup_cuts_time_averages_but_keeps_the_customers():
    run = Outcome(one_queue([0, 0, 0], service=4), until=12, warmup=5)
    assert run["q.queue_length.mean"] == pytest.approx(3 / 7)
    assert run["q.in_system.mean"] == pytest.approx(10 / 7)
    assert run["q.utilisation"] == 1
    assert (run["q.served"], run["q.wait.mean"]) == (2, 6)


def test_a_departure_at_the_very_end_of_the_warmup_counts():
    assert Outcome(one_queue([0], service=5), until=10, warmup=5)["q.served"] == 1


def test_drain_counts_everyone_but_averages_only_until_the_end():
    net = network(door=Generator(interarrival=1, to="q"), q=Queue(service=2))
    run = Outcome(net, until=4, drain=True)
    assert run.left() == [3, 5, 7, 9]
    assert (run["q.served"], run["q.inside"], run["q.wait.mean"]) == (4, 0, 1.5)
    assert (run["q.utilisation"], run["q.in_system.mean"]) == (3 / 4, (1 + 2 + 2) / 4)


def test_waits_obey_lindleys_recursion():
    random = np.random.default_rng(5)
    gaps, services = random.exponential(1, 2000), random.exponential(0.9, 2000)
    door = Generator(interarrival=sequence(gaps), to="q")
    run = Outcome(network(door=door, q=Queue(service=sequence(services))))
    waits = [0.0]
    for service, gap in zip(services, gaps[1:], strict=False):
        waits.append(max(0, waits[-1] + service - gap))
    assert [v.started - v.arrived for v in run.visits()] == pytest.approx(waits, abs=1e-6)


def test_lifo_takes_the_latest():
    assert Outcome(one_queue([0, 1, 2, 3], service=4, discipline="lifo")).left() == [4, 16, 12, 8]


def test_priority_takes_the_lowest_number_then_the_earliest():
    net = one_queue([0, 1, 2, 3], sequence([5, 2, 1, 1]), service=4, discipline="priority")
    assert Outcome(net).left() == [4, 16, 8, 12]


def test_shortest_takes_the_least_work():
    net = one_queue([0, 1, 2, 3], service=sequence([4, 3, 1, 2]), discipline="shortest")
    assert Outcome(net).left() == [4, 10, 5, 7]


def test_random_order_gives_each_waiting_customer_the_same_chance():
    net = one_queue([0, 1, 2, 3], service=4, discipline="random")
    seconds = [Outcome(net, replication=n).left().index(8) for n in range(1, 601)]
    assert all(abs(seconds.count(place) - 200) < 4 * math.sqrt(600 * 2 / 9) for place in (1, 2, 3))


def test_sharing_slows_everyone_alike():
    run = Outcome(one_queue([0, 1], service=2, discipline="sharing"))
    assert run.left() == [3, 4]
    assert (run["q.utilisation"], run["q.wait.max"]) == (1, 0)


def test_sharing_gives_no_one_more_than_one_server():
    run = Outcome(one_queue([0, 1, 1], service=2, servers=2, discipline="sharing"))
    assert run.left() == [2.5, 3.5, 3.5]
    assert run["q.utilisation"] == pytest.approx(6 / 7)


@pytest.mark.parametrize(
    ("preempt", "leaves"), [(None, 5), ("resume", 25), ("restart", 27), ("resample", 23)]
)
def test_preemption(preempt, leaves):
    settings = {"service": sequence([5, 20, 1]), "discipline": "priority", "preempt": preempt}
    low = Outcome(one_queue([0, 2], sequence([1, 0]), **settings)).visits()[0]
    assert (low.started, low.left) == (0, leaves)


def test_a_preempted_customer_goes_back_to_the_head_of_its_class():
    settings = {"service": 4, "discipline": "priority", "preempt": "resume"}
    run = Outcome(one_queue([0, 1, 2], sequence([1, 1, 0]), **settings))
    assert run.left() == [8, 12, 6]
    assert run["q.wait.mean"] == pytest.approx((4 + 7 + 0) / 3)


def test_the_latest_of_the_lowest_class_is_preempted():
    settings = {"service": 10, "servers": 3, "discipline": "priority", "preempt": "resume"}
    assert Outcome(one_queue([0, 1, 2, 3], sequence([2, 2, 1, 0]), **settings)).left() == [
        *(10, 18, 12, 13)
    ]


def test_shortest_with_preemption_goes_by_the_work_left():
    settings = {"service": sequence([5, 2, 2.5]), "discipline": "shortest", "preempt": "resume"}
    assert Outcome(one_queue([0, 1, 5], **settings)).left() == [7, 3, 9.5]


def test_lifo_with_preemption_always_serves_the_latest():
    net = one_queue([0, 1, 2], service=3, discipline="lifo", preempt="resume")
    assert Outcome(net).left() == [9, 7, 5]


def test_patience():
    run = Outcome(one_queue([0, 1, 6], service=5, patience=2))
    assert run.left() == [5, 3, 11]
    assert run.outcomes() == ["served", "reneged", "served"]
    assert (run["q.wait.mean"], run["q.reneged_wait.mean"], run["q.abandonment"]) == (0, 2, 1 / 3)


def test_a_server_that_comes_free_as_patience_ends_still_serves():
    assert Outcome(one_queue([0, 1], service=5, patience=4)).outcomes() == ["served", "served"]


def test_balking():
    net = network(door=Generator(interarrival=5, to="q"), q=Queue(service=21, balk_at=3))
    run = Outcome(net, until=51)
    assert [v.arrived for v in run.visits() if v.outcome == "balked"] == [20, 25, 35, 40, 45]
    assert (run["q.balked"], run["q.loss"]) == (5, 0)


def test_rejected_and_reneged_customers_go_by_their_ports():
    queue = Queue(service=10, capacity=2, patience=3, rejected="full", reneged="late")
    run = Outcome(
        network(door=Generator(times=[0, 1, 2], to="q"), q=queue, full=Sink(), late=Sink())
    )
    assert (run["full.count"], run["late.lifetime.mean"], run["q.loss"]) == (1, 3, 1 / 3)


def test_infinite_servers_have_no_wait_and_no_utilisation():
    run = Outcome(one_queue([0, 0, 1], service=4, servers=math.inf))
    assert run.left() == [4, 4, 5]
    assert math.isnan(run["q.utilisation"])


def test_service_and_metrics_go_by_kind():
    door = Generator(times=[0, 0, 0], kind=sequence(["a", "b", "c"]), to="q")
    run = Outcome(network(door=door, q=Queue(service={"a": 1, "*": 3}, to="exit"), exit=Sink()))
    assert run.left() == [1, 4, 7]
    assert (run["q.wait[b].mean"], run["q.served[c]"], run["exit.lifetime[c].mean"]) == (1, 1, 7)
    assert run["q.in_system[b].mean"] == pytest.approx(4 / 7)
    assert run["q.queue_length[c].mean"] == pytest.approx(4 / 7)


def test_service_may_be_the_customers_own():
    door = Generator(times=[0, 0], attributes={"size": sequence([2, 5])}, to="q")
    assert Outcome(network(door=door, q=Queue(service=attribute("size")))).left() == [2, 7]


def test_a_figure_without_observations_is_not_zero():
    run = Outcome(one_queue([5], service=exponential(mean=1)), until=1)
    assert all(math.isnan(run[f"q.{name}"]) for name in ("wait.mean", "sojourn.max", "loss"))
