"""Run one workload in actorsim alone, for a profiler or a count of instructions.

    valgrind --tool=callgrind python tests/benchmarks/one.py clinic 200000

Count two sizes and take the difference, to leave out the imports.
"""

import argparse
import os
from functools import partial

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would be counted

import ours

WORKLOADS = {
    "mm1": partial(ours.line, 1),
    "line10": partial(ours.line, 10),
    "line100": partial(ours.line, 100),
    "signals-alone": ours.signals_alone,
    "priorities": ours.priorities,
    "blocking": ours.blocking,
    "jackson": ours.jackson,
    "plain": ours.plain_class,
    "sensors": ours.sensors,
    "sequential": ours.process_for_each_customer,
    "nurses": ours.shared_nurses,
    "bank": ours.bank,
    "unbroken-bank": ours.unbroken_bank,
    "clinic": ours.clinic,
    "emergency": ours.emergency_department,
    "trace": ours.traced_line,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workload", choices=WORKLOADS)
    parser.add_argument("services", type=float, help="about how many to simulate")
    arguments = parser.parse_args()
    run = WORKLOADS[arguments.workload](arguments.services, 1)
    print(
        f"{run.services:,.0f} services in {run.seconds:.3f} s of processor time: "
        f"{run.seconds / run.services * 1e9:,.0f} ns each; answer {run.answer:.4g}"
    )
