import copy
import json
import subprocess
import sys

import pytest

from actorsim import InputError
from actorsim.cli import main
from actorsim.report import stored

_SHORT = ["--until", "30", "--replications", "2"]


@pytest.fixture
def cli(capsys, monkeypatch, bank):
    monkeypatch.chdir(bank.parent)
    return lambda *words: (main(words), *capsys.readouterr())


def test_stored_results_give_the_same_page_as_the_run(cli, tmp_path):
    assert cli("run", "bank.toml", *_SHORT, "--out", "kept", "--report", "run.html")[0] == 0
    (tmp_path / "bank.toml").unlink()
    status, out, _ = cli("report", "kept")
    assert (status, out.replace("\\", "/")) == (0, "Wrote kept/report.html\n")
    assert (tmp_path / "kept/report.html").read_bytes() == (tmp_path / "run.html").read_bytes()


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("absent/out.html", "the folder absent does not exist"),
        (".", "it is a folder"),
        ("bank.toml", "would overwrite bank.toml, which is the scenario"),
        ("--json", "needs a file name"),
    ],
)
def test_a_bad_path_is_refused_before_the_run(cli, monkeypatch, path, message):
    monkeypatch.setattr("actorsim.experiment.run", lambda *_, **__: pytest.fail("it ran"))
    for command in (["run", "bank.toml", "--report"], ["draw", "bank.toml", "-o"]):
        status, out, err = cli(*command, path)
        assert (status, out) == (2, "")
        assert message in err


def test_a_report_does_not_replace_the_results(cli):
    cli("run", "bank.toml", *_SHORT, "--out", "kept")
    status, _, err = cli("report", "kept", "-o", "kept/summary.json")
    assert status == 2
    assert "part of the results" in err


def test_a_folder_without_results_is_refused(cli):
    status, _, err = cli("report", "absent")
    assert (status, err) == (2, "error: absent holds no results: there is no such folder\n")


_DAMAGE = [
    (["title"], 5),
    (["warnings"], "none"),
    (["versions"], []),
    (["opening", 0, "time"], "<b>"),
    (["opening", 0], {"event": "other"}),
    (["points", 0, "swept"], {"staff": 3}),
    (["points", 0, "nodes", "door"], None),
    (["points", 0, "edges", 0, 2], "nowhere"),
    (["points", 0, "groups"], {"door": {"sort": "count", "type": "", "members": ["door"]}}),
]


def test_edited_results_are_refused(cli, tmp_path):
    cli("run", "bank.toml", *_SHORT, "--out", "kept")
    file = tmp_path / "kept/summary.json"
    whole = json.loads(file.read_text())
    for (*path, last), value in _DAMAGE:
        part = summary = copy.deepcopy(whole)
        for key in path:
            part = part[key]
        part[last] = value
        file.write_text(json.dumps(summary))
        with pytest.raises(InputError, match="damaged"):
            stored.load("kept")


@pytest.mark.parametrize(
    ("options", "start"),
    [
        ("-o a.SVG", "<svg "),
        ("-o a.dot", 'digraph "Bank with closing time" {'),
        ("-o a.mmd", "flowchart LR"),
        ("--format mermaid -o a.txt", "flowchart LR"),
    ],
)
def test_draw_takes_the_format_from_the_name(cli, tmp_path, options, start):
    assert cli("draw", "bank.toml", "--set", "staff=4", *options.split()) == (0, "", "")
    text = (tmp_path / options.split()[-1]).read_text(encoding="utf-8")
    assert text.startswith(start)
    assert "50% load" in text


def test_draw_refuses_a_name_that_tells_no_format(cli, tmp_path):
    status, _, err = cli("draw", "bank.toml", "-o", "a.png")
    assert status == 2
    assert "End it in .svg, .dot or .mmd" in err
    assert not (tmp_path / "a.png").exists()


def test_only_a_report_imports_matplotlib_and_jinja(bank):
    program = (
        "import sys; from actorsim.cli import main; "
        "main(['draw', sys.argv[1]]); main(['run', sys.argv[1], '--replications', '2']); "
        "print(sorted({'matplotlib', 'jinja2'} & set(sys.modules)))"
    )
    out = subprocess.run(
        [sys.executable, "-c", program, bank], capture_output=True, check=True
    ).stdout
    assert out.startswith(b"<svg ")
    assert b"wait.mean" in out
    assert out.splitlines()[-1] == b"[]"
