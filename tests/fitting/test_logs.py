"""Logs as people save them, and logs with faults."""

import gzip
import json
import re
from datetime import datetime, timedelta

import known_logs
import openpyxl
import pytest
from known_logs import HEADER, stamped

from actorsim import InputError, fit_model, validate

ROWS = [stamped(r)[:5] for r in known_logs.line_of_queues(1, 150, [("a", 2, 1.5), ("b", 1, 0.7)])]


def body(fit):
    return fit.text[fit.text.index("[run]") :]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return body(
        fit_model(known_logs.save(tmp_path_factory.mktemp("log") / "l.csv", ROWS, HEADER[:5]))
    )


def respelled(spell):
    return [[*row[:2], *(spell(datetime.fromisoformat(t)) for t in row[2:])] for row in ROWS]


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (ROWS[::-1], {}),
        (respelled(lambda t: f"{t:%d.%m.%Y %H:%M:%S}"), {}),
        (respelled(lambda t: f"{t:%m/%d/%Y %I:%M:%S %p}"), {"date_order": "mdy"}),
        (respelled(lambda t: f"{t:%Y%m%d %H%M%S}"), {}),
        (respelled(lambda t: f"{t:%Y-%m-%dT%H:%M:%S}.000+01:00"), {}),
        (respelled(lambda t: f"{t:%H:%M:%S}"), {}),
        (respelled(lambda t: (t - datetime(1970, 1, 1)).total_seconds()), {}),
        (
            respelled(lambda t: (t - datetime(1899, 12, 30)) / timedelta(1)),
            {"format": "spreadsheet"},
        ),
    ],
)
def test_other_spellings_give_the_same_model(save, clean, rows, options):
    assert body(fit_model(save(rows, HEADER[:5], delimiter=";"), **options)) == clean


def test_columns_by_their_usual_names_by_given_names_and_by_place(save, clean):
    usual = [
        "case:concept:name",
        "concept:name",
        "enabled_time",
        "start_timestamp",
        "time:timestamp",
    ]
    assert body(fit_model(save(ROWS, usual))) == clean
    path = save(ROWS, ["Nr", "Wo", "arrived", "Von", "Bis"])
    assert (
        body(fit_model(path, {"customer": "nr", "node": 2, "started": "Von", "finished": "Bis"}))
        == clean
    )
    with pytest.raises(InputError, match=r"no column for when a service finished.*Nr, Wo"):
        fit_model(path)


def test_workbook_gives_the_same_model(tmp_path, clean):
    book = openpyxl.Workbook()
    for row in [["Visits"], HEADER[:5], *respelled(lambda t: t)]:
        book.active.append(row)
    book.save(tmp_path / "log.xlsx")
    assert body(fit_model(tmp_path / "log.xlsx")) == clean


def xes():
    lines = ['<?xml version="1.0"?>', '<log xmlns="http://www.xes-standard.org/">']
    lines.append('<global scope="event"><string key="concept:name" value="none"/></global>')
    for customer in range(150):
        lines.append(f'<trace><string key="concept:name" value="{customer}"/>')
        for row in (row for row in ROWS if row[0] == customer):
            lines += [
                f'<event><string key="concept:name" value="{row[1]}"/>'
                f'<string key="lifecycle:transition" value="{stage}"/>'
                f'<date key="time:timestamp" value="{time.replace(" ", "T")}.000+01:00"/></event>'
                for stage, time in zip(("schedule", "START", "complete"), row[2:], strict=True)
            ]
        lines.append("</trace>")
    return "\n".join([*lines, "</log>"])


def test_xes_gives_the_same_model(tmp_path, clean):
    (tmp_path / "log.xes.gz").write_bytes(gzip.compress(xes().encode()))
    assert body(fit_model(tmp_path / "log.xes.gz")) == clean


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:5000], "not valid XES: .*line"),
        (lambda text: text.replace("START", "complete"), "no start events"),
        (lambda text: text.replace("<log", '<!DOCTYPE log [<!ENTITY a "b">]><log'), "entities"),
    ],
)
def test_unusable_xes_is_refused(tmp_path, change, message):
    (tmp_path / "log.xes").write_text(change(xes()))
    with pytest.raises(InputError, match=message):
        fit_model(tmp_path / "log.xes")


def test_faulty_rows_are_counted_and_named_and_change_no_route(model):
    rows = [list(row) for row in ROWS]
    rows[40][3:5] = rows[40][4], rows[40][3]
    rows[50][4], rows[60][3], rows[200][2] = "", "soon", "NA"
    rows += [rows[70], ["", *rows[80][1:]]]
    fit, nodes = model(rows, HEADER[:5])
    faults = json.loads(fit.to_json())["log"]["faults"]
    assert {name: fault["lines"] for name, fault in faults.items()} == {
        "ends_before_start": [42],
        "missing_time": [52, 62, 202],
        "duplicate": [302],
        "missing_name": [303],
    }
    assert any(re.match("3 rows .*: lines 52, 62, 202", warning) for warning in fit.warnings)
    assert list(nodes) == ["arrivals", "a", "b", "exit"]
    assert (nodes["a"].servers, nodes["b"].servers) == (2, 1)


@pytest.mark.parametrize(
    "names",
    [
        ('x"\n[nodes.evil]\ntype = "Sink', "<script>alert(1)</script>"),
        ("exit", "arrivals"),
        ("Dr. No [2]", "Dr_ No (2)"),
        ("1", "exponential(mean=1) \x1b[31m \\ é $a^$"),
    ],
)
def test_names_stay_text(save, scenario, names):
    rows = [[r[0], names[r[1] == "b"], *r[2:], names[r[0] % 2]] for r in ROWS]
    path = save(rows, HEADER[:6])
    fit = fit_model(path)
    loaded = scenario(fit.text)
    nodes = loaded.network.blueprint().nodes
    assert [type(node).__name__ for node in nodes.values()] == [
        "Generator",
        "Queue",
        "Queue",
        "Sink",
    ]
    assert {kind for node in nodes.values() for kind in getattr(node, "kind", ())} == set(names)
    checked = validate(loaded, path, replications=19)
    assert "\x1b" not in fit.text + str(fit) + str(checked)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([], "no rows"),
        ([[1, "a", 0, 1, 2]], "too few customers"),
        ([[1, "a", 0, "", ""], [2, "a", 1, "", ""]], "no visit with both"),
        ([[1, "a", "x", "y", "z"]], 'row 2: "x" is not a number'),
        ([[1, "a", -1, 1, 2]], "line 2 is before time 0"),
    ],
)
def test_log_that_gives_no_model_is_refused(save, rows, message):
    with pytest.raises(InputError, match=message):
        fit_model(save(rows, HEADER[:5]))
