import gzip
import json
from collections import namedtuple

import pytest

from actorsim.cli import main

Outcome = namedtuple("Outcome", "status out err")


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run a command line in a folder of its own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    return lambda *words: Outcome(main([str(word) for word in words]), *capsys.readouterr())


@pytest.fixture
def write_trace(tmp_path):
    """Write events under a header, as any program that follows the format might."""

    def write(events, name="run.jsonl", **header):
        lines = [{"format": 1, **header}, *events]
        data = "".join(json.dumps(line) + "\n" for line in lines).encode()
        path = tmp_path / name
        path.write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
        return path

    return write
