"""A folder resumes for the same model, and never for another."""

import functools
import io
import subprocess
import sys
import threading
from collections import defaultdict
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pytest
from scipy import interpolate, stats
from small_models import ENV, network

from actorsim import Generator, Process, Queue, load
from actorsim.errors import InputError
from actorsim.experiment.plan import make_plan
from actorsim.experiment.replication import Task, execute
from actorsim.experiment.settings import Settings
from actorsim.experiment.storage.identity import identify
from actorsim.experiment.workers.jobs import outside_state


def series(x):
    pandas = pytest.importorskip("pandas")
    return pandas.Series([x, 1, 2], index=[0, 0, 1])


def dispatching(x):
    function = functools.singledispatch(lambda value: 0)
    function.register(int, lambda value: x)
    return function


MAKERS = {
    "histogram": lambda x: stats.rv_histogram(np.histogram([x, 2 * x, 3 * x]))(),
    "listed values": lambda x: stats.rv_discrete(values=([1, x + 1], [0.5, 0.5]))(),
    "frozen": lambda x: stats.gamma(x),
    "spline": lambda x: interpolate.CubicSpline([0, 1, 2], [0, x, 0]),
    "kernel density": lambda x: stats.gaussian_kde([0, 1, x + 1]),
    "method of a spline": lambda x: interpolate.CubicSpline([0, 1, 2], [0, x, 0]).integrate,
    "method of a dict": lambda x: {"a": x}.get,
    "vectorized": lambda x: np.vectorize(lambda value: value * x),
    "cached": lambda x: functools.cache(lambda value: value * x),
    "wrapper": lambda x: functools.wraps(np.isclose)(lambda value: value * x),
    "dispatching": dispatching,
    "default of a table": lambda x: defaultdict(lambda: x),
    "mask": lambda x: np.ma.masked_equal([1, 2], x),
    "middle of a long array": lambda x: np.insert(np.zeros(4000), 2000, x),
    "repeated index": series,
    "text in memory": lambda x: io.StringIO(str(x)),
}
if hasattr(stats, "Uniform"):
    MAKERS["newer SciPy"] = lambda x: x * stats.Uniform(a=1, b=2)


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_digest_sees_into_objects_of_other_libraries(make):
    assert identify(make(1)) == identify(make(1)) != identify(make(2))
    assert identify(make(1)).complete


def shop(service):
    return network(door=Generator(interarrival=50, to="till"), till=Queue(service=service))


@pytest.mark.parametrize("kind", [name for name in ("histogram", "newer SciPy") if name in MAKERS])
def test_folder_resumes_for_a_used_scipy_distribution_and_not_for_another(tmp_path, kind):
    service = MAKERS[kind](1)
    first = shop(service).run(until=200, out=tmp_path).to_json()
    np.random.random()
    assert shop(service).run(until=200, out=tmp_path).to_json() == first
    with pytest.raises(InputError, match="a different model"):
        shop(MAKERS[kind](10)).run(until=200, out=tmp_path)


def test_what_cannot_be_identified_is_run_again_and_compared(tmp_path):
    def model(late):
        lock = threading.Lock()
        values = (value for value in [1, 2, late])

        @attrs.define
        class Opaque(Process):
            def start(self):
                with lock:
                    self.record("value", next(values))

        return network(node=Opaque())

    model(3).run(replications=3, out=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match="a different model"):
        model(30).run(replications=3, out=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert model(3).run(replications=3, out=tmp_path)["node.value.mean"].values == [1, 2, 3]


def test_digest_of_a_users_type_is_not_changed_by_a_run():
    @attrs.define
    class Child(Process):
        size: float = 1

    @attrs.define
    class Till(Queue):
        extra: Any = None

        def start(self):
            super().start()
            self.spawn(Child(size=2))

    net = network(door=Generator(interarrival=1, to="till"), till=Till(service=1))
    before = identify(net.blueprint().nodes)
    net.run(until=3)
    assert identify(net.blueprint().nodes) == before
    assert before.complete


SCRIPT = """
from scipy import stats
from actorsim import Network, Process

class Node(Process):
    def start(self):
        import helper
        self.record("value", helper.VALUE + self.draw(TIMES))

TIMES = stats.rv_histogram(([1, 1], [1.0, 2.0, 3.0]))
net = Network()
net.add("node", Node())
net.run(out="out")
"""


@pytest.mark.slow
def test_new_process_resumes_until_a_module_that_a_handler_imports_changes(tmp_path):
    def attempt(value):
        (tmp_path / "helper.py").write_text(f"VALUE = {value}")
        command = [sys.executable, "-B", "-c", SCRIPT]
        return subprocess.run(command, cwd=tmp_path, env=ENV, capture_output=True, text=True).stderr

    assert attempt(1) == attempt(1) == ""
    assert "different model" in attempt(2)


SCENARIOS = sorted((Path(__file__).parents[2] / "scenarios").glob("*.toml"))


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_shipped_scenario_is_recognised_after_a_run_and_may_go_to_workers(path):
    def task():
        design = make_plan(load(path), {}).designs[0]
        return Task(design.blueprint, Settings(until=10))

    first = task()
    identity, outside = identify(first.blueprint.nodes), outside_state([first])
    assert execute(first, range(1, 2), lambda _: None).error is None
    assert identity.complete
    assert outside_state([first]) == outside is not None
    assert identify(first.blueprint.nodes) == identity == identify(task().blueprint.nodes)
