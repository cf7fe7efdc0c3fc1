"""What an experiment costs beside simulating: many short replications, and starting the command.

python tests/benchmarks/overhead.py
"""

import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

from actorsim import Simulation, load

SCENARIOS = Path(__file__).parents[2] / "scenarios"
REPLICATIONS = 10_000


def share_beside_simulating():
    """Time whole experiments in turn with the bare `complete` calls of the same replications."""
    scenario = load(SCENARIOS / "bank.toml")
    blueprint = scenario.network.blueprint()
    shares = []
    for _ in range(3):
        began = time.process_time()
        str(scenario.run(replications=REPLICATIONS))
        whole, simulating = time.process_time() - began, 0.0
        for number in range(1, REPLICATIONS + 1):
            simulation = Simulation(blueprint, replication=number)
            began = time.process_time()
            simulation.complete(420, True)
            simulating += time.process_time() - began
        shares.append((1 - simulating / whole, whole))
    return statistics.median_low(shares)


def peak_memory():
    """Return the peak in MB after 100 replications and after 10,000, with results thrown away."""
    scenario = load(SCENARIOS / "bank.toml")
    peaks = []
    for seed in range(REPLICATIONS // 100):
        scenario.run(replications=100, seed=seed)
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return peaks[0] / unit, peaks[-1] / unit


def start_up():
    tiny = ["-m", "actorsim", "run", SCENARIOS / "ten_customers.toml"]
    times = [], []
    for _ in range(15):
        for words, taken in zip((tiny, ["-c", "import numpy"]), times, strict=True):
            began = time.perf_counter()
            subprocess.run([sys.executable, *words], check=True, capture_output=True)
            taken.append(time.perf_counter() - began)
    return map(statistics.median, times)


def main():
    first, last = peak_memory()
    print(
        f"peak memory {first:.1f} MB after 100 replications, {last:.1f} MB after {REPLICATIONS:,}"
    )
    share, whole = share_beside_simulating()
    print(f"{REPLICATIONS:,} days of the bank: {whole:.2f} s, set-up and summary {share:.0%} (33%)")
    ours, numpy = start_up()
    print(f"actorsim run {ours:.3f} s, import numpy {numpy:.3f} s: {ours / numpy:.2f}× (3×)")
    return int(last > 1.05 * first or share > 1 / 3 or ours > 3 * numpy)


if __name__ == "__main__":
    sys.exit(main())
