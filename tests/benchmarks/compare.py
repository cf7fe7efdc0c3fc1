"""Run actorsim beside other simulators, and print the tables of docs/performance.md."""

import argparse
import os
import platform
import statistics
import sys
from functools import partial
from importlib.metadata import distributions

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would count as processor time

import answers
import ours
import peers
import scaling
import workloads as w

MANY, FEW, FEWEST = 3_000_000, 100_000, 30_000  # services a run, by the speed of the simulator


def simpy(workload, *arguments):
    return partial(peers.in_python, "simpy", workload, *arguments)


def ciw(workload, *arguments):
    return partial(peers.in_python, "ciw", workload, *arguments)


def beside_simpy(own, workload, *shape, size=FEW):
    return {
        "actorsim": own,
        "SimPy": simpy(workload, *shape, size),
        "SimPy on PyPy": partial(peers.in_pypy, workload, *shape, 4 * size),
    }


def line(stages, size=FEW):
    return beside_simpy(partial(ours.line, stages, MANY), "line", stages, size=size)


# The workload, its exact answer, how far the mean of nine rounds may be off, and who runs it.
ROWS = [
    (
        "M/M/1",
        w.LINE_WAIT,
        0.07,
        {
            **line(1),
            "cimba": partial(peers.in_python, "cimba", "queue", MANY),
            "simmer": partial(peers.simmer_queue, FEW),
            "Ciw": ciw("queue", FEWEST),
            "salabim": partial(peers.in_python, "salabim", "queue", FEWEST),
            "a C loop": partial(peers.c_queue, 3 * MANY),
        },
    ),
    ("a line of 10", w.LINE_WAIT, 0.12, line(10)),
    ("a line of 100", w.LINE_WAIT, 0.25, line(100, 2 * FEW)),
    (
        "priorities, preemption, patience",
        w.HIGH_SOJOURN,
        0.03,
        {"actorsim": partial(ours.priorities, MANY / 3), "Ciw": ciw("priorities", FEWEST / 2)},
    ),
    (
        "a line with blocking",
        w.blocking_throughput(),
        0.015,
        {"actorsim": partial(ours.blocking, MANY / 2), "Ciw": ciw("blocking", FEWEST / 2)},
    ),
    (
        "a Jackson network of 10",
        w.JACKSON_WAIT,
        0.1,
        {"actorsim": partial(ours.jackson, MANY / 2), "Ciw": ciw("jackson", FEWEST)},
    ),
    (
        "a shared pool, a condition and an expression",
        w.NURSES_WAIT,
        0.05,
        beside_simpy(partial(ours.shared_nurses, MANY / 3), "shared_nurses", size=FEW / 2),
    ),
    (
        "a queue as a plain Python class",
        w.LINE_WAIT,
        0.05,
        beside_simpy(partial(ours.plain_class, 6 * FEW), "line", 1),
    ),
    (
        "a Sequential process for each customer",
        w.LINE_WAIT,
        0.07,
        beside_simpy(
            partial(ours.process_for_each_customer, FEW), "process_for_each_customer", size=FEW / 2
        ),
    ),
    (
        "10,000 sensors as custom classes",
        w.RECEIVED,
        0.01,
        beside_simpy(partial(ours.sensors, 6 * FEW), "sensors", size=2 * FEW),
    ),
    (
        "M/M/1, uncompiled",
        w.LINE_WAIT,
        0.07,
        {"actorsim": partial(scaling.uncompiled_line, 1, FEWEST), "SimPy": simpy("line", 1, FEW)},
    ),
]

# Whole experiments: the run, its services a day, and the long run that it is set against.
LONG_QUEUE = ("a long M/M/1 run", partial(ours.line, 1, MANY))
EXPERIMENTS = [
    (
        "10,000 days of the bank",
        partial(ours.bank, 10_000 * w.BANK_SERVICES),
        w.BANK_SERVICES,
        ("one run of as many customers", partial(ours.unbroken_bank, 10_000 * w.BANK_SERVICES)),
    ),
    (
        "2,000 days of a clinic",
        partial(ours.clinic, 2_000 * w.CLINIC_SERVICES),
        w.CLINIC_SERVICES,
        LONG_QUEUE,
    ),
    (
        "100 months of the emergency department",
        partial(ours.emergency_department, 3_000 * w.EMERGENCY_SERVICES),
        w.EMERGENCY_SERVICES,
        LONG_QUEUE,
    ),
]


