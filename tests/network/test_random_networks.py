"""Laws that every network obeys, on networks made of all the features at random."""

import math
import os
import pickle
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, given, reject, settings
from hypothesis import strategies as st
from models import ROOT, Outcome, network
from random_networks import POOLS, networks

from actorsim import (
    Acquire,
    Buffer,
    DeadlockError,
    Gate,
    Machine,
    Pool,
    Put,
    Queue,
    Simulation,
    Stock,
    Take,
)
from actorsim.kernel import SCHEDULERS
from actorsim.native import COMPILED


def run_or_reject(nodes, **options):
    try:
        return Outcome(network(**nodes), **options)
    except DeadlockError:
        reject()


examples = settings(max_examples=120, suppress_health_check=list(HealthCheck))


@examples
@given(networks(), st.sampled_from([17.5, None]))
def test_customers_are_conserved_and_littles_law_holds(nodes, until):
    run = run_or_reject(nodes, until=until)
    assert not run.sim.warnings  # such as of customers left behind in an unnoticed deadlock
    for name, node in nodes.items():
        if until is None:
            check_nothing_is_left(name, node, run)
        if not isinstance(node, Queue | Buffer | Machine):
            continue
        ways = ("served", "rejected", "balked", "reneged", "preempted", "moved", "inside")
        counts = [run.metrics.get(f"{name}.{way}", 0) for way in ways]
        assert run[f"{name}.arrived"] == sum(counts)
        assert counts == [run.outcomes(name).count(way) for way in ways]
        utilisation = run.metrics.get(f"{name}.utilisation", 0)
        assert 0 <= utilisation <= 1 or math.isnan(utilisation)
        if until is None and run.sim.now:
            assert run[f"{name}.inside"] == 0
            stays = sum(visit.left - visit.arrived for visit in run.visits(name))
            assert run[f"{name}.in_system.mean"] * run.sim.now == pytest.approx(stays, abs=1e-6)
            if isinstance(node, Queue) and not counts[4] + counts[5]:
                waits = [("served", "wait"), ("reneged", "reneged_wait")]
                waited = sum(
                    run[f"{name}.{count}"] * run[f"{name}.{wait}.mean"]
                    for count, wait in waits
                    if run[f"{name}.{count}"]
                )
                area = run[f"{name}.queue_length.mean"] * run.sim.now
                assert area == pytest.approx(waited, abs=1e-6)


def check_nothing_is_left(name, node, run):
    state = run.sim.state(name)
    if isinstance(node, Pool):
        repairs = sum(run.sim.state(other).get("down", 0) for other in run.sim.processes)
        assert state["in_use"] + state["queue_length"] <= repairs
    if isinstance(node, Gate | Take | Put):
        gone = run[f"{name}.served"] + run.metrics.get(f"{name}.rejected", 0)
        assert (run[f"{name}.arrived"], state["in_system"]) == (gone, 0)
    if isinstance(node, Stock) and node.order_up_to is not None:
        on_order = node.initial + run[f"{name}.ordered"] - run[f"{name}.taken"] - state["level"]
        assert 0 <= on_order <= node.order_up_to


@examples
@given(networks())
def test_no_capacity_is_exceeded_and_no_server_idles_beside_a_customer(nodes):
    run_or_reject(nodes)
    sim = Simulation(network(**nodes))
    for quarter in range(160):
        sim.run(until=quarter / 4)
        for name, node in nodes.items():
            state = sim.state(name)
            if name in POOLS:
                check_pool(name, nodes, sim)
            elif isinstance(node, Pool):
                assert state["in_use"] <= node.size
                assert state["queue_length"] == 0 or state["in_use"] == node.size
            if isinstance(node, Buffer):
                assert state["queue_length"] <= node.capacity
                assert state["queue_length"] == 0 or sim.state(node.to[1])["in_system"] == 1
            if isinstance(node, Queue):
                check_queue(node, state, sim.now)
            if isinstance(node, Queue | Machine | Acquire) and node.needs:
                check_needs(name, node, sim)
            if isinstance(node, Take) and state["queue_length"]:
                assert sim.state(node.stock)["level"] < 2


def check_pool(name, nodes, sim):
    """No unit is made or lost."""
    pool, units = nodes[name], sim.servers(name)
    assert sum(units.values()) == (pool.size or max(size for _, size in pool.shifts))
    assert units["busy"] == sim.state(name)["in_use"]
    assert min(units.values()) >= 0


def check_needs(name, node, sim):
    """No one waits who has a server, and a need that idle units would meet."""
    state, servers = sim.state(name), sim.servers(name)
    waiting = state.get("queue_length", state["in_system"])
    least = (getattr(node, "bulk", None) or [1])[0]
    if waiting >= least and (servers is None or servers["idle"]):
        for need in node.needs if isinstance(node.needs, list) else [node.needs]:
            assert any(sim.servers(pool)["idle"] < amount for pool, amount in need.items())


def check_queue(queue, state, now):
    rows = queue.shifts or [[0, queue.servers]]
    staffed = [servers for time, servers in rows if time <= now % (queue.cycle or math.inf)][-1]
    assert state["in_system"] <= queue.capacity
    if queue.shift_end == "finish" and not (
        queue.uptime or queue.needs
    ):  # else the interrupted keep a place
        assert state["queue_length"] <= queue.waiting_room
    if queue.discipline != "sharing" and not (queue.bulk or queue.needs):
        taken = state["in_service"] + state["blocked"]
        assert state["queue_length"] == 0 or taken + state.get("down", 0) >= staffed
        assert taken <= max(servers for _, servers in rows)
        assert queue.shift_end == "finish" or state["in_service"] <= staffed


@settings(examples, max_examples=60)
@given(networks())
def test_the_schedulers_and_a_copy_agree(nodes):
    runs = [run_or_reject(nodes, until=40, scheduler=name).sim for name in SCHEDULERS]
    original = Simulation(network(**nodes))
    original.run(until=12)
    runs.append(original.copy())
    runs[-1].run(until=40)
    assert len({(sim.fingerprint, repr(sim.metrics())) for sim in runs}) == 1


@pytest.mark.slow
@pytest.mark.skipif(not COMPILED, reason="there is only the uncompiled build to run")
def test_the_two_builds_agree(tmp_path):
    cases = []

    @settings(examples, max_examples=60)
    @given(networks())
    def gather(nodes):
        sim = run_or_reject(nodes, until=40).sim
        cases.append((nodes, sim.fingerprint, repr(sim.metrics())))

    gather()
    (tmp_path / "cases").write_bytes(pickle.dumps(cases))
    script = """
import pickle, sys
from models import Outcome, network
from actorsim.native import COMPILED
assert not COMPILED
for nodes, fingerprint, metrics in pickle.load(open(sys.argv[1], "rb")):
    sim = Outcome(network(**nodes), until=40).sim
    assert (sim.fingerprint, repr(sim.metrics())) == (fingerprint, metrics), nodes
"""
    plain = {**os.environ, "ACTORSIM_BUILD": "python", "PYTHONPATH": str(ROOT / "tests")}
    subprocess.run([sys.executable, "-c", script, tmp_path / "cases"], env=plain, check=True)
