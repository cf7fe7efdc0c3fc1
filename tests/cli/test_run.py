import json
import os
import re
import select
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from small_models import BANK, ENV

from actorsim import Result, load
from actorsim.cli import main

COMMAND = [sys.executable, "-m", "actorsim", "run", "bank.toml"]
FAULTY = """
import attrs
from actorsim import Process

@attrs.define
class Faulty(Process):
    limit: float = 0.8

    def start(self):
        print("chatter")
        if self.random.random() > self.limit:
            raise ValueError("planted")
"""
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bank.toml").write_text(BANK)
    Path("faulty.py").write_text(FAULTY)
    Path("faulty.toml").write_text('imports = ["faulty.py"]\n[nodes.x]\ntype = "Faulty"')


@pytest.fixture
def run(capsys):
    def run(*words, status=0, scenario="bank.toml"):
        code = main(["run", scenario, *words])
        output = capsys.readouterr()
        assert code == status, output.err
        return output

    return run


def test_table_shows_each_node_with_intervals(run):
    output = run()
    assert output.out.startswith("Bank\n10 replications, until 420 minutes, drained, seed 1, 95%")
    wait = load("bank.toml").run()["clerks.wait.mean"]
    assert f"wait.mean {wait}" in re.sub(" +", " ", output.out)
    assert re.findall(r"^(\w+) ", output.out, re.MULTILINE)[-3:] == ["door", "clerks", "exit"]
    assert output.err == ""


def test_json_is_the_result_of_the_same_settings_in_python(run):
    words = ["--set", "staff=4", "--until", "1e2", "--no-drain", "--seed", "9", "--warmup", "10"]
    expected = load("bank.toml", {"staff": 4}).run(until=100, drain=False, seed=9, warmup=10)
    document = json.loads(run("--json", *words).out)
    assert document == json.loads(expected.to_json())
    assert document["points"][0]["parameters"] == {"staff": 4}


def test_warnings_go_to_stderr(run):
    output = run("--set", "staff=1")
    assert output.err.startswith("warning: a load of 1 or more")
    assert "warning" not in output.out


def test_sweep_values_may_hold_commas_in_brackets(run):
    words = ["--sweep", "staff=3,4", "--sweep", "clerks.service=2, uniform(0, 4)"]
    document = json.loads(run(*words, "--baseline", "staff=4,clerks.service=2", "--json").out)
    assert [tuple(point["parameters"].values()) for point in document["points"]] == [
        (3, 2),
        (3, "uniform(0, 4)"),
        (4, 2),
        (4, "uniform(0, 4)"),
    ]
    assert {each["baseline"] for each in document["comparisons"]} == {2}