def check(name, runs, exact, tolerance):
    answer = statistics.fmean(run.answer for run in runs)
    if not abs(answer / exact - 1) <= tolerance:
        sys.exit(f"{name} answers {answer:.4g}, not {exact:.4g}")


def speed(runs):
    return f"{statistics.median(run.services / run.seconds for run in runs) / 1000:,.0f}"


def ratio(runs, others):
    """Divide speeds round by round, because a shared machine's speed drifts."""
    ratios = sorted(
        (a.services / a.seconds) / (b.services / b.seconds)
        for a, b in zip(runs, others, strict=True)
    )
    return f"{statistics.median(ratios):.3g}×", f"{ratios[0]:.3g} to {ratios[-1]:.3g}"


def beside_peers(rounds, name, exact, tolerance, simulators):
    runs, notes = {simulator: [] for simulator in simulators}, {}
    for seed in range(1, rounds + 1):
        for simulator in [each for each in simulators if each not in notes]:
            try:
                runs[simulator].append(simulators[simulator](seed))
            except peers.Absent as absent:
                notes[simulator] = f"skipped: {absent}"
    own = runs["actorsim"]
    for simulator, results in runs.items():
        if simulator in notes:
            show(name, speed(own), simulator, notes[simulator], "", "")
            continue
        check(f"{name}: {simulator}", results, exact, tolerance * max(1, 9 / rounds) ** 0.5)
        if results is not own:
            show(name, speed(own), simulator, speed(results), *ratio(own, results))


def beside_long_run(rounds, name, experiment, services_a_day, reference):
    against, long_run = reference
    pairs = [(experiment(seed), long_run(seed)) for seed in range(1, rounds + 1)]
    runs, long_runs = zip(*pairs, strict=True)
    check(name, runs, services_a_day, 0.02)
    show(name, speed(runs), against, speed(long_runs), *ratio(long_runs, runs))


def show(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def table(titles, names, words):
    """Print a table's head if the words choose any of its rows, and return those rows' names."""
    chosen = [name for name in names if not words or any(word in name for word in words)]
    if chosen:
        print()
        show(*titles)
        show(*["---"] * len(titles))
    return chosen


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the rows whose names have one of these")
    parser.add_argument("--rounds", type=int, default=9, help="how often to run each (default 9)")
    tables = ["peers", "experiments", "answers", "scaling"]
    parser.add_argument("--table", action="append", choices=tables, help="print only this table")
    parser.add_argument("--finish", action="store_true", help="let the peers reach 1%% themselves")
    options = parser.parse_args()
    rounds, words, tables = options.rounds, options.words, options.table or tables

    installed = {each.name.lower(): each.version for each in distributions()}
    packages = ("actorsim", "numpy", "simpy", "ciw", "salabim", "cimba")
    versions = [f"{name} {installed[name]}" for name in packages if name in installed]
    print(f"Python {platform.python_version()},", ", ".join(versions))
    print(f"Speeds are thousands of services a second of processor time; {rounds} rounds.")
    if "peers" in tables:
        rows = {row[0]: row for row in ROWS}
        titles = ("workload", "actorsim", "peer", "its speed", "ratio", "range")
        for name in table(titles, rows, words):
            beside_peers(rounds, *rows[name])
    if "experiments" in tables:
        rows = {row[0]: row for row in EXPERIMENTS}
        titles = ("experiment", "speed", "against", "its speed", "time for a service", "range")
        for name in table(titles, rows, words):
            beside_long_run(rounds, *rows[name])
    if "answers" in tables:
        titles = ("a 1% answer", "replications", "actorsim", "with `--jobs 1`", "SimPy", "Ciw")
        for name in table(titles, answers.QUESTIONS, words):
            show(*answers.row(name, options.finish))
    if "scaling" in tables:
        for name in table(("measure", "result"), scaling.ROWS, words):
            show(name, scaling.ROWS[name]((rounds + 1) // 2))


if __name__ == "__main__":
    main()
