import pytest
from models import Outcome, assert_near, network

from actorsim import ArrivalLog, Assign, Generator, Queue, attribute, choice, poisson, sequence


def run(until=None, replication=1, **settings):
    net = network(door=Generator(to="q", **settings), q=Queue(service=0))
    return Outcome(net, until=until, replication=replication)


def arrivals(**settings):
    return [visit.arrived for visit in run(**settings).visits()]


def test_the_first_arrival_is_one_gap_after_opening_and_the_last_may_be_at_closing():
    assert arrivals(interarrival=2, opens=5, closes=11) == [7, 9, 11]


def test_limit_counts_customers_and_cuts_the_last_batch():
    assert arrivals(interarrival=1, batch=2, limit=5) == [1, 1, 2, 2, 3]


def test_times_are_sorted_and_obey_opens_and_closes():
    assert arrivals(times=[9, 1, 4, 4, 6], opens=4, closes=6) == [4, 4, 6]


def test_a_sequence_that_runs_out_ends_the_generator():
    assert arrivals(interarrival=sequence([1, 2])) == [1, 3]
    assert arrivals(interarrival=1, batch=sequence([2, 0, 1])) == [1, 1, 3]
    assert arrivals(interarrival=1, kind=sequence(["a", "b"])) == [1, 2]


def test_no_one_comes_while_the_rate_is_zero():
    runs = [arrivals(rates=[[0, 0], [10, 5]], until=20, replication=n) for n in range(1, 201)]
    assert min(map(min, runs)) > 10
    assert_near(map(len, runs), 50, 0.05)


def test_rates_are_exact_at_the_changes_of_a_cycle():
    # Periods far shorter than the mean gap: drawing each gap at the current rate would fail.
    times = arrivals(rates=[[0, 0.3], [1, 0], [2, 0.1]], cycle=3, until=60_000)
    counts = [sum(int(time % 3) == period for time in times) for period in range(3)]
    assert abs(counts[0] - 6000) < 4 * 6000**0.5
    assert counts[1] == 0
    assert abs(counts[2] - 2000) < 4 * 2000**0.5


def test_rates_begin_at_opening_and_end_with_a_last_rate_of_zero():
    times = arrivals(rates=[[0, 50], [10, 0]], opens=8)
    assert 8 < min(times) < max(times) < 10
    assert abs(len(times) - 100) < 40


def test_a_tiny_rate_in_a_short_cycle_is_not_walked_period_by_period():
    counts = [
        len(arrivals(rates=[[0, 1e-9], [1, 0]], cycle=2, until=2e10, replication=n))
        for n in range(1, 201)
    ]
    assert_near(counts, 10, 0.12)


def test_random_batches_have_their_mean():
    counts = [
        run(interarrival=1, batch=poisson(3), until=100, replication=n)["q.served"]
        for n in range(1, 31)
    ]
    assert_near(counts, 300, 0.06)


def test_kinds_are_drawn_by_their_probabilities_and_set_the_priority():
    outcome = run(
        interarrival=1, until=4000, kind={"a": 0.25, "b": 0.75}, priority={"a": 1, "b": 2}
    )
    assert abs(outcome["q.arrived[a]"] - 1000) < 4 * (4000 * 3 / 16) ** 0.5
    assert {(v.kind, v.customer.priority) for v in outcome.visits()} == {("a", 1), ("b", 2)}


def test_a_log_is_replayed_row_by_row_in_order_of_time():
    log = ArrivalLog([5, 1], kinds=["late", "early"], attributes={"work": [2, 7]})
    net = network(door=Generator(replay=log, to="q"), q=Queue(service=attribute("work")))
    assert [(v.kind, v.left) for v in Outcome(net).visits()] == [("early", 8), ("late", 10)]


def test_assign_changes_what_later_nodes_see():
    net = network(
        door=Generator(times=[0], kind="new", to="first"),
        first=Queue(service=1, to="mark"),
        mark=Assign(kind="seen", priority=-2, attributes={"size": choice([3]), "by": "x"}, to="q"),
        q=Queue(service={"seen": attribute("size")}),
    )
    outcome = Outcome(net)
    customer = outcome.visits()[0].customer
    assert (outcome["first.served[new]"], outcome["q.sojourn[seen].mean"]) == (1, pytest.approx(3))
    assert (customer.priority, customer.attributes) == (-2, {"size": 3, "by": "x"})
