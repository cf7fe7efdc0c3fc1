"""Run actorsim beside other simulators, and print the tables of docs/performance.md.

Usage: python tests/benchmarks/compare.py [WORD ...], where words choose rows.
"""

import os
import platform
import statistics
import sys
from functools import partial
from importlib.metadata import version

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would count as processor time

import ours
import peers
import scaling
import workloads as w

ROUNDS = 9
SCALING_ROUNDS = 5
MANY, FEW, FEWEST = 3_000_000, 150_000, 50_000  # services a run, by the speed of the simulator


def line(stages, size):
    return partial(ours.line, stages, size)


def simpy(stages, size=FEW):
    return partial(peers.simpy_line, stages, size)


# The workload, its exact answer, how far the mean of the rounds may be off, and who runs it.
ROWS = [
    (
        "M/M/1",
        w.LINE_WAIT,
        0.07,
        {
            "actorsim": line(1, MANY),
            "SimPy": simpy(1),
            "cimba": partial(peers.cimba_queue, MANY),
            "Ciw": partial(peers.ciw_queue, FEWEST),
            "salabim": partial(peers.salabim_queue, FEWEST),
            "a C loop": partial(peers.c_queue, 5 * MANY),
        },
    ),
    ("a line of 10", w.LINE_WAIT, 0.12, {"actorsim": line(10, MANY), "SimPy": simpy(10)}),
    (
        "a line of 100",
        w.LINE_WAIT,
        0.25,
        {"actorsim": line(100, MANY), "SimPy": simpy(100, 2 * FEW)},
    ),
    (
        "priorities, preemption, patience",
        w.HIGH_SOJOURN,
        0.03,
        {
            "actorsim": partial(ours.priorities, MANY / 3),
            "Ciw": partial(peers.ciw_priorities, FEWEST / 2),
        },
    ),
    (
        "a line with blocking",
        w.blocking_throughput(),
        0.015,
        {
            "actorsim": partial(ours.blocking, MANY / 2),
            "Ciw": partial(peers.ciw_blocking, FEWEST / 2),
        },
    ),
    (
        "a Jackson network of 10",
        w.JACKSON_WAIT,
        0.1,
        {
            "actorsim": partial(ours.jackson, MANY / 2),
            "Ciw": partial(peers.ciw_jackson, FEWEST),
        },
    ),
    (
        "a queue as a plain Python class",
        w.LINE_WAIT,
        0.05,
        {
            "actorsim": partial(ours.plain_class, 4 * FEW),
            "SimPy": simpy(1),
        },
    ),
    (
        "10,000 sensors as custom classes",
        w.RECEIVED,
        0.01,
        {
            "actorsim": partial(ours.sensors, 4 * FEW),
            "SimPy": partial(peers.simpy_sensors, 4 * FEW),
        },
    ),
    (
        "M/M/1, uncompiled",
        w.LINE_WAIT,
        0.07,
        {
            "actorsim": partial(scaling.uncompiled_line, 1, FEWEST),
            "SimPy": simpy(1),
        },
    ),
]


def compare(name, exact, tolerance, simulators):
    runs = {simulator: [] for simulator in simulators}
    for seed in range(1, ROUNDS + 1):
        for simulator, run in simulators.items():
            runs[simulator].append(run(seed))
    speeds = {}
    for simulator, results in runs.items():
        answer = statistics.fmean(run.answer for run in results)
        if not abs(answer / exact - 1) <= tolerance:
            sys.exit(f"{name}: {simulator} answers {answer:.4g}, not {exact:.4g}")
        speeds[simulator] = [run.services / run.seconds for run in results]
    own = speeds.pop("actorsim")
    for peer, other in speeds.items():
        # Round by round, because a shared machine's speed drifts.
        ratios = sorted(a / b for a, b in zip(own, other, strict=True))
        first, second = (f"{statistics.median(each) / 1000:,.0f}" for each in (own, other))
        ratio = f"{statistics.median(ratios):.3g}× | {ratios[0]:.3g} to {ratios[-1]:.3g}"
        print(f"| {name} | {first} | {peer} | {second} | {ratio} |", flush=True)


def main(words):
    def chosen(name):
        return not words or any(word in name for word in words)

    packages = ("actorsim", "numpy", "simpy", "ciw", "salabim", "cimba")
    print(f"Python {platform.python_version()},", ", ".join(f"{p} {version(p)}" for p in packages))
    print("\n| workload | actorsim | peer | its speed | ratio | range |\n|---|--:|---|--:|--:|--:|")
    for row in ROWS:
        if chosen(row[0]):
            compare(*row)
    print("\n| measure | result |\n|---|--:|")
    for name, measure in scaling.ROWS.items():
        if chosen(name):
            print(f"| {name} | {measure(SCALING_ROUNDS)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
