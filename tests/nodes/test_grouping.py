import pytest
from actorsim.library import ForkJoin
from models import Outcome, network

from actorsim import Batch, Delay, Fork, Generator, Join, Queue, SimulationError, Sink, Unbatch


def test_a_join_waits_for_the_slowest_part():
    branches = ForkJoin(branches=[Queue(service=1), Queue(service=3)], to="exit")
    run = Outcome(network(door=Generator(times=[0, 1], to="f"), f=branches, exit=Sink()))
    assert (run["exit.count"], run["exit.lifetime.mean"]) == (2, 4)
    assert (run["f.join.response.max"], run["f.join.wait.max"]) == (5, 4)


def test_parts_that_overtake_each_other_join_their_own_customer():
    slow = Queue(service=4, discipline="lifo")
    branches = ForkJoin(branches=[Delay(delay=1), slow], to="q")
    run = Outcome(network(door=Generator(times=[0, 1, 2], to="f"), f=branches, q=Queue(service=0)))
    assert run.left() == [4, 12, 8]


def test_forks_nest():
    inner = ForkJoin(branches=[Delay(delay=2), Delay(delay=7)])
    outer = ForkJoin(branches=[inner, Delay(delay=5)], to="exit")
    run = Outcome(network(door=Generator(times=[0], to="f"), f=outer, exit=Sink()))
    assert (run["exit.count"], run["exit.lifetime.max"], run.sim.warnings) == (1, 7, [])


@pytest.mark.parametrize("delay", [0.5, 20])
def test_a_customer_with_a_lost_part_leaves_by_its_own_port(delay):
    net = network(
        door=Generator(times=[0, 1], to="fork"),
        fork=Fork(to=["a", "b"]),
        a=Delay(delay=delay, to="join"),
        b=Queue(service=10, patience=2, to="join"),
        join=Join(to="good", incomplete="bad"),
        good=Sink(),
        bad=Sink(),
    )
    run = Outcome(net)
    assert (run["good.count"], run["bad.lifetime.max"]) == (1, max(delay, 2))
    assert (run["join.inside"], run.sim.warnings) == (0, [])


def test_a_join_refuses_what_is_no_part():
    with pytest.raises(SimulationError, match="customer 1 is not a part from a Fork"):
        Outcome(network(door=Generator(times=[0], to="join"), join=Join()))


def oven(times, **settings):
    return network(
        door=Generator(times=times, to="batch"),
        batch=Batch(to="oven", **settings),
        oven=Queue(service=10, to="unbatch"),
        unbatch=Unbatch(to="q"),
        q=Queue(service=0),
    )


def test_a_batch_is_served_as_one_and_its_members_go_on():
    run = Outcome(oven([0, 1, 2, 3], size=2))
    assert (run.left(), run["oven.served"], run["batch.wait.mean"]) == ([11, 11, 21, 21], 2, 0.5)


def test_a_timeout_runs_from_the_first_member_and_includes_that_instant():
    run = Outcome(oven([1, 6, 7], size=3, timeout=5))
    assert (run.left(), run["batch.size.mean"]) == ([16, 16, 26], 1.5)


def test_a_batch_that_never_fills_is_inside_and_warned_of():
    run = Outcome(oven([0, 1, 2], size=2), until=5, drain=True)
    assert run["batch.inside"] == 1
    assert "could never leave" in run.sim.warnings[0]


def test_members_leave_with_their_batch():
    net = network(door=Generator(interarrival=1, to="b"), b=Batch(size=2, to="exit"), exit=Sink())
    run = Outcome(net, until=4, drain=True)
    assert (run["exit.count"], run["exit.lifetime.max"], run.sim.warnings) == (2, 1, [])
