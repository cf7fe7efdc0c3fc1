import json
import tomllib
from importlib.resources import files
from pathlib import Path

import pytest
from click.testing import CliRunner
from jsonschema import Draft7Validator

from actorsim.cli.schema import command
from actorsim.scenario import definitions, document

ROOT = Path(__file__).parents[2]
SHIPPED = [*sorted((ROOT / "scenarios").glob("*.toml")), files("actorsim.cli") / "starter.toml"]
QUEUE = '[nodes.q]\ntype = "Queue"\nservice = 1\n'


def schema_of(*arguments):
    return json.loads(CliRunner().invoke(command, arguments, catch_exceptions=False).output)


@pytest.fixture(scope="module")
def validator():
    return Draft7Validator(schema_of())


def faults(validator, text):
    return [error.message for error in validator.iter_errors(tomllib.loads(text))]


def test_it_is_a_schema(validator):
    Draft7Validator.check_schema(validator.schema)


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.name)
def test_a_shipped_scenario_is_valid(validator, path):
    assert faults(validator, path.read_text(encoding="utf-8")) == []


def test_it_has_every_table_that_a_file_may_have(validator):
    tables = validator.schema["properties"]
    assert set(tables) - {"optimize"} == set(document._KEYS) - {"optimize"}
    assert set(tables["templates"]["additionalProperties"]["properties"]) == set(definitions._KEYS)


@pytest.mark.parametrize(
    "text",
    [
        QUEUE + "servers = inf\ncapacity = 'staff + 1'\nshifts = [[0, 1], ['8 h', 'staff']]",
        QUEUE.replace("Queue", "queue") + "patience = { urgent = 1, '*' = inf }",
        '[nodes.t]\ntype = "Tandem"\nstages = [{ type = "Queue", service = 1 }]',
        '[templates.W]\nports = ["to"]\nnodes.a = { type = "Sink" }\n[nodes.w]\ntype = "W"\nx = 1',
        QUEUE + '[measures]\ncost = "2 * q.wait.sum"\n[run]\nwarmup = "auto"\nsweep.a = [1, 2]',
        QUEUE + '[optimise]\nvary = { n = "1..9" }\nminimise = "n"\nrequire = ["q.loss < 0.1"]',
    ],
)
def test_what_a_file_may_say_is_valid(validator, text):
    assert faults(validator, text) == []


@pytest.mark.parametrize(
    "text",
    [
        QUEUE + "server = 2",
        QUEUE + "servers = -1",
        QUEUE + "servers = 1.5",
        QUEUE + "to = ['a', 'b']",
        QUEUE + "shifts = [[0]]",
        QUEUE + "[run]\nreplication = 3",
        QUEUE + "[run]\ndrain = 3",
        QUEUE + "[limits]\nnode = 3",
        QUEUE.replace("Queue", "Queu"),
        '[nodes.d]\ntype = "Delay"',
        "[nodes.d]\nservice = 1",
        '[nodes.t]\ntype = "Tandem"\nstages = [{ type = "Queue", servise = 1 }]',
        '[templates.W]\nnodes.a = { type = "Sink", to = "x" }',
        'title = "no nodes"',
    ],
)
def test_a_mistake_is_invalid(validator, text):
    assert faults(validator, text)


def test_a_users_types_can_be_added():
    path = ROOT / "scenarios/inventory.toml"
    validator = Draft7Validator(schema_of("--from", str(path)))
    scenario = tomllib.loads(path.read_text())
    assert validator.is_valid(scenario)
    next(iter(scenario["nodes"].values()))["no_such_setting"] = 1
    assert not validator.is_valid(scenario)
