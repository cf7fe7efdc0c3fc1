import json
import subprocess
import sys

import attrs
import pytest
from small_models import ENV, bank, network, station

from actorsim import Process, Result, empirical
from actorsim.errors import InputError
from actorsim.experiment import replication
from actorsim.experiment.storage.identity import identify

SETTINGS = {
    "until": 200,
    "warmup": "auto",
    "precision": "queue.wait.mean=25%",
    "sweep": {"queue.capacity": [5, 50]},
}


def digest(model):
    return identify(model).digest


@pytest.fixture
def made(monkeypatch):
    """List the simulations that are made, and press Ctrl-C at the one in `made.interrupt`."""

    class Made(list):
        interrupt = None

    def counting(*args):
        made.append(args[1])
        if len(made) == made.interrupt:
            raise KeyboardInterrupt
        return original(*args)

    made, original = Made(), replication._simulation
    monkeypatch.setattr(replication, "_simulation", counting)
    monkeypatch.setattr(
        "actorsim.experiment.workers.dispatch._LOOK", 0
    )  # a chunk for each replication
    return made


@pytest.mark.parametrize("interrupt", [3, 25, 50])
def test_interrupted_run_resumes_to_the_result_of_an_unbroken_one(tmp_path, made, interrupt):
    unbroken = station().run(**SETTINGS).to_json()
    total = len(made)
    made.clear()
    made.interrupt = interrupt
    with pytest.raises(KeyboardInterrupt):
        station().run(out=tmp_path, **SETTINGS)
    with pytest.raises(InputError, match="has not finished"):
        Result.load(tmp_path)
    assert station().run(out=tmp_path, **SETTINGS).to_json() == unbroken
    assert len(made) == total + 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda log: log[: len(log) // 2],
        lambda log: log[:-1],
        lambda log: log[:5000] + b"\0" * 50 + log[5050:],
        lambda log: b"",
    ],
)
def test_damaged_replications_are_run_again(tmp_path, made, damage):
    whole = bank().run(until=50, replications=8, out=tmp_path).to_json()
    log = tmp_path / "replications.log"
    log.write_bytes(damage(log.read_bytes()))
    with pytest.raises(InputError, match="damaged"):
        Result.load(tmp_path)
    assert bank().run(until=50, replications=8, out=tmp_path).to_json() == whole
    assert Result.load(tmp_path).to_json() == whole


def test_loaded_result_is_the_one_that_was_returned(tmp_path, scenario):
    result = scenario().run(out=tmp_path / "out", warmup="auto", sweep={"staff": [3, 4]})
    loaded = Result.load(tmp_path / "out")
    assert (loaded.to_json(), str(loaded)) == (result.to_json(), str(result))
    assert (loaded.scenario, loaded.opening) == (result.scenario, result.opening)
    ours, theirs = result.points[1], loaded.points[1]
    assert theirs.details.histograms == ours.details.histograms
    assert (
        theirs.details.series["clerks.in_system"] == ours.details.series["clerks.in_system"]
    ).all()
    assert (theirs.pilot.welch()[1] == ours.pilot.welch()[1]).all()


def test_batches_and_theory_are_stored(tmp_path):
    result = station().run(until=500, warmup=50, batches=5, out=tmp_path)
    assert Result.load(tmp_path).to_json() == result.to_json()
    assert Result.load(tmp_path)["queue.wait.mean"].exact == pytest.approx(1)


def test_resumed_run_writes_the_records_of_every_replication(tmp_path):
    bank().run(until=20, replications=3, out=tmp_path)
    result = bank().run(until=20, replications=3, out=tmp_path, records=True)
    assert {visit["replication"] for visit in result.records} == {1, 2, 3}
    assert Result.load(tmp_path).to_json() == result.to_json()


@pytest.mark.parametrize(
    ("net", "changes", "message"),
    [
        (bank(staff=4), {}, "a different model"),
        (bank(), {"seed": 2}, r"other settings \(seed was 1, is 2\)"),
        (bank(), {"until": 60}, "other settings"),
        (bank(), {"replications": 5}, "other settings"),
    ],
)
def test_folder_of_another_experiment_is_refused_and_left_alone(tmp_path, net, changes, message):
    bank().run(until=50, replications=2, out=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match=message):
        net.run(**{"until": 50, "replications": 2, **changes}, out=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("change", "message"),
    [({"versions": {"actorsim": "0.0.1"}}, "another version"), ({"format": 2}, "has format 2")],
)
def test_folder_of_another_version_is_refused(tmp_path, change, message):
    bank().run(until=5, out=tmp_path)
    header = tmp_path / "experiment.json"
    header.write_text(json.dumps({**json.loads(header.read_text()), **change}))
    with pytest.raises(InputError, match=message):
        bank().run(until=5, out=tmp_path)


def test_other_metrics_can_be_shown_from_a_finished_folder(tmp_path, made):
    bank().run(until=50, replications=2, out=tmp_path)
    assert "wait.p50" in str(bank().run(until=50, replications=2, out=tmp_path, metrics="*.p50"))
    assert made == [1, 2]


def test_folder_with_other_files_is_refused(tmp_path):
    (tmp_path / "summary.json").write_text("mine")
    with pytest.raises(InputError, match="holds other files"):
        bank().run(until=5, out=tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_two_runs_cannot_share_a_folder(tmp_path, made):
    def second_run(*_):
        bank().run(until=5, out=tmp_path)

    with pytest.raises(InputError, match="another run is writing"):
        bank().run(until=5, out=tmp_path, progress=second_run)


def test_model_digest_sees_the_end_of_a_long_list():
    values = [1.0] * 5000
    assert digest(empirical([*values, 1])) != digest(empirical([*values, 2]))


def test_model_digest_sees_what_a_handler_closes_over():
    def model(factor):
        @attrs.define
        class Scaled(Process):
            def start(self):
                self.record("value", factor)

        return network(node=Scaled()).blueprint().nodes

    assert digest(model(2)) == digest(model(2)) != digest(model(3))


SCRIPT = """
import attrs
from actorsim import Network, Process, on

NAMES = {"a", "b", "c"}
FACTOR = 2

def scaled(value):
    return FACTOR * value + len(NAMES)

@attrs.define
class Doubler(Process):
    seen: list = attrs.Factory(list)

    def start(self):
        self.send(self, "go")

    @on("go")
    def go(self, signal):
        self.record("value", scaled(self.random.random() + 1))

net = Network()
net.add("node", Doubler())
net.run(replications=2, out="out")
"""


def test_script_resumes_in_a_new_process_until_its_code_changes(tmp_path):
    def attempt(text):
        (tmp_path / "script.py").write_text(text)
        command = [sys.executable, "script.py"]
        return subprocess.run(command, cwd=tmp_path, env=ENV, capture_output=True, text=True)

    assert attempt(SCRIPT).stderr == ""
    assert attempt(f"# A comment changes nothing.\n{SCRIPT}").stderr == ""
    assert "different model" in attempt(SCRIPT.replace("FACTOR = 2", "FACTOR = 3")).stderr
    assert "different model" in attempt(SCRIPT.replace("() + 1", "() + 2")).stderr
