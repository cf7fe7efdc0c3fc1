import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import actorsim
from actorsim.native import COMPILED, UNIT

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_configure(config):
    """An edited module is hidden by its old extension, so the tests would pass on old code."""
    tool = Path(actorsim.__file__).parent.parent / "tools" / "compilation_unit.py"
    if COMPILED and tool.exists() and not hasattr(config, "workerinput"):
        digest = subprocess.check_output([sys.executable, tool], text=True).strip()
        if digest != UNIT.DIGEST:
            raise pytest.UsageError("the compiled build is stale: run pip install -e . again")


def pytest_report_header():
    return f"actorsim: {'compiled' if COMPILED else 'not compiled'}"
