import shutil
import subprocess
from itertools import combinations, pairwise
from xml.etree import ElementTree

import attrs
import pytest
from actorsim.library import LoadBalancer, Tandem
from hypothesis import given, settings
from hypothesis import strategies as st

from actorsim import (
    Buffer,
    Fork,
    Generator,
    InputError,
    Join,
    Machine,
    Port,
    Process,
    Queue,
    Router,
    Sink,
    load,
    on,
    report,
)
from actorsim.experiment.results.shape import Shape
from actorsim.report.flows import flows
from actorsim.report.layout import Layout
from actorsim.report.outline import outline


@attrs.define
class Alternator(Process):
    """Sends every fourth customer the other way."""

    to: Port
    other: Port
    seen: int = 0

    @on("customer")
    def sort(self, signal):
        self.seen += 1
        self.increment("served")
        self.send(self.to if self.seen % 4 else self.other, "customer", signal.payload)


def eight(to):
    return Generator(times=range(8), to=to)


def flows_of(network):
    return {(a, b): flow for (a, _, b), flow in flows(network.run().points[0]).items()}


def texts(svg):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(svg).findall(".//{*}text")]


def test_a_queue_has_a_flow_for_each_way_out(network):
    # The first is served until 10. The next two wait and give up, and the rest find no room.
    desk = Queue(service=10, capacity=3, patience=7, to="done", rejected="full", reneged="bored")
    net = network(door=eight("desk"), desk=desk, done=Sink(), full=Sink(), bored=Sink())
    assert flows_of(net) == {
        ("door", "desk"): 8,
        ("desk", "done"): 1,
        ("desk", "bored"): 2,
        ("desk", "full"): 5,
    }


def test_a_target_named_twice_gets_both_shares(network):
    router = Router(to=["fork", "fork", "fork", "out"], policy="round_robin")
    net = network(
        door=eight("r"), r=router, fork=Fork(to=["join", "join"]), join=Join(to="out"), out=Sink()
    )
    assert flows_of(net) == {
        ("door", "r"): 8,
        ("r", "fork"): 6,
        ("r", "out"): 2,
        ("fork", "join"): 12,
        ("join", "out"): 6,
    }


def test_a_buffer_has_a_flow_to_each_machine(network):
    # The slow machine takes the first customer, and is not free again before the last has come.
    net = network(
        door=eight("b"),
        b=Buffer(to=["slow", "fast"]),
        slow=Machine(service=20),
        fast=Machine(service=0.5),
    )
    assert flows_of(net) == {("door", "b"): 8, ("b", "slow"): 1, ("b", "fast"): 7}


def test_a_custom_process_has_a_flow_only_where_nothing_else_can_have_arrived(network):
    nodes = {"door": eight("sort"), "sort": Alternator("a", "b"), "a": Sink(), "b": Sink()}
    assert flows_of(network(**nodes)) == {("door", "sort"): 8, ("sort", "a"): 6, ("sort", "b"): 2}
    assert ("sort", "a") not in flows_of(network(**nodes, side=eight("a")))
    rival = {"side": eight("twin"), "twin": Alternator("c", "c"), "c": Sink()}
    assert set(flows_of(network(**nodes, **rival))) == {("door", "sort"), ("side", "twin")}


def test_a_custom_type_with_a_built_in_name_is_not_believed(network):
    impostor = attrs.define(type("Queue", (Alternator,), {}))
    found = flows_of(network(door=eight("q"), q=impostor("a", "b"), a=Sink(), b=Sink()))
    assert found.get(("q", "a")) in (None, 6)


def test_a_result_shows_utilisation_and_flows(network):
    result = network(door=eight("desk"), desk=Queue(service=0.5, to="out"), out=Sink()).run(
        until=10
    )
    assert sorted(texts(report.draw(result))) == sorted(
        ["8", "8", "door", "Generator", "desk", "Queue", "40% busy", "out", "Sink"]
    )


def test_a_scenario_shows_its_offered_load(scenarios):
    assert "67% load" in texts(report.draw(load(scenarios / "bank.toml")))  # 1 * 2 / 3


def test_a_large_count_is_one_box_with_its_flows_added_up(network):
    net = network(door=(eight("desk"), 1000), desk=Queue(service=0, to="out"), out=Sink())
    shown = texts(report.draw(net.run()))
    assert shown[:4] == ["8,000", "8,000", "door", "1,000 × Generator"]


def test_a_long_line_of_stages_is_one_box_without_a_loop(network):
    net = network(door=eight("line"), line=Tandem(stages=50, service=1, to="out"), out=Sink())
    drawing = report.draw(net, "mermaid")
    assert "stage1 … stage50<br>50 × Queue" in drawing
    assert drawing.count("-->") == 2


