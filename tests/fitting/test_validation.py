import json
from datetime import datetime

import known_logs
import numpy as np
import pytest
from known_logs import stamped

from actorsim import InputError, validate
from actorsim.analysis.fitting.figures import Figure
from actorsim.analysis.fitting.spread import spread_of
from actorsim.cli import main

QUEUE = """time_unit = "minutes"
[nodes.door]
type = "Generator"
interarrival = "exponential(mean=1)"
to = "desk"
[nodes.desk]
type = "Queue"
servers = 2
service = "gamma(shape=2, mean=1.5)"
"""
ROWS = list(known_logs.line_of_queues(1, 600, [("desk", 2, 1.5)]))


def outside(found):
    return {(each.node, each.figure) for each in found.figures if each.outside}


def test_one_more_run_is_outside_once_in_twenty_however_figures_depend():
    random = np.random.default_rng(1)
    figures = [Figure(0, "wait", "time", place or None) for place in range(30)]
    values = random.exponential(1, (40, 30)) * random.lognormal(0, 1, (40, 1))
    spreads = (
        spread_of(figures, np.roll(values, turn, axis=0), np.zeros(30)) for turn in range(40)
    )
    assert sum(spread.outside.any() for spread in spreads) == 2


def test_log_figures_are_those_worked_out_by_hand(save, scenario):
    # A customer every 2, who waits 0 or 1 in turn and is served for 1.
    rows = [[n, "desk", 2 * n, 2 * n + n % 2, 2 * n + n % 2 + 1] for n in range(103)]
    found = validate(scenario(QUEUE), save(rows, known_logs.HEADER[:5]), replications=19)
    log = {each.figure: each.log for each in found.figures if each.period is None}
    assert (log["visits"], log["mean wait"], log["mean time in system"]) == (100, 0.5, 1.5)
    assert log["utilisation"] == pytest.approx(0.25, abs=0.002)


@pytest.mark.parametrize(
    "spelled", [list, lambda row: stamped(row, "%Y-%m-%d %H:%M", datetime(2026, 3, 5, 9, 30))]
)
def test_true_model_is_accepted_and_one_with_a_server_too_many_is_not(save, scenario, spelled):
    path, true = save(map(spelled, ROWS)), scenario(QUEUE)
    assert validate(true, path, replications=39).accepted
    wrong = validate(true.with_values({"desk.servers": 3}), path, replications=39)
    assert {("desk", "mean wait"), ("desk", "most in service at once")} <= outside(wrong)
    assert "desk: mean wait is" in str(wrong)


@pytest.mark.slow
def test_right_totals_at_the_wrong_time_of_day_are_found_by_period(save, scenario):
    rows = [stamped(row, origin=datetime(2026, 3, 4)) for row in known_logs.calls(1, 6 * 1440)]
    path = save(row for row in rows if not row[2].startswith("2026-03-06"))
    true = validate(scenario(known_logs.CALLS), path, replications=39)
    assert true.accepted
    assert "no data: 2026-03-06" in true.warnings[0]
    swapped = known_logs.CALLS.replace("[480, 0.5]", "[480, 0.7]").replace(
        "[780, 0.6]", "[780, 0.5]"
    )
    found = validate(scenario(swapped), path, replications=39)
    assert {each.period for each in found.figures if each.outside and each.figure == "visits"} >= {
        480
    }


def test_log_without_arrivals_is_compared_with_runs_without_them(save, scenario):
    path = save([[*row[:2], *row[3:5]] for row in ROWS], ["case", "activity", "start", "end"])
    found = validate(scenario(QUEUE), path, replications=39)
    assert found.accepted
    assert "not checked" in found.warnings[0]


def test_node_that_the_scenario_lacks_is_named(save, scenario):
    with pytest.raises(InputError, match=r'"desk", which the scenario lacks. Did you mean "desks"'):
        validate(scenario(QUEUE.replace("desk", "desks")), save(ROWS))


@pytest.mark.slow
def test_commands_from_a_log_to_a_verdict(save, tmp_path, capsys):
    rows = [[row[0], "<b>desk", *row[2:]] for row in ROWS]
    log, model, page = str(save(rows)), tmp_path / "m.toml", tmp_path / "page.html"
    model.write_text("# edited")
    commands = {
        "Q-Q plot": ["fit", log, "--column", "finished", "--since", "started"],
        "Arrival rate": [
            "fit",
            log,
            "--arrivals",
            "arrived",
            "--period",
            "1 h",
            "--time-unit",
            "min",
        ],
        "&lt;b&gt;desk, service": ["fit", log, "--model", str(model)],
        "range of the model": ["validate", str(model), log, "--replications", "19"],
    }
    printed = {}
    for shown, command in commands.items():
        assert main([*command, "--json", "--report", str(page)]) == 0
        printed |= json.loads(capsys.readouterr().out)
        assert shown in page.read_text(encoding="utf-8")
        assert "<b>" not in page.read_text(encoding="utf-8")
    assert printed["best"].startswith("gamma(")
    assert printed["rates"][1][0] == 60
    assert (tmp_path / "m.toml.1.bak").read_text() == "# edited"
    assert main([*command, "--set", "<b>desk.servers=3"]) == 1
    assert "is outside the spread" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "one of --column"),
        (["--arrivals", "at", "--by", "x"], "--by goes with --column"),
        (["--arrivals", "at"], "with --date-order dmy"),
        (["--column", "at", "--date-order", "dmy"], "give --since"),
        (["--model", "LOG"], "would overwrite"),
    ],
)
def test_fit_names_the_flag_that_helps(save, capsys, arguments, message):
    log = str(save([["01/02/2026 08:00"]], ["at"]))
    assert main(["fit", log, *(log if each == "LOG" else each for each in arguments)]) == 2
    assert message in capsys.readouterr().err
