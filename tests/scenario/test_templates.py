"""Templates written in a scenario file."""

from typing import ClassVar

import attrs
import pytest
from actorsim.library import Tandem
from click.testing import CliRunner
from models import Outcome

from actorsim import Composite, InputError, Network, Port, Queue, load
from actorsim.cli.templates import command

WARD = """
[templates.Ward]
description = "Beds, and a line for them."
parameters = { beds = 10, stay = 3 }
ports = ["to"]
nodes.beds_in_use = { type = "Queue", servers = "beds", service = "stay", to = "to" }
"""
DOOR = """
[nodes]
door = { type = "Generator", times = [0, 0, 0], to = "east" }
home = { type = "Sink" }
"""


def nodes_of(write, text, **overrides):
    return load(write(text), overrides).network.blueprint().nodes


def test_a_template_takes_arguments_and_defaults(write):
    scenario = load(write(WARD + DOOR + 'east = { type = "Ward", beds = 2, to = "home" }'))
    assert Outcome(scenario.network).left("east.beds_in_use") == [3, 3, 6]
    shorter = scenario.with_values({"east.stay": "1 + 1"})
    assert Outcome(shorter.network).left("east.beds_in_use") == [2, 2, 4]


def test_templates_nest_and_pass_on_their_ports_and_parameters(write):
    nodes = nodes_of(
        write,
        WARD
        + """
        [parameters]
        beds = 7
        long = 5
        [templates.Wing]
        parameters = { beds = "beds", lambda = "2 * beds", rule = "lifo" }
        ports = "to"
        entry = "choose"
        nodes.ward = { type = "Ward", count = 2, beds = "lambda", stay = "long", to = "desk" }
        nodes.choose = { type = "Router", to = ["ward", "to"] }
        nodes.desk = { type = "Queue", service = 1, discipline = "rule", to = "to" }
        """
        + DOOR
        + 'east = { type = "Wing", to = "home" }\nwest = { type = "wing", lambda = "beds + 1" }',
    )
    assert nodes["door"].to == "east.choose"
    wards = tuple(f"east.ward[{place}].beds_in_use" for place in (0, 1))
    assert nodes["east.choose"].to == (*wards, "home")
    assert (nodes[wards[1]].servers, nodes[wards[1]].service.mean) == (14, 5)
    assert (nodes["east.desk"].discipline, nodes["east.desk"].to) == ("lifo", "home")
    assert nodes["west.ward[0].beds_in_use"].servers == 8
    assert nodes["west.desk"].to is None


def test_a_port_leads_outside_even_to_the_namesake_of_a_part(write):
    text = WARD + DOOR + 'east = { type = "Ward", to = "beds_in_use" }\nbeds_in_use.type = "Sink"'
    assert nodes_of(write, text)["east.beds_in_use"].to == "beds_in_use"


def test_a_port_may_stand_for_several_nodes(write):
    text = """
    [templates.Fan]
    ports = ["to"]
    nodes.split = { type = "Router", to = ["to"] }
    """
    text += DOOR + 'east = { type = "Fan", to = ["home", "b"] }\nb = { type = "Sink", count = 2 }'
    assert nodes_of(write, text)["east.split"].to == ("home", "b[0]", "b[1]")


def test_a_template_can_be_a_stage_of_one_written_in_python(write):
    stages = '[{ type = "Ward", beds = 1 }, { type = "Ward", stay = 1 }]'
    scenario = load(write(WARD + DOOR + f'east = {{ type = "Tandem", stages = {stages} }}'))
    assert Outcome(scenario.network).left("east.stage2.beds_in_use") == [4, 7, 10]


