"""How much faster is a long experiment with two workers? Needs two idle cores.

python tests/benchmarks/workers.py [--seconds 30]

The whole command is timed, start-up included.
"""

import argparse
import subprocess
import sys
import time
from pathlib import Path

from actorsim import load

BANK = Path(__file__).parents[2] / "scenarios" / "bank.toml"
UNTIL = 200_000


def timed(replications, jobs):
    command = [sys.executable, "-m", "actorsim", "run", str(BANK), "--json", f"--jobs={jobs}"]
    command += [f"--until={UNTIL}", f"--replications={replications}"]
    began = time.perf_counter()
    output = subprocess.run(command, check=True, capture_output=True).stdout
    return time.perf_counter() - began, output


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30, help="the length with one worker")
    seconds = parser.parse_args().seconds
    scenario = load(BANK)
    scenario.run(until=10, replications=2)
    began = time.perf_counter()
    scenario.run(until=UNTIL, replications=10)
    replications = max(4, 2 * round(seconds * 5 / (time.perf_counter() - began)))
    (one, serial), (two, parallel) = timed(replications, 1), timed(replications, 2)
    if serial != parallel:
        sys.exit("The results differ.")
    print(f"{replications} replications of the bank until {UNTIL:,}, with identical results")
    print(f"one process {one:.1f} s, two workers {two:.1f} s: {one / two:.2f}× (target: 1.8×)")
    return int(one / two < 1.8)


if __name__ == "__main__":
    sys.exit(main())
