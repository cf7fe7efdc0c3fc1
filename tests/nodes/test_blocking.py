import pytest
from models import Outcome, network

from actorsim import (
    Assign,
    Buffer,
    DeadlockError,
    Delay,
    Fork,
    Generator,
    Machine,
    Queue,
    Router,
    Simulation,
    Sink,
    sequence,
)


def full(service=4, **settings):
    return Queue(service=service, capacity=1, when_full="block", **settings)


def door(*times, to="a"):
    return Generator(times=times, to=to)


def test_a_blocked_customer_keeps_its_server():
    run = Outcome(network(door=door(0, 0.5, 0.75), a=Queue(service=1, to="b"), b=full()))
    assert (run.left("a"), run.left("b")) == ([1, 5, 9], [5, 9, 13])
    assert [visit.finished for visit in run.visits("a")] == [1, 2, 6]
    assert (run["a.blocked.mean"], run["a.utilisation"]) == (2, 3 / 13)


def test_blocking_reaches_through_routers_and_assign():
    net = network(
        door=door(0, 0.5, 0.75),
        a=Queue(service=1, to="split"),
        split=Router(to=["mark", "exit"], probabilities=[1, 0]),
        mark=Assign(kind="x", to="b"),
        b=full(),
        exit=Sink(),
    )
    assert Outcome(net).left("a") == [1, 5, 9]


def test_a_branch_with_room_frees_the_server_at_once():
    split = Router(to=["b", "exit"], policy="round_robin")
    net = network(door=door(0, 0, 0, 0), a=Queue(service=1, to="r"), r=split, b=full(), exit=Sink())
    assert Outcome(net).left("a") == [1, 2, 5, 6]


def test_the_longest_blocked_goes_first():
    net = network(
        one=door(0, 1.5),
        two=door(1, to="c"),
        a=Queue(service=1, to="b"),
        c=Queue(service=1, to="b"),
        b=full(),
    )
    run = Outcome(net)
    assert (run.left("c"), run.left("a")) == ([5], [1, 9])


def test_a_generator_facing_a_full_node_loses_the_customer():
    run = Outcome(network(door=door(0, 1, to="b"), b=full()))
    assert run.outcomes("b") == ["served", "rejected"]


def test_a_server_that_is_unblocked_at_once_is_free_for_an_arrival_at_that_instant():
    net = network(door=door(0, 1), a=Queue(service=1, waiting_room=0, to="b"), b=full(service=1))
    assert Outcome(net).left("b") == [2, 3]


def test_customers_renege_behind_a_blocked_server():
    net = network(door=door(0, 0, 0), a=Queue(service=1, patience=3, to="b"), b=full())
    run = Outcome(net)
    assert (run.left("a"), run.outcomes("a")) == ([1, 5, 3], ["served", "served", "reneged"])


def test_reneging_makes_room_for_a_blocked_customer():
    second = Queue(service=10, capacity=2, when_full="block", patience=3)
    assert Outcome(network(door=door(0, 0, 0), a=Queue(service=1, to="b"), b=second)).left("a") == [
        *(1, 2, 5)
    ]


def test_a_blocked_customer_is_not_preempted():
    first = Queue(service=1, discipline="priority", preempt="restart", to="b")
    source = Generator(times=[0, 1, 3], priority=sequence([1, 1, 0]), to="a")
    assert Outcome(network(door=source, a=first, b=full())).left("a") == [1, 5, 9]


def test_a_blocked_server_stays_past_its_shift():
    first = Queue(service=1, shifts=[[0, 1], [3, 0], [20, 1]], shift_end="restart", to="b")
    assert Outcome(network(door=door(0, 0, 0), a=first, b=full())).left("a") == [1, 5, 21]


def test_a_server_that_breaks_while_blocked_must_be_both_mended_and_free():
    first = Queue(service=1, uptime=sequence([3, 100]), repair=7, to="b")
    assert Outcome(network(door=door(0, 0, 0), a=first, b=full())).left("a") == [1, 5, 11]


