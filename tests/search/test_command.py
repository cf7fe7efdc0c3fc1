"""`actorsim optimise`, its [optimise] table and its report."""

import json

import pytest

from actorsim.cli import main

SHOP = """
title = "<b>Shop</b>"
[parameters]
staff = 1
wages = "20 * staff"
[run]
until = 300
warmup = 30
[nodes.door]
type = "Generator"
interarrival = "exponential(rate=3)"
to = "desk"
[nodes.desk]
type = "Queue"
servers = "staff"
service = "exponential(mean=1)"
"""
TABLE = """
[optimize]
vary = { staff = "1..9" }
minimize = "wages"
require = "desk.wait.mean <= 0.2"
"""


@pytest.fixture
def ask(tmp_path, capsys):
    def run(*arguments, text=SHOP, command="optimise"):
        (tmp_path / "shop.toml").write_text(text)
        status = main([command, str(tmp_path / "shop.toml"), *map(str, arguments)])
        return status, *capsys.readouterr()

    return run


def test_the_json_has_the_best_design_and_what_it_cost(ask):
    asked = ["--vary", "staff=1..9", "--minimize", "staff", "--require", "desk.wait.mean <= 0.2"]
    status, out, _ = ask(*asked, "--json", command="optimize")
    answer = json.loads(out)
    assert (status, answer["best"]["parameters"]["staff"]) == (0, 5)  # Erlang C: 0.509 and 0.118
    wait = answer["best"]["metrics"]["desk.wait.mean"]
    assert abs(wait["mean"] - 0.118076) < wait["high"] - wait["low"]
    spent = sum(each["replications"] for each in answer["tried"]) + answer["best"]["replications"]
    assert (answer["replications"], answer["contenders"]) == (spent, [])


def test_a_table_holds_the_question_and_options_overrule_it(ask):
    assert "Best: staff=5" in ask(text=SHOP + TABLE)[1]
    assert "Best: staff=6" in ask("--vary", "staff=8,6,4", text=SHOP + TABLE)[1]
    asked = ["--maximise", "staff", "--require", "wages <= 150"]
    assert "Best: staff=7" in ask(*asked, text=SHOP + TABLE)[1]


def test_a_measure_can_be_the_objective(ask):
    # By Erlang C, 4 to 7 servers cost 29.9, 12.1, 8.0 and 7.6, and 8 cost 8.2.
    text = SHOP + '[measures]\ncost = "staff + 17 * desk.queue_length.mean"'
    out = ask("--vary", "staff=1..12", "--minimise", "cost", text=text)[1]
    assert "Best: staff=7" in out


def test_words_can_be_varied(ask):
    # Serving the shortest first gives the least mean wait of all these.
    asked = ["--vary", "desk.discipline=fifo,shortest,lifo", "--minimise", "desk.wait.mean"]
    assert "Best: desk.discipline=shortest" in ask(*asked, "--set", "staff=4")[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--vary", "staff"], "--vary needs NAME=A..B"),
        (["--vary", "staff=1..2", "--set", "staff=3"], "given twice"),
        (["--minimise", "staff", "--minimise", "wages"], "one objective"),
        (["--report", "/no/such/folder/page.html"], "does not exist"),
    ],
)
def test_wrong_options_are_refused(ask, arguments, message):
    status, _, error = ask(*arguments, text=SHOP + TABLE)
    assert status == 2
    assert message in error


def test_report_tells_that_a_folder_holds_a_search(ask, tmp_path, capsys):
    ask("--out", tmp_path / "kept", text=SHOP + TABLE)
    assert main(["report", str(tmp_path / "kept")]) == 2
    assert "holds a search" in capsys.readouterr().err


def test_a_misspelt_key_of_the_table_is_refused(ask):
    assert 'Did you mean "budget"' in ask(text=SHOP + TABLE + "budgit = 50")[2]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("require", "requir", 'has no setting "requir". Did you mean "require"'),
        ("1..9", "9..1", "vary staff: write the lower end first"),
        ("{ staff", "{ staf", 'Did you mean "staff"'),
        ('"wages"', '"wage"', 'minimise: there is no parameter or metric "wage". Did you mean'),
        ("desk.wait.mean", "dsk.wait.mean", 'Did you mean "desk.wait.mean"'),
        ("desk.wait.mean", "desk.wiat.mean", 'Did you mean "desk.wait.mean"'),
        ("desk.wait.mean", "desk.wait", 'Did you mean "desk.wait.mean"'),
        (" <= 0.2", "", "compares a figure with a limit"),
        ('vary = { staff = "1..9" }', "budget = 2", "budget must be"),
    ],
)
def test_check_finds_a_mistake_in_the_table(ask, old, new, message):
    status, out, error = ask(text=SHOP + TABLE.replace(old, new), command="check")
    assert (status, out) == (2, "")
    assert "shop.toml: [optimise] " in error
    assert message in error


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('vary = { staff = "1..9" }', "", "needs --vary"),
        ('minimize = "wages"', "", "needs --minimise"),
        ("wait.mean", "wait.mean@*", "needs the length of a period"),
        ('staff = "1..9"', '"desk.discipline" = ["fifo", "lifoo"]', 'Did you mean "lifo"'),
    ],
)
def test_check_warns_of_what_a_search_can_get_past(ask, old, new, message):
    status, _, error = ask(text=SHOP + TABLE.replace(old, new), command="check")
    assert status == 0
    assert message in error


def test_check_accepts_a_sound_table_and_leaves_the_end_of_the_run_to_an_option(ask):
    for text in (SHOP, SHOP.replace("until = 300", "")):
        status, _, error = ask("--set", "staff=4", text=text + TABLE, command="check")
        assert status == 0
        assert "[optimise]" not in error


def test_a_search_that_was_cut_short_claims_nothing_of_designs_that_it_never_ran(ask):
    asked = ["--vary", "staff=4..90", "--minimise", "staff + desk.wait.mean", "--budget", 60]
    _, out, error = ask(*asked)
    assert "Best so far" in out
    assert "Every other design" not in out
    assert "ran out" in error
    assert "probability" not in error


def test_ranges_that_no_requirement_allows_cost_no_run(ask):
    status, out, _ = ask("--require", "staff > 20", text=SHOP + TABLE)
    assert status == 0
    assert "No values in the ranges satisfy staff > 20, so nothing was run." in out


@pytest.mark.slow
def test_the_report_shows_the_trade_off_and_keeps_text_as_text(ask, tmp_path):
    # The second limit is so far below the worst wait that its plot has a logarithmic scale.
    required = ["--require", "desk.wait.mean <= 0.2", "--require", "desk.wait.mean >= 0.01"]
    ask(*required, "--report", tmp_path / "page.html", text=SHOP + TABLE)
    page = (tmp_path / "page.html").read_text()
    assert "Best: staff=5" in page
    assert 'aria-label="desk.wait.mean &lt;= 0.2"' in page
    assert "the load on desk is 1.5" in page
    assert "<b>" not in page
    assert "mathdefault" not in page
