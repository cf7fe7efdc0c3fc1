"""How actorsim's own cost grows. Memory is measured in a fresh interpreter each time."""

import os
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

import ours
import workloads as w

from actorsim import Generator, Network, Queue, Simulation, exponential, load, uniform


def median(function, rounds):
    return statistics.median(function() for _ in range(rounds))


def elsewhere(expression):
    """Evaluate an expression of this module in a new interpreter. Add its peak memory in MB."""
    paths = [str(Path(__file__).parent)]
    code = (
        f"import sys; sys.path[:0] = {paths}; from scaling import *; print(*{expression}, peak())"
    )
    return [float(word) for word in subprocess.check_output([sys.executable, "-c", code]).split()]


def peak():
    # The high-water mark of this program alone: ru_maxrss would start from the parent's size.
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def uncompiled_line(stages, services, seed):
    with mock.patch.dict(os.environ, ACTORSIM_BUILD="python"):
        return w.Run(*elsewhere(f"ours.line({stages}, {services}, {seed})")[:3])


def replicate(hundreds):
    bank = load(ours.SCENARIOS / "bank.toml")
    runs = (bank.run(replications=100, seed=seed, jobs=1) for seed in range(hundreds))
    return [sum(run["exit.count"].mean for run in runs)]


def more_replications(rounds):
    few, many = (elsewhere(f"replicate({hundreds})")[-1] for hundreds in (1, 100))
    return f"{many / few - 1:+.1%} of {few:.0f} MB"


def many_queues(rounds):
    def cost(count):
        # Side by side, so that all queues are at work from the start.
        net = Network()
        for place in range(count):
            net.add(f"door{place}", Generator(interarrival=exponential(mean=1), to=f"q{place}"))
            net.add(f"q{place}", Queue(service=exponential(mean=w.SERVICE)))
        sim = Simulation(net)
        sim.run(until=600)
        span = 2_000_000 / count
        return median(lambda: w.timed(lambda: sim.run(until=sim.now + span)), rounds)

    return f"{cost(10_000) / cost(100):.1f}×"


def build(count):
    began = time.perf_counter()
    sim = Simulation(ours.line_network(count))
    return time.perf_counter() - began, len(sim.processes)


def huge_network(rounds):
    runs = [elsewhere("build(100_000)") for _ in range(rounds)]
    seconds, _, megabytes = map(statistics.median, zip(*runs, strict=True))
    return f"{seconds:.1f} s, {megabytes:.0f} MB"


def longer_run(rounds):
    short, long = (elsewhere(f"ours.line(10, {size}, 1)")[-1] for size in (2e6, 2e7))
    return f"{long / short - 1:+.1%} of {short:.0f} MB"


def long_line(rounds):
    def cost(waiting):
        net = Network()
        gaps = exponential(rate=2)
        net.add("door", Generator(interarrival=gaps, priority=uniform(0, 1), to="q"))
        patience = exponential(mean=waiting)
        net.add("q", Queue(service=exponential(rate=1), discipline="priority", patience=patience))
        sim = Simulation(net)
        sim.run(until=4 * waiting)
        assert abs(sim["q"].queue_length / waiting - 1) < 0.5
        return median(lambda: w.timed(lambda: sim.run(until=sim.now + 200_000)), rounds)

    return f"{cost(100_000) / cost(100):.1f}×"


def tracing(rounds):
    runs = [ours.traced_line(500_000, seed) for seed in range(1, rounds + 1)]
    return f"{statistics.median(run.services / run.seconds for run in runs) / 1e6:.2f} million"


def start_up(rounds):
    def wall(*arguments):
        began = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        return time.perf_counter() - began

    scenario = ours.SCENARIOS / "ten_customers.toml"
    pairs = [
        (wall("-m", "actorsim", "run", scenario), wall("-c", "import numpy"))
        for _ in range(3 * rounds)
    ]
    own, numpy = map(statistics.median, zip(*pairs, strict=True))
    return f"{own / numpy:.1f}× ({own:.2f} s)"


ROWS = {
    "a line of 10 with `--trace`: signals a second": tracing,
    "10,000 queues against 100: time a service": many_queues,
    "100,000 queues: building": huge_network,
    "a run ten times as long: peak memory": longer_run,
    "10,000 replications against 100, results aside: peak memory": more_replications,
    "100,000 waiting against 100, with priorities and patience: time a customer": long_line,
    "`actorsim run` on the ten customers, against `import numpy`": start_up,
}
