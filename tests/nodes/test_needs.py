"""Resources that several nodes share."""

import pytest
from models import Outcome, assert_near, network

from actorsim import (
    Acquire,
    Buffer,
    Delay,
    Generator,
    InputError,
    Machine,
    Observer,
    Pool,
    Queue,
    Release,
    Simulation,
    exponential,
    sequence,
)

NURSE = {"nurse": 1}
BREAK = [[0, 1], [4, 0], [10, 1]]


def at(times, to, **labels):
    return Generator(times=times, to=to, **labels)


def run(until=None, **nodes):
    return Outcome(network(**nodes), until=until)


def test_one_nurse_serves_two_rooms_in_order_of_arrival():
    done = run(
        nurse=Pool(size=1),
        to_a=at([0, 2], "a"),
        to_b=at([1], "b"),
        a=Queue(service=3, needs=NURSE),
        b=Queue(service=4, needs=NURSE),
    )
    assert (done.left("a"), done.left("b")) == ([3, 10], [7])
    assert done["nurse.utilisation"] == 1
    assert done["nurse.wait.mean"] == pytest.approx((0 + 2 + 5) / 3)
    assert done["nurse.queue_length.mean"] == pytest.approx(0.7)


def test_no_one_holds_a_part_of_its_need_while_it_waits():
    done = run(
        x=Pool(size=1),
        y=Pool(size=1),
        first=at([0], "a"),
        second=at([1], "b"),
        third=at([2], "c"),
        a=Queue(service=5, needs={"x": 1}),
        b=Queue(service=1, needs={"x": 1, "y": 1}),
        c=Queue(service=2, needs={"y": 1}),
    )
    assert [done.left(name) for name in "abc"] == [[5], [6], [4]]


def test_alternatives_go_in_order_of_preference():
    needs = [{"a": 1}, {"b": 1}]
    done = run(
        a=Pool(size=1), b=Pool(size=1), g=at([0, 1, 2], "q"), q=Queue(service=5, needs=needs)
    )
    assert done.left() == [5, 6, 10]
    assert [visit.server for visit in done.visits()] == ["a", "b", "a"]


def test_the_preferred_pool_wins_when_both_come_free_at_one_instant():
    done = run(
        a=Pool(size=1),
        b=Pool(size=1),
        early=at([0], "only_b"),
        only_b=Queue(service=5, needs={"b": 1}),
        g=at([1, 2], "q"),
        q=Queue(service=4, needs=[{"a": 1}, {"b": 1}]),
    )
    assert [visit.server for visit in done.visits()] == ["a", "a"]


def test_a_need_of_two_pools_passes_no_one_who_came_earlier_for_either():
    both = {"x": 1, "y": 1}
    done = run(
        x=Pool(size=1),
        y=Pool(size=1),
        g=at([0, 2], "q"),
        h=at([1], "r"),
        q=Queue(service=5, needs=both),
        r=Queue(service=1, needs={"y": 1}),
    )
    assert (done.left("q"), done.left("r")) == ([5, 11], [6])


def test_a_priority_pool_ranks_the_heads_of_the_lines():
    done = run(
        nurse=Pool(size=1, discipline="priority"),
        low=at([0, 1], "a", priority=5),
        high=at([2], "b", priority=1),
        a=Queue(service=3, needs=NURSE),
        b=Queue(service=4, needs=NURSE),
    )
    assert (done.left("a"), done.left("b")) == ([3, 10], [7])


@pytest.mark.parametrize(("servers", "left"), [({}, [5, 5]), ({"servers": 1}, [5, 10])])
def test_servers_are_unlimited_with_needs_unless_given(servers, left):
    queue = Queue(service=5, needs=NURSE, **servers)
    assert run(nurse=Pool(size=2), g=at([0, 0], "q"), q=queue).left() == left


@pytest.mark.parametrize(("mode", "left"), [("resume", 25), ("restart", 27), ("resample", 23)])
def test_a_pool_preempts_as_a_queue_does(mode, left):
    done = run(
        nurse=Pool(size=1, discipline="priority", preempt=mode),
        low=at([0], "a", priority=1),
        high=at([2], "b"),
        a=Queue(service=sequence([5, 1]), needs=NURSE),
        b=Queue(service=20, needs=NURSE),
    )
    assert (done.left("a"), done.left("b")) == ([left], [22])


