import contextlib
import subprocess
import sys

import pytest
from browsers import chromium


@pytest.fixture(scope="package")
def browser():
    yield from chromium()


@pytest.fixture(scope="session")
def view():
    """Start `actorsim view` on a file, and yield the address that it prints."""

    @contextlib.contextmanager
    def start(path, *options):
        command = [sys.executable, "-m", "actorsim", "view", str(path), "--no-browser", *options]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                yield server.stdout.readline().strip()
            finally:
                server.terminate()
                # The workers share the pipe, so its end shows that none is left behind.
                server.communicate(timeout=30)

    return start
