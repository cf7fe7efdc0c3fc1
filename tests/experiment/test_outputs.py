import csv
import json
import math

import pytest
from small_models import bank, dice, network

from actorsim import Generator, Queue, sequence
from actorsim.errors import InputError, SimulationError
from actorsim.experiment.results.estimate import plus_minus


def rows_of(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def three_visits(kind=None):
    return network(
        source=Generator(times=[1, 2, 2.5, 4], kind=kind, to="queue"),
        queue=Queue(service=sequence([2, 5, 1]), capacity=2),
    )


@pytest.mark.parametrize(
    ("mean", "half_width", "expected"),
    [
        (0.60494, 0.01234, ("0.605", "0.012")),
        (12345.6, 234.5, ("12346", "234")),
        (-0.00001, 0.5, ("0.00", "0.50")),
        (15, 7e-16, ("15", "0")),
        (2.5, 0, ("2.5", "0")),
        (math.nan, math.nan, ("-", "")),
    ],
)
def test_estimate_has_the_digits_that_its_interval_supports(mean, half_width, expected):
    assert plus_minus(mean, half_width) == expected


def test_json_is_strict_and_has_null_for_what_was_not_observed():
    text = three_visits().run(until=2, sweep={"queue.capacity": [math.inf]}).to_json()
    document = json.loads(text, parse_constant=pytest.fail)
    point = document["points"][0]
    assert document["format"] == 1
    assert point["parameters"] == {"queue.capacity": "inf"}
    nothing = {"mean": None, "low": None, "high": None, "values": [None]}
    assert point["metrics"]["queue.wait.mean"] == nothing
    assert point["metrics"]["queue.arrived"] == {**nothing, "mean": 2, "values": [2]}


def test_records_have_a_row_for_each_visit(tmp_path):
    three_visits().run(until=6, records=tmp_path / "visits.csv")
    header, *rows = rows_of(tmp_path / "visits.csv")
    assert (
        ",".join(header) == "replication,customer,kind,node,arrived,started,finished,left,outcome"
    )
    assert sorted(",".join(row) for row in rows) == [
        "1,1,,queue,1,1,3,3,served",
        "1,2,,queue,2,3,,,inside",
        "1,3,,queue,2.5,,,2.5,rejected",
        "1,4,,queue,4,,,,inside",
    ]


def test_records_give_the_waits_of_the_metrics():
    result = bank().run(
        until=50, drain=True, precision="clerks.served=20%", sweep={"clerks.servers": [2, 3]},
        records=True,
    )  # fmt: skip
    visits = result.records.to_pandas()
    visits["wait"] = visits.started - visits.arrived
    waits = visits.groupby(["clerks.servers", "replication"]).wait.mean()
    assert waits[3].tolist() == pytest.approx(result.points[1]["clerks.wait.mean"].values)


def test_failed_run_leaves_an_earlier_records_file_alone(tmp_path):
    (tmp_path / "visits.csv").write_text("earlier")
    with pytest.raises(SimulationError):
        dice(fatal=0).run(records=tmp_path / "visits.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_records_that_were_not_asked_for_say_how_to_get_them():
    with pytest.raises(InputError, match="records=True"):
        three_visits().run(until=6).records  # noqa: B018


def test_names_stay_text_in_a_spreadsheet_and_numbers_stay_numbers(tmp_path):
    result = three_visits().run(
        until=6,
        sweep={"source.kind": ["=1+1"], "source.priority": [-1]},
        records=tmp_path / "r.csv",
    )
    result.to_csv(tmp_path / "t.csv")
    assert rows_of(tmp_path / "t.csv")[1][:2] == ["'=1+1", "-1"]
    visit = rows_of(tmp_path / "r.csv")[1]
    assert (visit[2], *visit[-2:]) == ("'=1+1", "'=1+1", "-1")
    assert next(iter(result.records))["kind"] == "=1+1"
    assert set(result.records.to_pandas().kind) == {"=1+1"}


def test_csv_and_pandas_hold_the_estimates(tmp_path):
    result = dice(mean=-5).run(replications=3)
    value = result["dice.value.mean"]
    result.to_csv(tmp_path / "t.csv")
    header, *rows = rows_of(tmp_path / "t.csv")
    assert header == ["metric", "mean", "low", "high", "observations", "exact"]
    assert ["dice.value.mean", *map(repr, (value.mean, value.low, value.high)), "3", ""] in rows
    assert result.to_pandas().set_index("metric").high["dice.value.mean"] == value.high
    each = result.to_pandas(by_replication=True)
    assert each[each.metric == "dice.value.mean"].value.tolist() == value.values


def test_table_shows_everyday_metrics_unless_others_are_chosen():
    table = str(bank().run(until=50, replications=2))
    assert "wait.mean" in table
    assert not any(word in table for word in ("share", "variance", "rejected"))
    chosen = str(bank().run(until=50, replications=2, metrics="*.variance"))
    assert "wait.variance" in chosen
    assert "wait.mean" not in chosen


def test_percentile_that_looks_exact_is_said_not_to_be():
    assert "1% off" in str(three_visits().run(until=20, replications=2))
    assert "1% off" not in str(bank().run(until=50, replications=5))


def test_names_stay_text_in_a_notebook_and_on_a_terminal():
    result = three_visits(kind="<script>\x1b[2J").run(until=6, metrics="*")
    assert "<script>" not in result._repr_html_()
    assert "&lt;script&gt;" in result._repr_html_()
    assert "\x1b" not in str(result)
