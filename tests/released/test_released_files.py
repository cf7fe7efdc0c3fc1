"""Files that actorsim 0.1.0 wrote (see write_files.py) still open, report and resume."""

import json
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest

from actorsim import Result, Trace
from actorsim.cli import main
from actorsim.experiment import replication

HERE = Path(__file__).parent
SCENARIOS = sorted(path.stem for path in HERE.glob("scenarios/*.toml"))
WHOLE = ["sweep", "batches", "inventory", "pharmacy_replay", "emergency_department"]


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(HERE / "files.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    for path in folder.glob("*/*/experiment.json"):  # Another NumPy is refused, and rightly.
        header = json.loads(path.read_text())
        header["versions"]["numpy"] = np.__version__
        path.write_text(json.dumps(header))
    return folder


@pytest.fixture
def files(unpacked, tmp_path, name, monkeypatch):
    monkeypatch.chdir(HERE / "scenarios")
    return shutil.copytree(unpacked / name, tmp_path / name)


@pytest.fixture
def run(files, capsys):
    def run(*more, status=0):
        words = json.loads((files / "command.json").read_text())
        assert main(["run", *words, "--json", "--jobs", "1", *map(str, more)]) == status
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)

    return run


@pytest.fixture
def made(monkeypatch):
    """List the simulations that are made."""
    made, original = [], replication._simulation
    monkeypatch.setattr(replication, "_simulation", lambda *x: made.append(x) or original(*x))
    return made


def assert_has_the_figures(result, files):
    released = json.loads((files / "result.json").read_text())
    assert result.keys() >= released.keys()
    assert result["settings"].items() >= released["settings"].items()
    for ours, theirs in zip(result["points"], released["points"], strict=True):
        for key in ("parameters", "replications", "warmup", "fingerprints"):
            assert ours[key] == theirs[key]
        # A metric that only later replications had would have holes where the stored ones are.
        assert ours["metrics"].keys() == theirs["metrics"].keys()
        for metric, entry in theirs["metrics"].items():
            assert ours["metrics"][metric].keys() >= entry.keys(), metric
            assert ours["metrics"][metric]["values"] == pytest.approx(entry["values"]), metric


def stored_replications(folder):
    lines = (folder / "replications.log").read_text().splitlines()
    return sum(len(json.loads(line[9:])["fingerprints"]) for line in lines)


@pytest.mark.parametrize("name", [*SCENARIOS, "sweep", "batches"])
def test_scenario_gives_the_released_result_and_its_interrupted_folder_resumes(files, run, made):
    assert_has_the_figures(run("--out", files / "fresh"), files)
    unbroken, stored = len(made), stored_replications(files / "interrupted")
    assert stored > 0
    made.clear()
    assert_has_the_figures(run("--out", files / "interrupted"), files)
    # The user's own classes were hashed with internals of 0.1.0, so they are checked by running.
    own_code = "imports" in Path(json.loads((files / "command.json").read_text())[0]).read_text()
    assert len(made) == (unbroken if own_code else unbroken - stored)
    made.clear()
    assert_has_the_figures(run("--out", files / "interrupted"), files)
    assert made == []


@pytest.mark.parametrize("name", WHOLE)
def test_finished_folder_loads_and_runs_again(files, run):
    result = Result.load(files / "whole")
    assert_has_the_figures(json.loads(result.to_json()), files)
    assert result.title in str(result)
    assert_has_the_figures(run("--out", files / "whole"), files)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sweep", "inventory"])
def test_finished_folder_gives_a_report(files):
    assert main(["report", str(files / "whole")]) == 0
    page = (files / "whole" / "report.html").read_text(encoding="utf-8")
    assert Result.load(files / "whole").headline[0] in page
    assert "<svg" in page


@pytest.mark.parametrize(("name", "change"), [("bank", "staff=2"), ("inventory", "s=3")])
def test_folder_of_another_model_is_refused_and_left_alone(files, run, change):
    folder = files / "interrupted"
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert "a different model" in run("--out", folder, "--set", change, status=2)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("name", ["ten_customers", "inventory"])
def test_trace_opens_and_is_that_of_today_as_are_the_records(files, run, capsys):
    (released,) = files.glob("trace.*")
    run("--trace", files / "today.jsonl", "--records", files / "today.csv")
    assert list(Trace(released)) == list(Trace(files / "today.jsonl")) != []
    assert (files / "today.csv").read_bytes() == (files / "records.csv").read_bytes()
    for words in (["--summary"], ["--why", "last"], ["--chart", str(files / "chart.svg")]):
        assert main(["trace", str(released), *words]) == 0
    assert main(["diff", str(released), str(files / "today.jsonl")]) == 0
