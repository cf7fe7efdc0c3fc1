import json
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import pytest
from models import ROOT, network
from worked_traces import classroom, delivery, log_line

from actorsim import Generator, Queue, Trace, load, sequence

SECOND = 10**6


@pytest.fixture
def export(cli):
    def export(path, *filters):
        outcome = cli("trace", path, "--perfetto", "out.json", *filters)
        assert outcome.status == 0, outcome.err
        entries = json.loads(Path("out.json").read_text())["traceEvents"]
        check_format(entries)
        return entries

    return export


def check_format(entries):
    """Hold the entries to the rules of the Trace Event format."""
    threads = defaultdict(list)
    for entry in entries:
        assert all(type(entry[key]) is int for key in ("pid", "tid", "ts"))
        assert type(entry["name"]) is str
        assert entry["ph"] in "MXisf"
        if entry["ph"] == "X":
            assert entry["dur"] >= 0
            threads[entry["pid"], entry["tid"]].append((entry["ts"], entry["ts"] + entry["dur"]))
    for slices in threads.values():
        assert all(a[1] <= b[0] for a, b in pairwise(sorted(slices)))
    named = [(each["pid"], each["tid"]) for each in entries if each["name"] == "thread_name"]
    assert set(threads) <= set(named)
    assert len({thread for _, thread in named}) == len(named)
    arrows(entries)


def arrows(entries):
    """Bind each end of a flow to the one slice that encloses it, as a viewer does."""
    slices, starts, found = defaultdict(list), {}, []
    for entry in entries:
        place = (entry["pid"], entry["tid"], entry["ts"])
        if entry["ph"] == "X":
            slices[place].append(entry["args"]["id"])
    for entry in (each for each in entries if each["ph"] in "sf"):
        (enclosing,) = slices[entry["pid"], entry["tid"], entry["ts"]]
        flow = (entry["cat"], entry["name"], entry["id"])
        if entry["ph"] == "s":
            assert flow not in starts
            starts[flow] = (enclosing, entry["ts"])
        else:
            cause, time = starts.pop(flow)
            assert entry["bp"] == "e"
            assert time < entry["ts"]
            found.append((cause, enclosing))
    assert not starts
    return found


def nodes(entries):
    return {each["pid"]: each["args"]["name"] for each in entries if each["name"] == "process_name"}


def services(entries):
    return [
        (nodes(entries)[each["pid"]], each["name"], each["ts"] / SECOND, each["dur"] / SECOND)
        for each in entries
        if each.get("cat") == "service"
    ]


def test_each_node_has_a_track_each_service_a_slice_and_each_cause_an_arrow(export, write_trace):
    entries = export(write_trace(classroom()))
    assert set(nodes(entries).values()) == {"source", "queue", "probe", "exit"}
    assert services(entries) == [("queue", "customer 1", 3, 9), ("queue", "customer 2", 12, 2)]
    assert arrows(entries) == [(e["cause"], e["id"]) for e in classroom() if e["cause"]]


def test_services_at_one_time_take_as_many_tracks_as_there_are_servers(export):
    desk = Queue(servers=2, service=sequence([5, 1, 1, 4, 1]), patience=3.5)
    network(door=Generator(times=[0] * 5, to="desk"), desk=desk).run(trace="run.jsonl")
    entries = export("run.jsonl")
    assert sorted(each[2:] for each in services(entries)) == [(0, 1), (0, 5), (1, 1), (2, 4)]
    assert len({each["tid"] for each in entries if each.get("cat") == "service"}) == 2


def test_a_preempted_service_is_a_slice_for_each_part(export):
    network(
        low=Generator(times=[0], priority=1, to="desk"),
        high=Generator(times=[2], to="desk"),
        desk=Queue(service=sequence([5, 20]), discipline="priority", preempt="resume"),
    ).run(trace="run.jsonl")
    entries = export("run.jsonl")
    assert [each[1:] for each in services(entries)] == [
        ("customer 1", 0, 2),
        ("customer 2", 2, 20),
        ("customer 1", 22, 3),
    ]
    interrupted = [each["args"]["interrupted"] for each in entries if each.get("cat") == "service"]
    assert interrupted == [True, False, False]


def test_a_busy_model_keeps_to_the_format(export):
    scenario = load(ROOT / "scenarios" / "emergency_department.toml")
    scenario.run(until=900, warmup=0, replications=1, trace="run.jsonl")
    deliveries = [event for event in Trace("run.jsonl") if event["event"] == "signal"]
    assert arrows(export("run.jsonl")) == [(e["cause"], e["id"]) for e in deliveries if e["cause"]]


def test_a_filter_leaves_no_arrow_without_its_cause(export, write_trace):
    assert arrows(export(write_trace(classroom()), "--from", 11)) == [
        (4, 9),
        (5, 10),
        (5, 11),
        (11, 12),
    ]


def test_spawned_processes_and_their_log_lines_go_with_their_node(export, write_trace):
    events = [
        delivery(1, 4, "wake", "door.visitor[1]", "door.visitor[1]", sent=1, customer=7),
        log_line(4, "door.visitor[2]", "hello"),
    ]
    entries = export(write_trace(events, processes=["door"]))
    assert services(entries) == [("door", "wake: customer 7", 1, 3)]
    assert list(nodes(entries).values()) == ["door"]
    assert entries[-1]["args"]["details"] == "log: hello"


@pytest.mark.parametrize(("end", "unit"), [(1e-8, "1e+06 s"), (500, "1 s"), (1e13, "1e-06 s")])
def test_very_short_and_very_long_runs_are_scaled_to_fit(cli, write_trace, end, unit):
    path = write_trace([delivery(1, end, "ready", "q", "q", sent=0)])
    assert f"shows as {unit}." in cli("trace", path, "--perfetto", "out.json").out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--perfetto run.jsonl", "would overwrite run.jsonl, which is the trace"),
        ("--perfetto out.json --summary", "not --summary"),
        ("--perfetto out.json --from 99", "nothing to export"),
        ("--perfetto nowhere/out.json", "does not exist"),
    ],
)
def test_a_refusal_leaves_the_files_alone(cli, write_trace, options, message):
    path = write_trace(classroom())
    before = path.read_bytes()
    Path("out.json").write_text("old")
    assert message in cli("trace", "run.jsonl", *options.split()).err
    assert (path.read_bytes(), Path("out.json").read_text()) == (before, "old")
