import math

import attrs
import pytest
from pytest import approx  # noqa: PT013
from small_models import network, station

from actorsim import (
    Assign,
    Buffer,
    Delay,
    Generator,
    Machine,
    Measure,
    Queue,
    Router,
    Sink,
    exponential,
    sequence,
    uniform,
)
from actorsim.theory.traffic import Traffic


def poisson(rate, to, **more):
    return Generator(interarrival=exponential(rate=rate), to=to, **more)


def markov(mean, **more):
    return Queue(service=exponential(mean=mean), **more)


def exact_of(net, **settings):
    return dict(net.run(**{"until": 20, "warmup": 10, **settings}).metrics.exact)


def feedback():
    return network(
        source=poisson(1, "first"),
        first=markov(0.25, to="second"),
        second=markov(1 / 3, to="again"),
        again=Router(to=["first", "pause"], probabilities=[0.5, 0.5]),
        pause=Delay(delay=uniform(0, 2), to="last"),
        last=Queue(service=0.5),
        probe=Measure(target="second", interval=exponential(mean=5)),
    )


def priorities():
    return network(
        urgent=poisson(0.2, "queue", kind="urgent", priority=0),
        routine=poisson(0.6, "queue", kind="routine", priority=1),
        queue=markov(1, discipline="priority"),
    )


def closed():
    return network(
        source=Generator(times=[0] * 10, to="think"),
        think=Delay(delay=exponential(mean=10), to="cpu"),
        cpu=markov(1, to="disk"),
        disk=markov(0.5, to="think"),
    )


def mixture():
    return network(
        short=poisson(0.3, "queue", kind="short"),
        long=poisson(0.1, "queue", kind="long"),
        queue=Queue(service={"short": 1, "long": 3}),
    )


def workshop(*services):
    machines = {f"m{place}": Machine(service=each) for place, each in enumerate(services)}
    return network(source=poisson(1, "queue"), queue=Buffer(to=list(machines)), **machines)


def sorted_out():
    return network(
        source=poisson(1, "label"),
        label=Assign(kind={"a": 0.25, "b": 0.75}, to="ways"),
        ways=Router(to={"a": "queue", "*": None}),
        queue=Queue(service={"*": exponential(mean=2)}),
    )


def two_stages():
    return network(
        source=poisson(1, "first"),
        first=markov(0.5, to="second"),
        second=markov(0.5, to="exit"),
        exit=Sink(),
    )


KNOWN = [
    (two_stages(), {"exit.lifetime.mean": 2}),
    (workshop(*[exponential(rate=2)] * 3), {"queue.wait.mean": 0.0030303}),
    (workshop(0.5), {"queue.wait.mean": 0.25}),
    (sorted_out(), {"queue.in_system.mean": 1}),
    (station(0.2, service=exponential(mean=10), servers=3), {"queue.wait.mean": 4.44444}),
    (station(0.9, capacity=11), {"queue.in_system.mean": 4.27690}),
    (station(0.9, waiting_room=10), {"queue.in_system.mean": 4.27690}),
    (station(0.8, service=uniform(5, 15), servers=10, capacity=10), {"queue.loss": 0.121661}),
    (
        station(1, service=exponential(mean=10), servers=10, patience=exponential(mean=20)),
        {"queue.queue_length.mean": 2.07826, "queue.abandonment": 0.103913},
    ),
    (station(0.5, service=1, discipline="lifo"), {"queue.wait.mean": 0.5}),
    (station(0.6, service=1, discipline="sharing"), {"queue.sojourn.mean": 2.5}),
    (station(0.5, service=4, servers=math.inf), {"queue.in_system.mean": 2}),
    (mixture(), {"queue.wait.mean": 1.5}),
    (priorities(), {"queue.sojourn[urgent].mean": 2, "queue.sojourn[routine].mean": 6}),
    (feedback(), {"first.in_system.mean": 1, "probe.value.mean": 2, "last.wait.mean": 0.25}),
    (closed(), {"cpu.throughput": 0.750875, "disk.in_system.mean": 0.561723}),
]


@pytest.mark.parametrize(("net", "expected"), KNOWN)
def test_network_that_meets_a_formula_gets_its_value(net, expected):
    exact = exact_of(net)
    assert {name: exact.get(name) for name in expected} == approx(expected, rel=2e-5)


@pytest.mark.slow
@pytest.mark.parametrize("net", [net for net, _ in KNOWN])
def test_every_value_that_theory_gives_is_what_the_simulation_finds(net):
    result = net.run(until=20_000, warmup=1000, replications=12, intervals="t", confidence=0.9999)
    for name, exact in result.metrics.exact.items():
        assert result[name].mean == approx(exact, abs=result[name].half_width + 1e-9), name
        assert result[name].half_width <= 0.25 * exact + 1e-9, name
    assert not any("theory" in warning for warning in result.warnings)


@attrs.define
class Special(Queue):
    def service_time(self, customer):
        return 1.0


