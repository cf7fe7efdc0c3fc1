"""Networks made of all the features at random."""

import math

from hypothesis import strategies as st

from actorsim import (
    Acquire,
    Assign,
    Batch,
    Buffer,
    Delay,
    Fork,
    Gate,
    Generator,
    Itinerary,
    Join,
    Machine,
    Pool,
    Put,
    Queue,
    Release,
    Router,
    Sink,
    Stock,
    Take,
    Unbatch,
    Variable,
    choice,
    exponential,
    expression,
    uniform,
)

KINDS = {"kind": {"a": 0.4, "b": 0.6}, "priority": {"a": 0, "b": 1}}
# Whole numbers make ties. None is longer than the shortest shift, so a restart can succeed.
TIMES = st.sampled_from([1, 2, choice([0, 1, 3]), uniform(0, 3), {"a": 1, "b": uniform(1, 2)}])
SHIFTS = st.sampled_from([[[0, 1], [5, 0]], [[0, 0], [2, 1]]])
POOLS = ("x", "y")
NEEDS = st.sampled_from([{"x": 1}, {"y": 2}, {"x": 1, "y": 1}, [{"x": 1}, {"y": 1}]])
SETUPS = st.sampled_from([0.5, {"a": 0, "b": 0.5}, {"a": {"b": 0.5}, "*": {"*": 0.25}}])


def sometimes(draw, **settings):
    if draw(st.integers(0, 2)):
        return {}
    return {key: draw(v) if isinstance(v, st.SearchStrategy) else v for key, v in settings.items()}


def upkeep(draw, shifts, ends=("finish", "resume", "restart", "resample")):
    uptimes = st.sampled_from([6, exponential(mean=9)])
    return sometimes(draw, shifts=shifts, cycle=8, shift_end=st.sampled_from(ends)) | sometimes(
        draw, uptime=uptimes, repair=st.sampled_from([0, 1, uniform(0, 2)])
    )


def extras(draw, given, needs=True):
    """Add what a Queue and a Machine have in common."""
    given |= sometimes(draw, setup=SETUPS)
    if needs:
        given |= sometimes(draw, needs=NEEDS)
    if "needs" in given and given.get("shift_end") in ("restart", "resample"):
        given["shift_end"] = (
            "resume"  # its shift and a Pool's may overlap too briefly for a restart
        )
    if "uptime" in given:
        given |= sometimes(draw, uptime_counts="busy") | sometimes(draw, repairer="x")
    return given


@st.composite
def pools(draw):
    # Work is resumed, since a restart might never fit between the interruptions of several Pools.
    given = upkeep(
        draw, st.sampled_from([[[0, 2], [5, 0]], [[0, 1], [3, 3]]]), ["finish", "resume"]
    )
    if "shifts" not in given:
        given["size"] = draw(st.integers(2, 3))
    elif "uptime" in given:
        given["uptime"] = exponential(mean=9)
    if draw(st.booleans()):
        given |= {"discipline": "priority", "preempt": draw(st.sampled_from([None, "resume"]))}
    return Pool(**given)


@st.composite
def queues(draw, name, to, elsewhere):
    discipline = draw(
        st.sampled_from(["fifo", "lifo", "random", "priority", "shortest", "sharing"])
    )
    shared = discipline == "sharing"
    shifts = SHIFTS | st.just([[0, 3], [4, 1]])
    given = upkeep(draw, shifts, ["finish"]) if shared else upkeep(draw, shifts)
    if "shifts" not in given:
        given["servers"] = draw(st.integers(1, 3))
    if discipline in ("lifo", "priority", "shortest"):
        modes = ["resume", "restart", *(["resample", "eject"] if discipline != "shortest" else [])]
        given["preempt"] = draw(st.sampled_from([None, *modes]))
    limit = draw(st.sampled_from([None, "capacity", "capacity" if shared else "waiting_room"]))
    if limit:
        given[limit] = draw(st.integers(0, 2)) + (limit == "capacity") * given.get("servers", 1)
        given["when_full"] = draw(st.sampled_from(["reject", "block", "block"]))
    if not shared:
        given |= sometimes(draw, patience=TIMES, reneged=elsewhere)
        preempts = given.get("preempt") is not None
        extras(draw, given, needs=not preempts and discipline != "random")
        if preempts:
            given["preempted"] = draw(elsewhere)
        elif discipline != "shortest":  # only a patience can get rid of too few for a group
            least = 2 if "patience" in given and not limit else 1
            given |= sometimes(draw, bulk=[least, 3])
        if discipline != "random":
            crowded = [f"{name}.queue_length > 2", "customer.age > 6", "x.in_use > 1"]
            leave_when = st.sampled_from(crowded).map(expression)
            given |= sometimes(draw, leave_when=leave_when, moved=elsewhere)
    given |= sometimes(draw, balk_at=st.integers(2, 4))
    return Queue(
        service=draw(TIMES), discipline=discipline, to=to, rejected=draw(elsewhere), **given
    )


