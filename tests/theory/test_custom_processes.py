"""Theory holds upstream of a custom process, unless that reaches back."""

import attrs
import pytest
from pytest import approx  # noqa: PT013
from small_models import network

from actorsim import Generator, Port, Process, Queue, Router, exponential, on


@attrs.define
class Passer(Process):
    to: Port

    @on("customer")
    def take(self, signal):
        self.pass_on(self.to, signal.payload)


class ByName(Passer):
    @on("customer")
    def take(self, signal):
        self.pass_on("first", signal.payload)


class ToSender(Passer):
    @on("customer")
    def take(self, signal):
        self.pass_on(signal.sender, signal.payload)


@attrs.define
class ByComputedName(Passer):
    backwards: str = "tsrif"

    @on("customer")
    def take(self, signal):
        self.pass_on(self.backwards[::-1], signal.payload)


class Stopper(Passer):
    @on("customer")
    def take(self, signal):
        if self.now > 30:
            self.stop()


def exact_of(custom):
    net = network(
        source=Generator(interarrival=exponential(rate=0.5), to="split"),
        split=Router(to=["first"]),
        first=Queue(service=exponential(mean=1), to="custom"),
        custom=custom,
        last=Queue(service=exponential(mean=1)),
    )
    return dict(net.run(until=50, warmup=5).metrics.exact)


def test_a_node_upstream_keeps_its_exact_value():
    exact = exact_of(Passer("last"))
    assert exact["first.wait.mean"] == approx(1)
    assert not any(name.startswith("last.") for name in exact)


@pytest.mark.parametrize(
    "custom",
    [
        *(cls("last") for cls in (ByName, ToSender, ByComputedName, Stopper)),
        ByComputedName("last", "tilps"),
    ],
)
def test_a_node_that_it_reaches_back_to_has_none(custom):
    assert exact_of(custom) == {}