def test_an_expression_reads_the_nodes_of_the_place_where_it_was_written(write):
    text = """
    [parameters]
    shared = "desk.in_system"
    [templates.Ward]
    parameters = { stay = 1 }
    ports = ["to"]
    nodes.desk = { type = "Delay", delay = "desk.in_system + stay + to.in_system + shared" }
    """
    text += DOOR + 'east = { type = "Ward", stay = "desk.queue_length", to = "far" }\n'
    text += (
        'desk = { type = "Queue", service = 1 }\nfar = { type = "Tandem", stages = 2, service = 1 }'
    )
    delay = nodes_of(write, text)["east.desk"].delay
    assert [term.detail.parts for term in delay.walk() if term.op == "level"] == [
        ("east.desk",),
        ("desk",),
        ("far.stage1", "far.stage2"),
        ("desk",),
    ]


def test_pools_and_variables_are_found_inside_a_template_or_through_its_ports(write):
    text = """
    [templates.Room]
    ports = ["staff"]
    nodes.tally = { type = "Assign", variables.seen = "seen.value + 1", to = "care" }
    nodes.care = { type = "Queue", needs = { staff = 1, couch = 1 }, service = "seen.value" }
    nodes.couch = { type = "Pool", size = 1 }
    nodes.seen = { type = "Variable" }
    [nodes]
    nurses = { type = "Pool", size = 1 }
    a = { type = "Generator", times = [0, 0.5], to = "east" }
    b = { type = "Generator", times = [0.25], to = "west" }
    east = { type = "Room", staff = "nurses" }
    west = { type = "Room", staff = "nurses" }
    """
    outcome = Outcome(load(write(text)).network)
    assert (outcome.left("east.care"), outcome.left("west.care")) == ([1, 4], [2])


def test_include_takes_templates_and_their_data_files_and_runs_no_code(write):
    write("took\n4\n5\n6\n", "parts/log.csv")
    write('include = "more.toml"\nimports = ["absent.py"]\n' + WARD, "parts/wards.toml")
    write(
        """
        include = ["wards.toml"]
        [templates.Replay.nodes.desk]
        type = "Queue"
        servers = 3
        service = "sequence(column('log.csv', 'took'))"
        """,
        "parts/more.toml",
    )
    text = 'include = ["parts/wards.toml", "parts/more.toml"]' + DOOR + 'east.type = "Replay"'
    scenario = load(write(text), allow_imports=False)
    assert Outcome(scenario.network).left("east.desk") == [4, 5, 6]
    assert {file.name for file in scenario.files} == {"wards.toml", "more.toml", "log.csv"}


def test_an_included_file_in_another_time_unit_is_refused(write):
    write('time_unit = "days"' + WARD, "wards.toml")
    with pytest.raises(InputError, match=r'include "wards.toml": counts time in "days"'):
        load(write('time_unit = "h"\ninclude = "wards.toml"' + DOOR + 'east.type = "Ward"'))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("beds = 2", "bed = 2", r'\[nodes.east\] has no setting "bed". Did you mean "beds"'),
        ("beds = 2", "beds = -1", r"\[nodes.east.beds_in_use\] servers: .*\[templates.Ward\]"),
        ("beds = 2", 'beds = "many"', r'servers: there is no parameter "many"'),
        ('service = "stay"', 'service = "stai"', r'service: .*Did you mean "stay"'),
        ('to = "to"', 'to = "home"', "only through one of its own ports"),
        ('service = "stay"', 'service = "door.in_system"', "only through one of its own ports"),
        ('ports = ["to"]', 'port = ["to"]', r'\[templates.Ward\] .*Did you mean "ports"'),
        ('ports = ["to"]', 'ports = ["to", "beds"]', '"beds" twice'),
        ('ports = ["to"]', 'ports = ["to", "beds_in_use"]', "both a port and a node"),
        ('ports = ["to"]', 'ports = ["to"]\nentry = "beds"', r'entry: there is no node "beds"'),
        ("stay = 3", "count = 3", 'called "count"'),
        ("stay = 3", 'stay = "stay + 1"', "stay depends on itself"),
        ("templates.Ward", "templates.Queue", "name that is taken"),
        ('type = "Queue"', 'type = "Ward"', "contains itself: Ward contains Ward"),
        ("[templates.Ward]", 'include = "absent.toml"\n[templates.Ward]', 'include "absent.toml"'),
        (
            "nodes.beds_in_use",
            'nodes.back = { type = "Release", pool = "to" }\nnodes.beds_in_use',
            'pool: needs the template\'s port "to", which is not wired',
        ),
    ],
)
def test_a_mistake_is_refused_with_its_place(write, old, new, message):
    with pytest.raises(InputError, match=message):
        load(write((WARD + DOOR + 'east = { type = "Ward", beds = 2 }').replace(old, new)))