@pytest.mark.parametrize(
    ("shift_end", "left"), [("finish", [7, 16]), ("resume", [13, 19]), ("restart", [16, 22])]
)
def test_a_pool_has_shifts_as_a_queue_does(shift_end, left):
    nurse = Pool(shifts=BREAK, shift_end=shift_end)
    assert run(nurse=nurse, g=at([1, 2], "q"), q=Queue(service=6, needs=NURSE)).left() == left


def test_no_service_starts_as_the_pools_shift_ends():
    done = run(nurse=Pool(shifts=BREAK), g=at([0, 1, 4], "q"), q=Queue(service=4, needs=NURSE))
    assert done.left() == [4, 14, 18]


def test_a_breakdown_of_a_pool_interrupts_the_service_and_frees_its_other_resources():
    done = run(
        nurse=Pool(size=1, uptime=sequence([3, 1e6]), repair=4),
        room=Pool(size=1),
        g=at([0], "q"),
        h=at([1], "r"),
        q=Queue(service=5, needs={"nurse": 1, "room": 1}),
        r=Queue(service=2, needs={"room": 1}),
    )
    assert (done.left("q"), done.left("r"), done["nurse.breakdowns"]) == ([9], [5], 1)


def test_a_blocked_customer_has_given_its_resources_back():
    done = run(
        nurse=Pool(size=1),
        g=at([0, 0, 0], "q"),
        q=Queue(service=1, needs=NURSE, to="slow"),
        slow=Queue(service=10, capacity=1, when_full="block"),
    )
    assert [visit.finished for visit in done.visits()] == [1, 2, 3]


def test_the_waiting_room_counts_those_who_wait_for_a_resource():
    queue = Queue(service=5, needs=NURSE, waiting_room=0)
    done = run(nurse=Pool(size=2), g=at([0, 1, 2, 5], "q"), q=queue)
    assert done.outcomes() == ["served", "served", "rejected", "served"]


def test_a_customer_held_back_comes_in_when_the_resource_is_free():
    done = run(
        nurse=Pool(size=1),
        g=at([0], "other"),
        other=Queue(service=5, needs=NURSE),
        h=at([0], "before"),
        before=Queue(service=1, to="q"),
        q=Queue(service=1, needs=NURSE, waiting_room=0, when_full="block"),
    )
    assert (done.left("before"), done.left()) == ([5], [6])


def test_machines_share_an_operator():
    machines = {name: Machine(service=4, needs={"operator": 1}) for name in "ab"}
    done = run(operator=Pool(size=1), g=at([0, 0, 0], "q"), q=Buffer(to=["a", "b"]), **machines)
    assert (done.left("a"), done.left("b")) == ([4, 12], [8])


class Departures(Observer):
    visit_nodes = ("*",)

    def __init__(self):
        self.seen = []

    def visited(self, node, visit):
        self.seen.append((node, visit.customer.id, visit.outcome, visit.left))


def visits_at(node, **nodes):
    observer = Departures()
    sim = Simulation(network(**nodes), observers=[observer])
    sim.complete()
    return sorted(row[1:] for row in observer.seen if row[0] == node), sim.metrics()


@pytest.mark.parametrize("way", [{"pool": "bed"}, {"needs": {"bed": 1}}])
def test_patience_at_an_acquire(way):
    seen, metrics = visits_at(
        "get",
        bed=Pool(size=1),
        g=at([0, 1, 3], "get"),
        get=Acquire(patience=2, to="stay", **way),
        stay=Delay(delay=5, to="back"),
        back=Release(pool="bed"),
    )
    assert seen == [(1, "served", 0), (2, "reneged", 3), (3, "served", 5)]
    assert (metrics["get.reneged"], metrics["get.abandonment"]) == (1, pytest.approx(1 / 3))


def test_whoever_reneges_stops_holding_up_those_behind():
    seen, _ = visits_at(
        "small",
        bed=Pool(size=2),
        g=at([0, 2], "small"),
        h=at([1], "large"),
        small=Acquire(pool="bed", to="stay"),
        large=Acquire(pool="bed", amount=2, patience=3),
        stay=Delay(delay=10),
    )
    assert [left for *_, left in seen] == [0, 4]


def test_releases_in_a_row_give_back_whichever_alternative_was_taken():
    seen, metrics = visits_at(
        "get",
        a=Pool(size=1),
        b=Pool(size=1),
        g=at([0, 1, 2], "get"),
        get=Acquire(needs=[{"a": 1}, {"b": 1}], to="stay"),
        stay=Delay(delay=5, to="free_a"),
        free_a=Release(pool="a", to="free_b"),
        free_b=Release(pool="b", to="later"),
        later=Delay(delay=100),
    )
    assert [left for *_, left in seen] == [0, 1, 5]
    assert (metrics["a.granted"], metrics["b.granted"], metrics["b.held.max"]) == (2, 1, 5)


