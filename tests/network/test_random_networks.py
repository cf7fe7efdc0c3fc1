"""Laws that every network obeys, on networks made of all the features at random."""

import math

import pytest
from hypothesis import HealthCheck, given, reject, settings
from hypothesis import strategies as st
from models import Outcome, network

from actorsim import (
    Acquire,
    Assign,
    Batch,
    Buffer,
    DeadlockError,
    Delay,
    Fork,
    Generator,
    Join,
    Machine,
    Pool,
    Queue,
    Release,
    Router,
    Simulation,
    Sink,
    Unbatch,
    choice,
    exponential,
    uniform,
)
from actorsim.kernel import SCHEDULERS

KINDS = {"kind": {"a": 0.4, "b": 0.6}, "priority": {"a": 0, "b": 1}}
# Whole numbers make ties. None is longer than the shortest shift, so a restart can succeed.
TIMES = st.sampled_from([1, 2, choice([0, 1, 3]), uniform(0, 3), {"a": 1, "b": uniform(1, 2)}])
SHIFTS = st.sampled_from([[[0, 1], [5, 0]], [[0, 0], [2, 1]]])


def sometimes(draw, **settings):
    if draw(st.integers(0, 2)):
        return {}
    return {key: draw(v) if isinstance(v, st.SearchStrategy) else v for key, v in settings.items()}


def upkeep(draw, shifts, ends=("finish", "resume", "restart", "resample")):
    uptimes = st.sampled_from([6, exponential(mean=9)])
    return sometimes(draw, shifts=shifts, cycle=8, shift_end=st.sampled_from(ends)) | sometimes(
        draw, uptime=uptimes, repair=st.sampled_from([0, 1, uniform(0, 2)])
    )


@st.composite
def queues(draw, to, elsewhere):
    discipline = draw(
        st.sampled_from(["fifo", "lifo", "random", "priority", "shortest", "sharing"])
    )
    shared = discipline == "sharing"
    shifts = SHIFTS | st.just([[0, 3], [4, 1]])
    given = upkeep(draw, shifts, ["finish"]) if shared else upkeep(draw, shifts)
    if "shifts" not in given:
        given["servers"] = draw(st.integers(1, 3))
    if discipline in ("lifo", "priority", "shortest"):
        modes = ["resume", "restart", *(["resample"] if discipline != "shortest" else [])]
        given["preempt"] = draw(st.sampled_from([None, *modes]))
    limit = draw(st.sampled_from([None, "capacity", "capacity" if shared else "waiting_room"]))
    if limit:
        given[limit] = draw(st.integers(0, 2)) + (limit == "capacity") * given.get("servers", 1)
        given["when_full"] = draw(st.sampled_from(["reject", "block", "block"]))
    if not shared:
        given |= sometimes(draw, patience=TIMES, reneged=elsewhere)
    given |= sometimes(draw, balk_at=st.integers(1, 4))
    return Queue(
        service=draw(TIMES), discipline=discipline, to=to, rejected=draw(elsewhere), **given
    )


@st.composite
def stage(draw, name, to, earlier, later):
    """Return the nodes of one stage, which is entered at `name`."""
    elsewhere, inner, last = st.sampled_from([None, *later]), name + "_in", name + "_out"
    sort = draw(st.sampled_from(["queue"] * 4 + ["cell", "route", "fork", "batch", "pool", "mark"]))
    if sort == "queue":
        return {name: draw(queues(to, elsewhere))}
    if sort == "cell":
        buffer = Buffer(
            to=[inner, last],
            capacity=draw(st.sampled_from([0, 2, math.inf])),
            **sometimes(draw, patience=TIMES),
        )
        machine = Machine(service=draw(TIMES), to=to, **upkeep(draw, SHIFTS))
        return {name: buffer, inner: machine, last: Machine(service=draw(TIMES), to=to)}
    if sort == "route":
        policy = draw(st.sampled_from(["random", "round_robin", "fewest", "fewest_waiting"]))
        back = Router(to=[to, draw(st.sampled_from(earlier or [to]))], probabilities=[0.8, 0.2])
        return {
            name: Router(to=[inner, name + "_slow"], policy=policy),
            inner: draw(queues(last, elsewhere)),
            name + "_slow": Delay(delay=draw(TIMES), to=to),
            last: back,
        }
    if sort == "mark":
        return {name: Assign(to=to, **KINDS)}
    middle = {inner: draw(queues(last, st.none()))}
    if sort == "fork":
        return {name: Fork(to=[inner, last]), **middle, last: Join(to=to)}
    if sort == "batch":
        return {name: Batch(size=3, timeout=2, to=inner), **middle, last: Unbatch(to=to)}
    pool = name + "_pool"
    ends = {name: Acquire(pool=pool, to=inner), last: Release(pool=pool, to=to)}
    return {pool: Pool(size=draw(st.integers(1, 3))), **ends, **middle}


