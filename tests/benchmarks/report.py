"""What does `--report` add to a run, and how large is the page?

python tests/benchmarks/report.py [--repeats 3]

Whole commands are timed, with and without the option, and the best of each is kept.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SCENARIOS = Path(__file__).parents[2] / "scenarios"
RUNS = (
    "bank.toml",
    "emergency_department.toml",
    "bank.toml --sweep staff=2,3,4",
    "inventory.toml --sweep s=5,10,15 --sweep S=20,30,40 --metric shop.profit.rate --until 1000",
    "radio_sensors.toml --set n=10000",
)


def timed(words):
    """Return the seconds on the clock and on the processor."""
    command = [sys.executable, "-m", "actorsim", "run", *words]
    began, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, cwd=SCENARIOS, check=True, capture_output=True)
    return time.perf_counter() - began, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


def best(words, repeats):
    return map(min, zip(*(timed(words) for _ in range(repeats)), strict=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "out.html")
        for run in RUNS:
            clock, processor = best(run.split(), repeats)
            more_clock, more_processor = best([*run.split(), "--report", str(page)], repeats)
            print(
                f"{page.stat().st_size / 1000:5.0f} kB  +{more_clock - clock:4.1f} s  "
                f"(processor +{more_processor - processor:4.1f} s)  {run}"
            )


if __name__ == "__main__":
    main()