def test_templates_that_contain_each_other_are_refused_even_if_unused(write):
    text = """
    templates.A.nodes.x = { type = "B" }
    templates.B.nodes.x = { type = "Tandem", stages = [{ type = "C" }] }
    templates.C.nodes.x = { type = "A" }
    nodes.out.type = "Sink"
    """
    with pytest.raises(InputError, match="A contains B contains C contains A"):
        load(write(text))


@pytest.fixture
def added(monkeypatch):
    """The names of the nodes that have been added to any network: the work of an expansion."""
    names, add = [], Network.add

    def counting(net, name, *args, **kwargs):
        names.append(name)
        assert len(names) < 3000, "too much was built"
        add(net, name, *args, **kwargs)

    monkeypatch.setattr(Network, "add", counting)
    return names


def doubling(levels):
    """Each level holds the one below twice, and no two uses have the same arguments."""
    text = '[templates.T0]\nparameters.n = 1\nnodes.a = { type = "Delay", delay = "n" }\n'
    for level in range(1, levels + 1):
        text += f"[templates.T{level}]\nparameters.n = 1\n"
        for place, name in enumerate("ab"):
            text += f'nodes.{name} = {{ type = "T{level - 1}", n = "2 * n + {place}" }}\n'
    return text + f'[nodes.east]\ntype = "T{levels}"\n'


@pytest.mark.parametrize(
    "text",
    [
        doubling(20),
        doubling(10) + "count = 1000",
        'nodes.a.type = "Sink"\nnodes.east = { type = "Tandem", stages = 1000000, service = 1 }',
        """
        templates.Long.parameters.n = 1
        templates.Long.nodes.a = { type = "LoadBalancer", queues = "n", service = 1 }
        nodes.west = { type = "Long", n = 600000 }
        nodes.east = { type = "Long", n = 500000 }
        """,
    ],
    ids=["doubling", "count", "flat", "two"],
)
def test_too_many_nodes_are_refused_before_they_are_built(write, added, text):
    with pytest.raises(InputError, match=r"\[nodes.east\] takes the network past 1,000,000"):
        load(write(text))


def test_a_network_of_exactly_the_limit_is_built(write):
    assert len(nodes_of(write, doubling(8), **{"limits.nodes": 256})) == 256
    with pytest.raises(InputError, match="past 255 nodes"):
        nodes_of(write, doubling(8), **{"limits.nodes": 255})


@attrs.define
class Tree(Composite):
    depth: int
    to: Port | None = None
    builds: ClassVar[list] = []

    def build(self, net):
        self.builds.append(self.depth)
        for name, to in (("left", "right"), ("right", self.to)):
            net.add(name, Tree(self.depth - 1, to) if self.depth else Queue(service=1, to=to))


def test_a_python_composite_that_is_too_large_is_refused_early(added):
    net = Network()
    net.add("oak", Tandem(stages=[Tree(25)]))
    with pytest.raises(InputError, match="past 1,000,000 nodes"):
        net.blueprint()


def test_counting_builds_no_composite_twice():
    Tree.builds.clear()
    net = Network()
    net.add("oak", Tree(8))
    assert len(net.blueprint().nodes) == 2**9
    assert len(Tree.builds) == 2**9 - 1


def test_the_catalogue_shows_the_templates_of_a_file(write):
    path = str(write(WARD))
    listed = CliRunner().invoke(command, ["--from", path]).output
    assert "Templates in the file\n  Ward  Beds, and a line for them." in listed
    described = CliRunner().invoke(command, ["Ward", "--from", path]).output.split()
    assert " ".join(described).endswith(
        "default 10 stay value; default 3 Ports to port or list of port"
    )
