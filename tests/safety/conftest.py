import os
import subprocess
import sys
from pathlib import Path

import pytest

_CAPS = """
import faulthandler, resource
faulthandler.enable()
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_AS, ({bytes}, {bytes}))
resource.setrlimit(resource.RLIMIT_CPU, ({seconds}, {seconds}))
"""
_TESTS = Path(__file__).parents[1]


@pytest.fixture
def capped(tmp_path):
    """Run Python code in a fresh interpreter that is ended if it takes too much memory or time.

    The time is processor time, so a busy machine fails no test.
    """
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a cap on memory")

    def capped(code, *arguments, megabytes=600, seconds=10):
        caps = _CAPS.format(bytes=megabytes * 2**20, seconds=seconds)
        path = os.pathsep.join([str(_TESTS.parent), str(_TESTS)])
        return subprocess.run(
            [sys.executable, "-c", caps + code, *map(str, arguments)],
            cwd=tmp_path,
            # Each thread of NumPy's linear algebra reserves memory that would count.
            env={**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=30 * seconds,
        )

    return capped
