"""The time from the start of a command to an answer whose 95% interval is within 1%.

A peer needs as many replications as actorsim did, which can take many minutes. So unless it is
told to finish, it runs for a few seconds in one process, and its time is projected from those.
"""

import json
import math
import subprocess
import sys
import time

import ours
import peers

SAMPLE_SECONDS = 3
# The scenario, the figure, the peers' function for one replication, and the peers that have it.
QUESTIONS = {
    "the bank": (ours.SCENARIOS / "bank.toml", "clerks.wait.mean", "bank_day", ["SimPy", "Ciw"]),
    "the emergency department": (
        ours.SCENARIOS / "emergency_department.toml",
        "discharged.lifetime.mean",
        "emergency_month",
        ["SimPy"],  # Ciw has no resource that a customer keeps from node to node
    ),
    "M/M/1 at load 0.9": (
        ours.HERE / "busy_queue.toml",
        "queue.wait.mean",
        "busy_queue",
        ["SimPy", "Ciw"],
    ),
}
REPLICATE = """
import json, time
from in_{package} import {function} as replicate
began, values = time.perf_counter(), []
while len(values) < {replications} and time.perf_counter() - began < {seconds}:
    values.append(replicate(len(values) + 1))
print(json.dumps([time.perf_counter() - began, values]))
"""


def timed(*arguments):
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], cwd=ours.HERE, check=True, capture_output=True
    )
    return time.perf_counter() - began, json.loads(done.stdout)


def own_answer(scenario, metric, *options):
    command = ["-m", "actorsim", "run", scenario, "--json", "--precision", f"{metric}=1%"]
    seconds, result = timed(*command, *options)
    estimate = result["points"][0]["metrics"][metric]
    if estimate["high"] - estimate["mean"] > 0.01 * estimate["mean"]:
        sys.exit(f"{scenario.name}: actorsim stopped short of 1%")
    return seconds, estimate


def peer_time(peer, function, estimate, finish):
    package, replications = peer.lower(), len(estimate["values"])
    peers.need_package(package)
    seconds = 1e9 if finish else SAMPLE_SECONDS
    code = REPLICATE.format(
        package=package, function=function, replications=replications, seconds=seconds
    )
    whole, (running, values) = timed("-c", code)
    answer = sum(values) / len(values)
    # Two of its own 95% half-widths, and of actorsim's.
    allowed = 2 * (estimate["high"] - estimate["mean"]) * math.sqrt(1 + replications / len(values))
    if abs(answer - estimate["mean"]) > allowed:
        sys.exit(f"{function}: {peer} answers {answer:.4g}, and actorsim {estimate['mean']:.4g}")
    total = whole - running + running * replications / len(values)
    return f"{total:.3g} s" + (f" (from {len(values):,})" if len(values) < replications else "")


def row(question, finish):
    scenario, metric, function, able = QUESTIONS[question]
    seconds, estimate = own_answer(scenario, metric)
    alone, _ = own_answer(scenario, metric, "--jobs", 1)
    cells = [f"{question}: `{metric}`", f"{len(estimate['values']):,}"]
    cells += [f"{seconds:.3g} s", f"{alone:.3g} s"]
    for peer in ("SimPy", "Ciw"):
        try:
            cells.append(
                peer_time(peer, function, estimate, finish) if peer in able else "can't model it"
            )
        except peers.Absent as absent:
            cells.append(f"skipped: {absent}")
    return cells
