import gzip
import json

import pytest
import structlog
from hypothesis import given, settings
from hypothesis import strategies as st
from models import ROOT, network

from actorsim import Generator, Queue, Sink, Trace, load

RELEASED = ROOT / "tests" / "released" / "traces"


def test_a_trace_has_the_bytes_that_the_first_release_wrote(tmp_path):
    load(RELEASED / "shop.toml").run(trace=tmp_path / "shop.jsonl")
    old = gzip.decompress((RELEASED / "shop.jsonl.gz").read_bytes())
    new = (tmp_path / "shop.jsonl").read_bytes()
    assert new.partition(b"\n")[2] == old.partition(b"\n")[2]  # the header names the version
    assert Trace(RELEASED / "shop.jsonl.gz").diff(tmp_path / "shop.jsonl") is None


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
    net.run(trace=path, resolution=resolution)
    with structlog.testing.capture_logs() as events:
        net.run(trace=structlog.get_logger(), resolution=resolution)
    for event in events:
        del event["log_level"]
    written = path.read_text().splitlines()
    assert written == [json.dumps(json.loads(line)) for line in written]
    assert list(map(json.loads, written)) == events


def test_a_subclass_of_sink_is_traced_as_a_sink_is(tmp_path):
    class Exit(Sink):
        pass

    for name, sink in (("a", Sink()), ("b", Exit())):
        network(door=Generator(times=[1], to="exit"), exit=sink).run(trace=tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