def behind(upstream):
    return network(source=poisson(0.5, "first"), first=upstream, queue=markov(1))


@pytest.mark.parametrize(
    "net",
    [
        station(1.0),
        network(
            source=Generator(times=[0, 0], to="think"),
            think=Delay(delay=3, to="queue"),
            queue=Queue(service=1, discipline="sharing", to="think"),
        ),
        workshop(exponential(mean=0.5), exponential(mean=1)),
        station(service=uniform(0, 2), servers=2),
        station(service=uniform(0, 2), capacity=3),
        station(service=sequence([1, 0.5], cycle=True)),
        station(discipline="shortest"),
        station(balk_at=3),
        station(patience=2),
        station(patience=exponential(mean=2), capacity=3),
        station(shifts=[[0, 1], [5, 2]], cycle=10),
        station(uptime=exponential(mean=50), repair=1),
        network(source=Generator(interarrival=uniform(0, 4), to="queue"), queue=markov(1)),
        network(source=poisson(0.2, "queue", batch=2), queue=markov(1)),
        network(source=poisson(0.5, "queue", limit=100), queue=markov(1)),
        network(source=poisson(0.5, "queue", closes=15), queue=markov(1)),
        network(source=poisson(0.5, "queue"), queue=Special(service=exponential(mean=1))),
        behind(Queue(service=1, to="queue")),
        behind(markov(1, capacity=2, to="queue")),
        behind(markov(1, capacity=2, rejected="queue")),
        behind(markov(3, to="queue")),
        behind(Router(to=["queue", "queue"], policy="round_robin")),
        network(
            source=poisson(0.5, "queue"),
            queue=markov(1, to="full"),
            full=markov(1, capacity=1, when_full="block"),
        ),
        network(
            source=poisson(0.2, "queue"),
            queue=Queue(service=1, to="again"),
            again=Router(to=["queue", "out"]),
            out=Delay(delay=1),
        ),
    ],
)
def test_no_value_is_given_where_an_assumption_fails(net):
    assert [name for name in exact_of(net) if name.startswith("queue.")] == []


@pytest.mark.parametrize("settings", [{"warmup": 0}, {"drain": True}, {"resolution": 0.01}])
def test_no_value_is_given_for_a_run_that_is_no_steady_state(settings):
    assert exact_of(station())["queue.wait.mean"] == approx(1)
    assert exact_of(station(), **settings) == {}


def test_no_lifetime_is_given_where_customers_leave_in_two_ways():
    net = network(
        source=poisson(0.5, "queue"),
        queue=markov(1, to="ways"),
        ways=Router(to=["exit", "pause"]),
        pause=Delay(delay=5),
        exit=Sink(),
    )
    assert {"queue.wait.mean", "exit.lifetime.mean"} & set(exact_of(net)) == {"queue.wait.mean"}


def test_disagreement_is_marked():
    result = station(0.95).run(until=50, warmup=1, replications=30)
    assert result["queue.wait.mean"].disagrees
    assert " 19 !" in str(result)
    assert any("theory disagrees" in warning for warning in result.warnings)


def test_loss_too_rare_to_be_seen_is_no_disagreement():
    loss = station(capacity=25).run(until=500, warmup=50, replications=10)["queue.loss"]
    assert (loss.mean, loss.disagrees) == (0, False)
    assert loss.exact > 0


def loads_of(net):
    return Traffic(net.blueprint()).loads


def test_traffic_equations_count_every_pass_through_a_loop():
    loads = {name: load.load for name, load in loads_of(feedback()).items()}
    assert loads == approx({"first": 0.5, "second": 2 / 3, "last": 0.5})


def test_load_weighs_the_service_of_each_kind():
    assert loads_of(mixture())["queue"].load == approx(0.6)


def test_load_takes_batches_rates_and_shifts_over_their_cycles():
    net = network(
        source=Generator(rates=[[0, 1], [10, 0]], cycle=40, batch=2, to="queue"),
        queue=Queue(service=2, shifts=[[0, 1], [5, 3]], cycle=10),
    )
    load = loads_of(net)["queue"]
    assert (load.rate, load.servers, load.load) == approx((0.5, 2, 0.5))


@pytest.mark.parametrize(
    "first", [Queue(service=1, capacity=2, to="queue"), Queue(service=1, to="queue")]
)
def test_flow_that_an_earlier_node_thins_is_only_a_bound(first):
    net = network(source=poisson(3, "first"), first=first, queue=Queue(service=0.5))
    load = loads_of(net)["queue"]
    assert (load.load, load.over) == (approx(1.5), False)
    assert load.remark.startswith("at most")


def test_unlike_machines_add_their_speeds():
    assert loads_of(workshop(1, 4))["queue"].load == approx(1 / 1.25)


def test_closed_loop_has_no_offered_load():
    assert not any(load.known or load.over for load in loads_of(closed()).values())
