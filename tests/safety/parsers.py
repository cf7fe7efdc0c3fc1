"""Each parser as a function of bytes, with valid samples to mutate. Shared with fuzz.py."""

import contextlib
import io
import itertools
import math
import re
import warnings
import zipfile
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import actorsim.scenario.data.workbook  # noqa: F401  (so that the fuzzer instruments it)
from actorsim.errors import ActorsimError, SimulationError
from actorsim.experiment.settings import Settings
from actorsim.model.distributions import FUNCTIONS
from actorsim.network import Simulation
from actorsim.scenario import column, load
from actorsim.scenario.parameters import Parameters

_WORDS = """
    0 -1 1e308 1e-320 1e999 nan inf true None [] {} '' "" ** , ; : . = ( ) [ ]
    99999999999999999999 0.5 lambda é \u2212 ² ٣ \ufeff \x1b \\ Z +01:00 PM Mar
    01/02/2026 0001-01-01 9999-12-31 24:00 1,234 days min Total null
"""
WORDS = [word.encode() for word in (*_WORDS.split(), *"\n\t\r \0\u00a0")]
_NOT_SAMPLED = ("Constant", "Sequence", "Attribute")
OPTIONS = (
    {},
    {"decimal": ",", "missing": "skip", "date_order": "mdy"},
    {"clock": "m:s", "unit": "h", "missing": 0},
    {"timezone": "Europe/Paris", "start": "2026-03-01 08:00"},
    {"overnight": True, "start": "08:00", "clock": "h:m"},
    {"sort_by": "y", "date_order": "dmy"},
    {"start": 5, "unit": "weeks"},
    {"start": "00:00", "sort_by": "x"},
)


def read_expression(content, _folder):
    parameters = Parameters({"n": 3, "mu": "n / 2", "rule": "fifo", "pair": [1, "n"]}, FUNCTIONS)
    value = parameters.evaluate(content.decode("utf-8", "surrogateescape"))
    assert value == value, "NaN"
    if hasattr(value, "sample") and type(value).__name__ not in _NOT_SAMPLED:
        assert not np.isnan(value.sample(np.random.default_rng(1), 4)).any()


def read_scenario(content, folder):
    (folder / "log.csv").write_text("at,kind,took\n2,a,1\n1,b,0:00:30\n")
    (folder / "model.toml").write_bytes(content)
    small = {f"limits.{name}": 300 for name in ("nodes", "customers", "pending_signals")}
    scenario = load(folder / "model.toml", small, allow_imports=False)
    Settings.read(scenario.settings)
    try:
        simulation = Simulation(scenario.network, limits=scenario.limits)
        for _ in range(60):
            simulation.step()
    except SimulationError as error:
        # The kernel puts the class of an exception that it did not expect into its message.
        if re.search(r": [A-Z]\w+Error: ", str(error)):
            raise AssertionError from error
        raise
    simulation.metrics()


def read_column(content, folder):
    # The first byte chooses the options.
    (folder / "data.csv").write_bytes(content[1:])
    options = OPTIONS[sum(content[:1]) % len(OPTIONS)]
    values = column(folder / "data.csv", "x", time_unit="minutes", **options)
    assert all(type(value) is float and math.isfinite(value) for value in values)


def read_workbook(content, folder):
    # Mutating the zip itself would only ever break its checksum.
    import openpyxl

    blank = folder / "blank.xlsx"
    if not blank.exists():
        book = openpyxl.Workbook()
        for row, style in enumerate(("yyyy-mm-dd h:mm", "[h]:mm:ss"), 1):
            book.active.cell(row, 1, 1).number_format = style
        book.save(blank)
    packed = io.BytesIO()
    with zipfile.ZipFile(blank) as source, zipfile.ZipFile(packed, "w") as target:
        for name in source.namelist():
            target.writestr(name, _SHEET % content if "sheet1" in name else source.read(name))
    read_column(b"0" + packed.getvalue(), folder)


_SHEET = (
    b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>'
    b'<row r="1"><c r="A1" t="str"><v>x</v></c></row>%s</sheetData></worksheet>'
)


class Parser(NamedTuple):
    read: Callable
    samples: list[bytes]


