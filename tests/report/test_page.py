import html
import re

import attrs
import pytest

from actorsim import Generator, Process, Queue, Router, Sink, exponential, load, on, report
from actorsim.report.figures import bottleneck
from actorsim.report.nodes import sections
from actorsim.report.words import brief, percent, unit_of


@attrs.define
class Tank(Process):
    def start(self):
        self.send(self, "tick", after=1)

    @on("tick")
    def tick(self, signal):
        self.record("wait", self.random.random())
        self.track("fill", int(self.now) % 3)
        self.increment("served")
        self.send(self, "tick", after=1)


def words(page):
    page = re.sub(r"<(svg|style)\b.*?</\1>|<wbr>", "", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def captions(page):
    return re.findall("<figcaption>(.*?)</figcaption>", page)


@pytest.fixture(scope="module")
def swept(scenarios):
    return load(scenarios / "bank.toml").run(
        until=60,
        replications=3,
        sweep={"staff": [2, 4], "door.batch": [1, 2]},
        baseline={"staff": 4, "door.batch": 1},
        metrics=["clerks.wait.mean"],
        details=True,
    )


@pytest.fixture(scope="module")
def page(swept):
    return report.to_html(swept)


def test_the_sections_come_in_order(page):
    assert re.findall(r'<section id="(\w+)"', page) == [
        *("headline", "network", "nodes", "trust", "sweep", "signals", "reproduce")
    ]
    assert captions(page) == [
        "queue_length over time",
        "Distribution of wait",
        "Share of time at each queue_length",
        "Distribution of lifetime",
        "Warm-up of clerks.queue_length",
        "Interval of clerks.wait.mean",
        "clerks.wait.mean against staff",
        "Heat map of clerks.wait.mean",
    ]


def test_a_sweep_says_which_point_each_section_shows(page, swept):
    text = words(page)
    assert "Node by node at staff=4, door.batch=1" in text
    assert "The first signals at staff=2, door.batch=1" in text
    assert "minutes lowest, at staff=4, door.batch=1" in text
    assert "minutes highest, at staff=2, door.batch=2" in text
    assert swept.points[2].fingerprints[0] in text
    assert all(comparison.words in text for comparison in swept.comparisons)
    assert swept.warnings
    assert all(warning in text for warning in swept.warnings)


def test_each_plot_refers_to_its_own_ids(page):
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:href="|url\()#([^")]+)', page)) <= set(ids)


def test_no_observations_are_not_zero(network):
    result = network(desk=Queue(service=1)).run(until=5, metrics=["desk.wait.mean"])
    text = words(report.to_html(result))
    assert "desk.wait.mean no observations" in text
    assert "served 0" in text
    assert "Bottleneck" not in text
    assert "One replication gives no interval" in text


def test_theory_stands_beside_the_figures(network):
    door = Generator(interarrival=exponential(mean=4), to="desk")
    net = network(door=door, desk=Queue(service=exponential(mean=3)))
    text = words(report.to_html(net.run(until=2000, warmup=200, replications=2)))
    assert re.search(r" wait\.mean [\d.]+ ± [\d.]+ 9 ", text)  # 0.75 * 3 / (1 - 0.75)
    assert "2 plots left out, as the run kept no details" in text


def test_what_a_custom_process_records_and_tracks_is_plotted_without_a_guessed_unit(network):
    result = network(tank=Tank()).run(until=30, details=True)
    assert captions(report.to_html(result))[:3] == [
        *("fill over time", "Distribution of wait", "Share of time at each fill")
    ]
    assert unit_of(result.points[0], "tank.wait.mean", "hours") == ""
    assert unit_of(result.points[0], "tank.served.rate", "hours") == "per hour"


@pytest.mark.parametrize(
    ("metric", "time_unit", "unit"),
    [
        ("clerks.wait[gold].p95", "minutes", "minutes"),
        ("clerks.wait.variance", "s", "s²"),
        ("clerks.throughput", "ms", "per ms"),
        ("clerks.throughput", None, "per unit of time"),
        ("clerks.queue_length.mean", "days", "customers"),
        ("clerks.queue_length.share[2]", "days", ""),
        ("clerks.served", "days", ""),
    ],
)
def test_units(swept, metric, time_unit, unit):
    assert unit_of(swept.points[0], metric, time_unit) == unit


def test_short_forms_do_not_mislead():
    assert [percent(x) for x in (0, 0.001, 0.999, 1)] == ["0%", "<1%", ">99%", "100%"]
    assert [brief(x) for x in (0.25, 999.7, 12_345, 999_700)] == ["0.25", "1,000", "12.3k", "1M"]


def test_the_bottleneck_is_the_busiest_node_and_names_those_too_close_to_call(network):
    net = network(
        door=Generator(interarrival=10, to="a"),
        a=Queue(service=2, to="b"),
        b=Queue(service=8, to="c"),
        c=Queue(service=8),
    )
    result = net.run(until=1100, warmup=100, replications=2)
    found = bottleneck(result, result.points[0])
    assert (found.node, found.busy, found.rivals) == ("b", "80%", ["c"])


def test_a_large_group_has_one_section_with_the_range_of_its_nodes(network):
    # In turn, the first 100 of 300 desks get two customers and the others one.
    net = network(
        door=Generator(times=range(400), to="r"),
        r=Router(to=["desk"], policy="round_robin"),
        desk=(Queue(service=1, to="out"), 300),
        out=Sink(),
    )
    result = net.run(until=500, details=True)
    _, router, desks, _ = sections(result, result.points[0])
    assert ("served", "1", "1.333", "2") in desks.spread
    assert router.left_out == 100
    assert desks.plots_left_out == 0