@st.composite
def networks(draw):
    names = [f"s{place}" for place in range(draw(st.integers(1, 4)))]
    arrivals = [
        {"interarrival": 1},
        {"interarrival": exponential(mean=1.5)},
        {"rates": [[0, 2], [5, 0.2]]},
    ]
    batch = draw(st.sampled_from([None, choice([1, 3])]))
    door = Generator(to="s0", batch=batch, closes=30, **draw(st.sampled_from(arrivals)), **KINDS)
    nodes = {"door": door, "exit": Sink()}
    for place, name in enumerate(names):
        later = [*names[place + 1 :], "exit"]
        nodes |= draw(stage(name, later[0], names[:place], later))
    return nodes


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
        if not isinstance(node, Queue | Buffer | Machine):
            continue
        ways = ("served", "rejected", "balked", "reneged", "inside")
        counts = [run.metrics.get(f"{name}.{way}", 0) for way in ways]
        assert run[f"{name}.arrived"] == sum(counts)
        assert counts == [run.outcomes(name).count(way) for way in ways]
        utilisation = run.metrics.get(f"{name}.utilisation", 0)
        assert 0 <= utilisation <= 1 or math.isnan(utilisation)
        if until is None and run.sim.now:
            assert run[f"{name}.inside"] == 0
            stays = sum(visit.left - visit.arrived for visit in run.visits(name))
            assert run[f"{name}.in_system.mean"] * run.sim.now == pytest.approx(stays, abs=1e-6)
            if isinstance(node, Queue):
                waits = [("served", "wait"), ("reneged", "reneged_wait")]
                waited = sum(
                    run[f"{name}.{count}"] * run[f"{name}.{wait}.mean"]
                    for count, wait in waits
                    if run[f"{name}.{count}"]
                )
                area = run[f"{name}.queue_length.mean"] * run.sim.now
                assert area == pytest.approx(waited, abs=1e-6)


@examples
@given(networks())
def test_no_capacity_is_exceeded_and_no_server_idles_beside_a_customer(nodes):
    run_or_reject(nodes)
    sim = Simulation(network(**nodes))
    for quarter in range(160):
        sim.run(until=quarter / 4)
        for name, node in nodes.items():
            state = sim.state(name)
            if isinstance(node, Pool):
                assert state["in_use"] <= node.size
                assert state["queue_length"] == 0 or state["in_use"] == node.size
            if isinstance(node, Buffer):
                assert state["queue_length"] <= node.capacity
                assert state["queue_length"] == 0 or sim.state(node.to[1])["in_system"] == 1
            if isinstance(node, Queue):
                check_queue(node, state, sim.now)


def check_queue(queue, state, now):
    rows = queue.shifts or [[0, queue.servers]]
    staffed = [servers for time, servers in rows if time <= now % (queue.cycle or math.inf)][-1]
    assert state["in_system"] <= queue.capacity
    if queue.shift_end == "finish" and queue.uptime is None:  # else the interrupted keep a place
        assert state["queue_length"] <= queue.waiting_room
    if queue.discipline != "sharing":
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
