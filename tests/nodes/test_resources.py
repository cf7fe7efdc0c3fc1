import pytest
from models import Outcome, network

from actorsim import (
    Acquire,
    DeadlockError,
    Delay,
    Generator,
    Pool,
    Queue,
    Release,
    SimulationError,
    sequence,
)


def ward(times, pool, priority=None, amount=1, **stay):
    return network(
        door=Generator(times=times, priority=priority, to="get"),
        beds=pool,
        get=Acquire(pool="beds", amount=amount, to="doctor"),
        doctor=Queue(service=1, to="rest", **stay),
        rest=Delay(delay=4, to="give"),
        give=Release(pool="beds", to="q"),
        q=Queue(service=0),
    )


def test_a_resource_is_held_across_nodes():
    run = Outcome(ward([0, 0, 0], Pool(size=2)))
    assert run.left() == [5, 6, 10]
    assert (run["beds.utilisation"], run["get.wait.max"], run["beds.held.max"]) == (16 / 20, 5, 6)


def test_a_pool_may_go_by_priority():
    net = ward([0, 1, 2], Pool(size=1, discipline="priority"), sequence([1, 1, 0]))
    assert Outcome(net).left() == [5, 15, 10]


def test_a_customer_may_need_several_units():
    assert Outcome(ward([0, 0], Pool(size=3), amount=2)).left() == [5, 10]


def test_a_customer_who_leaves_gives_its_units_back():
    run = Outcome(ward([0, 0, 0], Pool(size=2), patience=0.5))
    assert run.outcomes("doctor") == ["served", "reneged", "served"]
    assert run.sim.state("beds")["in_use"] == 0


def test_releasing_what_was_never_acquired_is_an_error():
    net = network(
        door=Generator(times=[0], to="give"), beds=Pool(size=1), give=Release(pool="beds")
    )
    with pytest.raises(SimulationError, match="customer 1 holds nothing of beds"):
        Outcome(net)


def test_customers_who_each_hold_what_the_other_needs_are_a_deadlock():
    nodes = {"x": Pool(size=1), "y": Pool(size=1)}
    for first, second in ("xy", "yx"):
        nodes |= {
            f"door_{first}": Generator(times=[0], to=f"get_{first}"),
            f"get_{first}": Acquire(pool=first, to=f"use_{first}"),
            f"use_{first}": Delay(delay=1, to=f"also_{second}"),
            f"also_{second}": Acquire(pool=second),
        }
    with pytest.raises(DeadlockError, match=r"t=1: deadlock: x -> y -> x"):
        Outcome(network(**nodes))
