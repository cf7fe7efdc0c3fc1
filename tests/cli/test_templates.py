from pathlib import Path

import pytest

from actorsim.cli import main
from actorsim.model.distributions import FUNCTIONS
from actorsim.network import Registry, describe
from actorsim.scenario import catalogue

OWN = {
    name: cls for name, cls in Registry().all().items() if cls.__module__.startswith("actorsim.")
}

OVEN = '''
import attrs
from actorsim import Port, Process

@attrs.define
class Oven(Process):
    """Bake trays."""

    to: Port
    trays: int = 4
    """How many fit in."""
'''


@pytest.fixture
def templates(capsys):
    def templates(*arguments):
        assert main(["templates", *map(str, arguments)]) == 0
        return " ".join(capsys.readouterr().out.split())

    return templates


def test_catalogue_in_the_docs_is_current():
    page = (Path(__file__).parents[2] / "docs" / "catalogue.md").read_text(encoding="utf-8")
    assert page == catalogue.markdown(OWN) + "\n", (
        "actorsim templates --markdown > docs/catalogue.md"
    )


def test_every_shipped_parameter_is_explained():
    described = [describe(cls) for cls in OWN.values()]
    assert [f"{d.name}.{p.name}" for d in described for p in d.parameters if not p.doc] == []


def test_list_has_types_library_and_distributions(templates):
    assert {"Queue", "Sink", "Tandem", *FUNCTIONS} <= set(templates().split())


def test_type_is_described_in_any_letter_case(templates):
    parameters, ports = templates("queue").partition(" Parameters ")[2].split(" Ports ")
    assert {"service", "servers", "waiting_room"} <= set(parameters.split())
    assert {"to", "rejected", "reneged"} <= set(ports.split())


@pytest.mark.parametrize("name", FUNCTIONS)
def test_distribution_is_described(templates, name):
    assert templates(name).startswith(f"{name}(")


@pytest.mark.parametrize("source", ["ovens.py", "bakery.toml"])
def test_own_type_gets_the_same_help(templates, tmp_path, source):
    (tmp_path / "ovens.py").write_text(OVEN)
    (tmp_path / "bakery.toml").write_text('imports = ["ovens.py"]\n[nodes.oven]\ntype = "Oven"')
    assert "Imported Oven Bake trays." in templates("--from", tmp_path / source)
    assert "default 4 How many fit in. Ports to" in templates("Oven", "--from", tmp_path / source)


@pytest.mark.parametrize(("name", "advice"), [("Qeue", '"Queue"'), ("zzz", "--from FILE")])
def test_unknown_name_gets_advice(capsys, name, advice):
    assert main(["templates", name]) == 2
    assert advice in capsys.readouterr().err