def test_uptime_can_count_busy_time_only():
    queue = Queue(service=7, uptime=3, repair=1, uptime_counts="busy")
    done = run(g=at([10], "q"), q=queue)
    assert (done.left(), done["q.breakdowns"]) == ([19], 2)


def test_a_server_that_wears_out_with_its_last_service_breaks_before_the_next():
    queue = Queue(service=3, uptime=3, repair=1, uptime_counts="busy")
    assert run(g=at([0, 0], "q"), q=queue).left() == [3, 7]


def test_a_repair_waits_for_the_repairer_who_has_other_work():
    done = run(
        fitter=Pool(size=1),
        chores=at([1], "chore"),
        chore=Queue(service=5, needs={"fitter": 1}),
        g=at([0], "q"),
        q=Queue(service=4, uptime=sequence([2, 1e6]), repair=3, repairer="fitter"),
    )
    assert done.left() == [11]  # 2 worked, mended from 6 to 9, 2 more


def test_an_urgent_repair_preempts_the_repairers_other_work():
    done = run(
        fitter=Pool(size=1, discipline="priority", preempt="resume"),
        chores=at([1], "chore"),
        chore=Queue(service=5, needs={"fitter": 1}),
        g=at([0], "q"),
        q=Queue(
            service=4,
            uptime=sequence([2, 1e6]),
            repair=3,
            repairer="fitter",
            repair_priority=-1,
        ),
    )
    assert (done.left(), done.left("chore")) == ([7], [9])


def test_a_repair_goes_on_after_the_repairers_break():
    queue = Queue(service=4, uptime=sequence([2, 1e6]), repair=3, repairer="fitter")
    done = run(fitter=Pool(shifts=BREAK, shift_end="resume"), g=at([0], "q"), q=queue)
    assert done.left() == [13]


def test_two_queues_that_need_one_pool_wait_as_in_mm3():
    nodes = {"nurse": Pool(size=3)}
    for name in "ab":
        nodes[f"to_{name}"] = Generator(interarrival=exponential(rate=0.1), to=name)
        nodes[name] = Queue(service=exponential(rate=0.1), needs=NURSE)
    result = network(**nodes).run(until=40_000, warmup=500, replications=20)
    assert_near(result["a.wait.mean"], 4.44444, 0.15)
    assert_near(result["b.wait.mean"], 4.44444, 0.15)
    assert_near(result["nurse.utilisation"], 2 / 3, 0.02)


def test_five_machines_with_one_repairer():
    breakdowns = {"uptime": exponential(mean=10), "repair": exponential(mean=2)}
    net = network(
        fitter=Pool(size=1), q=Queue(service=1, servers=5, repairer="fitter", **breakdowns)
    )
    result = net.run(until=10_000, warmup=100, replications=20)
    assert_near(result["fitter.utilisation"], 0.715132, 0.02)
    assert_near(result["q.down.mean"], 1.42434, 0.04)


@pytest.mark.parametrize(
    ("node", "message"),
    [
        (Queue(service=1, needs={"g": 1}), "needs: g is a Generator, not a Pool"),
        (Queue(service=1, needs={"nurse": 3}), r"\(3\) is above the size of nurse \(2\)"),
        (Queue(service=1, needs={}), "must name at least one Pool"),
        (Queue(service=1, needs=NURSE, discipline="sharing"), '"needs" has no meaning'),
        (Queue(service=1, needs=NURSE, discipline="lifo", preempt="resume"), "Give the Pool"),
        (Queue(service=1, needs=NURSE, setup=1), 'give "servers"'),
        (Queue(service=1, repairer="nurse"), '"repairer" has no meaning without "uptime"'),
        (
            Queue(service=1, uptime=1, repair=1, repairer="nurse", repair_priority=-1),
            'no effect unless nurse has discipline = "priority"',
        ),
        (Acquire(pool="nurse", needs=NURSE), 'so no "pool" or "amount"'),
        (Pool(size=1, preempt="resume"), 'without discipline = "priority"'),
        (Pool(size=1, shifts=BREAK), 'both "size" and "shifts"'),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(node, message):
    with pytest.raises(InputError, match=rf"^\[nodes.x\] .*{message}"):
        network(nurse=Pool(size=2), g=Generator(times=[0]), x=node).blueprint()
