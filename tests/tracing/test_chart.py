import itertools
import re
from xml.etree import ElementTree

from worked_traces import classroom, delivery, log_line

from actorsim.tracing import sequence_chart
from actorsim.tracing.chart import Chart

HOSTILE = '</title></svg><script>alert("x")</script>&\x00\uffff\ud800'


def parse(events, **options):
    return ElementTree.fromstring(sequence_chart(events, **options).encode())


def lifelines(chart):
    return {name.text: float(name.get("x")) for name in chart.iterfind(".//*[@class='name']")}


def arrival(chart, id):
    dot = chart.find(f".//*[@data-id='{id}']/{{*}}circle")
    return float(dot.get("cx")), float(dot.get("cy"))


def arrow(chart, id):
    return chart.find(f".//*[@data-id='{id}']/{{*}}path")


def sending(chart, id):
    return tuple(map(float, re.match(r"M([\d.]+) ([\d.]+)", arrow(chart, id).get("d")).groups()))


def test_each_process_has_a_lifeline_in_the_order_given():
    x = lifelines(parse(classroom(), processes=["probe", "idle", "queue"]))
    assert sorted(x, key=x.get) == ["probe", "queue", "source", "exit"]


def test_an_arrow_runs_from_the_handling_of_its_cause_to_its_receiver():
    chart = parse(classroom())
    for event in classroom():
        assert arrival(chart, event["id"])[0] == lifelines(chart)[event["receiver"]]
        if event["cause"]:
            assert sending(chart, event["id"]) == arrival(chart, event["cause"])


def test_signals_of_one_instant_are_drawn_in_their_order():
    chart = parse(classroom())
    heights = [arrival(chart, event["id"])[1] for event in classroom()]
    assert all(upper < lower for upper, lower in itertools.pairwise(heights))
    clock = [label.text for label in chart.iterfind(".//*[@class='time']")]
    assert clock == ["time", "3", "10", "11", "12", "14"]


def test_a_signal_sent_before_the_window_comes_in_from_the_top():
    chart = parse(classroom()[5:])
    assert "earlier" in arrow(chart, 5).get("class")
    assert sending(chart, 5)[1] == 0
    assert "earlier" not in arrow(chart, 11).get("class")


def test_a_signal_whose_cause_is_filtered_out_starts_at_its_time_of_sending():
    events = [delivery(1, 1, "a", "p", "q"), delivery(3, 9, "b", "p", "q", sent=5, cause=2)]
    chart = parse(events)
    assert arrival(chart, 1)[1] < sending(chart, 3)[1] < arrival(chart, 3)[1]


def test_hovering_gives_the_details():
    assert parse(classroom()).find(".//*[@data-id='5']/{*}title").text.splitlines() == [
        "ready (id 5): queue → queue",
        "sent at 3, arrived at 12",
        "customer: 1",
        "cause: 3",
    ]


def test_a_chart_says_when_it_leaves_events_out():
    endless = (delivery(n, n, "tick", "p", "p") for n in itertools.count(1))
    chart = parse(endless, limit=5)
    assert len(chart.findall(".//*[@data-id]")) == 5
    assert "Only the first 5 events" in "".join(chart.itertext())
    assert "Only" not in sequence_chart(classroom(), limit=11)
    assert "No events" in sequence_chart([])


def test_names_and_payloads_stay_text():
    events = [
        delivery(1, 0, HOSTILE, None, HOSTILE, payload=HOSTILE),
        log_line(0, HOSTILE, HOSTILE, **{HOSTILE: 1}),
        delivery(2, 0, HOSTILE, HOSTILE, HOSTILE, event="cancel", due=1),
    ]
    chart = parse(events)
    assert chart.find(".//{*}script") is None
    assert '<script>alert("x")' in chart.find(".//*[@data-id='1']/{*}title").text
    assert Chart(events, (), 10).page(HOSTILE).encode().count(b"<script>") == 1
