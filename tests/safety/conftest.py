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
        environment = {
            **os.environ,
            "PYTHONPATH": os.pathsep.join([str(_TESTS.parent), str(_TESTS)]),
            "PYTHONDONTWRITEBYTECODE": "",  # Compiling anew would double the time of each case.
            "OPENBLAS_NUM_THREADS": "1",  # Each thread reserves memory that would count.
        }
        return subprocess.run(
            [sys.executable, "-c", caps + code, *map(str, arguments)],
            cwd=tmp_path,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=30 * seconds,
        )

    return capped
