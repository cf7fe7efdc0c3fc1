"""Long runs against the exact results of queueing theory."""

import pytest
from actorsim.library import ClosedLoop, ForkJoin, JacksonNetwork
from models import assert_near, network

from actorsim import Generator, Queue, Sink, exponential, lognormal, uniform

pytestmark = pytest.mark.slow


def run(rate, node, customers=40_000, **door):
    source = Generator(interarrival=exponential(rate=rate), to="q", **door)
    until = customers / rate
    return network(door=source, q=node).run(until=until, warmup=until / 50, replications=25)


@pytest.mark.parametrize(("rate", "wait", "customers"), [(0.5, 1, 40_000), (0.9, 9, 400_000)])
def test_mm1(rate, wait, customers):
    assert_near(run(rate, Queue(service=exponential(rate=1)), customers)["q.wait.mean"], wait, 0.04)


def test_mm3():
    assert_near(
        run(0.2, Queue(service=exponential(rate=0.1), servers=3))["q.wait.mean"], 4.44444, 0.05
    )


def test_mm1_with_finite_capacity():
    result = run(9, Queue(service=exponential(rate=10), capacity=11))
    assert_near(result["q.in_system.mean"], 4.27690, 0.02)


@pytest.mark.parametrize("service", [1, uniform(0, 2), lognormal(mean=1, sd=2)])
def test_erlang_loss_holds_for_any_service(service):
    assert_near(
        run(8, Queue(service=service, servers=10, waiting_room=0))["q.loss"], 0.121661, 0.04
    )


def test_erlang_a():
    result = run(10, Queue(service=exponential(rate=1), servers=10, patience=exponential(mean=2)))
    assert_near(result["q.queue_length.mean"], 2.07826, 0.04)
    assert_near(result["q.abandonment"], 0.103913, 0.04)


@pytest.mark.parametrize(("preempt", "high", "low"), [(None, 2, 6), ("resume", 1.25, 6.25)])
def test_two_priority_classes(preempt, high, low):
    queue = Queue(service=exponential(rate=1), discipline="priority", preempt=preempt)
    labels = {"kind": {"high": 0.25, "low": 0.75}, "priority": {"high": 0, "low": 1}}
    result = run(0.8, queue, 100_000, **labels)
    assert_near(result["q.sojourn[high].mean"], high, 0.02)
    assert_near(result["q.sojourn[low].mean"], low, 0.03)


@pytest.mark.parametrize("work", [0.2, exponential(mean=0.2), lognormal(mean=0.2, sd=0.3)])
def test_sharing_holds_for_any_work(work):
    assert_near(run(3, Queue(service=work, discipline="sharing"))["q.sojourn.mean"], 0.5, 0.04)


@pytest.mark.parametrize("discipline", ["lifo", "random"])
def test_the_order_of_service_changes_the_variance_but_not_the_mean(discipline):
    result = run(0.5, Queue(service=exponential(rate=1), discipline=discipline), 80_000)
    second_moment = {"lifo": 4 / (1 - 0.5), "random": 4 / (1 - 0.25)}[discipline]  # FIFO has 4
    assert_near(result["q.wait.mean"], 1, 0.03)
    assert_near(result["q.wait.variance"], second_moment - 1, 0.08)


def test_closed_network():
    stages = [Queue(service=exponential(mean=1)), Queue(service=exponential(mean=0.5))]
    loop = ClosedLoop(population=10, think=exponential(mean=10), stages=stages)
    result = network(loop=loop).run(until=30_000, warmup=300, replications=25)
    assert_near(result["loop.stage1.throughput"], 0.750875, 0.01)
    assert_near(result["loop.stage1.in_system.mean"], 1.92953, 0.02)
    assert_near(result["loop.stage2.in_system.mean"], 0.561723, 0.02)


def test_fork_and_join():
    result = run(0.5, ForkJoin(branches=2, service=exponential(rate=1)))
    assert_near(result["q.join.response.mean"], 2.875, 0.02)


def test_jackson_network():
    # The flows solve a = 1 + b / 4 and b = a / 2 + 0.5: a = 9 / 7 and b = 8 / 7.
    jackson = JacksonNetwork(
        service_rates=[2, 2], routing=[[0, 0.5], [0.25, 0]], arrival_rates=[1, 0.5], to="exit"
    )
    result = network(j=jackson, exit=Sink()).run(until=20_000, warmup=200, replications=25)
    assert_near(result["j.node1.in_system.mean"], 9 / 5, 0.03)
    assert_near(result["exit.lifetime.mean"], (9 / 5 + 8 / 6) / 1.5, 0.03)
