"""Each limit refuses its runaway input with a message, under a cap on memory and time."""

import io
import re
import zipfile

import pytest

MAIN = "import sys; from actorsim.cli import main; sys.exit(main(sys.argv[1:]))"
DOOR = '[nodes.door]\ntype = "Generator"\ntimes = [0]\n'
OWN_TYPES = """
import attrs
from actorsim import Composite, Process, on

@attrs.define
class Mirror(Composite):
    def build(self, parts):
        parts.add("inner", Mirror())

@attrs.define
class Tree(Composite):
    depth: int

    def build(self, parts):
        for side in ("left", "right"):
            parts.add(side, Tree(self.depth - 1) if self.depth else Rabbit())

@attrs.define
class Rabbit(Process):
    def start(self):
        self.send(self, "breed", after=1)

    @on("breed")
    def breed(self, signal):
        for _ in range(2):
            self.send(self, "breed", after=1)
"""


@pytest.fixture
def refusal(capped, tmp_path):
    """Run a scenario that must be refused, and return the message."""

    def refusal(text, *options, status=2, **caps):
        if text is not None:
            (tmp_path / "model.toml").write_text(text)
        (tmp_path / "own.py").write_text(OWN_TYPES)
        done = capped(MAIN, "run", "model.toml", *options, **caps)
        assert done.returncode == status, done.stderr[-2000:]
        assert not re.search(r'File "(?!.*own\.py)', done.stderr), "a traceback through actorsim"
        assert len(done.stderr) < 3000
        return done.stderr.rpartition("error: ")[2]

    return refusal


def parameter(expression):
    return f'[parameters]\nx = "{expression}"\n{DOOR}limit = "x"'


def node(name, type, **settings):
    lines = (f"{key} = {value!r}\n" for key, value in settings.items())
    return f'[nodes.{name}]\ntype = "{type}"\n{"".join(lines)}'


DOUBLING = "".join(f'p{n + 1} = "[p{n}, p{n}]"\n' for n in range(60))
CHAIN = "".join(f'p{n} = "p{n + 1}"\n' for n in range(900))
USES = "".join(f'u{n} = "[big]"\n' for n in range(900))
MANY = "".join(f"p{n} = 1\n" for n in range(1001))
FILES = {
    "power": (parameter("9 ** 9 ** 9 ** 9"), "too large"),
    "long expression": (parameter("1+" * 100_000 + "1"), "100,000 characters"),
    "deep expression": (parameter("-" * 50_000 + "1"), "100 levels"),
    "lists that double": (f"[parameters]\np0 = 1\n{DOUBLING}{DOOR}", "5,000,000 values"),
    "chain of parameters": (f"[parameters]\n{CHAIN}p900 = 1\n{DOOR}limit = 'p0'", "deep"),
    "list used often": (f"[parameters]\nbig = {[0] * 30_000}\n{USES}{DOOR}", "20,000,000 values"),
    "parameters": (f"[parameters]\n{MANY}{DOOR}", "1,000 entries"),
    "wires": (
        node("split", "Router", to="exit", count=10**4) + node("exit", "Sink", count=10**4),
        "split.*4,000,000 wires",
    ),
    "tiny cycle": (
        node("desk", "Queue", service=1, shifts=[[0, 1], [1e-13, 0]], cycle=2e-13),
        "desk.*cycle.*resolution",
    ),
    "deep list": ("x = " + "[" * 100_000, "32 levels"),
    "long key": ("a" + ".a" * 100_000 + " = 1", "32 parts"),
    "count": (DOOR + "count = 1_000_000_000_000", r"door.*1,000,000.*\"nodes\""),
    "stages": (node("line", "Tandem", stages=10**12, service=1), "line"),
    "template that contains itself": (
        'imports = ["own.py"]\n' + node("hall", "Mirror"),
        r"hall.*Mirror.*\"nesting\"",
    ),
    "templates that double": (
        'imports = ["own.py"]\n[limits]\nnodes = 5000\n' + node("oak", "Tree", depth=30),
        r"oak.*5,000.*\"nodes\"",
    ),
}


@pytest.mark.parametrize(("text", "message"), FILES.values(), ids=FILES)
def test_runaway_scenario_is_refused_before_the_run(refusal, text, message):
    assert re.search(message, refusal(text))


def test_huge_scenario_file_is_not_read(refusal, tmp_path):
    with open(tmp_path / "model.toml", "wb") as file:
        file.truncate(10**10)
    assert "limit of 4 MB" in refusal(None)


def packed_zeros():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(101_000_000))
    return packed.getvalue()


DATA = {
    "size": (lambda file: file.truncate(10**10), "limit of 100 MB"),
    "rows": (lambda file: file.write(b"x\n" + b"1\n" * 2_000_001), "2,000,000 rows"),
    "row length": (lambda file: file.write(b"x\n" + b"1," * 5_000_000), "1,000,000 characters"),
    "unpacked size": (lambda file: file.write(packed_zeros()), "unpacks to more than"),
}


@pytest.mark.parametrize(("fill", "message"), DATA.values(), ids=DATA)
def test_huge_data_file_is_refused(refusal, tmp_path, fill, message):
    with open(tmp_path / "log", "wb") as file:
        fill(file)
    assert message in refusal(node("door", "Generator", times='column("log", "x")'))


def test_rows_that_floats_cannot_tell_apart_do_not_hang_the_run(capped, tmp_path):
    door = node("door", "Generator", rates=[[0, 2], [1, 0]], cycle=1e200)
    (tmp_path / "model.toml").write_text(door)
    assert capped(MAIN, "run", "model.toml", "--until=10").returncode == 0


def test_too_many_sweep_points_are_refused(refusal):
    values = ",".join(map(str, range(1, 301)))
    sweeps = [f"--sweep=door.{key}={values}" for key in ("limit", "batch", "closes", "priority")]
    assert "10,000 points" in refusal(DOOR, *sweeps)


RUNS = {
    "zero-delay loop": (
        DOOR + 'to = "ping"\n'
        + node("ping", "Delay", delay=0, to="pong")
        + node("pong", "Delay", delay=0, to="ping"),
        "signals_per_instant",
        r"(?=.*ping)(?=.*pong)",
    ),
    "overloaded queue": (
        node("door", "Generator", interarrival=1, to="desk") + node("desk", "Queue", service=100),
        "customers",
        "desk",
    ),
    "vast batch": (
        DOOR + "batch = 1e14",
        "customers",
        "door",
    ),
    "signals that multiply": (
        'imports = ["own.py"]\n' + node("rabbit", "Rabbit"),
        "pending_signals",
        '"breed" for rabbit',
    ),
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize(("text", "limit", "culprit"), RUNS.values(), ids=RUNS)
def test_runaway_run_is_stopped_within_the_default_limits(refusal, text, limit, culprit):
    message = refusal(text, "--until=1e12", status=1, megabytes=1500, seconds=120)
    assert f'"{limit}"' in message
    assert re.search(culprit, message)


@pytest.mark.parametrize(("text", "limit", "culprit"), RUNS.values(), ids=RUNS)
def test_limit_can_be_set(refusal, text, limit, culprit):
    message = refusal(text, "--until=1e12", f"--set=limits.{limit}=12345", status=1)
    assert "12,345" in message
    assert re.search(culprit, message)
