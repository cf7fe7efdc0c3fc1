import pytest
from models import Outcome, network

from actorsim import Buffer, Generator, Machine, Queue, Sink, exponential, sequence


def cell(times, machines=1, buffer=None, **machine):
    net = network(door=Generator(times=times, to="buffer"), exit=Sink())
    net.add("buffer", Buffer(to=["m"], **(buffer or {})))
    net.add("m", Machine(to="exit", **machine), count=machines)
    return net


def test_a_buffer_and_a_machine_give_the_same_as_a_queue():
    services = sequence([0.1 * (7 * n % 13) + 0.05 for n in range(500)])
    door = Generator(interarrival=exponential(mean=0.8), limit=500, to="q")
    queue = Outcome(network(door=door, q=Queue(service=services)))
    parts = Outcome(network(door=door, q=Buffer(to=["m"]), m=Machine(service=services)))
    assert parts.left("m") == queue.left()
    for name in ("q.wait.mean", "q.queue_length.mean", "m.utilisation", "m.busy_period.mean"):
        assert parts[name] == pytest.approx(queue["q" + name[1:]])


def test_the_machine_idle_longest_gets_the_next_job():
    run = Outcome(cell([0, 2, 4, 6], machines=3, service=1))
    assert [run[f"m[{place}].served"] for place in range(3)] == [2, 1, 1]


def test_a_broken_machine_keeps_its_job_and_asks_for_no_other():
    run = Outcome(cell([0, 1], service=4, uptime=sequence([3, 100]), repair=2))
    assert (run.left("m[0]"), run.left("buffer")) == ([6, 10], [0, 6])


def test_a_machine_that_breaks_while_idle_gets_no_job():
    run = Outcome(cell([4], service=1, uptime=3, repair=5))
    assert (run.left("buffer"), run.left("m[0]")) == ([8], [9])


def test_a_machine_takes_no_job_as_its_shift_ends():
    run = Outcome(cell([0, 1], service=4, shifts=[[0, 1], [4, 0], [10, 1]]))
    assert (run.left("buffer"), run.left("m[0]")) == ([0, 10], [4, 14])


def test_a_buffer_without_places_blocks_until_a_machine_is_idle():
    net = network(
        door=Generator(times=[0, 0.5, 0.75], to="a"),
        a=Queue(service=1, to="buffer"),
        buffer=Buffer(capacity=0, to=["m"]),
        m=Machine(service=4),
    )
    run = Outcome(net)
    assert (run.left("a"), run.left("m")) == ([1, 5, 9], [5, 9, 13])


def test_a_buffer_has_disciplines_patience_and_rejection():
    settings = {"discipline": "lifo", "patience": 5, "capacity": 2}
    run = Outcome(cell([0, 1, 2, 3], service=4, buffer=settings))
    assert run.outcomes("buffer") == ["served", "reneged", "served", "rejected"]
