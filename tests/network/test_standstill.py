"""A standstill is reported with its cause and its time, and nothing else is."""

import contextlib

import pytest
from models import Outcome, network

from actorsim import (
    Acquire,
    Assign,
    Batch,
    DeadlockError,
    Delay,
    Fork,
    Gate,
    Generator,
    Interrupt,
    Join,
    Limits,
    Pool,
    Put,
    Queue,
    Sequential,
    Simulation,
    Stock,
    Take,
    Variable,
    expression,
)

DOOR = Generator(interarrival=1, to="first")


def deadlock(until=100, **nodes):
    with pytest.raises(DeadlockError) as caught:
        Outcome(network(**nodes), until=until)
    return str(caught.value).partition(". Each")[0]


def trays(size, **batch):
    return {
        "tray": Pool(size=size),
        "first": Acquire(pool="tray", to="oven"),
        "oven": Batch(size=3, **batch),
    }


def test_holders_of_a_whole_pool_who_wait_at_a_batch():
    assert deadlock(door=DOOR, **trays(2)) == "t=3: deadlock: first -> tray -> oven -> first"


def test_a_run_that_ends_with_such_holders_at_a_batch_gives_its_figures_and_a_warning():
    done = Outcome(network(door=Generator(times=[0, 1, 2], to="first"), **trays(2)))
    assert (done["first.inside"], done["oven.inside"]) == (1, 2)
    assert done.sim.warnings[0].startswith("t=2: deadlock: first -> tray -> oven -> first")


def test_a_part_that_may_yet_be_lost_keeps_what_is_behind_incomplete_alive():
    net = network(
        door=Generator(times=[0], to="fork"),
        fork=Fork(to=["join", "away"]),
        away=Delay(delay=50),
        join=Join(incomplete="put"),
        put=Put(stock="shelf"),
        buyers=Generator(times=[1], to="take"),
        take=Take(stock="shelf"),
        shelf=Stock(),
    )
    assert Outcome(net, until=10).sim.warnings == []
    assert Outcome(net, until=60)["take.wait.mean"] == 49


def test_it_is_found_behind_the_limit_on_customers():
    sim = Simulation(network(door=DOOR, **trays(2)), limits=Limits(customers=50))
    with pytest.raises(DeadlockError, match="t=3: deadlock"):
        sim.run(until=100)


@pytest.mark.parametrize("nodes", [trays(3), trays(2, timeout=50)])
def test_a_batch_that_can_still_fill_or_time_out_is_no_deadlock(nodes):
    assert not Outcome(network(door=DOOR, **nodes), until=100.5).sim.warnings


def test_too_few_customers_for_a_last_batch_are_no_deadlock():
    done = Outcome(network(door=Generator(times=[0, 1], to="first"), **trays(2)))
    assert done.sim.warnings == ["the run ended with customers who could never leave"]


def test_holders_who_need_more_of_their_own_pool_for_a_service():
    found = deadlock(
        door=DOOR,
        bed=Pool(size=1),
        first=Acquire(pool="bed", to="q"),
        q=Queue(service=1, needs={"bed": 1}),
    )
    assert found == "t=1: deadlock: q -> bed -> q"


def test_a_cycle_over_a_pool_and_a_full_node():
    found = deadlock(
        door=DOOR,
        nurse=Pool(size=1),
        first=Acquire(pool="nurse", to="walk"),
        walk=Delay(delay=2, to="q"),
        walk_ins=Generator(times=[1.5], to="q"),
        q=Queue(service=1, needs={"nurse": 1}, capacity=1, when_full="block"),
    )
    assert found == "t=3: deadlock: q -> nurse -> q"


def test_a_cycle_over_a_stock_and_a_pool():
    found = deadlock(
        door=Generator(times=[1], to="first"),
        crane=Pool(size=1),
        parts=Stock(),
        first=Acquire(pool="crane", to="take"),
        take=Take(stock="parts"),
        lorries=Generator(interarrival=5, to="unload"),
        unload=Queue(service=1, needs={"crane": 1}, to="put"),
        put=Put(stock="parts"),
    )
    assert found == "t=5: deadlock: take -> parts -> unload -> crane -> take"


def test_a_gate_that_only_its_own_customers_could_open():
    found = deadlock(
        door=DOOR,
        flag=Variable(),
        first=Gate(when=expression("flag.value > 0"), to="raise"),
        **{"raise": Assign(variables={"flag": 1})},
    )
    assert found == "t=1: deadlock: first -> flag -> first"