def test_a_blocked_customer_takes_no_share_of_a_shared_server():
    first = Queue(service=1, discipline="sharing", to="b")
    run = Outcome(network(door=door(0, 1, 2), a=first, b=full()))
    assert [(v.finished, v.left) for v in run.visits("a")] == [(1, 1), (2, 5), (3, 9)]


@pytest.mark.parametrize("sender", [Delay(delay=1, to="b"), Fork(to=["b"])])
def test_nodes_without_servers_keep_blocked_customers(sender):
    run = Outcome(network(door=door(0, 0, 0), a=sender, b=full()))
    assert (run["b.served"], run["b.rejected"], run["b.in_system.max"]) == (3, 0, 1)


def test_a_deadlock_is_named_while_other_parts_still_run():
    net = network(
        one=door(0),
        two=door(0, to="b"),
        a=full(service=1, to="b"),
        b=full(service=2, to="a"),
        busy=Generator(interarrival=1),
    )
    with pytest.raises(DeadlockError, match=r"t=2: deadlock: a -> b -> a") as caught:
        Outcome(net, until=100)
    assert caught.value.time == 2


def test_a_full_node_that_feeds_itself_is_a_deadlock():
    with pytest.raises(DeadlockError, match="a -> a"):
        Outcome(network(door=door(0), a=full(to="a")), until=10)


def test_a_cycle_with_a_server_that_can_still_finish_is_no_deadlock():
    net = network(
        one=Generator(times=[0, 0], kind=sequence(["on", "out"]), to="a"),
        two=Generator(times=[0], kind="out", to="b"),
        a=Queue(service={"on": 1, "out": 5}, servers=2, capacity=2, when_full="block", to="r"),
        r=Router(to={"on": "b", "out": None}),
        b=full(service=2, to="a"),
    )
    assert Outcome(net, until=6).left("b")[-1] == 5


def test_machines_blocked_by_their_own_buffer_are_a_deadlock():
    net = network(door=door(0, 0), a=Buffer(capacity=1, to=["m"]), m=Machine(service=1, to="a"))
    with pytest.raises(DeadlockError, match="t=1: deadlock: a -> m -> a"):
        Outcome(net, until=10)


@pytest.mark.parametrize("when_full", ["reject", "block"])
def test_completions_precede_arrivals_between_nodes_that_could_block(when_full):
    roomy = {"capacity": 99, "when_full": when_full}
    net = network(
        door=Generator(interarrival=1, limit=20, to="road"),
        road=Delay(delay=2, to="r"),
        r=Router(to=["a"]),
        a=Queue(service=1, balk_at=1, to="b", **roomy),
        b=Queue(service=0.5, **roomy),
    )
    assert Outcome(net)["a.balked"] == 0


def test_customers_in_front_of_a_full_node_are_counted():
    run = Outcome(network(door=door(0, 0, 0), a=Fork(to=["b"]), b=full()), until=6)
    assert (run["b.held_back"], run["b.held_back.mean"]) == (1, pytest.approx(10 / 6))


def test_a_service_that_ends_and_is_offered_on_leads_to_no_preemption():
    # At 2, the jobs of 9 and 0 start, and that of 2 gets in. It waits for the server of the 0.
    net = network(
        door=Generator(times=[0, 0, 0], to="hall"),
        hall=Delay(delay=1, to="q"),
        q=Queue(
            service=sequence([9, 0, 2]),
            shifts=[[0, 0], [2, 2]],
            waiting_room=2,
            when_full="block",
            discipline="shortest",
            preempt="resume",
            to="next",
        ),
        next=Queue(service=1, capacity=5, when_full="block"),
    )
    sim = Simulation(net)
    sim.run(until=1)
    while sim.step().name != "ready":
        pass
    assert [signal.time for signal in dict(sim.process_list())["q"]] == [11]
    assert Outcome(net).left() == [11, 2, 4]
