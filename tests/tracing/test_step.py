import io
import json
import re
from pathlib import Path

import pytest

SCENARIOS = Path(__file__).parents[2] / "scenarios"
CLASSROOM = SCENARIOS / "step_by_step.toml"


@pytest.fixture
def step(cli, monkeypatch):
    def run(*options, typed="", scenario=CLASSROOM):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        return cli("step", scenario, *options)

    return run


def pauses(out):
    return re.findall(r"^t=(\S+)  (?:last )?(?:start|step (\d+))", out, re.MULTILINE)


def test_the_process_list_matches_the_table_worked_out_on_paper(step):
    views = step("--steps", 5).out.strip().split("\n\n")
    lists = [" ".join(view.split("process list")[1].split("state")[0].split()) for view in views]
    assert lists == [
        "Generator [generate 3] Measure [sample 10]",
        "Queue [customer 3] Measure [sample 10] Generator [generate 11]",
        "Measure [sample 10] Generator [generate 11] Queue [ready 12]",
        "Queue [question 10, ready 12] Generator [generate 11] Measure [sample 20]",
        "Measure [answer 10, sample 20] Generator [generate 11] Queue [ready 12]",
        "Generator [generate 11] Queue [ready 12] Measure [sample 20]",
    ]
    assert [re.search(r"in_system=(\d)", view)[1] for view in views] == list("001111")


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("\ns 2\nq\n\n", [("3", "1"), ("3", "2"), ("10", "3")]),
        ("time 10\nt 10.5\n\n", [("10", "5"), ("10.5", "5"), ("11", "6")]),
        ("signal gen*\nn generate\n", [("3", "1"), ("11", "6")]),
        ("signal * Measure\n", [("10", "3")]),
        ("signal never\n", [("20", "11")]),
    ],
)
def test_commands_run_by_steps_to_a_time_or_to_a_signal(step, typed, expected):
    status, out, _ = step(typed=typed)
    assert (status, pauses(out)) == (0, [("0", ""), *expected])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tme 3", 'Did you mean "time"'),
        ("time soon", "give a time from 0 on"),
        ("time nan", "give a time from 0 on"),
        ("step -1", "the commands are"),
        ("signal ready Qeue", 'Did you mean "Queue"'),
        ("signal 'ready", "quotation mark"),
    ],
)
def test_a_wrong_command_loses_nothing(step, line, message):
    status, out, err = step(typed=f"{line}\n\n")
    assert (status, pauses(out)) == (0, [("0", ""), ("3", "1")])
    assert message in err


def test_options_choose_where_to_begin_and_what_to_show(step):
    out = step("--from", 11, "--steps", 1, "--process", "Queue").out
    assert pauses(out) == [("11", "7"), ("12", "8")]
    assert "[sample" not in out
    assert "customer 1 left the network" in out


def test_stepping_makes_the_run_of_an_experiment_to_the_end_of_its_drain(cli, step):
    bank = SCENARIOS / "bank.toml"
    cli("run", bank, "--seed", 3, "--replications", 2, "--trace-replication", 2, "--trace", "a")
    lines = map(json.loads, Path("a").read_text().splitlines())
    times = [line["time"] for line in lines if line["event"] == "signal"]
    out = step("--seed", 3, "--replication", 2, typed="time inf\n", scenario=bank).out
    time, count = pauses(out)[-1]
    assert (float(time), int(count)) == (times[-1], len(times))
    assert times[-1] > 420
    assert out.endswith("The run has ended.\n")


def test_a_model_without_an_end_can_be_stepped(step):
    Path("endless.toml").write_text(CLASSROOM.read_text().replace("until = 20", ""))
    assert pauses(step("--from", 1000, "--steps", 1, scenario="endless.toml").out)[1][0] == "1010"