def test_a_composite_is_a_frame_around_its_parts(network):
    farm = LoadBalancer(queues=2, service=1, policy="fewest")
    lines = report.draw(network(door=eight("farm"), farm=farm), "mermaid").splitlines()
    inside = lines[lines.index('  subgraph n2 ["farm (LoadBalancer)"]') + 1 : lines.index("  end")]
    assert [line.split('"')[1].split("<br>")[0] for line in inside] == [
        "router",
        "queue1",
        "queue2",
    ]


def test_a_network_too_large_to_draw_says_what_is_left_out():
    names = [chr(0x4E00 + place) for place in range(100)]
    edges = [(a, "to", b) for a, b in combinations(names, 2)]
    drawn = outline(Shape(dict.fromkeys(names, "Queue"), edges, {}), {}, {}, "busy")
    assert (drawn.root.parts[-1].label, drawn.root.parts[-1].type) == ("and more", "21 nodes")
    assert drawn.note == "Only 250 of 3,160 arrows are drawn."  # 80 * 79 / 2


def test_a_line_runs_from_left_to_right_whatever_the_order_of_its_nodes():
    edges = [("a", "to", "b"), ("b", "to", "c"), ("c", "to", "d"), ("c", "again", "b")]
    layout = Layout(outline(Shape(dict.fromkeys("cdba", "Queue"), edges, {}), {}, {}, ""))
    places = {box.name: rectangle[:2] for box, rectangle in layout.rectangles.items()}
    assert sorted(places, key=places.get) == list("abcd")
    assert len({round(y) for _, y in places.values()}) == 1


_NODES = ["a", "b", "c", "g.a", "g.b", "g.h.a", "g.h.b", "k[0]", "k[1]"]
_GROUPS = {
    "g": {"sort": "composite", "type": "G", "members": ["g.a", "g.b", "g.h"]},
    "g.h": {"sort": "composite", "type": "H", "members": ["g.h.a", "g.h.b"]},
    "k": {"sort": "count", "type": "Queue", "members": ["k[0]", "k[1]"]},
}
_EDGE = st.tuples(
    st.sampled_from(_NODES), st.sampled_from(["to", "scrap"]), st.sampled_from(_NODES)
)


def overlap(first, second):
    return all(
        first[side] + first[side + 2] > second[side] + 0.01
        and second[side] + second[side + 2] > first[side] + 0.01
        for side in (0, 1)
    )


@settings(max_examples=60)
@given(st.lists(_EDGE, max_size=18))
def test_in_any_network_boxes_keep_apart_and_wires_go_around_them(edges):
    shape = Shape(dict.fromkeys(_NODES, "Queue"), edges, _GROUPS)
    drawn = outline(shape, {"a": 0.5}, dict.fromkeys(edges, 10), "busy")
    layout = Layout(drawn)
    places = layout.rectangles
    for first, second in combinations(drawn.root.walk(), 2):
        assert overlap(places[first], places[second]) == (second in first.walk())
    assert len(drawn.links) == len(set(edges))
    for link in drawn.links:
        course = layout.courses[link]
        (x, y, width, height), head = places[link.tail], places[link.head]
        assert (course[0].start, course[0].y) == pytest.approx((x + width, y + height / 2))
        assert (course[-1].end, course[-1].y) == pytest.approx((head[0], head[1] + head[3] / 2))
        ends = [(x, stretch.y) for stretch in course for x in (stretch.start, stretch.end)]
        for (a, b), (c, d) in pairwise(ends):
            swept = (min(a, c), min(b, d), abs(a - c), abs(b - d))
            assert not any(overlap(swept, places[box]) for box in drawn.root.leaves())


@pytest.fixture
def awkward_network(network):
    names = ['<b>"x" \\N', "end", "$$a$$ &amp; 診", "_a_b_", "`#35;`|"]
    nodes = {name: Queue(service=1, to=after) for name, after in pairwise([*names, None])}
    return names, network(door=eight(names[0]), **nodes)


def test_names_stay_text_in_svg(awkward_network):
    names, net = awkward_network
    assert set(names) <= set(texts(report.draw(net)))


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_reads_the_names_as_they_are(awkward_network):
    names, net = awkward_network
    drawing = report.draw(net, "dot").encode()
    svg = subprocess.run(["dot", "-Tsvg"], input=drawing, capture_output=True, check=True).stdout
    assert set(names) <= set(texts(svg))


def test_mermaid_gets_codes_for_its_marks(awkward_network):
    drawing = report.draw(awkward_network[1], "mermaid")
    assert '"#60;b#62;#34;x#34; #92;N<br>Queue' in drawing
    assert '"#36;#8288;#36;a#36;#8288;#36; #38;amp#59; 診<br>' in drawing
    assert '"#95;a_b#95;<br>' in drawing
    assert '"#96;#35;35#59;#96;#124;<br>Queue' in drawing


def test_an_unknown_format_is_refused_with_a_suggestion(network):
    with pytest.raises(InputError, match='Did you mean "mermaid"'):
        report.draw(network(out=Sink()), "mermade")
