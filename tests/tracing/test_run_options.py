import json
import shlex
from pathlib import Path

import pytest

from actorsim import Trace

SHOP = """
imports = ["fragile.py"]
[parameters]
risk = 0
[run]
until = 10
replications = 3
[nodes.door]
type = "Generator"
interarrival = 1
to = "till"
[nodes.till]
type = "Fragile"
risk = "risk"
"""
FRAGILE = """
import attrs
from actorsim import Process, on

@attrs.define
class Fragile(Process):
    risk: float

    @on("customer")
    def take(self, signal):
        self.dispose(signal.payload)
        if self.random.random() < self.risk:
            1 / 0
"""


@pytest.fixture
def run(cli):
    Path("my shop.toml").write_text(SHOP)
    Path("fragile.py").write_text(FRAGILE)
    return lambda options: cli("run", "my shop.toml", *options.split())


def test_a_dash_shows_the_signals_and_then_the_results(run):
    lines, _, results = run("--trace - --trace-signal customer --trace-to 2").out.partition("\n\n")
    assert [line.split()[0] for line in lines.splitlines() if "->" in line] == ["1", "2"]
    assert "generated" in results


def test_json_keeps_stdout_to_itself(run):
    _, out, err = run("--trace - --json")
    assert json.loads(out)["format"] == 1
    assert err.count("-> till") == 10


def test_options_choose_the_replication_and_the_point(run):
    run("--sweep door.interarrival=1,5 --trace t.jsonl --trace-point 2 --trace-replication 3")
    trace = Trace("t.jsonl")
    assert (trace.header["replication"], trace.header["parameters"]["door.interarrival"]) == (3, 5)
    assert trace.summary()["door", "till", "customer"] == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--trace-from 3", "--trace-from needs --trace"),
        ("--trace --json", "--trace needs a file name"),
        ("--trace fragile.py", "would overwrite"),
        ("--trace a --records a", "would overwrite"),
        ("--trace absent/a", "does not exist"),
        ("--trace a --trace-replication 4", "has only 3"),
    ],
)
def test_a_wrong_option_is_refused(run, options, message):
    status, out, err = run(options)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    "options",
    [
        "--set risk=0.005 --replications 500 --seed 4 --json",
        "--sweep risk=0,0.005 --replications 500",
        "--set risk=0.1 --warmup auto --replications 1",
    ],
)
def test_the_command_shown_with_a_failure_replays_it(cli, run, options):
    status, _, err = run(options)
    assert status == 1
    assert err.count("The last deliveries") == 1
    assert "1 / 0" in err
    replay, why = (shlex.split(line)[1:] for line in err.splitlines()[-2:])
    again = cli(*replay)
    assert again.status == 1
    assert (
        again.err.partition("error:")[2].split("\n")[0] == err.partition("error:")[2].split("\n")[0]
    )
    failed = Trace("failure.jsonl").last()
    assert f"error: t={failed['time']:g}: till" in err
    assert cli(*why).out.splitlines()[1].split()[1:5] == [str(failed["id"]), "door", "->", "till"]