@st.composite
def stage(draw, name, to, earlier, later):
    """Return the nodes of one stage, which is entered at `name`."""
    elsewhere, inner, last = st.sampled_from([None, *later]), name + "_in", name + "_out"
    others = ["cell", "route", "fork", "batch", "pool", "mark", "gate", "stock", "plan", "borrow"]
    sort = draw(st.sampled_from(["queue"] * 6 + others))
    if sort == "queue":
        return {name: draw(queues(name, to, elsewhere))}
    if sort == "cell":
        buffer = Buffer(
            to=[inner, last],
            capacity=draw(st.sampled_from([0, 2, math.inf])),
            **sometimes(draw, patience=TIMES),
        )
        machine = Machine(service=draw(TIMES), to=to, **extras(draw, upkeep(draw, SHIFTS)))
        return {name: buffer, inner: machine, last: Machine(service=draw(TIMES), to=to)}
    if sort == "route":
        policy = draw(st.sampled_from(["random", "round_robin", "fewest", "fewest_waiting"]))
        back = Router(to=[to, draw(st.sampled_from(earlier or [to]))], probabilities=[0.8, 0.2])
        when = {"when": [expression(f"{inner}.in_system < 2 or customer.kind == 'a'")]}
        choosing = draw(st.sampled_from([{"policy": policy}, when]))
        return {
            name: Router(to=[inner, name + "_slow"], **choosing),
            inner: draw(queues(inner, last, elsewhere)),
            name + "_slow": Delay(delay=draw(TIMES), to=to),
            last: back,
        }
    if sort == "mark":
        count = {name + "_seen": expression(f"{name}_seen.value + 1")}
        return {name: Assign(to=to, variables=count, **KINDS), name + "_seen": Variable()}
    if sort == "gate":
        when = [f"{inner}.in_system < 2", "now % 5 >= 3", "y.in_use < 2"]
        rule = st.sampled_from(when).map(lambda text: {"when": expression(text)})
        gate = Gate(to=inner, **draw(rule | st.just({"open": [[1, 1], [3, 0]], "cycle": 4})))
        return {name: gate, inner: draw(queues(inner, to, elsewhere))}
    if sort == "plan":
        routes = {"a": [inner, last, inner], "b": [last]}
        stops = {inner: draw(queues(inner, name, elsewhere)), last: Delay(delay=1, to=name)}
        return {name: Itinerary(routes=routes, to=to), **stops}
    if sort == "stock":
        stock, when_short = name + "_stock", draw(st.sampled_from(["wait", "partial", "reject"]))
        amount = draw(st.sampled_from([1, {"a": 0.5, "b": 2}]))
        take = Take(stock=stock, amount=amount, when_short=when_short, to=inner)
        if draw(st.booleans()):
            supply = Stock(initial=3, reorder_below=2, order_up_to=5, lead_time=choice([0, 3]))
            return {name: take, stock: supply, inner: Delay(delay=1, to=to)}
        back = {inner: Delay(delay=1, to=last), last: Put(stock=stock, amount=amount, to=to)}
        return {name: take, stock: Stock(initial=3), **back}
    if sort == "borrow":
        way = draw(st.sampled_from([{"pool": "x"}, {"needs": [{"x": 2}, {"y": 1}]}]))
        impatient = sometimes(draw, patience=TIMES, reneged=elsewhere)
        after = {name + "_y": Release(pool="y", to=to)} if "needs" in way else {}
        return {
            name: Acquire(to=inner, **way, **impatient),
            inner: Delay(delay=draw(TIMES), to=last),
            last: Release(pool="x", to=next(iter(after), to)),
            **after,
        }
    middle = {inner: draw(queues(inner, last, st.none()))}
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
    nodes = {"door": door, "exit": Sink(), **{name: draw(pools()) for name in POOLS}}
    for place, name in enumerate(names):
        later = [*names[place + 1 :], "exit"]
        nodes |= draw(stage(name, later[0], names[:place], later))
    return nodes
