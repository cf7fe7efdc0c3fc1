"""The workloads in actorsim, with the default statistics on. Set-up and summary are timed too."""

import tempfile
from collections import deque
from pathlib import Path

import attrs
import workloads as w
from actorsim.library import JacksonNetwork

from actorsim import (
    Duration,
    Generator,
    Network,
    Pool,
    Port,
    Process,
    Queue,
    Sequential,
    Simulation,
    Sink,
    Tracer,
    exponential,
    load,
    on,
)

HERE = Path(__file__).parent
SCENARIOS = HERE.parents[1] / "scenarios"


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


def signals_alone(customers, seed):
    """The signals and the draws of M/M/1, without the queue: two timers and one hand-over."""
    net = Network()
    net.add("door", Generator(interarrival=exponential(mean=1), to="exit"))
    net.add("clock", Generator(interarrival=exponential(mean=1)))
    net.add("exit", Sink())
    return measure(net, customers, seed, lambda m: m["exit.count"] / customers, "exit.count")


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


@attrs.define
class Visitor(Sequential):
    server: Port
    work: float

    def run(self):
        came = self.now
        yield self.acquire(self.server, 1)
        self.record("wait", self.now - came)
        yield self.hold(self.work)
        self.release(self.server)


@attrs.define
class Door(Sequential):
    gap: Duration
    service: Duration
    server: Port

    def run(self):
        while True:
            yield self.hold(self.gap)
            self.spawn(Visitor(self.server, self.draw(self.service)))
            self.increment("visitors")


def process_for_each_customer(services, seed):
    net = Network()
    net.add("door", Door(exponential(mean=1), exponential(mean=w.SERVICE), "server"))
    net.add("server", Pool(size=1))
    return measure(net, services, seed, lambda m: m["door.wait.mean"], ".visitors")


def shared_nurses(services, seed):
    def wait(figures):
        waited = sum(figures[f"{room}.wait.mean"] * figures[f"{room}.served"] for room in "ab")
        return waited / (figures["a.served"] + figures["b.served"])

    net = load(HERE / "shared_nurses.toml").network
    return measure(net, services / 0.2, seed, wait, ("a.served", "b.served"))


def experiment(path, replications, days, stations, seed):
    """Time a whole experiment in one process, up to its printed table."""
    scenario, results = load(path), []

    def run():
        results.append(scenario.run(replications=max(2, round(replications)), seed=seed, jobs=1))
        str(results[0])

    seconds = w.timed(run)
    served = [results[0][f"{station}.served"] for station in stations]
    total = sum(sum(each.values) for each in served)
    return w.Run(total, seconds, sum(each.mean for each in served) / days)


def bank(services, seed):
    return experiment(SCENARIOS / "bank.toml", services / w.BANK_SERVICES, 1, ["clerks"], seed)


def unbroken_bank(services, seed):
    net = load(SCENARIOS / "bank.toml").network
    return measure(net, services, seed, lambda m: m["clerks.served"] * w.BANK_DAY / services)


def clinic(services, seed):
    stations = ["triage", "registration", "examination", "treatment", "stabilising", "surgery"]
    return experiment(HERE / "clinic.toml", services / w.CLINIC_SERVICES, 1, stations, seed)


def emergency_department(services, seed):
    stations = ["triage", "doctors", "xray", "observation"]
    months = services / (30 * w.EMERGENCY_SERVICES)
    return experiment(SCENARIOS / "emergency_department.toml", months, 30, stations, seed)


def traced_line(signals, seed):
    """Trace a line of ten to a file. This one counts signals, not services."""
    net = line_network(10)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.jsonl")

        def run():
            with Tracer(path) as tracer:
                Simulation(net, seed, observers=[tracer]).complete(signals / 21)

        seconds = w.timed(run)
        with open(path, "rb") as file:
            written = sum(row.startswith(b'{"event": "signal"') for row in file)
    return w.Run(written, seconds, written / signals)
