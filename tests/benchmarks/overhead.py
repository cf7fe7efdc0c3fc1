"""What an experiment costs beside simulating: many short replications, and starting the command.

python tests/benchmarks/overhead.py
"""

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


def memory_growth():
    """Return the bytes that each further replication adds to the peak, and those of its result."""
    code = (
        "import resource, sys; from actorsim import load; "
        "result = load(sys.argv[1]).run(replications=int(sys.argv[2])); "
        "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, len(result.metrics))"
    )
    peaks = []
    for count in (100, REPLICATIONS):
        command = [sys.executable, "-c", code, SCENARIOS / "bank.toml", str(count)]
        peak, metrics = map(int, subprocess.check_output(command).split())
        peaks.append(peak * (1 if sys.platform == "darwin" else 1024))
    return (peaks[1] - peaks[0]) / (REPLICATIONS - 100), 8 * metrics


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
    growth, held = memory_growth()
    print(f"peak memory grows {growth:.0f} bytes a replication; its figures are {held} bytes")
    share, whole = share_beside_simulating()
    print(f"{REPLICATIONS:,} days of the bank: {whole:.2f} s, set-up and summary {share:.0%} (33%)")
    ours, numpy = start_up()
    print(f"actorsim run {ours:.3f} s, import numpy {numpy:.3f} s: {ours / numpy:.2f}× (3×)")
    return int(share > 1 / 3 or ours > 3 * numpy)


if __name__ == "__main__":
    sys.exit(main())
