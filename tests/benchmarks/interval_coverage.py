"""How often do 95% intervals hold the true M/M/1 wait? Each seed is one whole experiment.

python tests/benchmarks/interval_coverage.py [--seeds 1000] [--jobs 2] [--only "0.9 precision"]
"""

import argparse
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from actorsim import Generator, Network, Queue, exponential
from actorsim.text import align

WAIT = "queue.wait.mean"
LENGTHS = {0.5: 2_000, 0.9: 20_000}  # of one replication, in mean service times


def methods(length):
    return {
        "20 replications": {"until": length, "warmup": "auto", "replications": 20},
        "20 batches": {"until": 20 * length, "warmup": length / 10, "batches": 20},
        "precision 5%": {"until": length, "warmup": "auto", "precision": f"{WAIT}=5%"},
    }


def experiment(load, settings, seed):
    net = Network()
    net.add("source", Generator(interarrival=exponential(rate=load), to="queue"))
    net.add("queue", Queue(service=exponential(mean=1)))
    result = net.run(seed=seed, **settings)
    wait, truth = result[WAIT], load / (1 - load)
    return (
        wait.low <= truth <= wait.high,
        wait.half_width / truth,
        wait.mean / truth - 1,
        bool(result.warnings),
        len(wait.values),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--only", default="", help="only the rows that contain this text")
    options = parser.parse_args()
    rows = [["load", "method", "covered", "half-width", "bias", "warned", "values"]]
    missed = False
    with ProcessPoolExecutor(options.jobs) as pool:
        for load, length in LENGTHS.items():
            for name, settings in methods(length).items():
                if options.only not in f"{load} {name}":
                    continue
                seeds = range(1, options.seeds + 1)
                outcomes = pool.map(partial(experiment, load, settings), seeds, chunksize=10)
                *shares, values = map(statistics.fmean, zip(*outcomes, strict=True))
                rows.append([str(load), name, *(f"{x:.1%}" for x in shares), f"{values:.1f}"])
                print(*rows[-1], file=sys.stderr)
                missed |= not 0.93 <= shares[0] <= 0.97
    print(align(rows, "<<>>>>>"))
    print("Target: covered 93% to 97%.", "MISSED" if missed else "Met.")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
