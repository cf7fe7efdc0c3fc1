import random

import pytest
from worked_traces import classroom, delivery, log_line, ticks

from actorsim.errors import InputError
from actorsim.tracing import Trace, TraceWarning, Visit, causes, reader

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def trace(write_trace):
    return Trace(write_trace(classroom(), processes=["source", "queue", "probe", "exit"]))


def ids(events):
    return [event["id"] for event in events]


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        ({"process": "probe"}, [2, 6, 8]),
        ({"process": ["probe", "ex*"]}, [2, 6, 8, 10, 12]),
        ({"signal": "re?dy"}, [5, 11]),
        ({"start": 11, "end": 12}, [4, 9, 5, 10]),
        ({"process": "source", "signal": "customer", "start": 4}, [9]),
        ({"customer": 1}, [3, 5, 10]),
    ],
)
def test_events_pass_every_filter(trace, filters, expected):
    assert ids(trace.events(**filters)) == expected


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("till", ["till", "till[1]", "till[10]", "till.probe"]),
        ("till[1]", ["till[1]"]),
        ("*.probe", ["till.probe"]),
        ("t*l*r", ["tiller"]),
        ("*l" * 30, []),
    ],
)
def test_a_name_stands_for_its_copies_and_parts(write_trace, pattern, expected):
    names = ["till", "till[1]", "till[10]", "till.probe", "tiller", "till1", "l" * 60 + "x"]
    trace = Trace(write_trace([delivery(1, 0, "a", None, name) for name in names]))
    assert [event["receiver"] for event in trace.events(process=pattern)] == expected


def test_a_log_line_belongs_to_its_process_and_the_signal_being_handled(write_trace):
    line = log_line(3, "queue", "hello", "customer", cause=3)
    trace = Trace(write_trace([line]))
    assert list(trace.events(process="queue", signal="customer")) == [line]
    assert list(trace.events(signal="ready")) == []


@pytest.mark.parametrize(
    ("filters", "message"),
    [
        ({"process": "qeue"}, 'no process matches "qeue". Did you mean "queue"'),
        ({"process": 3}, "names or patterns, not 3"),
        ({"start": 5, "end": 4}, "starts at 5, after its end at 4"),
        ({"end": float("nan")}, "must be a number"),
        ({"start": "3"}, "must be a number"),
        ({"customer": "1"}, "customer must be a whole number"),
    ],
)
def test_a_wrong_filter_is_refused_at_once(trace, filters, message):
    with pytest.raises(InputError, match=message):
        trace.events(**filters)


def test_summary_counts_deliveries_by_sender_receiver_and_name(trace):
    assert trace.summary(process="queue", end=12) == {
        ("source", "queue", "customer"): 2,
        ("probe", "queue", "question"): 1,
        ("queue", "probe", "answer"): 1,
        ("queue", "queue", "ready"): 1,
        ("queue", "exit", "customer"): 1,
    }


def test_why_goes_back_to_the_start(trace):
    assert ids(trace.why(12)) == [12, 11, 5, 3, 1]
    assert ids(trace.why(12, depth=2)) == [12, 11, 5]


def test_why_gives_the_nearest_twenty_by_default(write_trace):
    trace = Trace(write_trace(ticks(50)))
    assert ids(trace.why(40)) == list(range(40, 19, -1))
    assert len(trace.why(40, depth=None)) == 40


@pytest.mark.parametrize("name", ["run.jsonl", "run.jsonl.gz"])
def test_why_finds_causes_beyond_what_it_holds_in_memory(write_trace, monkeypatch, name):
    monkeypatch.setattr(reader, "BLOCK_BYTES", 500)
    monkeypatch.setattr(causes, "KEPT_BLOCKS", 2)
    rng = random.Random(1)
    order = rng.sample(range(1, 201), 200)
    cause = {n: rng.choice(order[max(0, i - 20) : i] or [None]) for i, n in enumerate(order)}
    events = [
        delivery(n, i, "a", "p", "p", cause=cause[n], payload={"id": rng.choice(order)})
        for i, n in enumerate(order)
    ]
    trace = Trace(write_trace(events, name))
    for start in order[::13]:
        chain = [start]
        while cause[chain[-1]]:
            chain.append(cause[chain[-1]])
        assert ids(trace.why(start, depth=None)) == chain


