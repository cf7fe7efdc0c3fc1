import functools
import json
import os
import signal
import subprocess
import sys
import threading
import time
import typing
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from pathlib import Path

import attrs
import numpy as np
import pytest
from small_models import ENV, Dice, bank, dice, network, station

from actorsim import Process, run
from actorsim.errors import InputError, SimulationError
from actorsim.experiment.plan import make_plan
from actorsim.experiment.replication import Task
from actorsim.experiment.workers.dispatch import Dispatcher

SETTINGS = {
    "until": 200,
    "warmup": "auto",
    "precision": "queue.wait.mean=15%",
    "sweep": {"queue.capacity": [5, 50]},
}


@pytest.fixture
def eager(monkeypatch):
    """Call the workers at once, however small the run."""
    monkeypatch.setattr("actorsim.experiment.workers.dispatch.WORTH_WORKERS", 0)
    monkeypatch.setattr("actorsim.experiment.workers.dispatch._LOOK", 0.001)
    monkeypatch.setattr("loky.cpu_count", lambda: 2)


@attrs.define
class Witness(Process):
    """Records which process ran it. In a worker it dies, unless the file `spared` exists."""

    parent: int = attrs.Factory(os.getpid)
    spared: str = "."
    dies_once: bool = False

    def start(self) -> None:
        time.sleep(0.002)
        if os.getpid() != self.parent and not Path(self.spared).exists():
            if self.dies_once:
                Path(self.spared).touch()
            os._exit(1)
        self.record("pid", os.getpid())
        self.record("value", self.random.random())


def test_small_run_starts_no_worker():
    result = network(node=Witness()).run(replications=5, jobs=2)
    assert set(result["node.pid.mean"].values) == {os.getpid()}


def test_workers_stop_at_the_same_replication_with_the_same_bits(eager, tmp_path):
    serial = station().run(**SETTINGS).to_json()
    assert station().run(jobs=2, out=tmp_path, **SETTINGS).to_json() == serial
    assert station().run(out=tmp_path, **SETTINGS).to_json() == serial


def test_lost_worker_costs_only_time(eager, tmp_path):
    net = network(node=Witness(spared=str(tmp_path / "died"), dies_once=True))
    serial, parallel = net.run(replications=30), net.run(replications=30, jobs=2)
    assert (tmp_path / "died").exists()
    assert parallel["node.value.mean"] == serial["node.value.mean"]


@pytest.mark.slow
def test_worker_that_dies_is_blamed_on_its_own_replication_not_on_the_one_beside_it(eager):
    values = network(node=Witness()).run(replications=6)["node.value.mean"].values

    @attrs.define
    class Fatal(Process):
        def start(self):
            number = values.index(self.random.random()) + 1
            time.sleep(1 if number == 3 else 0.01)
            if number == 4:
                os._exit(1)

    with pytest.raises(SimulationError, match="died while they had replication 4,") as caught:
        network(node=Fatal()).run(replications=6, jobs=2)
    assert caught.value.replication == 4


def test_broken_executor_blames_no_single_replication():
    class Broken:
        def submit(self, *args):
            future = Future()
            future.set_exception(BrokenExecutor())
            return future

    with pytest.raises(SimulationError, match="some of replications 1 to 3") as caught:
        dice().run(replications=3, cluster=Broken())
    assert caught.value.replication is None


def test_records_from_workers_are_those_of_one_process(eager, tmp_path):
    station().run(records=tmp_path / "serial.csv", **SETTINGS)
    station().run(records=tmp_path / "local.csv", jobs=2, **SETTINGS)
    with ThreadPoolExecutor(3) as executor:
        station().run(records=tmp_path / "cluster.csv", cluster=executor, **SETTINGS)
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1


