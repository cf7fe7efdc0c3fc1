"""A model that goes wrong is stopped with the time, the process and the signal."""

import math

import attrs
import pytest
from models import network

from actorsim import (
    Generator,
    InputError,
    Port,
    Process,
    Queue,
    Simulation,
    SimulationError,
    exponential,
    on,
)


@attrs.define
class Mechanic(Process):
    act: object
    to: Port | None = None

    def start(self):
        self.send(self, "go", after=12.5)

    @on("go")
    def go(self, signal):
        self.act(self)


def failure(act):
    sim = Simulation(network(mechanic=Mechanic(act), lathe=Queue(service=1)))
    with pytest.raises(SimulationError) as caught:
        sim.run()
    return caught.value


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda p: p.send(p, "go", after=-1), "the delay -1"),
        (lambda p: p.send(p, "go", after=math.nan), "the delay nan"),
        (lambda p: p.send(p, "go", after=math.inf), "the delay inf"),
        (lambda p: p.send(p, "go", at=3), "at 3, which is in the past"),
        (lambda p: p.send(p, "go", at=13, after=1), "both after= and at="),
        (lambda p: p.send(p, "go", after=exponential(mean=1)), "use self.draw"),
        (lambda p: p.send(p.to, "go"), "port that is not wired"),
        (lambda p: p.send("lath", "go"), 'Did you mean "lathe"'),
        (lambda p: p.record("x", math.nan), '"x" needs a finite number'),
        (lambda p: (p.record("x", 1), p.track("x", 1)), "another sort of statistic"),
        (lambda p: p.dispose(7), "expected a customer"),
    ],
)
def test_a_misstep_names_its_place_and_cause(act, words):
    message = str(failure(act))
    assert message.startswith('t=12.5: mechanic, handling "go" from mechanic: ')
    assert words in message


def test_an_unhandled_signal_lists_those_that_are_handled():
    message = str(failure(lambda p: p.send("lathe", "brake")))
    assert message.startswith('t=12.5: lathe got "brake" from mechanic, but handles only: ')
    assert all(name in message for name in ("customer", "question", "ready"))


def test_a_built_in_type_refuses_what_is_no_customer_and_its_own_timers():
    assert "self.new_customer()" in str(failure(lambda p: p.send("lathe", "customer", 5)))
    assert "only built-in types send" in str(failure(lambda p: p.send("lathe", "ready")))


def test_a_customer_can_leave_only_once():
    error = failure(lambda p: p.send_all(["lathe", "lathe"], "customer", p.new_customer()))
    assert "customer 1 has already left" in str(error)


def test_an_exception_keeps_the_users_traceback():
    error = failure(lambda p: 1 / 0)
    assert "ZeroDivisionError" in str(error)
    assert isinstance(error.__cause__, ZeroDivisionError)
    assert "self.act(self)" in error.user_traceback
    assert error.time == 12.5
    assert "mechanic" in error.recent[-1]


def test_sending_before_the_start_says_where_to_send_from():
    with pytest.raises(SimulationError, match=r"Send first signals from start\(\)"):
        Mechanic(None).send("lathe", "go")


def test_delays_too_small_for_the_resolution_are_refused():
    net = network(door=Generator(interarrival=exponential(mean=1e-10), limit=5))
    with pytest.raises(InputError, match=r'\[nodes.door\] interarrival: .* "resolution"'):
        Simulation(net)
    Simulation(net, resolution=1e-15).run()


def test_a_custom_process_whose_delays_vanish_is_stopped():
    assert "resolution = 1e-09" in str(failure(lambda p: p.send(p, "go", after=1e-12)))
