import hashlib
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import actorsim
from actorsim.native import COMPILED

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_configure():
    """An edited module is hidden by its old extension, so the tests would pass on old code."""
    package = Path(actorsim.__file__).parent
    declarations = list(package.rglob("*.pxd"))
    if COMPILED and declarations:
        from actorsim.kernel.compiled_scheduler import BUILT_FROM

        modules = [pxd.with_suffix(".py") for pxd in declarations if pxd.parent != package]
        inputs = sorted([*modules, *declarations, *package.rglob("*.pyx")])
        digest = hashlib.sha256(b"".join(path.read_bytes() for path in inputs)).hexdigest()
        if int(digest[:15], 16) != BUILT_FROM:
            raise pytest.UsageError("the compiled build is stale: run pip install -e . again")


def pytest_report_header():
    return f"actorsim: {'compiled' if COMPILED else 'not compiled'}"
