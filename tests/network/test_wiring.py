"""What is refused before the run."""

import math
import re

import attrs
import pytest
from models import Outcome, network, one_queue

from actorsim import (
    Acquire,
    Batch,
    Buffer,
    Composite,
    Delay,
    Generator,
    InputError,
    Machine,
    Measure,
    Network,
    Pool,
    Port,
    Queue,
    Router,
    Simulation,
    Sink,
    exponential,
    normal,
    uniform,
)

SHIFTS = [[0, 1], [5, 2]]


@pytest.mark.parametrize(
    ("template", "words"),
    [
        (Queue(), 'needs the setting "service"'),
        (Queue(service=-1), "service: must not be negative"),
        (Queue(service=math.nan), "service: constant: value must be a finite number"),
        (Queue(service=math.inf), "service: must be finite"),
        (Queue(service="slow"), "service: must be a number or a distribution"),
        (Queue(service=normal(mean=5, sd=1)), "can go negative. Give it low=0"),
        (Queue(service=1, servers=-1), "servers: must be a whole number from 0"),
        (Queue(service=1, servers=2.5), "servers: must be a whole number from 0"),
        (Queue(service=1, servers=True), "servers: must be a whole number from 0"),
        (Queue(service=1, discipline="fifi"), 'Did you mean "fifo"?'),
        (Queue(service=1, capacity=3, waiting_room=1), 'both "capacity" and "waiting_room"'),
        (Queue(service=1, capacity=1, servers=2), "capacity (1) is below servers (2)"),
        (Queue(service=1, when_full="block"), 'needs a "capacity"'),
        (Queue(service=1, preempt="resume"), '"preempt" has no meaning with discipline = "fifo"'),
        (Queue(service=1, discipline="shortest", preempt="resample"), "has no meaning"),
        (Queue(service=1, discipline="sharing", patience=1), '"patience" has no meaning'),
        (Queue(service=1, discipline="sharing", waiting_room=1), '"waiting_room" has no meaning'),
        (Queue(service=1, shifts=SHIFTS, servers=2), 'both "servers" and "shifts"'),
        (Queue(service=1, shifts=SHIFTS[::-1]), "the times must rise"),
        (Queue(service=1, shifts=SHIFTS, cycle=5), "cycle: must be above the last time"),
        (Queue(service=1, shifts=[[0, 1, 2]]), "shifts: item 1: must have 2 values"),
        (Queue(service=1, shift_end="resume"), 'no meaning without "shifts"'),
        (Queue(service=1, cycle=4), '"cycle" repeats "shifts"'),
        (Queue(service=1, uptime=4), 'both "uptime" and "repair"'),
        (Queue(service=1, uptime=4, repair=1, servers=math.inf), "finite number of servers"),
        (Queue(service=1, to="exot"), 'to: there is no node "exot". Did you mean "exit"?'),
        (Queue(service=1, to=["exit"]), "Use a Router"),
        (Queue(service=1, to="pool"), "pool is a Pool, which takes no customers"),
        (Queue(service=1, to="many"), '"many" is a group of 2 nodes'),
        (Generator(), "Give one of: interarrival"),
        (Generator(interarrival=1, times=[1]), "has both interarrival and times"),
        (Generator(interarrival=0), "the clock would never move"),
        (Generator(times=[1, -1]), "times: item 2: must be a number, 0 or more"),
        (Generator(times=[1], batch=uniform(1, 3)), "batch: must give whole numbers"),
        (Generator(times=[1], kind={"a": 0.5}), "kind: the probabilities must add up to 1"),
        (Generator(times=[1], opens=2, closes=1), "before opens"),
        (Router(to=["many"], probabilities=[1]), "2 probabilities are needed"),
        (Router(to=["exit"], policy="fewest"), "exit holds none"),
        (Router(to=["exit"], policy="kind"), "needs a table by kind"),
        (Router(to=["many"], policy="fewest", probabilities=[1, 0]), 'only with policy = "random"'),
        (Measure(target="many", interval=1, quantity="in_sistem"), 'Did you mean "in_system"?'),
        (Buffer(to=["exit"]), "exit is a Sink, not a Machine"),
        (Machine(service=1), "is fed by nothing"),
        (Batch(), 'needs a "size", a "timeout" or both'),
        (Acquire(pool="exit"), "exit is a Sink, not a Pool"),
        (Acquire(pool="pool", amount=2), "above the size of pool"),
    ],
)
def test_a_mistake_is_refused_with_its_node_and_cause(template, words):
    net = network(exit=Sink(), pool=Pool(size=1))
    net.add("many", Queue(service=1), count=2)
    with pytest.raises(InputError, match=rf"^\[nodes.x\] .*{re.escape(words)}"):  # noqa: PT012
        net.add("x", template)
        net.blueprint()


@pytest.mark.parametrize(("name", "words"), [("exit", "twice"), ("a.b", "brackets"), ("", "name")])
def test_bad_names_are_refused(name, words):
    with pytest.raises(InputError, match=words):
        network(exit=Sink()).add(name, Sink())


@pytest.mark.parametrize(
    ("nodes", "words"),
    [
        ({"door": Generator(interarrival=1)}, "door makes customers for ever"),
        ({"q": Queue(service=1), "m": Measure(target="q", interval=1)}, "m takes samples for ever"),
        (
            {"door": Generator(times=[0], to="d"), "d": Delay(delay=1, to="d")},
            "d go round for ever",
        ),
    ],
)
def test_an_endless_model_needs_until(nodes, words):
    with pytest.raises(InputError, match=f'{words}.*Set "until"'):
        Simulation(network(**nodes)).run()


def test_a_closed_loop_cannot_drain():
    net = network(door=Generator(times=[0], to="d"), d=Delay(delay=1, to="d"))
    with pytest.raises(InputError, match='Leave out "drain"'):
        Simulation(net).complete(until=5, drain=True)


@attrs.define
class Pair(Composite):
    to: Port | None = None

    def build(self, net):
        net.add("exit", Delay(delay=1, to=self.to))
        net.add("first", Delay(delay=1, to="exit"))
        return "first"


@attrs.define
class Pairs(Composite):
    to: Port | None = None

    def build(self, net):
        net.add("split", Router(to=["pair"], policy="round_robin"))
        net.add("pair", Pair(to=self.to), count=2)


def test_composites_nest_and_keep_inner_and_outer_names_apart():
    run = Outcome(network(door=Generator(times=[0, 0], to="p"), p=Pairs(to="exit"), exit=Sink()))
    assert (run["p.pair[1].first.served"], run["exit.lifetime.mean"], run["exit.count"]) == (
        1,
        2,
        2,
    )


def test_a_port_may_name_a_part():
    net = network(door=Generator(times=[0], to="p.exit"), p=Pair(to="exit"), exit=Sink())
    assert Outcome(net)["exit.lifetime.mean"] == 1


def test_other_nodes_change_no_ones_numbers():
    def lefts(*extra):
        net = Network()
        for name in extra:
            net.add(name, Generator(interarrival=exponential(mean=1)))
        net.add("q", Queue(service=exponential(mean=1)))
        net.add("door", Generator(interarrival=exponential(mean=2), to="q"))
        return [visit.finished for visit in Outcome(net, until=50, drain=True).visits()]

    assert lefts() == lefts("a", "b")


def test_neither_a_run_nor_with_values_changes_the_network():
    net = one_queue([0, 0], service=2)
    assert Outcome(net.with_values({"q.servers": 2})).left() == [2, 2]
    assert Outcome(net).left() == Outcome(net).left() == [2, 4]
