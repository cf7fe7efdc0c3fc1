"""A type from outside the package describes itself, and every tool believes it."""

import attrs
import pytest
from actorsim.library import ForkJoin
from pytest import approx  # noqa: PT013
from small_models import network

from actorsim import (
    About,
    Duration,
    Generator,
    InputError,
    Metric,
    Network,
    Port,
    Process,
    Queue,
    Result,
    Sink,
    exponential,
    on,
    report,
)
from actorsim.report.flows import flows
from actorsim.report.words import unit_of
from actorsim.scenario import catalogue


@attrs.define
class Scale(Process):
    """Weighs each parcel, and sets every fourth aside."""

    to: Port
    aside: Port
    weight: float = 2
    seen: int = 0

    __about__ = About(
        metrics=[
            Metric("weighed", "count", "Parcels that came"),
            Metric("passed", "count", "Parcels sent on", show="on request"),
            Metric("set_aside", "count", "Parcels held for a check", better="less"),
            Metric("weight", "tally", "What a parcel weighs", unit="kg", headline=True),
        ],
        arrivals="weighed",
        flows={"to": "passed", "aside": "set_aside"},
        picture="hexagon",
        theory="other",
    )

    @on("customer")
    def weigh(self, signal):
        self.record("weight", self.weight)
        self.seen += 1
        self.increment("set_aside" if self.seen % 4 == 0 else "passed")
        self.increment("weighed")
        self.pass_on(self.aside if self.seen % 4 == 0 else self.to, signal.payload)


def depot():
    parcels = Generator(times=list(range(8)), to="scale")
    return network(parcels=parcels, scale=Scale("van", "van"), van=Sink())


def test_the_table_lists_its_metrics_in_their_order():
    words = str(depot().run(until=10)).split()
    names = [word for word in words if word in ("weighed", "passed", "set_aside", "weight.mean")]
    assert names == ["weighed", "set_aside", "weight.mean"]


def test_a_sweep_compares_its_headline():
    result = depot().run(until=10, replications=2, sweep={"scale.weight": [2, 5]})
    assert result.headline[0] == "scale.weight.mean"
    assert result.comparisons[0].difference.mean == 3


@pytest.mark.slow
def test_a_stored_result_reports_its_units_picture_and_flows(tmp_path):
    depot().run(until=10, replications=2, details=True, out=tmp_path / "out")
    result = Result.load(tmp_path / "out")
    point = result.points[0]
    assert flows(point)["scale", "to", "van"] == 6
    assert flows(point)["scale", "aside", "van"] == 2
    assert unit_of(point, "scale.weight.variance", None) == "kg²"
    assert 'class="hexagon"' in report.draw(result)
    assert "shape=hexagon" in report.draw(result, "dot")
    report.write(result, tmp_path / "page.html")
    assert ">kg<" in (tmp_path / "page.html").read_text()


def test_the_records_have_its_visits():
    records = depot().run(until=10, records=True, record_nodes="scale").records
    assert len(list(records)) == 8


def test_the_catalogue_has_its_metrics():
    text = catalogue.template_text(Scale, 100)
    assert "tally, kg. What a parcel weighs" in text
    assert "aside (set_aside)" in text


def test_a_subclass_keeps_the_flows_and_the_theory():
    class Desk(Queue):
        pass

    class Door(Generator):
        pass

    door = Door(interarrival=exponential(rate=0.5), to="desk")
    net = network(door=door, desk=Desk(service=exponential(mean=1), to="out"), out=Sink())
    result = net.run(until=50, warmup=5)
    assert flows(result.points[0]) == {
        ("door", "to", "desk"): result["door.generated"].mean,
        ("desk", "to", "out"): result["out.count"].mean,
    }
    assert result["desk.wait.mean"].exact == approx(1)


def test_theory_sees_the_new_default_of_a_subclass():
    @attrs.define(kw_only=True)
    class Small(Queue):
        capacity: float = 1

    door = Generator(interarrival=exponential(rate=1), to="desk")
    result = network(door=door, desk=Small(service=exponential(mean=1))).run(until=20, warmup=5)
    assert result["desk.loss"].exact == approx(0.5)


def test_a_users_type_can_say_what_it_is_to_theory():
    @attrs.define
    class Belt(Process):
        delay: Duration
        to: Port
        __about__ = About(theory="delay")

        @on("customer")
        def carry(self, signal):
            self.send(self.to, "customer", signal.payload, after=self.draw(self.delay))

    door = Generator(interarrival=exponential(rate=0.5), to="belt")
    net = network(door=door, belt=Belt(3, "desk"), desk=Queue(service=exponential(mean=1)))
    assert net.run(until=20, warmup=5)["desk.wait.mean"].exact == approx(1)


def test_a_sweep_over_several_joins_headlines_other_metrics_too():
    net = Network()
    net.add("door", Generator(interarrival=exponential(mean=2), to="s1"))
    for place, to in enumerate(["s2", "s3", "s4", None], 1):
        net.add(f"s{place}", ForkJoin(branches=2, service=exponential(mean=1), to=to))
    result = net.run(until=100, replications=2, sweep={"s1.servers": [1, 2]})
    kinds = [result.points[0].shape.split(name)[1] for name in result.headline]
    assert kinds[:3] == ["response.mean", "wait.mean", "utilisation"]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (
            lambda: About(flows={"too": "passed"}),
            r'has no port "too" for its __about__\. Did you mean "to"',
        ),
        (lambda: About(picture="circle"), "picture: can't be 'circle'"),
        (lambda: About(metrics=[Metric("x", "mean")]), "sort: can't be 'mean'"),
        (lambda: About(metrics=["x"]), "a list of Metric objects"),
    ],
)
def test_a_mistake_in_a_description_is_named(body, words):
    def add():
        wrong = type("Wrong", (Scale,), {"__about__": body()})
        network(x=wrong("x", "x")).blueprint()

    with pytest.raises(InputError, match=words):
        add()
