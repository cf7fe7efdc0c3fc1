import gzip
import json
import math

import attrs
import numpy as np
import pytest
import structlog
from hypothesis import given, settings
from hypothesis import strategies as st
from models import ROOT, network

from actorsim import Generator, Process, Queue, Sink, Trace, load, on

RELEASED = ROOT / "tests" / "released" / "traces"


def test_a_trace_has_the_bytes_that_the_first_release_wrote(tmp_path):
    load(RELEASED / "shop.toml").run(trace=tmp_path / "shop.jsonl")
    old = gzip.decompress((RELEASED / "shop.jsonl.gz").read_bytes())
    new = (tmp_path / "shop.jsonl").read_bytes()
    assert new.partition(b"\n")[2] == old.partition(b"\n")[2]  # the header names the version
    assert Trace(RELEASED / "shop.jsonl.gz").diff(tmp_path / "shop.jsonl") is None


@attrs.define
class Sender(Process):
    """Sends a value as a payload and as an attribute, and cancels a third signal."""

    value: object

    def start(self):
        self.send(self, "value", self.value, after=1)

    @on("value")
    def wrap(self, signal):
        customer = self.new_customer()
        customer.attributes.update(self.value if type(self.value) is dict else {"a": self.value})
        self.cancel(self.send(self, "never", customer, after=0.25))
        self.dispose(customer)


def assert_written_as_by_json(net, path, **settings):
    net.run(trace=path, **settings)
    with structlog.testing.capture_logs() as events:
        net.run(trace=structlog.get_logger(), **settings)
    for event in events:
        del event["log_level"]
    # The captured events have their "event" last.
    expected = [json.dumps({"event": event["event"], **event}) for event in events]
    assert path.read_text().splitlines()[1:] == expected[1:]


@pytest.mark.parametrize(
    "value",
    [
        *(
            0,
            -0.0,
            True,
            2**64,
            2**1000,
            math.inf,
            math.nan,
            np.float64(0.1),
            "",
            "é\n",
            "x" * 1001,
        ),
        *([1, None], {1: 1, "1": 2}, {"k" * 1001: 1}, {str(n): n for n in range(250)}),
    ],
    ids=lambda value: repr(value)[:12],
)
def test_any_payload_and_attribute_is_written_as_the_json_module_would(tmp_path, value):
    assert_written_as_by_json(network(sender=Sender(value)), tmp_path / "run.jsonl")


VALUES = st.text(max_size=4) | st.integers(-(2**53), 2**53) | st.floats(-1e300, 1e300)


@pytest.mark.slow
@settings(max_examples=40)
@given(
    times=st.lists(st.floats(0, 1e17) | st.floats(0, 1e-3) | st.floats(0, 2e6), min_size=1),
    resolution=st.sampled_from([1e-9, 1e-12, 0.1, 1 / 3600]),
    kind=st.none() | st.text(min_size=1, max_size=4),
    priority=st.sampled_from([0, 1, -2.5]),
    attributes=st.dictionaries(st.sampled_from(["size", "é"]), VALUES),
)
def test_each_line_is_what_the_json_module_writes(tmp_path_factory, times, resolution, **customer):
    path = tmp_path_factory.getbasetemp() / "lines.jsonl"
    net = network(door=Generator(times=sorted(times), to="q", **customer), q=Queue(service=1))
    assert_written_as_by_json(net, path, resolution=resolution)


def test_a_subclass_of_sink_is_traced_as_a_sink_is(tmp_path):
    class Exit(Sink):
        pass

    for name, sink in (("a", Sink()), ("b", Exit())):
        network(door=Generator(times=[1], to="exit"), exit=sink).run(trace=tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
