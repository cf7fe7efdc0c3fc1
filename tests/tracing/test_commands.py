import os
import subprocess
import sys
from pathlib import Path

import pytest
from worked_traces import classroom, ticks

import actorsim
from actorsim.tracing import journey


@pytest.fixture
def path(write_trace):
    return write_trace(classroom(), processes=["source", "queue", "probe", "exit"])


def ids(text):
    return [int(line.split()[1]) for line in text.splitlines() if " -> " in line]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", [1, 3, 2, 6, 8, 4, 9, 5, 10, 11, 12]),
        ("--process probe --process exit --from 10 --to 12", [2, 6, 8, 10]),
        ("--signal ready --signal answer", [8, 5, 11]),
        ("--why 12", [12, 11, 5, 3, 1]),
        ("--why last --depth 1", [12, 11]),
        ("--customer 2", [9, 11, 12]),
    ],
)
def test_trace_shows_what_was_asked_for(cli, path, options, expected):
    status, out, _ = cli("trace", path, *options.split())
    assert (status, ids(out)) == (0, expected)


def test_why_shows_twenty_causes_and_says_that_there_are_more(cli, write_trace):
    path = write_trace(ticks(50))
    _, out, err = cli("trace", path, "--why", 40)
    assert ids(out) == list(range(40, 19, -1))
    assert "goes on at signal 19" in err
    assert cli("trace", path, "--why", 21).err == ""


def test_a_journey_ends_with_the_time_at_each_node(cli, path, monkeypatch):
    table = cli("trace", path, "--customer", 1).out.partition("Customer 1\n")[2]
    assert [line.split() for line in table.splitlines()[1:]] == [
        ["source", "3", "3", "0"],
        ["queue", "3", "12", "9"],
        ["exit", "12", "-", "-"],
    ]
    monkeypatch.setattr(journey, "_PAGE", 1)
    paged = cli("trace", path, "--customer", 1).out.partition("Customer 1\n")[2]
    assert paged.split().count("node") == 3
    assert paged.splitlines()[3].split() == ["queue", "3", "12", "9"]


def test_summary_counts_what_the_filters_keep(cli, path):
    out = cli("trace", path, "--summary", "--process", "exit").out
    assert [line.split() for line in out.splitlines()[1:]] == [
        ["2", "queue", "exit", "customer"],
        ["2", "in", "all"],
    ]


@pytest.mark.parametrize(("name", "opening"), [("a.svg", "<svg"), ("a.HTML", "<!DOCTYPE")])
def test_a_chart_holds_the_window(cli, path, name, opening):
    assert "3 events" in cli("trace", path, "--from", 10, "--to", 10, "--chart", name).out
    text = Path(name).read_text(encoding="utf-8")
    assert text.startswith(opening)
    assert text.count(' data-id="') == 3


def test_an_empty_answer_is_said_to_be_empty(cli, path):
    assert cli("trace", path, "--signal", "redy") == (0, "", "Nothing in the trace matches.\n")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--process qeue", 'Did you mean "queue"'),
        ("--why ready", "needs a number"),
        ("--why 99", "no delivery of a signal with id 99"),
        ("--why 12 --process queue", "drop the filters"),
        ("--depth 3", "needs --why"),
        ("--customer 9", "nothing about customer 9"),
        ("--from nan", "must be a number"),
        ("--chart a.png", "FILE.svg or FILE.html"),
        ("--chart absent/a.svg", "does not exist"),
        ("--chart a.svg --from 99", "nothing to draw"),
        ("--chart a.svg --summary", "not both"),
    ],
)
def test_a_wrong_question_is_refused(cli, path, options, message):
    status, out, err = cli("trace", path, *options.split())
    assert (status, out) == (2, "")
    assert message in err


def test_a_cut_trace_is_shown_with_a_warning(cli, path):
    path.write_bytes(path.read_bytes()[:-20])
    status, out, err = cli("trace", path)
    assert (status, len(ids(out))) == (0, 10)
    assert err.startswith("warning: ")
    assert "cut off" in err


def test_a_reader_that_leaves_early_causes_no_noise(write_trace):
    command = [sys.executable, "-m", "actorsim", "trace", write_trace(ticks(20_000))]
    environment = {**os.environ, "PYTHONPATH": str(Path(actorsim.__file__).parents[1])}
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, env=environment) as process:
        assert b"time" in process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_diff_shows_what_led_up_to_the_parting(cli, path, write_trace):
    other = classroom()
    other[7]["time"] = 11.5
    status, out, _ = cli("diff", path, write_trace(other, "b.jsonl", seed=2), "--context", 2)
    assert status == 1
    assert "part at delivery 8, in time" in out
    assert "differ in seed" in out
    assert ids(out) == [4, 9, 5, 3, 1, 5, 3, 1]


def test_diff_tells_equal_traces_from_one_that_is_shorter(cli, path, write_trace):
    assert cli("diff", path, path) == (0, "The traces hold the same deliveries.\n", "")
    status, out, _ = cli("diff", path, write_trace(classroom()[:4], "short.jsonl"))
    assert status == 1
    assert "short.jsonl ends" in out
