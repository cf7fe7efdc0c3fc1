"""A built-in node that retires leaves nothing behind at Pools and Stocks."""

import attrs
import pytest
from models import Outcome, network

from actorsim import (
    Acquire,
    Generator,
    Pool,
    Process,
    Put,
    Queue,
    Sequential,
    Stock,
    Take,
)


@attrs.define
class PopUp(Sequential):
    """Opens a node with two customers at 0, and closes it at 5."""

    node: Process

    def run(self):
        node = self.spawn(self.node, "stall")
        for _ in range(2):
            self.send(node, "customer", self.new_customer())
        yield self.hold(5)
        node.retire()


@pytest.mark.parametrize(
    "stall",
    [
        Queue(service=100, needs={"staff": 1}),
        Queue(service=100, needs={"staff": 1}, bulk=[1, 2]),
        Queue(service=100, servers=2, uptime=0.5, repair=100, repairer="staff"),
    ],
)
def test_the_units_of_a_queue_go_to_the_next_who_waits(stall):
    done = Outcome(
        network(
            owner=PopUp(stall),
            staff=Pool(size=1),
            door=Generator(times=[1], to="desk"),
            desk=Queue(service=2, needs={"staff": 1}),
        ),
        until=10,
    )
    assert done["desk.wait.mean"] == 4
    state = done.sim.state("staff")
    assert (state["in_use"], state["queue_length"]) == (0, 0)


@pytest.mark.parametrize("stall", [Acquire(pool="staff"), Acquire(needs={"staff": 1})])
def test_those_at_an_acquire_no_longer_claim_the_pool(stall):
    net = network(owner=PopUp(stall), staff=Pool(shifts=[[0, 0], [8, 1]]))
    done = Outcome(net, until=10)
    assert (done["staff.granted"], done["staff.queue_length.mean"]) == (0, 1)


def test_those_at_a_take_no_longer_claim_the_stock():
    net = network(
        owner=PopUp(Take(stock="shelf")),
        shelf=Stock(),
        door=Generator(times=[8], to="put"),
        put=Put(stock="shelf", amount=3),
    )
    assert Outcome(net, until=10).sim.state("shelf")["level"] == 3
