import pytest
from small_models import BANK

from actorsim import load


@pytest.fixture
def scenario(tmp_path):
    """Load the bank, with `extra` lines in its [run] table."""

    def scenario(extra="", text=BANK, **overrides):
        path = tmp_path / "bank.toml"
        path.write_text(text.replace("[run]", f"[run]\n{extra}"))
        return load(path, overrides)

    return scenario