def test_files_are_written_beside_the_table(run):
    output = run("--csv", "t.csv", "--records", "r.csv", "--out", "kept")
    assert Path("t.csv").read_text().startswith("metric,mean,low,high")
    kept = Result.load("kept")
    assert len(Path("r.csv").read_text().splitlines()) == 1 + sum(kept["clerks.arrived"].values)
    assert f"{kept}\n" == output.out
    assert kept.command == "actorsim run bank.toml --csv t.csv --records r.csv --out kept"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--until soon", "until must be a finite number above 0, not 'soon'"),
        ("--replications 2.5", "replications must be a whole number"),
        ("--jobs many", "jobs must be"),
        ("--sweep staff", "--sweep needs NAME=A,B,C"),
        ("--sweep staff=2,,3", "--sweep needs NAME=A,B,C"),
        ("--sweep staff=2 --set staff=3", "staff is given twice"),
        ("--precision clerks.wait.mean=0", "must be above 0"),
        ("--metric clerk.wait.mean", 'Did you mean "clerks.wait.mean"'),
        ("--csv missing/t.csv", "does not exist"),
        ("--csv bank.toml", "which is the scenario"),
        ("--csv t.csv --records t.csv", "which is the --csv file"),
        ("--out kept --csv kept/summary.json", "kept by --out"),
        ("--out bank.toml", "cannot keep results in bank.toml"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(run, words, message):
    output = run(*words.split(), status=2)
    assert message in output.err
    assert output.out == ""
    assert Path("bank.toml").read_text() == BANK


def test_files_can_go_into_the_new_folder_of_results(run):
    run("--out", "kept", "--csv", "kept/t.csv", "--records", "kept/r.csv")
    assert {"t.csv", "r.csv", "summary.json"} <= set(os.listdir("kept"))


def test_failing_model_gets_status_1_with_replication_and_seed(run):
    output = run("--replications", "100", "--seed", "3", scenario="faulty.toml", status=1)
    assert re.search(r"ValueError: planted \(replication \d+, seed 3\)", output.err)


def test_what_a_model_prints_stays_out_of_the_json(run):
    output = run("--json", "--set", "x.limit=1", scenario="faulty.toml")
    assert json.loads(output.out)["format"] == 1
    assert "chatter" in output.err


def test_small_run_imports_no_slow_library():
    slow = "scipy", "rich", "loky", "structlog", "pandas", "matplotlib", "distributed", "jinja2"
    code = (
        "import sys; from actorsim.cli import main; main(['run', 'bank.toml', '--jobs', '2']); "
        f"print([name for name in {slow} if name in sys.modules])"
    )
    # The threshold is lifted, since a busy machine can make any run look long.
    code = f"from actorsim.experiment.workers import dispatch; dispatch.WORTH_WORKERS = 60; {code}"
    output = subprocess.run([sys.executable, "-c", code], env=ENV, capture_output=True, text=True)
    assert output.stdout.endswith("[]\n")


def test_a_run_loads_no_node_type_or_tool_that_it_does_not_use():
    unused = [f"actorsim.{x}" for x in ("nodes.pool", "nodes.batch", "tracing.tracer")]
    code = (
        "import gc, sys; from actorsim.cli import main; "
        "sys.argv = ['actorsim', 'run', 'bank.toml', '--jobs', '1']; main(); "
        f"print([name for name in {unused} if name in sys.modules], gc.isenabled())"
    )
    output = subprocess.run([sys.executable, "-c", code], env=ENV, capture_output=True, text=True)
    assert output.stdout.endswith("[] True\n")


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@posix_only
@pytest.mark.parametrize("words", ["--replications 1", "--replications 2 --jobs 2"])
def test_bar_moves_within_a_replication_and_ctrl_c_ends_it(words):
    screen, terminal = os.openpty()
    process = subprocess.Popen(
        [*COMMAND, "--until", "1e11", "--resolution", "1e-4", *words.split()],
        env={**ENV, "TERM": "xterm"},
        stdout=subprocess.PIPE,
        stderr=terminal,
        start_new_session=True,
    )
    shown = bytearray()

    def has_shown(pattern):
        if select.select([screen], [], [], 0)[0]:
            shown.extend(os.read(screen, 65536))
        return re.search(pattern, shown)

    try:
        # The time left can be told only once the bar has moved.
        wait_for(lambda: has_shown(rb"left: \S*\d:\d\d:\d\d"))
        os.killpg(process.pid, signal.SIGINT)
        wait_for(lambda: has_shown(b"Interrupted"))
        assert process.wait(10) == 130
        assert process.stdout.read() == b""
        assert b"Traceback" not in shown
    finally:
        process.kill()
        process.stdout.close()
        os.close(screen)
        os.close(terminal)


@posix_only
@pytest.mark.slow
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_run_killed_outright_resumes_to_the_same_result(run, jobs):
    words = ["--replications", "1500", "--json", "--out", "kept"]
    code = (
        "from actorsim.cli import main; from actorsim.experiment.workers import dispatch; "
        "dispatch.WORTH_WORKERS = 0; dispatch._LOOK = 0.005; main()"
    )
    command = [sys.executable, "-c", code, "run", "bank.toml", *words, "--jobs", jobs]
    process = subprocess.Popen(command, env=ENV, stdout=subprocess.PIPE)
    log = Path("kept/replications.log")
    wait_for(lambda: log.exists() and log.read_bytes().count(b"\n") >= 4)
    process.kill()
    assert process.communicate(timeout=30)[0] == b""
    assert not Path("kept/summary.json").exists()
    assert run(*words).out == run("--replications", "1500", "--json").out


@posix_only
def test_run_that_fills_the_disk_says_so_and_resumes(run):
    import resource

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    words = ["--replications", "60", "--json", "--out", "kept"]
    full = subprocess.run(
        [*COMMAND, *words], env=ENV, capture_output=True, text=True, preexec_fn=small_disk
    )
    assert full.returncode == 1
    assert "replications.log" in full.stderr
    assert "the same run resumes" in full.stderr
    assert run(*words).out == run("--replications", "60", "--json").out


def test_every_setting_is_an_option_and_is_in_the_manual():
    from actorsim.cli.run import command
    from actorsim.experiment.settings import SETTINGS

    manual = (Path(__file__).parents[2] / "docs" / "experiments.md").read_text(encoding="utf-8")
    assert set(SETTINGS) <= {option.name for option in command.params}
    assert [name for name in SETTINGS if f"| `{name}` |" not in manual] == []