def test_a_stock_that_runs_dry_is_a_warning():
    done = Outcome(network(door=DOOR, tank=Stock(initial=2), first=Take(stock="tank")), until=9)
    assert done.sim.warnings == [
        "from t=3, those who waited at first could never go on, because of the Stock tank"
    ]


def test_waiting_for_a_supply_that_will_come_is_nothing():
    net = network(
        door=DOOR,
        tank=Stock(),
        first=Take(stock="tank"),
        lorries=Generator(times=[1000], to="put"),
        put=Put(stock="tank"),
    )
    assert not Outcome(net, until=9).sim.warnings


def test_two_processes_that_each_hold_what_the_other_wants():
    class Eater(Sequential):
        def run(self):
            one, other = ("left", "right") if self.name == "a" else ("right", "left")
            yield self.acquire(one)
            yield self.hold(2)
            yield self.acquire(other)

    found = deadlock(left=Pool(size=1), right=Pool(size=1), a=Eater(), b=Eater())
    assert found == "t=2: deadlock: a -> right -> b -> left -> a"


@pytest.mark.parametrize("first", [Queue(service=1, to="full"), Delay(delay=1, to="full")])
def test_a_gate_that_reads_a_blocked_node_is_not_shut_for_good(first):
    net = network(
        door=Generator(times=[0, 0, 0], to="gate"),
        gate=Gate(when=expression("first.in_system < 1"), to="first"),
        first=first,
        full=Queue(service=10, capacity=1, when_full="block"),
    )
    done = Outcome(net, until=5)
    assert (done["gate.inside"], done.sim.warnings) == (1, [])


def test_a_process_that_waits_for_a_busy_pool_may_yet_refill_a_stock():
    class Supplier(Sequential):
        def run(self):
            yield self.hold(1)
            yield self.acquire("van")
            yield self.put("shelf")

    net = network(
        van=Pool(size=1),
        shelf=Stock(),
        supplier=Supplier(),
        errand=Generator(times=[0], to="drive"),
        drive=Queue(service=10, needs={"van": 1}),
        door=Generator(times=[0], to="buy"),
        buy=Take(stock="shelf"),
    )
    done = Outcome(net, until=5)
    assert (done["buy.inside"], done.sim.warnings) == (1, [])


def test_a_part_that_waits_for_what_its_whole_holds():
    found = deadlock(
        door=DOOR,
        nurse=Pool(size=1),
        first=Acquire(pool="nurse", to="split"),
        split=Fork(to=["test", "meet"]),
        test=Queue(service=1, needs={"nurse": 1}, to="meet"),
        meet=Join(),
    )
    assert found.startswith("t=1: deadlock: ")
    assert "nurse -> test" in found


@pytest.mark.parametrize("places", [1, 2])
def test_full_nodes_in_a_cycle_where_no_one_may_switch_lines(places):
    stays = {"leave_when": expression("alarm.value > 0")}
    found = deadlock(
        to_a=Generator(times=[0], batch=places, to="a"),
        to_b=Generator(times=[0], to="b"),
        a=Queue(service=1, capacity=places, when_full="block", to="b", **stays),
        b=Queue(service=1, capacity=1, when_full="block", to="a"),
        alarm=Variable(),
    )
    assert "a -> b" in found


@pytest.mark.parametrize(
    "van",
    [
        Pool(shifts=[[0, 1], [5, 0], [6, 1]], shift_end="resume"),
        Pool(size=1, uptime=5, repair=1),
        Pool(size=1, discipline="priority", preempt="resume"),
    ],
)
def test_a_pool_that_may_interrupt_its_holder_is_not_lost(van):
    class Driver(Sequential):
        def run(self):
            yield self.acquire("van")
            with contextlib.suppress(Interrupt):
                yield self.take("shelf")

    net = network(
        van=van,
        shelf=Stock(),
        driver=Driver(),
        door=Generator(times=[5], priority=-1, to="fetch"),
        fetch=Queue(service=1, needs={"van": 1}, to="refill"),
        refill=Put(stock="shelf"),
    )
    assert Outcome(net, until=3).sim.warnings == []
    assert Outcome(net, until=9)["refill.served"] == 1


def test_a_process_that_holds_what_its_child_waits_for():
    class Child(Sequential):
        def run(self):
            yield self.acquire("van")

    class Parent(Sequential):
        def run(self):
            yield self.acquire("van")
            yield self.hold(2)
            yield self.spawn(Child(), "child")

    net = network(van=Pool(size=1), parent=Parent())
    assert Outcome(net, until=9).sim.warnings == [
        "from t=2, those who waited at parent.child could never go on, because of the Pool van"
    ]
