"""What share of an experiment's work stays with the process that coordinates the workers?

python tests/benchmarks/coordinator.py [--seconds 8]

It counts processor time, so the machine need not be idle. Two sizes are run and subtracted, which
leaves out the start of the workers. No cluster can gain more than the inverse of the share.
"""

import argparse
import resource
import tempfile
import time
from pathlib import Path
from unittest import mock

from actorsim import load
from actorsim.experiment.workers import dispatch

ROOT = Path(__file__).parents[2]
MODELS = [ROOT / "scenarios" / "emergency_department.toml", ROOT / "scenarios" / "bank.toml"]
OUTPUTS = {
    "table": lambda run: str(run()),
    "--out": lambda run: str(run(out=True)),
    "--json": lambda run: run().to_json(),
}


def used():
    """Return the processor time of this process, and that of the workers that have ended."""
    workers = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time(), workers.ru_utime + workers.ru_stime


def measure(scenario, replications, output):
    """Return the processor time used here and there, from the call for workers on."""

    def run(out=False):
        with tempfile.TemporaryDirectory() as folder:
            return scenario.run(replications=replications, jobs=2, out=folder if out else None)

    def noting(*args):
        before.extend(used())
        return start(*args)

    before, start = [], dispatch.Dispatcher._start_workers
    with mock.patch.object(dispatch.Dispatcher, "_start_workers", noting):
        output(run)
    return [after - first for after, first in zip(used(), before, strict=True)]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=8, help="the work in the larger run")
    seconds = parser.parse_args().seconds
    dispatch.WORTH_WORKERS = 0
    for path in MODELS:
        scenario = load(path)
        str(scenario.run(replications=2))
        began = time.process_time()
        scenario.run(replications=30)
        many = round(seconds * 30 / (time.process_time() - began))
        for name, output in OUTPUTS.items():
            small, large = measure(scenario, many // 4, output), measure(scenario, many, output)
            here, there = large[0] - small[0], large[1] - small[1]
            print(
                f"{path.stem:22} {name:7} {here / (here + there):6.2%} of the added work; "
                f"{large[0]:.2f} s in all, beside the workers' {large[1]:.1f} s"
            )


if __name__ == "__main__":
    main()
