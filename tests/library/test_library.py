import ast
import math

import pytest
from actorsim.library import (
    CallCentre,
    ClosedLoop,
    JacksonNetwork,
    JobShop,
    LoadBalancer,
    MachineRepair,
    MeasuredQueue,
    ProductionLine,
    SkillRouting,
    Tandem,
    WorkCell,
)
from models import ROOT, Outcome, assert_near, network

import actorsim
from actorsim import Delay, Generator, InputError, Queue, Sink, exponential, load, parameters


def run(template, times, **options):
    net = network(door=Generator(times=times, to="x"), x=template, exit=Sink())
    return Outcome(net, **options)


def test_measured_queue_samples_its_queue():
    outcome = run(MeasuredQueue(service=2, interval=1, to="exit"), [0, 0], until=4)
    assert (outcome["x.probe.value.mean"], outcome["exit.count"]) == ((2 + 1 + 1 + 0) / 4, 2)


def test_tandem_takes_a_number_or_templates():
    assert run(Tandem(stages=3, service=2, to="exit"), [0, 0])["exit.lifetime.max"] == 8
    inner = LoadBalancer(queues=2, service=5, policy="round_robin")
    assert run(Tandem(stages=[Delay(delay=1), inner], to="exit"), [0, 0])["exit.lifetime.max"] == 6


def test_a_nested_template_keeps_the_ports_that_lead_outside():
    stages = [Queue(service=1, waiting_room=0, rejected="exit"), Delay(delay=1)]
    assert run(Tandem(stages=stages), [0, 0])["exit.count"] == 1


def test_templates_nest_in_a_scenario(tmp_path):
    path = tmp_path / "nested.toml"
    path.write_text("""
        nodes.door = { type = "Generator", times = [0, 0], to = "line" }
        nodes.exit = { type = "Sink" }
        [nodes.line]
        type = "Tandem"
        to = "exit"
        stages = [
            { type = "Queue", service = "1 + 1" },
            { type = "ForkJoin", branches = [{ type = "Delay", delay = 3 }] },
        ]
    """)
    assert Outcome(load(path).network)["exit.lifetime.max"] == 7


def test_a_production_line_blocks_at_its_buffers():
    outcome = run(ProductionLine(services=[1, 4], buffer=1, to="exit"), [0, 0, 0, 0])
    assert outcome.left("x.cell1.machine[0]") == [1, 2, 5, 9]


def test_rework_multiplies_the_jobs_and_never_deadlocks():
    cell = WorkCell(service=exponential(mean=1), machines=2, buffer=0, rework=0.2, to="exit")
    net = network(
        door=Generator(times=[0], batch=200, to="d"), d=Delay(delay=0, to="x"), x=cell, exit=Sink()
    )
    result = net.run(replications=20)
    assert set(result["exit.count"].values) == {200}
    assert_near(result["x.buffer.served"], 200 / 0.8, 0.04)


def test_callers_try_again():
    centre = CallCentre(service=10, patience=1, retry=1, retry_after=3, to="exit")
    outcome = run(centre, [0, 0])
    assert [visit.arrived for visit in outcome.visits("x.agents")] == [0, 0, 4, 8, 12]
    assert outcome["exit.lifetime.max"] == 22


def test_a_call_centre_takes_what_a_queue_takes():
    centre = CallCentre(service={"short": 1, "*": 5}, patience=math.inf, to="exit")
    calls = Generator(times=[0, 0], kind="short", to="x")
    outcome = Outcome(network(calls=calls, x=centre, exit=Sink()), until=50)
    assert (outcome["exit.count"], outcome["exit.lifetime.max"]) == (2, 2)


def test_a_closed_loop_keeps_its_population():
    outcome = Outcome(network(x=ClosedLoop(population=3, stages=2, service=1, think=2)), until=50)
    assert sum(outcome[f"x.{part}.inside"] for part in ("think", "stage1", "stage2")) == 3


