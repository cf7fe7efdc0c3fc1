"""Ways in which a custom class could give a wrong number in silence."""

import math

import attrs
import numpy as np
import pytest
from models import Outcome, assert_near, network, one_queue

from actorsim import (
    Delay,
    Generator,
    InputError,
    Machine,
    Port,
    Process,
    Queue,
    Simulation,
    Sink,
    exponential,
    on,
)


def test_a_level_that_a_replication_never_tracks_was_zero():
    class Fragile(Process):
        def start(self):
            self.send(self, "fail", after=self.draw(exponential(mean=2)))

        @on("fail")
        def fail(self, signal):
            self.track("down", 1)

    result = network(p=Fragile()).run(until=1, replications=2000)
    down = 1 - 2 * (1 - math.exp(-0.5))
    assert_near(result["p.down.mean"], down, 0.15)
    assert_near(result["p.down.share[0]"], 1 - down, 0.05)


def test_shares_hold_for_a_level_that_is_not_always_a_count():
    class Stock(Process):
        def start(self):
            for time, level in enumerate([1, -2, 0.5, 1, 0, -1]):
                self.send(self, "set", level, at=time)

        @on("set")
        def set_level(self, signal):
            self.track("stock", signal.payload)

    run = Outcome(network(p=Stock()), until=10)
    assert (run["p.stock.share[0]"], run["p.stock.share[1]"]) == (0.1, 0.2)


def test_a_source_that_gets_its_customers_back_stops_when_the_run_drains():
    class Client(Process):
        def start(self):
            self.send(self, "go", after=1)

        @on("go")
        def go(self, signal):
            self.pass_on("server", self.new_customer())
            self.start()

        @on("customer")
        def back(self, signal):
            self.dispose(signal.payload)

    net = network(client=Client(), server=Delay(delay=6, to="client"))
    assert Outcome(net, until=20, drain=True)["server.served"] == 20


def test_work_that_a_customer_has_ordered_is_done_while_the_run_drains():
    class Kitchen(Process):
        @on("customer")
        def order(self, signal):
            self.send(self, "cooked", after=1)
            self.pass_on("table", signal.payload)

        @on("cooked")
        def serve(self, signal):
            self.pass_on("meals", self.new_customer())

    net = one_queue([0] * 5, service=2, to="kitchen")
    for name, node in {"kitchen": Kitchen(), "table": Delay(delay=5), "meals": Sink()}.items():
        net.add(name, node)
    assert Outcome(net, until=1, drain=True)["meals.count"] == 5


def test_draining_a_model_without_customers_is_warned_of():
    class Ticker(Process):
        def start(self):
            self.send(self, "late", after=9)

    assert "none was made" in Outcome(network(p=Ticker()), until=1, drain=True).sim.warnings[0]


def test_no_state_leaks_through_spawned_processes_class_bodies_or_methods():
    @attrs.define
    class Child(Process):
        seen: list = []  # noqa: RUF008

        def start(self):
            self.seen.append(1)
            self.record("seen", len(self.seen))

    @attrs.define
    class Parent(Process):
        calls: int = 0
        table: dict = attrs.field(init=False)
        numbers = iter(range(1, 1000))

        def __attrs_post_init__(self):
            self.table = {"bump": self.bump}

        def bump(self):
            self.calls += 1

        def start(self):
            self.spawn(Child())
            self.table["bump"]()
            self.record("sum", self.calls + next(self.numbers))

    result = network(p=Parent()).run(until=1, replications=3)
    assert (result["p.seen.mean"].values, result["p.sum.mean"].values) == ([1] * 3, [2] * 3)


@attrs.define
class Holder(Process):
    thing: object
    to: Port | None = None


def test_a_field_may_hold_neither_a_random_generator_nor_another_node():
    with pytest.raises(InputError, match=r"\[nodes.p\] thing: .*Use self.random"):
        Simulation(network(p=Holder(np.random.default_rng())))
    queue = Queue(service=1)
    with pytest.raises(InputError, match=r"\[nodes.p\] thing: holds another node's template"):
        Simulation(network(q=queue, p=Holder([queue])))


@pytest.mark.parametrize("bind", [lambda own: lambda: own.seen, lambda own: own.seen.append])
def test_a_field_may_not_hold_a_function_that_acts_on_the_template(bind):
    @attrs.define
    class Bound(Process):
        seen: list = attrs.Factory(list)
        action: object = None

        def __attrs_post_init__(self):
            self.action = bind(self)

    with pytest.raises(InputError, match=r"\[nodes.p\] action: .*acts on the template"):
        Simulation(network(p=Bound()))


def test_a_template_that_is_changed_after_it_was_added_is_refused():
    desk = Queue(service=1)
    net = network(desk=desk)
    Simulation(net)
    desk.servers = 4
    with pytest.raises(InputError, match="with_values"):
        Simulation(net)


def test_with_values_computes_a_dependent_default_again():
    @attrs.define
    class Shop(Process):
        most: int
        stock: int = attrs.Factory(lambda self: self.most, takes_self=True)

    assert Simulation(network(s=Shop(10)).with_values({"s.most": 40}))["s"].stock == 40


@pytest.mark.parametrize(
    ("base", "body", "words"),
    [
        (Queue, {"servers": 4}, "a new default needs an annotation"),
        (Machine, {"service_time": lambda self, customer: 1}, "would never be called"),
        (Process, {"run": lambda self: (yield)}, "only a Sequential runs"),
    ],
)
def test_what_nothing_would_heed_is_refused(base, body, words):
    with pytest.raises(InputError, match=words):
        type("Mine", (base,), body)


def test_a_built_in_field_with_a_new_default_works_as_before():
    @attrs.define(kw_only=True)
    class Pair(Queue):
        service: float = 2
        servers: int = 2

    sim = Simulation(network(door=Generator(times=[1] * 6, to="q"), q=Pair()))
    sim["q"].servers = 3
    sim.run()
    assert sim.now == 5


def test_a_replication_that_ends_in_its_warmup_has_no_figures():
    run = Outcome(one_queue([0], service=1), warmup=5)
    assert math.isnan(run["q.served"])
    assert "ended before its warm-up" in run.sim.warnings[0]
