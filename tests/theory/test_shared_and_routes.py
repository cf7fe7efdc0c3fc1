"""Loads with routes and shared resources; and no exact value for them."""

import pytest
from pytest import approx  # noqa: PT013
from small_models import network

from actorsim import (
    Acquire,
    Buffer,
    Delay,
    Gate,
    Generator,
    Itinerary,
    Machine,
    Pool,
    Queue,
    Release,
    Router,
    Sink,
    Stock,
    Take,
    exponential,
    expression,
)
from actorsim.theory.traffic import Traffic


def poisson(rate, to, **more):
    return Generator(interarrival=exponential(rate=rate), to=to, **more)


def markov(mean=1, **more):
    return Queue(service=exponential(mean=mean), **more)


def loads_of(**nodes):
    return Traffic(network(**nodes).blueprint()).loads


def shop(**more):
    return {
        "jobs": poisson(0.2, "plan", kind={"a": 0.25, "b": 0.75}),
        "plan": Itinerary(routes={"a": ["saw", "drill", "saw"], "b": ["drill"]}, to="pack"),
        "saw": markov(to="plan"),
        "drill": markov(to="plan"),
        "pack": markov(),
        **more,
    }


def test_the_traffic_equations_follow_each_kind_along_its_route():
    rates = {name: load.rate for name, load in loads_of(**shop()).items()}
    assert rates == approx({"saw": 0.1, "drill": 0.2, "pack": 0.2})


def test_those_who_leave_a_route_miss_its_later_stops():
    nodes = shop(saw=markov(to="check"), check=Router(to=["plan", "bin"]), bin=Sink())
    rates = {name: load.rate for name, load in loads_of(**nodes).items()}
    assert rates == approx({"saw": 0.05 + 0.025, "drill": 0.025 + 0.15, "pack": 0.0125 + 0.15})


def clinic(nurses):
    return {
        "door": poisson(0.5, "triage"),
        "triage": markov(1, needs={"nurses": 1}, to="dressing"),
        "dressing": markov(2, needs={"nurses": 2}, to="desk"),
        "desk": markov(),
        "nurses": Pool(size=nurses),
    }


def test_a_pools_load_adds_up_its_users():
    load = loads_of(**clinic(5))["nurses"]
    assert (load.work, load.load, load.remark) == (approx(2.5), approx(0.5), "")


def test_a_pool_that_is_too_small_is_overloaded():
    loads = loads_of(**clinic(2))
    assert loads["nurses"].over
    assert loads["desk"].remark.startswith("at most")


def test_a_pool_is_held_from_acquire_to_release():
    nodes = {
        "door": poisson(0.5, "admit"),
        "admit": Acquire(pool="beds", amount=2, to="ward"),
        "ward": Delay(delay=3, to="discharge"),
        "discharge": Release(pool="beds", to="desk"),
        "desk": markov(),
        "beds": Pool(size=4),
    }
    assert loads_of(**nodes)["beds"].load == approx(0.75)
    assert not loads_of(**nodes, visitors=poisson(1, "ward"))["beds"].known


def test_a_repairer_has_the_work_of_the_repairs():
    lathes = markov(servers=2, uptime=9, repair=1, repairer="fitter")
    loads = loads_of(door=poisson(0.5, "lathes"), lathes=lathes, fitter=Pool(size=1))
    assert loads["fitter"].load == approx(0.2)


def test_a_load_without_its_setups_is_never_called_an_upper_bound():
    saw = markov(setup=1)
    assert (
        loads_of(door=poisson(0.5, "saw"), saw=saw)["saw"].remark == "at least: not counting setups"
    )
    behind = loads_of(door=poisson(0.5, "first"), first=markov(capacity=2, to="saw"), saw=saw)
    assert behind["saw"].remark.startswith("roughly")


def test_a_bulk_server_can_do_its_most_at_once():
    assert loads_of(door=poisson(2, "oven"), oven=markov(bulk=[1, 4]))["oven"].load == approx(0.5)


@pytest.mark.parametrize(
    "nodes",
    [
        {"x": markov(needs={"pool": 1}, to="last"), "pool": Pool(size=1)},
        {"x": markov(setup=0.1, to="last")},
        {"x": markov(bulk=[1, 2], to="last")},
        {"x": markov(discipline="lifo", preempt="eject", preempted="last")},
        {"x": markov(leave_when=expression("x.queue_length > 2"), moved="last")},
        {"x": markov(uptime=9, repair=1, repairer="pool", to="last"), "pool": Pool(size=1)},
        {"x": Queue(service=expression("exponential(mean=1 + x.queue_length / 9)"), to="last")},
        {"x": Delay(delay=expression("now % 2"), to="last")},
        {"x": Router(to=["last", "out"], when=[expression("last.in_system < 2")]), "out": Sink()},
        {"x": Gate(open=[[0, 1], [5, 0]], cycle=10, to="last")},
        {"x": Take(stock="tank", amount=1, to="last"), "tank": Stock(initial=5)},
        {"x": Itinerary(routes={"*": ["last"]}), "last": markov(to="x")},
        {
            "x": Buffer(to=["m"]),
            "m": Machine(service=exponential(mean=1), needs={"pool": 1}, to="last"),
            "pool": Pool(size=1),
        },
    ],
)
def test_exact_values_end_where_a_feature_outside_the_formulas_begins(nodes):
    net = network(
        **{"door": poisson(0.5, "first"), "first": markov(to="x"), "last": markov(), **nodes}
    )
    result = net.run(until=20, warmup=5)
    assert {name.partition(".")[0] for name in result.metrics.exact} == {"first"}
