"""The tools show each built-in type from what it declares."""

from pathlib import Path

import pytest
from small_models import network

from actorsim import Delay, Generator, Itinerary, Sink, Trace, Tracer, load, report
from actorsim.report.flows import flows, is_reference
from actorsim.report.nodes import sections

HERE = Path(__file__).parent
MODELS = [HERE / "every_type.toml", HERE.parents[1] / "scenarios/emergency_department.toml"]


def briefly(path, **more):
    return load(path).run(until=300, warmup=0, replications=1, drain=False, jobs=1, **more)


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_every_metric_is_declared(path):
    point = briefly(path).points[0]
    assert [name for name in point if point.shape.metric(name) is None] == []


def test_the_flows_into_a_node_add_up_to_its_arrivals():
    point = briefly(MODELS[0]).points[0]
    shape, found = point.shape, flows(point)
    assert set(found) == {edge for edge in shape.edges if not is_reference(shape, edge)}
    for node in shape.nodes:
        if count := shape.about(node).arrivals:
            brought = sum(flow for (_, _, receiver), flow in found.items() if receiver == node)
            assert brought == point[f"{node}.{count}"].mean > 0


def test_one_count_is_not_shown_on_two_ports():
    plan = Itinerary(routes={"*": ["desk"]}, to="desk")
    net = network(door=Generator(times=[0], to="plan"), plan=plan, desk=Delay(delay=1), out=Sink())
    assert set(flows(net.run(until=5).points[0])) == {("door", "to", "plan")}


def test_every_node_has_a_box_and_a_section():
    result = briefly(MODELS[0], details=True)
    point, drawn = result.points[0], report.draw(result)
    assert [section.node for section in sections(result, point)] == list(point.shape.nodes)
    assert (drawn.count('class="cylinder"'), drawn.count('class="hexagon"')) == (3, 1)


def test_a_journey_follows_a_route(tmp_path):
    briefly(MODELS[0], trace=Tracer(tmp_path / "run.jsonl"))
    routes = {
        " ".join(visit.node for visit in Trace(tmp_path / "run.jsonl").journey(customer).visits)
        for customer in range(1, 9)
    }
    assert routes == {
        f"door gate parts plan {first} plan {second} plan tally store out"
        for first, second in [("saw", "oven"), ("drill", "saw")]
    }
