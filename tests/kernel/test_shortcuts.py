"""What the kernel remembers or fetches ahead changes no run."""

from collections import Counter

import attrs
import pytest
from models import network

from actorsim import Generator, Process, Queue, Simulation, SimulationError, exponential, on


@attrs.define
class Listener(Process):
    heard: list = attrs.Factory(list)

    @on("*")
    def hear(self, signal):
        self.heard.append(signal.name)
        self.increment(signal.name)


def test_a_name_leads_to_the_process_that_has_it_now():
    port, children = "boss.child", []

    class Boss(Process):
        @on("hire")
        def hire(self, signal):
            children.append(self.spawn(Listener(), "child"))

        @on("call")
        def call(self, signal):
            self.send(port, signal.payload)

        @on("fire")
        def fire(self, signal):
            children[-1].retire()

    sim = Simulation(network(boss=Boss()))
    orders = [("hire",), ("call", "a"), ("fire",), ("hire",), ("call", "b"), ("fire",)]
    for time, order in enumerate([*orders, ("call", "c")]):
        sim.send("boss", *order, after=time)
    with pytest.raises(SimulationError, match=r'no process "boss\.child"'):
        sim.run()
    assert [child.heard for child in children] == [["a"], ["b"]]


def test_many_names_of_signals_ports_and_figures_are_kept_apart():
    names, ports = [f"s{n}" for n in range(30)], [f"p{n}" for n in range(29)]
    pairs = [(ports[n % 29], names[n * n % 30]) for n in range(2000)]

    class Caller(Process):
        def start(self):
            for port, name in pairs:
                self.send(port, name)

    sim = Simulation(network(caller=Caller(), **{port: Listener() for port in ports}))
    sim.run()
    counts = {name: value for name, value in sim.metrics().items() if ".rate" not in name}
    assert counts == Counter(f"{port}.{name}" for port, name in pairs)


def test_many_kinds_each_get_their_own_service():
    times = {f"k{n}": n for n in range(1, 31)}
    door = Generator(interarrival=1, kind=dict.fromkeys(times, 1 / 30), limit=2000, to="desk")
    sim = Simulation(network(door=door, desk=Queue(servers=100, service=times)))
    sim.run()
    figures = sim.metrics()
    assert {kind: figures[f"desk.sojourn[{kind}].mean"] for kind in times} == times


def test_the_schedulers_agree_on_a_network_that_is_fetched_ahead():
    door, desk = exponential(mean=1), exponential(mean=0.9)
    net = network(
        **{f"door{n}": Generator(interarrival=door, to=f"desk{n}") for n in range(3500)},
        **{f"desk{n}": Queue(service=desk) for n in range(3500)},
    )
    runs = [Simulation(net, scheduler=name) for name in (None, "single")]
    for run in runs:
        run.run(until=2)
    assert len(runs[0].process_list()) > 4000
    assert runs[0].fingerprint == runs[1].fingerprint
