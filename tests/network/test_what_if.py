"""Copying a running simulation, and changing the copy."""

import copy

import attrs
import pytest
from actorsim.library import Tandem
from models import ROOT, network, one_queue

from actorsim import Generator, InputError, Process, Simulation, SimulationError, exponential, load


@pytest.mark.parametrize(
    "name", ["emergency_department", "blocking_line", "call_centre", "inventory", "from_scratch"]
)
def test_an_unchanged_copy_goes_on_exactly_as_the_original(name):
    net = load(ROOT / "scenarios" / f"{name}.toml").network
    unbroken, original = Simulation(net, warmup=50), Simulation(net, warmup=50)
    original.run(until=300)
    twin = copy.deepcopy(original)
    for sim in (twin, original, unbroken):
        sim.run(until=600)
    assert twin.fingerprint == original.fingerprint == unbroken.fingerprint
    assert repr(twin.metrics()) == repr(original.metrics()) == repr(unbroken.metrics())


def test_a_long_chain_of_nodes_can_be_copied():
    line = Tandem(stages=1500, service=exponential(mean=0.01))
    sim = Simulation(network(door=Generator(times=[0, 1, 2], to="line"), line=line))
    sim.run(until=5)
    twin = sim.copy()
    twin.run()
    assert (twin.metrics()["line.stage1500.served"], sim.now) == (3, 5)


def test_a_change_takes_effect_in_the_copy_alone():
    sim = Simulation(one_queue([0, 0, 0], service=10))
    sim.run(until=1)
    more, faster = sim.copy(), sim.copy()
    more["q"].servers = 3
    faster["q"].service = 1
    for each in (sim, more, faster):
        each.run()
    assert (sim.now, more.now, faster.now) == (30, 11, 12)


def test_a_change_that_cannot_take_effect_is_refused():
    queue = Simulation(one_queue([0], service=10, capacity=2))["q"]
    with pytest.raises(InputError, match='"discipline" can\'t change during a run'):
        queue.discipline = "lifo"
    with pytest.raises(InputError, match=r"capacity \(2\) is below servers \(3\)"):
        queue.servers = 3
    assert (queue.discipline, queue.servers) == ("fifo", 1)


@attrs.define
class Noter(Process):
    choose: object
    notes: list = attrs.Factory(list)
    actions: object = None

    def start(self):
        self.actions = self.choose(self)

    def note(self, text):
        self.notes.append(text)


@pytest.mark.parametrize(
    "choose",
    [
        lambda process: lambda text: process.note(text),
        lambda process: [lambda text, notes=process.notes: notes.append(text)],
        lambda process: {"first": (1, process.notes.append)},
    ],
)
def test_a_function_that_would_act_on_the_original_is_refused(choose):
    sim = Simulation(network(p=Noter(choose)))
    sim.run(until=1)
    with pytest.raises(SimulationError, match="would still act on the original"):
        sim.copy()


def test_a_kept_method_acts_on_the_copy():
    word = "copy"
    sim = Simulation(network(p=Noter(lambda process: [process.note, lambda: word])))
    sim.run(until=1)
    twin = sim.copy()
    note, text = twin["p"].actions
    note(text())
    assert (sim["p"].notes, twin["p"].notes) == ([], ["copy"])
