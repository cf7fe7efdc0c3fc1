import gzip
import json

import pytest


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
