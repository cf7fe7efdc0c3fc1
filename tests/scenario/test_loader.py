import unicodedata

import pytest

from actorsim import Limits, Simulation
from actorsim.errors import InputError
from actorsim.scenario import load

# Three customers at once, and 2 for each: one server makes them wait 0, 2 and 4.
CLEAN = """\
title = "Café"

[parameters]
staff = 1
work = 2

[nodes."entrée"]
type = "Generator"
times = [0, 0, 0]
to = "desk"

[nodes.desk]
type = "Queue"
servers = "staff"
service = "work"
discipline = "fifo"
"""


def wait(scenario, metric="desk.wait.mean"):
    return scenario.run()[metric].mean


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "accent without quotes": CLEAN.replace('"entrée"', "entrée"),
    "no-break spaces": CLEAN.replace(" = ", "\u00a0=\u00a0"),
    "type in another case": CLEAN.replace("Queue", "queue").replace("Generator", "GENERATOR"),
    "word in another case": CLEAN.replace("fifo", "FIFO"),
    "table in another case": CLEAN.replace("[nodes", "[Nodes").replace("type", "Type"),
    "whole number as a float": CLEAN.replace("staff = 1", "staff = 1.0"),
    "word as a parameter": CLEAN.replace('"fifo"', '"rule"').replace(
        "work =", 'rule="fifo"\nwork ='
    ),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_scenario_as_people_save_it_runs_like_a_clean_one(write, content):
    scenario = load(write(content))
    result = scenario.run()
    assert scenario.title == "Café"
    assert result["entrée.generated"].mean == 3
    assert result["desk.wait.mean"].mean == 2


def test_legacy_code_page_is_read_and_named(write):
    with pytest.warns(UserWarning, match="read as cp1252"):
        scenario = load(write(CLEAN.encode("cp1252")))
    assert scenario.run()["entrée.generated"].mean == 3


def test_list_that_looks_like_decimal_commas_gets_a_warning(write):
    with pytest.warns(UserWarning, match="read as 4 numbers"):
        load(write(CLEAN.replace("[0, 0, 0]", "[0,5, 6,7]")))


@pytest.mark.filterwarnings("ignore:.*is read as 4 numbers")
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("servers", "server", r'\[nodes.desk\] has no setting "server". Did you mean "servers"'),
        ('"Queue"', '"Qeue"', r'\[nodes.desk\] .*"Qeue".*Did you mean "Queue"'),
        ('type = "Queue"', "", r"\[nodes.desk\] needs a type"),
        ('to = "desk"', 'to = "dsk"', r'\[nodes.entrée\] .*"dsk".*Did you mean "desk"'),
        ('"fifo"', '"fifi"', r'\[nodes.desk\] .*discipline.*"fifo"'),
        ('"staff"', '"stuff"', r'\[nodes.desk\] .*servers.*Did you mean "staff"'),
        ('"staff"', "-1", r"\[nodes.desk\] .*servers"),
        ('"staff"', "1.5", r"\[nodes.desk\] .*servers"),
        ('"staff"', "true", r"\[nodes.desk\] .*servers"),
        ('"work"', "nan", r"\[nodes.desk\] .*service"),
        ('"work"', '"exponential(4)"', r"\[nodes.desk\] .*service.*ambiguous"),
        ('"work"', '"normal(mean=4, sd=1)"', r"\[nodes.desk\] .*service.*low="),
        ('"work"', '"uniform(0,5, 1,5)"', r"\[nodes.desk\] .*service.*decimals with a point"),
        ('"work"', "0,5", "line 15 .*decimals with a point"),
        ('"work"', "uniform(0, 4)", "line 15 .*go in quotes"),
        ('"work"', "“work”", "line 15 .*straight quotes"),
        ('"work"', "08:15:00", "nodes.desk.service is a date or a time"),
        ('"work"', '"work"\nservice = 3', "line 16 .*twice"),
        ('"work"', '"work"\ncount = 0', r"\[nodes.desk\] .*count"),
        ('"work"', '"work"\ncount = 2.5', r"\[nodes.desk\] .*count"),
        ("[nodes.desk]", "[desk]", r"For a node, write \[nodes.desk\]"),
        ("[parameters]", "[paramters]", 'Did you mean "parameters"'),
        ("[parameters]", "until = 5\n[parameters]", r"belongs under \[run\]"),
        ("work = 2", 'work = 2\ntime_unit = "h"', "belongs at the top"),
        ("[parameters]", "[limits]\ncustomer = 5\n[parameters]", 'Did you mean "customers"'),
        ("[parameters]", "[limits]\nnodes = 0\n[parameters]", r"\[limits\] .*nodes"),
        (CLEAN, "", "has no nodes"),
    ],
    ids=lambda text: text[:24],
)
def test_mistake_is_refused_with_file_place_and_advice(write, old, new, message):
    with pytest.raises(InputError, match=rf"model\.toml: .*{message}"):
        load(write(CLEAN.replace(old, new)))


