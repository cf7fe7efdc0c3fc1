"""Every shipped scenario still delivers the signals that it did.

After adding a scenario, or a change (in NumPy's generators too) that is meant to alter them, run:

    python tests/scenarios/test_fingerprints.py
"""

import json
from pathlib import Path

import pytest

from actorsim import Simulation, load
from actorsim.experiment.settings import Settings

STORE = Path(__file__).with_name("fingerprints.json")
SCENARIOS = {path.name: path for path in sorted(Path(__file__).parents[2].glob("scenarios/*.toml"))}


def fingerprint(path):
    """Run the first replication, whole."""
    scenario = load(path)
    settings = Settings.read(scenario.settings)
    simulation = Simulation(
        scenario.network,
        settings.seed,
        warmup=0 if settings.warmup == "auto" else settings.warmup,
        resolution=settings.resolution,
        limits=scenario.limits,
    )
    simulation.complete(settings.until, settings.drain, settings.customers)
    return simulation.fingerprint


def test_the_stored_fingerprints_are_those_of_the_shipped_scenarios():
    assert json.loads(STORE.read_text()).keys() == SCENARIOS.keys(), __doc__


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_scenario_keeps_its_fingerprint(name):
    assert fingerprint(SCENARIOS[name]) == json.loads(STORE.read_text()).get(name), __doc__


if __name__ == "__main__":
    old = json.loads(STORE.read_text()) if STORE.exists() else {}
    new = {name: fingerprint(path) for name, path in SCENARIOS.items()}
    STORE.write_text(json.dumps(new, indent=2) + "\n")
    for name in sorted(old | new):
        if old.get(name) != new.get(name):
            print(f"{name}: {old.get(name, 'new')} -> {new.get(name, 'gone')}")
