"""Gate, Variable, Itinerary and a Router's conditions."""

import pytest
from models import Outcome, assert_near, network

from actorsim import (
    Assign,
    Delay,
    Gate,
    Generator,
    InputError,
    Itinerary,
    Queue,
    Router,
    SimulationError,
    Variable,
    exponential,
    expression,
    sequence,
)

PASS = Queue(service=0)


def gated(times, gate, q=PASS, **others):
    return Outcome(network(door=Generator(times=times, to="gate"), gate=gate, q=q, **others))


def test_a_gate_with_opening_hours():
    gate = Gate(open=[[10, 1], [12, 0]], cycle=20, to="q")
    done = gated([1, 11, 13, 52, 1e6 + 9], gate)
    assert done.left() == [10, 11, 30, 70, 1e6 + 10]
    assert done["gate.wait.mean"] == pytest.approx((9 + 0 + 17 + 18 + 1) / 5)


def test_the_condition_is_tested_again_once_the_customer_has_arrived():
    gate = Gate(when=expression("q.in_system < 2"), to="mark")
    done = gated([0] * 4, gate, Queue(service=5), mark=Assign(kind="in", to="q"))
    assert [visit.arrived for visit in done.visits()] == [0, 0, 5, 10]


def test_a_gate_opens_when_a_variable_is_set():
    done = gated(
        [1, 2, 9],
        Gate(when=expression("light.value >= 2"), to="q"),
        light=Variable(),
        ticks=Generator(times=[3, 7], to="count"),
        count=Assign(variables={"light": expression("light.value + 1")}),
    )
    assert done.left() == [7, 7, 9]
    assert done["light.value.mean"] == pytest.approx((4 * 1 + 2 * 2) / 9)


def test_a_gate_opens_by_the_clock_alone():
    assert gated([1, 30], Gate(when=expression("now % 24 >= 8"), to="q")).left() == [8, 32]
    assert gated([1, 2], Gate(when=expression("customer.age >= 5"), to="q")).left() == [6, 7]


def test_the_first_condition_that_holds_picks_the_way():
    when = [expression("a.in_system < 1"), expression("b.in_system < 2")]
    net = network(
        door=Generator(times=[0], batch=5, to="r"),
        r=Router(when=when, to=["a", "b", "c"]),
        **dict.fromkeys("abc", Queue(service=1)),
    )
    done = Outcome(net)
    assert [done[f"{name}.served"] for name in "abc"] == [1, 2, 2]


def test_a_customer_for_whom_no_condition_holds_is_not_lost_in_silence():
    net = network(door=Generator(times=[0], to="r"), r=Router(when=[False], to=["q"]), q=PASS)
    with pytest.raises(SimulationError, match='no condition of "when" holds'):
        Outcome(net)
    with pytest.raises(InputError, match='"to" has 3 ways for 1 conditions'):
        network(r=Router(when=[True], to=["q", "q", "q"]), q=PASS).blueprint()


def test_probabilities_by_kind():
    net = network(
        door=Generator(times=range(6), kind=sequence(["x", "y", "z"], cycle=True), to="r"),
        r=Router(to=["a", "b"], probabilities={"x": [1, 0], "*": [0, 1]}),
        a=PASS,
        b=PASS,
    )
    done = Outcome(net)
    assert (done.left("a"), done.left("b")) == ([0, 3], [1, 2, 4, 5])


def test_an_itinerary_counts_the_steps_from_one():
    net = network(
        door=Generator(times=[0, 100], kind=sequence(["x", "y"]), to="plan"),
        plan=Itinerary(routes={"x": ["a", "b", "a"], "*": ["b"]}, to="q"),
        a=Queue(service=expression("customer.step"), to="plan"),
        b=Queue(service=expression("10 * customer.step"), to="plan"),
        q=PASS,
    )
    done = Outcome(net)
    assert (done.left(), done["plan.routed[a]"]) == ([24, 110], 2)


def test_an_itinerary_may_be_a_stop_of_another_and_be_travelled_twice():
    net = network(
        door=Generator(times=[0], to="outer"),
        outer=Itinerary(routes={"*": ["inner", "inner"]}, to="after"),
        inner=Itinerary(routes={"*": ["a", "a", "a"]}, to="b"),
        a=Delay(delay=expression("customer.step"), to="inner"),
        b=Delay(delay=expression("100 * customer.step"), to="outer"),
        after=Delay(delay=expression("customer.step"), to="q"),
        q=PASS,
    )
    assert Outcome(net).left() == [6 + 100 + 6 + 200]


def test_each_stop_of_any_routes_is_an_mm1_queue_at_its_total_rate():
    net = network(
        door=Generator(interarrival=exponential(rate=0.4), kind={"x": 0.5, "y": 0.5}, to="plan"),
        plan=Itinerary(routes={"x": ["a", "b", "a"], "y": ["b", "a"]}),
        a=Queue(service=exponential(mean=1), to="plan"),
        b=Queue(service=exponential(mean=1), to="plan"),
    )
    result = net.run(until=10_000, warmup=200, replications=20)
    assert_near(result["a.in_system.mean"], 0.6 / 0.4, 0.08)
    assert_near(result["b.in_system.mean"], 0.4 / 0.6, 0.08)