def test_long_run_with_records_uses_workers_unasked_from_the_command_line(eager, scenario, capsys):
    from actorsim.cli import main

    path = scenario().path
    code = "import os, time, actorsim\nclass Pid(actorsim.Process):\n  def start(self):\n"
    code += "    time.sleep(0.002)\n    self.record('pid', os.getpid())\n"
    (path.parent / "pid.py").write_text(code)
    path.write_text(f'imports = ["pid.py"]\n{path.read_text()}\n[nodes.node]\ntype = "Pid"\n')
    words = ["--replications", "20", "--json", "--records", str(path.parent / "visits.csv")]
    assert main(["run", str(path), *words]) == 0
    pids = json.loads(capsys.readouterr().out)["points"][0]["metrics"]["node.pid.mean"]["values"]
    assert pids[0] == os.getpid() != pids[-1]


def _with_a_global_generator():
    generator = np.random.default_rng(1)
    return lambda: generator.random()


def _with_a_lock():
    lock = threading.Lock()
    return lambda: lock.locked()


@pytest.mark.parametrize(
    "act", [_with_a_global_generator(), _with_a_lock(), np.random.random, lambda: print("hello")]
)
def test_auto_keeps_a_model_here_if_workers_would_change_it_or_cannot_have_it(eager, act):
    @attrs.define
    class Local(Process):
        def start(self):
            time.sleep(0.002)
            act()
            self.record("pid", os.getpid())

    result = network(node=Local()).run(replications=10, jobs="auto")
    assert result["node.pid.mean"].values == [os.getpid()] * 10


def test_auto_sees_a_global_generator_behind_a_function_of_the_customer(eager, monkeypatch):
    monkeypatch.setattr("actorsim.experiment.workers.executors.LocalWorkers", None)

    def waits(jobs):
        generator = np.random.default_rng(1)
        net = bank().with_values({"clerks.service": lambda customer: generator.exponential(2)})
        return net.run(until=100, replications=30, jobs=jobs)["clerks.wait.mean"].values

    assert waits("auto") == waits(1)


def test_one_set_of_workers_runs_given_replications_of_many_designs():
    def task(net):
        (design,) = make_plan(net, {"seed": 3}).designs
        return Task(design.blueprint, design.settings)

    whole = dice().run(replications=30, seed=3).fingerprints
    with pytest.raises(SimulationError) as caught:
        dice(fatal=12).run(replications=500, seed=3)
    with ThreadPoolExecutor(2) as executor, Dispatcher(cluster=executor) as dispatcher:
        requests = [("a", task(dice()), range(7, 31)), ("b", task(dice(fatal=12)), range(1, 501))]
        sound, failed = dispatcher.replicate(requests, "round 1")
        (later,) = dispatcher.replicate([("a", task(dice()), range(1, 7))], "round 2")
    assert [*later.chunk.fingerprints, *sound.chunk.fingerprints] == whole
    assert (sound.chunk.first, sound.error) == (7, None)
    assert failed.chunk.end == failed.error.replication == caught.value.replication


@functools.cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


@functools.singledispatch
def weight(value):
    return 0


weight.register(int, lambda value: 100)
Minutes = typing.NewType("Minutes", int)
doubled = np.vectorize(lambda value: 2 * value)


def test_decorated_functions_of_the_users_travel_by_value():
    from actorsim.experiment.workers.pickling import pack

    class Table:
        @functools.cached_property
        def total(self):
            return fibonacci(Minutes(10)) + weight(1) + doubled([500])[0]

    assert Table().total == 1155
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).total)"
    done = subprocess.run([sys.executable, "-c", code], input=pack(Table()), capture_output=True)
    assert (done.stdout.strip(), done.stderr) == (b"1155", b"")


def test_failure_on_an_executor_is_the_one_that_a_serial_run_meets():
    def failure(**where):
        with pytest.raises(SimulationError) as caught:
            dice(fatal=12).run(replications=500, seed=3, **where)
        return caught.value.replication, caught.value.seed, str(caught.value)

    with ThreadPoolExecutor(3) as executor:
        assert failure(cluster=executor) == failure()


