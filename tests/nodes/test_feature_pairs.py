"""Features that meet, often within one instant. Each case is worked out by hand."""

import math

import pytest
from models import Outcome, network

from actorsim import (
    Acquire,
    Assign,
    Batch,
    Delay,
    Gate,
    Generator,
    Itinerary,
    Pool,
    Queue,
    Release,
    Router,
    Sequential,
    Stock,
    Take,
    Unbatch,
    Variable,
    expression,
    sequence,
)


def at(times, to, **labels):
    return Generator(times=times, to=to, **labels)


def run(**nodes):
    return Outcome(network(**nodes))


@pytest.mark.parametrize(
    ("settings", "left"),
    [
        ({"needs": {"x": 0}, "servers": 1}, [1, 2, 3]),
        ({"needs": {"x": 0}, "waiting_room": 0}, [1, 1, 1]),
        ({"needs": [{"x": 1}, {"x": 0}], "servers": 2}, [1, 1, 2]),
        ({"needs": [{"x": 0}, {"x": 1}], "servers": 1}, [1, 2, 3]),
        ({"needs": [{"x": 1}, {"x": 0}], "waiting_room": 0}, [1, 1, 1]),
    ],
)
def test_a_need_of_nothing_is_always_met(settings, left):
    done = run(x=Pool(size=1), g=at([0, 0, 0], "q"), q=Queue(service=1, **settings))
    assert done.left() == left


def test_who_acquired_nothing_passes_the_release():
    take = Acquire(needs={"x": 0}, to="back")
    done = run(x=Pool(size=1), g=at([0, 0], "take"), take=take, back=Release(pool="x"))
    assert (done["back.count"], done["x.granted"]) == (2, 0)


@pytest.mark.parametrize("shift_end", ["resume", "restart"])
def test_a_repair_that_ends_with_the_repairers_shift_is_done(shift_end):
    done = run(
        fitter=Pool(shifts=[[0, 1], [8, 0], [20, 1]], shift_end=shift_end),
        g=at([0], "q"),
        q=Queue(service=7, uptime=6, repair=2, repairer="fitter"),
    )
    assert done.left() == [9]


def test_a_process_does_not_preempt_a_service_that_ends_at_that_instant():
    class Chief(Sequential):
        def run(self):
            yield self.hold(5)
            yield self.acquire("x", priority=-1)
            yield self.hold(3)

    done = run(
        x=Pool(size=1, discipline="priority", preempt="restart"),
        chief=Chief(),
        g=at([0], "q"),
        q=Queue(service=5, needs={"x": 1}),
    )
    assert (done.left(), done.sim.now) == ([5], 8)


def test_a_condition_that_no_one_waits_for_does_not_prolong_the_run():
    done = run(g=at([0, 0], "q"), q=Queue(service=2, leave_when=expression("customer.age > 100")))
    assert (done.sim.now, done["q.utilisation"]) == (4, 1)
    done = run(
        g=at([0], "gate"),
        gate=Gate(when=expression("v.value > 0 or now >= 1000")),
        h=at([5], "switch"),
        switch=Assign(variables={"v": 1}),
        v=Variable(),
    )
    assert done.sim.now == 5
    done = run(
        g=at([1], "gate"),
        gate=Gate(when=expression("s.level > 0"), to="take"),
        take=Take(stock="s"),
        s=Stock(initial=1, reorder_below=1, order_up_to=3, lead_time=20),
    )
    assert done.sim.now == 1


@pytest.mark.parametrize(
    ("fitter", "level", "left"),
    [(Pool(size=1), "in_use", 11), (Pool(shifts=[[20, 1]]), "queue_length", 25)],
)
def test_the_run_goes_on_for_a_gate_that_waits_for_a_repair(fitter, level, left):
    done = run(
        fitter=fitter,
        g=at([7], "gate"),
        gate=Gate(when=expression(f"fitter.{level} == 0"), to="q"),
        q=Queue(service=1, uptime=6, repair=4, repairer="fitter"),
    )
    assert done.left() == [left]


def test_a_huge_partial_take_gets_what_there_is():
    take = Take(stock="s", amount=1e18, when_short="partial")
    assert run(g=at([0], "take"), take=take, s=Stock(initial=5))["s.taken"] == 5


@pytest.mark.parametrize(
    ("settings", "left"),
    [
        ({"bulk": [2, 5]}, [6, 6, 6, 6, 6]),
        ({"bulk": [1, 3]}, [6, 6, 6, 11, 11]),
        ({"bulk": [1, 3], "servers": 2}, [6, 6, 6, 6, 6]),
        ({"bulk": [1, 3], "waiting_room": 1}, [6, 6, 6, 11, 1]),
        ({"bulk": [1, 2], "capacity": 2, "when_full": "block"}, [6, 6, 11, 11, 16]),
        ({"bulk": [1, math.inf], "needs": {"x": 1}}, [6, 6, 6, 6, 6]),
        ({"bulk": [1, 3], "patience": 0}, [6, 6, 6, 1, 1]),
    ],
)
def test_those_who_come_together_share_a_bulk_service(settings, left):
    done = run(
        x=Pool(size=1),
        g=at([0], "walk", batch=5),
        walk=Delay(delay=1, to="q"),
        q=Queue(service=5, **settings),
    )
    assert done.left() == left


def test_a_resumed_group_has_its_own_priority_again():
    shifts = {"shifts": [[0, 1], [2, 0], [3, 2], [8, 1]], "shift_end": "resume"}
    done = run(
        g=at([0, 6], "q", priority=sequence([5, 0])),
        q=Queue(service=10, bulk=[1, 2], discipline="priority", **shifts),
    )
    assert done.left() == [19, 16]


@pytest.mark.parametrize(
    ("level", "between"),
    [
        ("a.in_system", Assign(priority=1, to="a")),
        ("a.in_system", Router(to=["a"])),
        ("x.in_use", Acquire(pool="x", to="a")),
    ],
)
def test_a_routers_condition_counts_the_customer_before(level, between):
    done = run(
        x=Pool(size=4),
        g=at([0], "choose", batch=4),
        choose=Router(when=[expression(f"{level} < 2")], to=["between", "b"]),
        between=between,
        a=Queue(service=1),
        b=Queue(service=1),
    )
    assert (done["a.served"], done["b.served"]) == (2, 2)


def workshop(stops, after=None, **nodes):
    timed = {"service": expression("customer.step"), "servers": 2, "to": "plan"}
    return run(
        g=at([0, 0], "plan"),
        plan=Itinerary(routes={"*": stops}, to=after),
        cut=Queue(**timed),
        load=Batch(size=2, to="plan"),
        oven=Queue(**timed),
        **nodes,
    )


def test_a_batch_makes_the_stops_of_its_members():
    done = workshop(["cut", "load", "oven", "unload", "cut"], unload=Unbatch(to="plan"))
    assert (done.left("cut"), done.left("oven")) == ([1, 9, 1, 9], [4])


def test_members_are_off_an_itinerary_that_their_batch_has_ended():
    done = workshop(
        ["cut", "load", "oven"],
        after="unload",
        unload=Unbatch(to="q"),
        q=Queue(service=expression("10 + customer.step"), servers=2),
    )
    assert done.left() == [14, 14]
