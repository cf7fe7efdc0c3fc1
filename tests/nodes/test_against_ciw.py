"""The same fixed inputs, free of ties, give the same visits as in Ciw."""

import math

import ciw
import numpy as np
import pytest
from models import Outcome, network

from actorsim import Generator, Queue, sequence

SIZE = 300
UNTIL = 150


class Listed(ciw.dists.Distribution):
    """Stands in for Ciw's Sequential, which Python 3.14 can't copy."""

    def __init__(self, values):
        self.values, self.place = values, -1

    def sample(self, t=None, ind=None):
        self.place += 1
        return self.values[self.place % len(self.values)]


class Inputs:
    """Named lists of times, in the form of either simulator."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.lists = {}

    def times(self, name, mean):
        if name not in self.lists:
            self.lists[name] = (self.random.exponential(mean, 4 * SIZE) + 1e-3).round(7).tolist()
        return self.lists[name]

    def ours(self, name, mean):
        return sequence(self.times(name, mean))

    def theirs(self, name, mean):
        return Listed(self.times(name, mean))


def assert_same_visits(ours, theirs, nodes=("q",), **options):
    simulation = ciw.Simulation(theirs, **options)
    simulation.simulate_until_max_time(UNTIL)
    outcomes = {
        "service": "served",
        "rejection": "rejected",
        "renege": "reneged",
        "baulk": "balked",
    }
    records = [record for record in simulation.get_all_records() if record.record_type in outcomes]
    run = Outcome(ours, until=UNTIL)
    for number, node in enumerate(nodes, 1):
        expected = sorted((r.id_number, r.arrival_date, r) for r in records if r.node == number)
        visits = [visit for visit in run.visits(node) if visit.outcome != "inside"]
        assert len(visits) == len(expected) > 30
        for visit, (customer, arrived, record) in zip(visits, expected, strict=True):
            assert (visit.customer.id, visit.outcome) == (customer, outcomes[record.record_type])
            assert (visit.arrived, visit.left) == pytest.approx(
                (arrived, record.exit_date), abs=1e-6
            )
            if visit.outcome == "served":
                assert visit.finished == pytest.approx(record.service_end_date, abs=1e-6)


def one_node(inputs, mean, ours, theirs, **options):
    door = Generator(interarrival=inputs.ours("gaps", 1), to="q")
    model = ciw.create_network(
        arrival_distributions=[inputs.theirs("gaps", 1)],
        service_distributions=[inputs.theirs("work", mean)],
        **{"number_of_servers": [ours.get("servers", 1)], **theirs},
    )
    queue = Queue(service=inputs.ours("work", mean), **ours)
    assert_same_visits(network(door=door, q=queue), model, **options)


@pytest.fixture(params=range(5))
def inputs(request):
    return Inputs(request.param)


def test_several_servers_with_a_waiting_room(inputs):
    one_node(inputs, 3, {"servers": 3, "waiting_room": 2}, {"queue_capacities": [2]})


def test_lifo(inputs):
    theirs = {"service_disciplines": [ciw.disciplines.LIFO]}
    one_node(inputs, 1.8, {"servers": 2, "discipline": "lifo"}, theirs)


def test_reneging(inputs):
    ours = {"servers": 2, "patience": inputs.ours("patience", 2)}
    one_node(inputs, 2.5, ours, {"reneging_time_distributions": [inputs.theirs("patience", 2)]})


def test_balking(inputs):
    one_node(inputs, 1.2, {"balk_at": 3}, {"baulking_functions": [lambda n, **_: float(n >= 3)]})


def test_sharing(inputs):
    theirs = {"number_of_servers": [math.inf]}
    one_node(inputs, 0.8, {"discipline": "sharing"}, theirs, node_class=ciw.PSNode)


@pytest.mark.parametrize("shift_end", ["resume", "restart"])
def test_shifts_that_interrupt(inputs, shift_end):
    # Between shifts with servers, Ciw replaces them all, where we keep those who stay.
    schedule = ciw.Schedule([2, 0], [12.5, 15.25], preemption=shift_end)
    ours = {"shifts": [[0, 2], [12.5, 0]], "cycle": 15.25, "shift_end": shift_end}
    one_node(inputs, 1.2, ours, {"number_of_servers": [schedule]})


@pytest.mark.parametrize("preempt", [None, "resume", "restart", "resample"])
def test_priorities(inputs, preempt):
    kinds = {"high": 0, "low": 1}
    doors = {
        kind: Generator(interarrival=inputs.ours(kind, 2), kind=kind, priority=rank, to="q")
        for kind, rank in kinds.items()
    }
    service = {kind: inputs.ours(kind + " work", 0.7) for kind in kinds}
    theirs = ciw.create_network(
        arrival_distributions={kind: [inputs.theirs(kind, 2)] for kind in kinds},
        service_distributions={kind: [inputs.theirs(kind + " work", 0.7)] for kind in kinds},
        number_of_servers=[1],
        priority_classes=(kinds, [preempt or False]),
    )
    queue = Queue(service=service, discipline="priority", preempt=preempt)
    assert_same_visits(network(**doors, q=queue), theirs)


def test_a_line_with_blocking(inputs):
    names, servers, rooms = ("a", "b", "c"), (2, 1, 2), (math.inf, 1, 0)
    nodes = {"door": Generator(interarrival=inputs.ours("gaps", 1), to="a")}
    for name, to, count, room in zip(names, ("b", "c", None), servers, rooms, strict=True):
        limit = {"waiting_room": room, "when_full": "block"} if room < math.inf else {}
        nodes[name] = Queue(service=inputs.ours(name, 0.7 * count), servers=count, to=to, **limit)
    theirs = ciw.create_network(
        arrival_distributions=[inputs.theirs("gaps", 1), None, None],
        service_distributions=[inputs.theirs(name, 1) for name in names],
        number_of_servers=list(servers),
        queue_capacities=list(rooms),
        routing=[[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, 0.0]],
    )
    assert_same_visits(network(**nodes), theirs, names)