def test_why_ends_on_causes_that_form_a_ring(write_trace):
    ring = [delivery(1, 0, "a", "p", "p", cause=2), delivery(2, 0, "a", "p", "p", cause=1)]
    with pytest.warns(TraceWarning, match="stops short"):
        assert ids(Trace(write_trace(ring)).why(2, depth=None)) == [2, 1]


def test_why_says_where_a_filtered_trace_breaks_the_chain(write_trace):
    with pytest.warns(TraceWarning, match="does not hold signal 3"):
        assert ids(Trace(write_trace(classroom()[2:])).why(12)) == [12, 11, 5]


def test_why_tells_a_cancelled_signal_from_an_unknown_one(write_trace):
    cancel = delivery(7, 14, "sample", "probe", "probe", 10, cause=12, event="cancel", due=20)
    trace = Trace(write_trace([*classroom(), cancel]))
    with pytest.raises(InputError, match="cancelled at t=14 while 12 was handled"):
        trace.why(7)
    with pytest.raises(InputError, match="no delivery of a signal with id 99"):
        trace.why(99)


def test_a_journey_gives_the_time_at_each_node(trace):
    journey = trace.journey(2)
    assert journey.visits == (Visit("source", 11, 11), Visit("queue", 11, 14), Visit("exit", 14))
    assert [visit.duration for visit in journey.visits] == [0, 3, None]
    assert str(journey).splitlines()[2].split() == ["queue", "11", "14", "3"]


def test_time_on_the_way_counts_towards_the_sender(write_trace):
    events = [
        delivery(1, 0.1, "customer", None, "belt", customer=1),
        delivery(2, 0.3, "customer", "belt", "exit", sent=0.1, customer=1),
    ]
    belt, _ = Trace(write_trace(events)).journey(1).visits
    assert (belt.node, belt.duration) == ("belt", 0.2)


def test_a_blocked_customer_stays_upstream_until_it_is_accepted(write_trace):
    events = [
        delivery(1, 0.5, "customer", None, "first", customer=2),
        delivery(2, 2, "customer", "first", "second", customer=2),
        delivery(3, 5, "accepted", "second", "first", customer=2),
        delivery(4, 9, "customer", "second", "exit", customer=2),
    ]
    assert Trace(write_trace(events)).journey(2).visits[:2] == (
        Visit("first", 0.5, 5, blocked=3),
        Visit("second", 5, 9),
    )


def test_a_journey_with_gaps_invents_no_times(write_trace):
    events = [
        delivery(1, 1, "customer", None, "a", customer=1),
        delivery(3, 7, "customer", "b", "c", customer=1),
    ]
    with pytest.warns(TraceWarning, match="may have gaps"):
        journey = Trace(write_trace(events, filters={"process": ["a", "c"]})).journey(1)
    assert journey.visits == (Visit("a", 1), Visit("c", 7))


def test_an_unknown_customer_is_refused(trace):
    with pytest.raises(InputError, match="nothing about customer 3"):
        trace.journey(3)


def test_traces_that_differ_only_in_ids_and_logs_do_not_part(trace, write_trace):
    other = [log_line(0, "queue", "open"), *({**e, "id": e["id"] + 1} for e in classroom())]
    assert trace.diff(write_trace(other, "other.jsonl.gz")) is None


@pytest.mark.parametrize(
    "change",
    [
        {"time": 12.5},
        {"signal": "x"},
        {"sender": "x"},
        {"receiver": "x"},
        {"customer": 2},
        {"payload": 0},
    ],
)
def test_diff_finds_the_first_delivery_that_differs(trace, write_trace, change):
    other = classroom()
    other[7].update(change)
    other[9].update(time=99)
    difference = trace.diff(write_trace(other, "other.jsonl"), context=2)
    assert (difference.delivery, difference.fields) == (8, tuple(change))
    assert (difference.a, difference.b) == (classroom()[7], other[7])
    assert ids(difference.before) == [4, 9]


def test_a_shorter_trace_parts_where_it_ends(trace, write_trace):
    difference = trace.diff(write_trace(classroom()[:4], "other.jsonl"))
    assert (difference.delivery, difference.a["id"], difference.b) == (5, 8, None)
