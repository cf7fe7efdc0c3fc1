import pytest
from actorsim.library import LoadBalancer, Tandem
from models import Outcome, network

from actorsim import (
    Delay,
    Generator,
    InputError,
    Measure,
    Queue,
    Router,
    SimulationError,
    Sink,
    sequence,
)


def fork(router, door, **settings):
    return network(door=door, r=router, a=Queue(service=10, **settings), b=Queue(service=10))


@pytest.mark.parametrize("policy", ["fewest", "fewest_waiting"])
def test_customers_on_their_way_count(policy):
    net = fork(Router(to=["a", "b"], policy=policy), Generator(times=[0], batch=4, to="r"))
    for replication in range(1, 21):
        run = Outcome(net, replication=replication)
        assert (run["a.arrived"], run["b.arrived"]) == (2, 2)


def test_fewest_waiting_ignores_those_in_service():
    router = Router(to=["a", "b"], policy="fewest_waiting")
    run = Outcome(fork(router, Generator(times=range(8), to="r"), servers=50))
    assert run["b.arrived"] <= 2


def test_ties_are_broken_at_random():
    net = fork(Router(to=["a", "b"], policy="fewest"), Generator(interarrival=20, to="r"))
    assert abs(Outcome(net, until=20_000)["r.routed[a]"] - 500) < 4 * 250**0.5


def test_fewest_counts_all_the_parts_of_a_composite():
    net = network(
        door=Generator(times=[0, 2, 4, 6], to="r"),
        r=Router(to=["a", "b"], policy="fewest"),
        a=Tandem(stages=[Delay(delay=1), Queue(service=100)]),
        b=Tandem(stages=[Delay(delay=1), Queue(service=100)]),
    )
    assert {Outcome(net, replication=n)["a.stage2.served"] for n in range(1, 21)} == {2}


def test_round_robin_takes_turns():
    run = Outcome(
        fork(Router(to=["a", "b"], policy="round_robin"), Generator(times=[0, 1, 2], to="r"))
    )
    assert [visit.arrived for visit in run.visits("a")] == [0, 2]


def test_probabilities_that_add_up_but_for_rounding_are_followed():
    router = Router(to=["a", "b", None], probabilities=[0.33, 0.56, 0.11])
    net = network(door=Generator(interarrival=1, to="r"), r=router, a=Sink(), b=Sink())
    run = Outcome(net, until=10_000)
    for name, share in [("a.count", 0.33), ("b.count", 0.56), ("r.left", 0.11)]:
        assert abs(run[name] - 10_000 * share) < 4 * (10_000 * share * (1 - share)) ** 0.5


def test_probabilities_that_do_not_add_up_are_refused():
    net = fork(Router(to=["a", "b"], probabilities=[0.5, 0.6]), Generator(times=[0], to="r"))
    with pytest.raises(InputError, match=r"\[nodes.r\] probabilities: .* add up to 1, not 1.1"):
        net.blueprint()


def test_a_table_routes_by_kind():
    door = Generator(times=[0, 1, 2], kind=sequence(["x", "y", "z"]), to="r")
    run = Outcome(fork(Router(to={"y": "a", "*": "b"}), door))
    assert (run["a.arrived[y]"], run["b.arrived"]) == (1, 2)


def test_a_kind_that_the_table_lacks_is_an_error():
    net = fork(Router(to={"vip": "a"}), Generator(times=[0], kind="vap", to="r"))
    with pytest.raises(SimulationError, match=r'kind "vap".*Did you mean "vip"'):
        Outcome(net)


def test_delay_holds_any_number_and_a_measure_sees_the_end_of_an_instant():
    net = network(
        probe=Measure(target="d", interval=1),
        door=Generator(times=[1, 1, 2], to="d"),
        d=Delay(delay=2, to="exit"),
        exit=Sink(),
    )
    run = Outcome(net, until=4)
    assert (run["exit.lifetime.max"], run["probe.value.mean"]) == (2, (2 + 3 + 1 + 0) / 4)


def test_fewest_counts_those_on_their_way_into_a_composite():
    farm = LoadBalancer(queues=2, service=1)
    door = Generator(times=[0], batch=4, to="r")
    net = network(door=door, r=Router(to=["a", "b"], policy="fewest"), a=farm, b=farm)
    assert set(net.run(replications=20)["r.routed[a.router]"].values) == {2}


def test_fewest_counts_a_customer_blocked_inside_a_composite_once():
    net = network(
        two=Generator(times=[0, 0], to="a"),
        also_two=Generator(times=[0, 0], to="b"),
        door=Generator(times=[10], to="r"),
        r=Router(to=["a", "b"], policy="fewest"),
        a=Tandem(stages=[Queue(service=1), Queue(service=99, capacity=1, when_full="block")]),
        b=Queue(service=99),
    )
    assert set(net.run(replications=20)["r.routed[b]"].values) == {0, 1}