@pytest.mark.parametrize(
    ("template", "words"),
    [
        (Tandem(stages=2), 'needs the setting "service"'),
        (Tandem(stages=[Sink()]), 'needs a port "to"'),
        (Tandem(stages=[Queue(service=-1)]), "stages: item 1: service: must not be negative"),
        (WorkCell(service=1, rework=1), "rework: must be from 0 to below 1"),
        (CallCentre(service=1, retry=0.5), '"retry" needs "retry_after"'),
        (CallCentre(service=1, agents=0), "agents: must be a whole number from 1"),
        (CallCentre(service=1, lines=2.5), "lines: must be a whole number from 1"),
        (CallCentre(service=1, agents=3, lines=2), r"lines \(2\) is below agents"),
        (CallCentre(service=1, agents=2, shifts=[[0, 1]]), 'both "agents" and "shifts"'),
        (WorkCell(service=1, machines=0), "machines: must be a whole number from 1"),
        (WorkCell(service=1, buffer=1.5), "buffer: must be a whole number from 0"),
        (ClosedLoop(population=0, stages=1, service=1), "population: must be a whole number"),
        (JacksonNetwork(service_rates=[0], routing=[[0]]), "service_rates: each must be above 0"),
        (JacksonNetwork(service_rates=[1], routing=[[1.2]]), "add up to at most 1"),
        (JacksonNetwork(service_rates=[1, 1], routing=[[0, 1]]), "routing needs 2 values"),
    ],
)
def test_bad_parameters_are_refused_by_name(template, words):
    with pytest.raises(InputError, match=rf"\[nodes.x\] .*{words}"):
        network(x=template).blueprint()


def test_the_library_uses_only_the_public_api():
    trees = [ast.parse(path.read_text()) for path in (ROOT / "library").glob("*.py")]
    imports = [
        node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)
    ]
    own = [node for node in imports if node.module.startswith("actorsim")]
    assert {node.module for node in own} == {"actorsim", "actorsim.parameters"}
    assert {alias.name for node in own for alias in node.names} <= {
        *actorsim.__all__,
        *parameters.__all__,
    }


def test_skill_routing_prefers_the_first_group_and_keeps_others_to_their_skills():
    centre = SkillRouting(
        agents={"juniors": 1, "seniors": 1},
        skills={"easy": ["juniors", "seniors"], "hard": ["seniors"]},
        service={"easy": 5, "hard": 2},
    )
    kinds = actorsim.sequence(["easy", "easy", "hard", "easy"])
    outcome = Outcome(network(door=Generator(times=[0, 1, 2, 3], kind=kinds, to="x"), x=centre))
    assert (outcome.left("x.easy_line"), outcome.left("x.hard_line")) == ([5, 6, 10], [8])


def test_job_shop_follows_each_route_with_its_setups():
    shop = JobShop(
        routes={"a": ["saw"], "b": ["saw", "drill", "saw"]},
        service={"saw": 1, "drill": {"b": 3}},
        setup={"saw": 2},
    )
    door = Generator(times=[0, 0], kind=actorsim.sequence(["a", "b"]), to="x")
    assert Outcome(network(door=door, x=shop)).left("x.saw") == [1, 4, 8]
    with pytest.raises(InputError, match='routes: "mill" is not in "service"'):
        network(x=JobShop(routes={"a": ["mill"]}, service={"saw": 1})).blueprint()


@pytest.mark.slow
def test_machine_repair_has_the_exact_answer():
    plant = MachineRepair(machines=5, uptime=exponential(mean=10), repair=exponential(mean=2))
    result = network(x=plant).run(until=20_000, warmup=100, replications=20)
    assert_near(result["x.workshop.utilisation"], 0.715132, 0.01)
    assert_near(result["x.workshop.in_system.mean"], 1.42434, 0.02)


def test_a_spare_takes_over_at_once():
    outcome = Outcome(network(x=MachineRepair(machines=1, uptime=3, repair=2, spares=1)), until=30)
    assert outcome["x.running.utilisation"] == 1
