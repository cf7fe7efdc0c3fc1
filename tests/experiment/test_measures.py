import json

import numpy as np
import pytest
from small_models import BANK, bank, dice

from actorsim import Result, load
from actorsim.errors import InputError

MEASURES = """
[measures]
cost = "wages + 0.5 * clerks.wait.mean * clerks.served"
wages = "20 * staff"
calm = "clerks.wait.mean <= 30 s"
"""


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "bank.toml").write_text(BANK + MEASURES)
    return load(tmp_path / "bank.toml")


def test_a_measure_is_worked_out_for_each_replication(scenario):
    result = scenario.run()
    waits, served = (np.array(result[f"clerks.{x}"].values) for x in ("wait.mean", "served"))
    assert result["cost"].values == pytest.approx(60 + 0.5 * waits * served)
    assert result["calm"].values == list(waits <= 0.5)
    assert 0 <= result["calm"].low < result["calm"].high <= 1
    assert str(result["wages"]) == "60 ± 0"


def test_measures_lead_the_table_and_are_in_every_format(scenario):
    result = scenario.run()
    assert str(result).splitlines()[4].split()[0] == "cost"
    assert json.loads(result.to_json())["points"][0]["metrics"]["wages"]["mean"] == 60
    assert result.to_pandas().set_index("metric").loc["wages", "mean"] == 60


def test_a_sweep_compares_the_measures_unasked(scenario):
    result = scenario.run(sweep={"staff": [3, 5]})
    assert result.headline[:3] == ["cost", "wages", "calm"]
    assert result.compare("wages")[0].difference.mean == 40


def test_a_measure_given_to_run_joins_those_of_the_file(scenario):
    result = scenario.run(measures=["wages=30 * staff", "twice = 2 * wages"])
    assert result["twice"].mean == 180
    assert "cost" in result


def test_precision_of_a_measure_is_reached(scenario):
    result = scenario.run(precision="cost=8%")
    assert 0.04 < result["cost"].half_width / result["cost"].mean <= 0.08
    assert result.warnings == []


def test_a_stored_run_takes_new_measures_and_gives_them_back(scenario, tmp_path):
    first = scenario.run(out=tmp_path / "out")
    scenario.run(out=tmp_path / "out", measures={"wages": "staff"})
    assert Result.load(tmp_path / "out")["cost"].mean == pytest.approx(first["cost"].mean - 57)


def test_a_count_that_no_replication_had_is_zero_with_a_warning():
    result = dice().run(replications=3, measures={"fine": "1 + 100 * dice.crashes"})
    assert result["fine"].mean == 1
    assert "fine reads dice.crashes, which no replication had" in result.warnings[0]


@pytest.mark.parametrize(
    ("measures", "message"),
    [
        ({"a": "b", "b": "a + 1"}, "refer to themselves"),
        ({"a": "clerks.wait"}, r'\[measures\] a: .* Did you mean "clerks.wait.mean"'),
        ({"a": "2 * clerk.served"}, 'Did you mean "clerks.served"'),
        ({"a": "2 +"}, r"\[measures\] a: cannot read"),
        ({"a.b": "1"}, "one word"),
        ({"a": [1]}, "a formula in quotes"),
        (["a"], "a name and a formula"),
    ],
)
def test_a_bad_measure_is_refused(measures, message):
    with pytest.raises(InputError, match=message):
        bank().run(until=10, measures=measures)
