import shutil
from pathlib import Path

import pytest

from actorsim import Network

_AWKWARD = """<script>alert("x")</script> $a_b$ 'q' &amp; \\ `診察` أب"""


@pytest.fixture(scope="session")
def scenarios():
    return Path(__file__).parents[2] / "scenarios"


@pytest.fixture
def bank(scenarios, tmp_path):
    return Path(shutil.copy(scenarios / "bank.toml", tmp_path))


@pytest.fixture(scope="session")
def awkward():
    """Text that means something to HTML, TeX, DOT or Markdown, and is not all Latin."""
    return _AWKWARD


@pytest.fixture(scope="session")
def network():
    """Make a network from templates, or from pairs of a template and a count."""

    def make(**nodes):
        made = Network()
        for name, node in nodes.items():
            made.add(name, *(node if isinstance(node, tuple) else [node]))
        return made

    return make
