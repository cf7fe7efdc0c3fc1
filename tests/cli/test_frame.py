import os
import subprocess
import sys
import types

import pytest

from actorsim.cli import main
from actorsim.native import COMPILED
from actorsim.text import command_line
from actorsim.version import VERSION

MODEL = """\
[nodes.door]
type = "Generator"
interarrival = "exponential(mean=2)"
limit = 20
to = "guichet_é"

[nodes."guichet_é"]
type = "Queue"
service = 1

[run]
replications = 3
"""


@pytest.fixture
def model(tmp_path):
    (tmp_path / "model.toml").write_text(MODEL, encoding="utf-8")
    return str(tmp_path / "model.toml")


def test_version_says_which_build_it_is(capsys):
    assert main(["--version"]) == 0
    assert f"actorsim {VERSION} ({'compiled' if COMPILED else 'not'}" in capsys.readouterr().out


def test_help_lists_every_command(capsys):
    assert main(["--help"]) == 0
    listed = capsys.readouterr().out.partition("Commands:\n")[2].splitlines()
    assert {"new", "check", "run", "templates"} <= {line.split()[0] for line in listed}


@pytest.mark.parametrize(
    ("word", "advice"), [("rum", '"run"'), ("bank.toml", '"actorsim run bank.toml"')]
)
def test_unknown_command_gets_a_suggestion(capsys, word, advice):
    assert main([word]) == 2
    assert f"Did you mean {advice}" in capsys.readouterr().err


@pytest.mark.parametrize("assignment", ["staff", "staff=", "=3"])
def test_set_needs_a_name_and_a_value(capsys, model, assignment):
    assert main(["check", model, "--set", assignment]) == 2
    assert "--set needs NAME=VALUE" in capsys.readouterr().err


def test_control_characters_of_a_file_never_reach_the_terminal(capsys, tmp_path):
    (tmp_path / "model.toml").write_text('[nodes.door]\ntype = "\\u001b[2J"')
    assert main(["check", str(tmp_path / "model.toml")]) == 2
    error = capsys.readouterr().err
    assert "\x1b" not in error
    assert r"\x1b[2J" in error


@pytest.mark.parametrize(
    ("encoding", "name"), [("ascii", rb"guichet_\xe9"), ("cp1252", b"guichet_\xe9")]
)
def test_output_survives_a_terminal_that_is_not_utf8(model, encoding, name):
    done = subprocess.run(
        [sys.executable, "-m", "actorsim", "run", model],
        env={**os.environ, "PYTHONIOENCODING": encoding},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    assert name in done.stdout


def test_reader_that_stops_early_causes_no_error():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "actorsim", "templates"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_on_windows_a_pattern_is_not_matched_to_file_names(tmp_path, monkeypatch, capsys):
    (tmp_path / "photo.jpg").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["actorsim", "p*"])
    monkeypatch.setattr("click.core.os", types.SimpleNamespace(**{**vars(os), "name": "nt"}))
    monkeypatch.setattr("gc.set_threshold", lambda _: None)
    assert main() == 2
    assert 'no command "p*"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"models\bank.toml", r"models\bank.toml"),
        ("staff=3,4", '"staff=3,4"'),
        ("my results\\", r'"my results\\"'),
        ('kind="a"', '"kind=""a"""'),
    ],
)
def test_on_windows_a_command_is_quoted_for_its_shells(monkeypatch, word, typed):
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line(["run", word]) == f"run {typed}"