def test_many_replications_go_out_in_few_chunks_and_a_bounded_window():
    class Counting(ThreadPoolExecutor):
        def submit(self, *args):
            under_way.append(sum(not future.done() for future in futures))
            futures.append(super().submit(*args))
            return futures[-1]

    futures, under_way = [], []
    with Counting(2) as executor:
        result = dice().run(replications=5000, cluster=executor)
    assert len(set(result["dice.value.mean"].values)) == 5000
    assert len(futures) < 200
    assert max(under_way) <= 4


def test_model_that_cannot_travel_says_why():
    lock = threading.Lock()

    @attrs.define
    class Locked(Dice):
        def finish(self):
            with lock:
                pass

    with ThreadPoolExecutor(1) as executor, pytest.raises(InputError, match="can't be sent"):
        network(node=Locked()).run(cluster=executor)


@pytest.mark.parametrize("package", ["numpy", "scipy"])
def test_worker_of_another_version_is_refused(monkeypatch, package):
    from actorsim.experiment.workers import worker

    answers = iter([worker.versions(), {**worker.versions(), package: "0.1"}])
    monkeypatch.setattr(worker, "versions", lambda: next(answers))
    with ThreadPoolExecutor(1) as executor, pytest.raises(InputError, match=rf"has {package} 0\.1"):
        run(bank(), until=5, cluster=executor)


@pytest.mark.parametrize("address", ["", "127.0.0.1:port", "carrier-pigeon://127.0.0.1:1"])
def test_malformed_cluster_address_is_refused(address):
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="address is like"):
        bank().run(until=5, cluster=address)


SCRIPT = """
import os, time, attrs
from actorsim import Network, Process, on
from actorsim.experiment.workers import dispatch
dispatch.WORTH_WORKERS = 0

@attrs.define
class Sleeper(Process):
    def start(self):
        self.send(self, "wake")

    @on("wake")
    def wake(self, signal):
        time.sleep(0.02)
        self.record("away", os.getpid() != parent)

parent = os.getpid()
net = Network()
net.add("node", Sleeper())
print(net.run(replications=20, jobs=2)["node.away.mean"].values[-1])
"""


def test_class_typed_into_the_interpreter_runs_on_workers():
    done = subprocess.run([sys.executable, "-c", SCRIPT], env=ENV, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("1.0\n", "")


@pytest.fixture
def dask_cluster(tmp_path):
    """Start a scheduler and two workers on loopback. Yield its address and their processes."""
    pytest.importorskip("distributed")
    contact = tmp_path / "scheduler.json"
    started = []

    def start(*words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *words, *local, "--scheduler-file", contact]
        started.append(subprocess.Popen(command, cwd=tmp_path, env=ENV, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path)
        deadline = time.monotonic() + 60
        while not (contact.exists() and contact.read_text().rstrip().endswith("}")):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        address = json.loads(contact.read_text())["address"]
        from distributed import Client

        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_dask_cluster_that_loses_a_worker_matches_the_serial_result(dask_cluster):
    address, workers = dask_cluster
    net = bank()
    net.add("witness", Witness())
    settings = {"until": 100, "drain": True, "replications": 1000}

    def kill_one_midway(stage, done, total):
        if 0.2 * total < done < total:
            workers[0].kill()

    remote, serial = (
        net.run(cluster=address, progress=kill_one_midway, **settings),
        net.run(**settings),
    )
    assert workers[0].wait(5) == -signal.SIGKILL
    assert set(remote["witness.pid.mean"].values) == {worker.pid for worker in workers}
    assert remote.fingerprints == serial.fingerprints
    assert list(remote) == list(serial)
    assert all(remote[name] == serial[name] for name in serial if ".pid." not in name)

    with pytest.raises(SimulationError, match="too high") as caught:
        dice(fatal=0).run(cluster=address, seed=4)
    assert (caught.value.replication, caught.value.seed) == (1, 4)