def test_missing_file_gets_the_name_of_a_similar_one(write):
    with pytest.raises(InputError, match=r'no such file. Did you mean "model\.toml"'):
        load(write(CLEAN).with_name("model"))


def test_count_makes_copies_that_a_list_port_takes_by_their_plain_name(write):
    text = CLEAN.replace('to = "desk"', 'to = "split"') + (
        'count = "1 + 2"\n[nodes.split]\ntype = "Router"\npolicy = "round_robin"\nto = "desk"'
    )
    result = load(write(text)).run()
    assert [result[f"desk[{index}].served"].mean for index in range(3)] == [1, 1, 1]


def test_run_table_takes_expressions_and_yields_to_the_caller(write):
    scenario = load(write(CLEAN + '[run]\nuntil = "2 * work"\nscheduler = "single"'))
    assert scenario.settings == {"until": 4, "scheduler": "single"}
    assert scenario.run()["desk.served"].mean == 2
    assert scenario.run(until=2)["desk.served"].mean == 1


def test_limits_come_from_the_file_or_an_override(write):
    scenario = load(write(CLEAN + "[limits]\ncustomers = 1e7"), {"limits.nesting": "50"})
    assert scenario.limits == Limits(customers=10_000_000, nesting=50)


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({"staff": 2}, 2 / 3),
        ({"staff": "1 + 1"}, 2 / 3),
        ({"work": "sequence([1, 5, 9])"}, 7 / 3),
        ({"desk.service": "3 * work"}, 6),
        ({"desk.servers": "inf"}, 0),
        ({"desk.waiting_room": "1"}, 1),
        ({"entrée.times": "[0, 1]"}, 0.5),
        ({"desk.discipline": "shortest", "work": "sequence([3, 2, 1])"}, 7 / 3),
    ],
)
def test_override_changes_the_result(write, overrides, expected):
    assert wait(load(write(CLEAN), overrides)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("stuff", 'Did you mean "staff"'),
        ("servers", 'Did you mean "desk.servers"'),
        ("dsk.servers", 'Did you mean "desk"'),
        ("desk.server", 'Did you mean "servers"'),
        ("until", "--until"),
        ("desk.service.mean", "only a node's own settings"),
    ],
)
def test_wrong_override_gets_advice(write, name, message):
    with pytest.raises(InputError, match=message):
        load(write(CLEAN), {name: 2})


def test_override_that_changes_nothing_gets_a_warning(write):
    with pytest.warns(UserWarning, match="nothing uses the parameter staff"):
        load(write(CLEAN), {"staff": 2, "desk.servers": 1})


def test_copy_with_other_values_leaves_the_original(write):
    scenario = load(write(CLEAN), {"work": 4})
    copy = scenario.with_values({"staff": 2})
    assert (copy.parameters, scenario.parameters["staff"]) == ({"staff": 2, "work": 4}, 1)
    assert (wait(copy), wait(scenario)) == pytest.approx((4 / 3, 4))


def test_network_of_a_scenario_can_be_run_by_hand(write):
    simulation = Simulation(load(write(CLEAN)).network)
    simulation.run()
    assert simulation.now == 6
