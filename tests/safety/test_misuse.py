"""No misuse from Python can crash the interpreter. Each case runs in its own, in case it does."""

import pytest

PRELUDE = """
import attrs
from actorsim import *

@attrs.define
class Agent(Process):
    act: object = None

    @on("go")
    def go(self, signal):
        self.act(self, signal)

def simulation(act=None, desk=None):
    net = Network()
    net.add("door", Generator(times=[0, 0, 0], to="desk"))
    net.add("desk", desk or Queue(service=5, patience=20))
    net.add("agent", Agent(act))
    sim = Simulation(net)
    sim.send("agent", "go", after=1)
    return sim

def refused(function, message, kind=ActorsimError):
    try:
        function()
    except kind as error:
        assert message in str(error), error
    else:
        raise AssertionError(f"not refused: {message}")
"""

CASES = {
    "cancelling twice or after delivery": """
def act(agent, delivered):
    later = agent.send(agent, "go", after=1)
    assert [agent.cancel(each) for each in (later, later, delivered)] == [True, False, False]
simulation(act).run()
""",
    "things of another simulation": """
one, other = simulation(), simulation()
refused(lambda: one["agent"].send(other["agent"], "go"), "another simulation")
refused(lambda: one["agent"].cancel(other.send("agent", "go")), "another simulation")
refused(lambda: one["agent"].dispose(other["agent"].new_customer()), "another simulation")
""",
    "running from inside a handler": """
sim = simulation(lambda agent, signal: sim.run())
refused(sim.run, "inside its own handler")
""",
    "carrying on after an exception": """
sim = simulation(lambda agent, signal: 1 / 0)
refused(sim.run, "ZeroDivisionError")
for again in (sim.run, sim.step, sim.copy, sim.finish):
    refused(again, "can't go on")
assert sim.metrics()["desk.arrived"] == 3
""",
    "keeping a process and a signal of a simulation that is gone": """
import gc
sim = simulation()
agent, signal = sim["agent"], sim.send("agent", "go", "kept", after=2)
del sim
gc.collect()
assert (signal.payload, agent.cancel(signal)) == ("kept", True)
""",
    "moving a built-in type's timer": """
sim = simulation()
sim.run(0)
for signal in dict(sim.process_list())["desk"]:
    refused(lambda: sim["agent"].reschedule(signal, after=1), "built-in")
    refused(lambda: sim["desk"].arrive(signal), "is a timer")
""",
    "copying a signal or a customer": """
import copy
sim = simulation()
agent, signal = sim["agent"], sim.send("agent", "go", after=2)
assert [agent.cancel(each) for each in (copy.copy(signal), signal)] == [True, False]
for duplicate, thing in [(copy.deepcopy, signal), (copy.copy, agent.new_customer())]:
    refused(lambda: duplicate(thing), "copied", TypeError)
""",
    "sending to a process while it retires": """
class Nag(Observer):
    def cancelled(self, signal, time, cause):
        if signal.payload:
            sim.send("agent", "go", after=1)
net = Network()
net.add("agent", Agent())
sim = Simulation(net, observers=[Nag()])
sim.send("agent", "go", "first", after=1)
sim["agent"].retire()
assert sim.process_list() == []
""",
    "changing a queue while it chooses": """
class Fickle(Queue):
    def next_customer(self, waiting):
        self.servers = 1
        return waiting[0]
refused(simulation(lambda *_: None, Fickle(service=5)).run, "must only choose")
""",
    "a distribution of the wrong shape": """
class Hollow(Distribution):
    mean = variance = 1.0
    def sample(self, random, size):
        return random.random((size, 0))
refused(lambda: simulation()["agent"].draw(Hollow()), "row of numbers")
""",
}


@pytest.mark.parametrize("code", CASES.values(), ids=CASES)
def test_misuse_gets_its_answer(capped, code):
    done = capped(PRELUDE + code)
    assert done.returncode == 0, done.stderr


def test_random_misuse_never_crashes(capped):
    done = capped("from safety import misuse; raise SystemExit(misuse.main(0, 300))", seconds=60)
    assert done.returncode == 0, f"round {done.stdout.split()[-1:]}: {done.stderr}"
