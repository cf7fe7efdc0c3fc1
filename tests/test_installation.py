"""What depends on how actorsim, or a package beside it, is installed."""

import json
import os
import subprocess
import sys
import zipfile

import pytest
from models import ROOT

from actorsim.native import COMPILED

PACKAGE = {
    "turnstiles.py": """
import attrs
from actorsim import Composite, Delay, Port

@attrs.define
class Turnstile(Composite):
    takes: float
    to: Port | None = None

    def build(self, net):
        net.add("bar", Delay(delay=self.takes, to=self.to))
""",
    "turnstiles-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: turnstiles\nVersion: 1\n",
    "turnstiles-1.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n",
    "turnstiles-1.dist-info/entry_points.txt": "[actorsim.templates]\ngates = turnstiles\n",
    "turnstiles-1.dist-info/RECORD": "",
}


def python(*arguments, folder, build=""):
    environment = {**os.environ, "PYTHONPATH": str(folder), "ACTORSIM_BUILD": build}
    return subprocess.check_output(
        [sys.executable, *arguments], cwd=folder, env=environment, text=True
    )


@pytest.mark.slow
def test_an_installed_package_offers_a_template(tmp_path):
    wheel = tmp_path / "turnstiles-1-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, text in PACKAGE.items():
            archive.writestr(name, text)
    site = tmp_path / "site"
    python("-m", "pip", "install", "--no-index", "--target", site, wheel, folder=tmp_path)
    (tmp_path / "gate.toml").write_text("""
        nodes.door = { type = "Generator", times = [0], to = "gate" }
        nodes.gate = { type = "Turnstile", takes = "2 * 3", to = "exit" }
        nodes.exit = { type = "Sink" }
    """)
    printed = python("-m", "actorsim", "run", tmp_path / "gate.toml", "--json", folder=site)
    assert json.loads(printed)["points"][0]["metrics"]["exit.lifetime.mean"]["mean"] == 6


EVERY_SCENARIO = """
import json, pathlib, sys
from actorsim import Simulation, load, native
figures = {}
for path in sorted(pathlib.Path(sys.argv[1]).glob("*.toml")):
    scenario = load(path)
    sim = Simulation(scenario.network, warmup=2)
    until = scenario.settings.get("until")
    drain, customers = scenario.settings.get("drain", False), scenario.settings.get("customers")
    sim.complete(until and min(until, 900), drain, customers)
    figures[path.name] = [sim.fingerprint, repr(sim.metrics())]
print(json.dumps([native.COMPILED, figures]))
"""


@pytest.mark.skipif(not COMPILED, reason="there is only the uncompiled build to run")
def test_both_builds_give_identical_figures(tmp_path):
    compiled, uncompiled = (
        json.loads(python("-c", EVERY_SCENARIO, ROOT / "scenarios", folder=tmp_path, build=build))
        for build in ("compiled", "python")
    )
    assert (compiled[0], uncompiled[0]) == (True, False)
    assert compiled[1] == uncompiled[1]
