"""Rosters, and requirements that hold in every period."""

import re

import pytest
from known_optima import erlang_c_service_level
from search_models import call_centre

from actorsim import optimise
from actorsim.scenario.overrides import parse_value


@pytest.mark.slow
def test_a_roster_is_that_of_erlang_c_where_periods_are_long():
    rates, target = (2.0, 6.0, 0.0, 4.0), 0.8
    expected = [
        next(c for c in range(1, 30) if not x or erlang_c_service_level(c, x, 1, 0.25) >= target)
        for x in rates
    ]
    result = optimise(
        call_centre(rates, 100),
        vary={"agents.shifts": "1..20"},
        require=f"agents.service_level[0.25]@* >= {target}",
        until=400,
        period=100,
        drain=True,
    )
    rows = result.rosters["agents.shifts"]
    assert [row.servers for row in rows] == expected
    assert [row.erlang_c for row in rows] == [expected[0], expected[1], 0, expected[3]]
    assert result.objective.mean == 100 * sum(expected)
    assert [(each.period, each.met) for each in result.requirements] == [
        (0, True),
        (100, True),
        (300, True),
    ]
    pasted = re.search(r"shifts = (\[.*?\n\])", str(result), re.DOTALL)[1]
    assert parse_value(pasted) == result.best.parameters["agents.shifts"]


def test_a_period_in_which_nobody_is_served_misses_its_target():
    net = call_centre((1.0, 1.0), 50).with_values(
        {"calls.rates": None, "calls.times": [10, 60], "agents.patience": 5}
    )
    result = optimise(
        net,
        vary={"agents.shifts": "0..1"},
        require="agents.wait.mean@* <= 1",
        until=100,
        period=50,
        budget=500,
    )
    assert result.best.parameters["agents.shifts"] == [[0, 1], [50, 1]]
    assert result.finished
