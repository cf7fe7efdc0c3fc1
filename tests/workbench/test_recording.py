"""What the viewer is given is what happened in the run."""

from bisect import bisect_right

import attrs
import pytest
from models import ROOT

from actorsim import (
    Generator,
    InputError,
    Network,
    Port,
    Process,
    Queue,
    Router,
    Simulation,
    Sink,
    animate,
    load,
    on,
)
from actorsim.experiment.plan import make_plan
from actorsim.views.workbench.assembly import as_json
from actorsim.views.workbench.recording import record
from actorsim.views.workbench.whereabouts import NEVER

SCENARIOS = [*sorted((ROOT / "scenarios").glob("*.toml")), ROOT / "tests/workbench/bakery.toml"]


def recorded(model, most=100_000, **settings):
    design = make_plan(model, settings).designs[0]
    return record(design.blueprint, design.settings, title="", time_unit=None, most=most)


def network(**nodes):
    made = Network()
    for name, template in nodes.items():
        made.add(name, template)
    return made


def journey(data, customer):
    """(node, from, until, blocked) for each stay."""
    times = [0, *(data["signals"]["time"][row] for row in data["deliveries"])]
    stays = [
        dict(zip(data["stays"], row, strict=True))
        for row in zip(*data["stays"].values(), strict=True)
    ]
    return [
        (
            data["nodes"][stay["node"]]["name"],
            times[stay["start"]],
            None if stay["end"] == NEVER else times[stay["end"]],
            bool(stay["blocked"]),
        )
        for stay in stays
        if stay["customer"] == customer
    ]


@pytest.mark.parametrize("name", ["bank", "post_office", "repair", "pharmacy_replay"])
def test_watching_keeps_the_fingerprint(name):
    scenario = load(ROOT / "scenarios" / f"{name}.toml")
    assert recorded(scenario)["fingerprint"] == scenario.run(replications=1).fingerprints[0]


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_each_step_has_the_process_list_and_levels_of_a_simulation_stepped_by_hand(path):
    design = make_plan(load(path), {}).designs[0]
    settings = attrs.evolve(design.settings, warmup=0)
    data = record(design.blueprint, settings, title="", time_unit=None, most=400)
    as_json(data)
    simulation = Simulation(design.blueprint, settings.seed, resolution=settings.resolution)
    signals = data["signals"]
    spans = list(zip(signals["id"], signals["born"], signals["ended"], strict=True))
    levels = [each for each in data["series"] if each["sort"] != "field"]
    small = len(data["nodes"]) < 100
    for step, row in enumerate(data["deliveries"]):
        if signals["time"][row] > (settings.until or float("inf")):
            break
        if small or step % 100 == 0:
            pending = [each for _, own in simulation.process_list() for each in own]
            pending.sort(key=lambda each: (each.time, each.priority, each.id))
            shown = [id for id, born, ended in spans if born <= step < ended]
            assert shown == [each.id for each in pending]
        for series in levels:
            node, key = data["processes"][series["process"]], series["key"]
            state = (
                simulation.servers(node) if series["sort"] == "servers" else simulation.state(node)
            )
            changes = bisect_right(series["steps"], step)
            value = float(series["values"][changes - 1]) if changes else 0
            assert value == state.get(key.removeprefix("servers."), 0), (step, node, key)
        assert simulation.step().id == signals["id"][row]


def test_a_blocked_customer_stays_where_it_was_served():
    line = network(
        door=Generator(times=[0, 1], to="first"),
        first=Queue(service=1, to="fork"),
        fork=Router(to=["second"]),
        second=Queue(service=5, capacity=1, when_full="block", to="exit"),
        exit=Sink(),
    )
    assert journey(recorded(line), 2) == [
        ("door", 1, 1, False),
        ("first", 1, 2, False),
        ("fork", 2, 2, False),
        ("first", 2, 6, True),
        ("second", 6, 11, False),
        ("exit", 11, 11, False),
    ]


@attrs.define
class Courier(Process):
    to: Port

    @on("customer")
    def carry(self, signal):
        self.send(self.to, "parcel", signal.payload, after=2)
        self.track("sent", 1)


class Shelf(Process):
    @on("parcel")
    def keep(self, signal):
        if self.now > 5:
            raise ValueError("the shelf is full")


def post(*times):
    return network(door=Generator(times=list(times), to="van"), van=Courier("shelf"), shelf=Shelf())


def test_own_types_show_their_customers_and_tracked_levels():
    data = recorded(post(1), until=4)
    assert journey(data, 1)[1:] == [("van", 1, 1, False), ("shelf", 3, None, False)]
    assert [(node["bars"], node["holds"]) for node in data["nodes"][1:]] == [
        (["sent"], False),
        ([], True),
    ]


def test_a_failure_ends_the_recording_with_its_message():
    data = recorded(post(1, 4), until=10)
    assert "the shelf is full" in data["failure"]
    assert data["end"] == 6


def test_a_model_without_an_end_is_cut_and_says_where():
    data = recorded(network(door=Generator(interarrival=1, to="exit"), exit=Sink()), most=10)
    # Two signals for each arrival, at 1, 2, 3 and so on.
    assert data["cut"].startswith("The recording was cut at 5, after 10 signals.")
    assert (len(data["deliveries"]), data["end"]) == (10, 5)


@pytest.mark.parametrize("given", [{"replication": 0}, {"max_signals": 1.5}, {"untill": 4}])
def test_animate_refuses_bad_settings(given):
    with pytest.raises(InputError, match=next(iter(given))):
        animate(post(1), **given)
