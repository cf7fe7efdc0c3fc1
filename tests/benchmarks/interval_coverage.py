"""How often do 95% intervals miss the truth without a warning? Each seed is one whole experiment.

python tests/benchmarks/interval_coverage.py [--seeds 200] [--jobs 2] [--only "load 0.9"]
"""

import argparse
import math
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from actorsim import Estimate, Generator, Network, Queue, exponential, lognormal, theory
from actorsim.text import align


class Case(NamedTuple):
    """Poisson arrivals at one queue whose mean service is 1."""

    load: float
    until: float
    warmup: float | str
    settings: dict
    figure: str = "wait.mean"
    queue: tuple = ()
    sound: bool = False

    def __str__(self):
        words = [f"load {self.load}", *(f"{key} {value}" for key, value in self.queue)]
        words += [f"until {self.until:,}", f"warm-up {self.warmup}"]
        words += [
            key if value is True else f"{key} {value}" for key, value in self.settings.items()
        ]
        return ", ".join(words).replace("queue.wait.mean=", "")

    def network(self):
        queue = dict(self.queue)
        service = lognormal(mean=1, sd=queue.pop("sd")) if "sd" in queue else exponential(mean=1)
        rate = self.load * queue.get("servers", 1)
        net = Network()
        net.add("source", Generator(interarrival=exponential(rate=rate), to="queue"))
        net.add("queue", Queue(service=service, **queue))
        return net

    def truth(self):
        queue, load = dict(self.queue), self.load
        if self.figure == "wait.p95":
            return math.log(load / 0.05) / (1 - load)
        if "sd" in queue:
            return theory.mg1(load, 1, queue["sd"] ** 2).wait
        servers = queue.get("servers", 1)
        steady = theory.mmc(load * servers, 1, servers, queue.get("capacity", math.inf))
        return steady.loss if self.figure == "loss" else steady.wait


def times(replications, **more):
    return {"replications": replications, **more}


CASES = [
    Case(0.5, 5_000, 100, times(30), sound=True),
    Case(0.5, 2_000, "auto", times(20), sound=True),
    Case(0.9, 20_000, "auto", times(20), sound=True),
    Case(0.7, 2_000, 100, times(10), queue=(("servers", 3),), sound=True),
    Case(0.6, 5_000, 200, times(20), queue=(("sd", 1),), sound=True),
    Case(0.5, 40_000, 200, {"batches": 20}, sound=True),
    Case(0.5, 2_000, 100, {"precision": "queue.wait.mean=5%"}, sound=True),
    Case(0.8, 600, 100, times(5)),
    Case(0.95, 2_000, "auto", times(20)),
    Case(0.99, 20_000, "auto", times(10)),
    Case(0.9, 1_000, 20, times(100)),
    Case(0.5, 5_000, 500, times(10), queue=(("sd", 4),)),
    Case(0.5, 5_000, 100, times(10), "loss", (("capacity", 15),)),
    Case(0.8, 5_000, 200, times(10), "loss", (("capacity", 35),)),
    Case(0.8, 700, 200, times(200), "wait.p95"),
    Case(0.8, 700, 200, times(200, pooled=True), "wait.p95"),
]


def experiment(case, seed):
    """Tell whether plain t missed, the interval missed, it did so unwarned, and the run warned."""
    result = case.network().run(until=case.until, warmup=case.warmup, seed=seed, **case.settings)
    estimate, truth = result[f"queue.{case.figure}"], case.truth()
    plain = Estimate.of(np.array(estimate.values, float), 0.95)
    # Real models have no formula to be compared with.
    warned = any(not warning.startswith("theory") for warning in result.warnings)
    missed = not estimate.low <= truth <= estimate.high
    return not plain.low <= truth <= plain.high, missed, missed and not warned, warned


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--only", default="", help="only the rows that contain this text")
    options = parser.parse_args()
    rows = [["case", "figure", "truth", "plain t misses", "misses", "with no warning", "warned"]]
    failed = False
    with ProcessPoolExecutor(options.jobs) as pool:
        for case in (case for case in CASES if options.only in str(case)):
            outcomes = pool.map(
                partial(experiment, case), range(1, options.seeds + 1), chunksize=10
            )
            *_, unwarned, warned = shares = np.mean(list(outcomes), axis=0)
            label = "sound: " * case.sound + str(case)
            rows.append([label, case.figure, f"{case.truth():.4g}", *(f"{x:.1%}" for x in shares)])
            print(*rows[-1], sep=" | ", file=sys.stderr)
            failed |= unwarned > 0.07 or (case.sound and warned >= 0.05)
    print(align(rows, "<<>>>>>"))
    print("At most 7% may miss with no warning, and under 5% of sound runs may warn.")
    print("MISSED" if failed else "Met.")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
