import re

import pytest

from actorsim.cli import main
from actorsim.scenario import load


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("title", ["shop", "my café", "FILE", "it's"])
def test_starter_runs_at_the_load_that_it_describes(title):
    assert main(["new", title]) == 0
    scenario = load(f"{title}.toml")
    assert scenario.title == title
    # Half a customer a minute, 3 minutes each, two servers.
    result = scenario.run(replications=4)
    assert result["counter.utilisation"].mean == pytest.approx(0.75, abs=0.02)


def test_settings_in_the_comments_work(tmp_path):
    main(["new", "shop.toml"])
    path = tmp_path / "shop.toml"
    path.write_text(re.sub(r"(?m)^# (\w+ = )", r"\1", path.read_text()))
    result = load(path).run(replications=1)
    assert result["counter.rejected"].mean > 0
    assert result["counter.reneged"].mean > 0


def test_existing_file_is_kept(tmp_path, capsys):
    (tmp_path / "shop.toml").write_text("mine")
    assert main(["new", "shop"]) == 2
    assert "exists already" in capsys.readouterr().err
    assert (tmp_path / "shop.toml").read_text() == "mine"


@pytest.mark.parametrize("name", ["", "missing/shop", "x" * 300])
def test_impossible_name_is_refused(tmp_path, name):
    assert main(["new", name]) == 2
    assert not list(tmp_path.iterdir())