_EXPRESSIONS = """
    -(1 + 2.5e3) * n ** 2 // mu % 7; [[0, n], (1, inf), pair]; {'a': 1, 'b': pair}
    round(sqrt(abs(n)), 2) + max(log(2), floor(mu), ceil(exp(1))); exponential(mean=2)
    uniform(0, 4); triangular(1, 2, 6); normal(mean=4, sd=1, low=0, high=9); erlang(2, rate=1)
    lognormal(mean=3, sd=1); gamma(shape=2, scale=1); weibull(shape=2, scale=1); beta(1, 2, 0, 5)
    pareto(shape=3, scale=1); hyperexponential(means=[1, 2], probabilities=[0.5, 0.5])
    bernoulli(0.5); binomial(3, 0.5); poisson(2); geometric(0.5); choice(['a', 'b'], [0.1, 0.9])
    empirical([1, 2]); sequence([1, 2], cycle=true); attribute('size'); constant(1)
"""
_DOOR = """
title = "é"
time_unit = "min"
parameters = {n = 2, gap = "exponential(mean=1 / n)", rule = "lifo"}
run = {until = "10 * n", sweep = {n = [1, 2]}}
[nodes]
door = {type = "Generator", to = "a", %s}
"""
_ARRIVALS = (
    'interarrival = "gap", batch = 2, kind = {x = 0.5, y = 0.5}, priority = {x = 0, y = 1}',
    "rates = [[0, 2], [1, 0]], cycle = 3, opens = 1, closes = 9, attributes = {size = 1}",
    """replay = "arrival_log('log.csv', 'at', kind='kind', service='took', unit='h')" """,
    """times = "column('log.csv', 'at')", limit = 5""",
)
_NODES = """
a = {type = "Queue", service = "gap", servers = "n", discipline = "rule", preempt = "resume"}

a = {type = "Queue", service = 1, shifts = [[0, 1], [2, 0]], cycle = 4, uptime = 3, repair = 1}

a = {type = "Router", to = "b", probabilities = [0.5, 0.5]}
b = {type = "Queue", count = 2, service = 1, capacity = 2, when_full = "block", patience = 2}
c = {type = "Measure", target = "b", interval = 1, quantity = "queue_length"}

a = {type = "Fork", to = ["b", "c"]}
b = {type = "Delay", delay = 1, to = "c"}
c = {type = "Join", to = "d"}
d = {type = "Batch", size = 2, timeout = 1, to = "e"}
e.type = "Unbatch"

a = {type = "Acquire", pool = "b", amount = 1, to = "c"}
b = {type = "Pool", size = 2}
c = {type = "Release", pool = "b"}

a = {type = "Tandem", stages = [{type = "LoadBalancer", queues = 2, service = 1}]}

a = {type = "ProductionLine", services = [1, "gap"], buffer = 1, machines = [1, 2], to = "b"}
b = {type = "WorkCell", service = 1, machines = 2, rework = 0.1}
"""
_SCENARIOS = [
    (_DOOR % arrivals + nodes).encode()
    for arrivals, nodes in zip(itertools.cycle(_ARRIVALS), _NODES.split("\n\n"))
]
PARSERS = {
    "scenario": Parser(read_scenario, _SCENARIOS),
    "expression": Parser(
        read_expression, [text.strip().encode() for text in re.split("[;\n]", _EXPRESSIONS.strip())]
    ),
    "column": Parser(
        read_column,
        [
            b"0x,y\n1.5,2\n3e2,4\n",
            "1Title\n\ny;x\né;1.234,5\n2;7\n".encode("cp1252"),
            b"0" + "x\ty\n0:04:30\t1\n1 h 30 min\t2\nPT4M\t3\n".encode("utf-16"),
            b"0x\n2026-03-02T08:15:00.5+01:00\n2026-03-02 09:00Z\n",
            b'3y,x\n1,13/03/2026 8:15 PM\n2,"Mar 14, 2026 08:00"\n',
            b"4x\n23:50\n00:05\n",
            b"5x,y\n1,02.03.26 08:00\n2,01.03.26 08:00\n",
            b"6x\n7\n8.5\n",
        ],
    ),
    "workbook": Parser(
        read_workbook,
        [b'<row r="2"><c r="A2" s="%d"><v>46083.25</v></c></row>' % style for style in range(3)],
    ),
}


def feed(name, content, folder):
    """Give a parser some bytes, which it must read or refuse with a message."""
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(ActorsimError):
        PARSERS[name].read(content, folder)
