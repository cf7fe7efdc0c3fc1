"""The order of delivery, which no scheduler may change."""

import random

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from models import Outcome, network

from actorsim import Generator, Network, Process, Queue, Simulation, on
from actorsim.kernel import SCHEDULERS


@attrs.define
class Chatter(Process):
    """Sends, cancels and reschedules at random, and checks each delivery against a sorted list."""

    chances: list
    pending: dict
    heard: list
    size: int

    def start(self):
        self.chance = self.chances[0]
        self.act(3)

    @on("ping")
    def ping(self, signal):
        assert min(self.pending) == (self.now, signal.priority, signal.id)
        del self.pending[min(self.pending)]
        self.heard.append((self.now, self.name, signal.id))
        self.act(self.chance.choice([0, 1, 1, 2, 4]) if signal.id < 400 else 0)

    def act(self, sends):
        for _ in range(sends):
            to = f"p{self.chance.randrange(self.size)}"
            delay = self.chance.choice([0, 0, 0.1, 0.2, 0.3, 1, self.chance.random()])
            self.note(
                self.send(to, "ping", after=delay, priority=self.chance.choice([0, 0, -1, 1]))
            )
        if self.pending and self.chance.random() < 0.4:
            signal = self.pending.pop(self.chance.choice(list(self.pending)))
            if self.chance.random() < 0.5:
                assert self.cancel(signal)
            else:
                self.note(self.reschedule(signal, after=self.chance.choice([0, 0.1])))
            assert not self.cancel(signal)

    def note(self, signal):
        self.pending[signal.time, signal.priority, signal.id] = signal


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(2, 12))
def test_all_schedulers_deliver_by_time_priority_and_order_of_sending(seed, size):
    net = Network()
    shared = {"chances": [random.Random(seed)], "pending": {}, "heard": []}
    for place in range(size):
        net.add(f"p{place}", Chatter(size=size, **shared))
    runs = []
    for scheduler in SCHEDULERS:
        sim = Simulation(net, scheduler=scheduler)
        sim.run(until=0.3)
        sim = sim.copy()
        sim.run()
        assert not sim["p0"].pending
        runs.append((sim["p0"].heard, sim.fingerprint))
    assert all(run == runs[0] for run in runs)


class Listener(Process):
    def start(self):
        self.heard = []

    @on("*")
    def hear(self, signal):
        self.heard.append((self.now, signal.name))
        if signal.name == "relay":
            self.send(self, "sum", after=0.2)


def test_times_are_rounded_so_that_sums_meet():
    sim = Simulation(network(p=Listener()))
    sim.send("p", "relay", after=0.1)
    sim.send("p", "plain", after=0.3)
    sim.run()
    assert sim["p"].heard == [(0.1, "relay"), (0.3, "plain"), (0.3, "sum")]


def test_a_coarse_resolution_rounds_to_its_steps():
    sim = Simulation(network(p=Listener()), resolution=0.25)
    assert sim.send("p", "x", after=1.1).time == 1


def test_run_goes_on_where_it_stopped_and_step_returns_the_signal():
    sim = Simulation(network(p=Listener()))
    for time in (1, 2, 3):
        sim.send("p", f"at{time}", after=time)
    sim.run(until=1)
    sim.run(until=1.5)
    assert (sim.now, len(sim["p"].heard)) == (1.5, 1)
    signal = sim.step()
    assert (signal.name, signal.time, signal.sender, signal.receiver) == ("at2", 2, None, sim["p"])
    assert (sim.step().name, sim.step(), sim.now) == ("at3", None, 3)


@pytest.mark.parametrize("other", [("p", "x", 2), ("q", "x", 1), ("p", "y", 1)])
def test_a_fingerprint_depends_on_time_receiver_and_name(other):
    def fingerprint(to, name, time):
        sim = Simulation(network(p=Listener(), q=Listener()))
        sim.send(to, name, after=time)
        sim.run()
        return sim.fingerprint

    assert fingerprint("p", "x", 1) == fingerprint("p", "x", 1) != fingerprint(*other)


def loss_of_thirds(**options):
    door = Generator(interarrival=1 / 3, limit=30, to="q")
    run = Outcome(network(door=door, q=Queue(service=2 / 3, servers=2, waiting_room=0)), **options)
    return run["q.loss"], run.sim.warnings


def test_thirds_are_warned_of_and_tie_at_the_resolution_advised():
    assert 'set "resolution" to 1 / 3000000' in loss_of_thirds()[1][0]
    assert loss_of_thirds(resolution=1 / 3000000) == (0, [])


def test_a_clock_too_late_to_round_is_warned_of():
    net = network(door=Generator(interarrival=0.1, opens=1e7, limit=3))
    assert "too coarse" in Outcome(net).sim.warnings[0]
    assert not Outcome(net, resolution=1e-6).sim.warnings
