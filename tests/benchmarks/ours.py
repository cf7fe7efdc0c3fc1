"""The workloads in actorsim, with the default statistics on. Set-up and summary are timed too."""

from collections import deque
from pathlib import Path

import attrs
import workloads as w
from actorsim.library import JacksonNetwork

from actorsim import Duration, Generator, Network, Process, Queue, Simulation, exponential, load, on

SCENARIOS = Path(__file__).parents[2] / "scenarios"


def measure(net, until, seed, answer, done=".served"):
    figures = {}

    def run():
        sim = Simulation(net, seed)
        sim.complete(until)
        figures.update(sim.metrics())

    net.blueprint()
    seconds = w.timed(run)
    services = sum(value for name, value in figures.items() if name.endswith(done))
    return w.Run(services, seconds, answer(figures))


def line_network(stages):
    net = Network()
    net.add("door", Generator(interarrival=exponential(mean=1), to="q0"))
    for stage in range(stages):
        to = f"q{stage + 1}" if stage + 1 < stages else None
        net.add(f"q{stage}", Queue(service=exponential(mean=w.SERVICE), to=to))
    return net


def line(stages, services, seed):
    return measure(line_network(stages), services / stages, seed, lambda m: m["q0.wait.mean"])


def priorities(services, seed):
    net = Network()
    for rank, kind in enumerate(["high", "low"]):
        gaps = exponential(rate=w.CLASS_RATE)
        net.add(kind, Generator(interarrival=gaps, kind=kind, priority=rank, to="q"))
    patience = {"high": float("inf"), "low": exponential(mean=w.PATIENCE)}
    service = exponential(rate=1)
    net.add("q", Queue(service=service, discipline="priority", preempt="resume", patience=patience))
    return measure(net, services / 0.7, seed, lambda m: m["q.sojourn[high].mean"])


def blocking(services, seed):
    net = Network()
    net.add("door", Generator(interarrival=exponential(rate=1), to="a"))
    for name, to, when_full in [("a", "b", "reject"), ("b", "c", "block"), ("c", None, "block")]:
        service = exponential(rate=1)
        net.add(name, Queue(service=service, waiting_room=w.ROOM, when_full=when_full, to=to))
    return measure(net, services / 2, seed, lambda m: m["c.throughput"])


def jackson(services, seed):
    net = Network()
    rates = {"service_rates": [1] * w.NODES, "arrival_rates": [0.2] * w.NODES}
    net.add("j", JacksonNetwork(routing=w.ROUTING, **rates))

    def wait(figures):
        return sum(figures[f"j.node{node + 1}.wait.mean"] for node in range(w.NODES)) / w.NODES

    return measure(net, services / 8, seed, wait)


@attrs.define
class PlainQueue(Process):
    service: Duration
    arrivals: deque = attrs.Factory(deque)

    @on("customer")
    def arrive(self, signal):
        self.arrivals.append((signal.payload, self.now))
        if len(self.arrivals) == 1:
            self.serve()

    @on("ready")
    def depart(self, signal):
        self.dispose(self.arrivals.popleft()[0])
        self.increment("served")
        if self.arrivals:
            self.serve()

    def serve(self):
        self.record("wait", self.now - self.arrivals[0][1])
        self.send(self, "ready", after=self.draw(self.service))


def plain_class(services, seed):
    net = Network()
    net.add("door", Generator(interarrival=exponential(mean=1), to="q"))
    net.add("q", PlainQueue(exponential(mean=w.SERVICE)))
    return measure(net, services, seed, lambda m: m["q.wait.mean"])


def sensors(messages, seed):
    values = {"n": w.SENSORS, "sensor.sleep": f"exponential(mean={w.SLEEP})"}
    net = load(SCENARIOS / "radio_sensors.toml", values).network

    def received(figures):
        return figures["gateway.received"] / (figures["gateway.received"] + figures["gateway.lost"])

    return measure(net, messages * w.SLEEP / w.SENSORS, seed, received, (".received", ".lost"))
