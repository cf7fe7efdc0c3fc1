"""The short answer of the terminal and the report."""

import os
import subprocess
import sys

import pytest
from models import ROOT
from small_models import ENV, network, station

from actorsim import Generator, Queue, Sink, load, report
from actorsim.experiment.results.table import as_answer


def words(result):
    return " ".join(as_answer(result, 80).split())


def day():
    # Served from 0 to 4, 10 to 14 and 14 to 18. The fourth, who comes at 12, gives up at 15.
    return network(
        door=Generator(times=[0, 10, 11, 12], to="desk"),
        desk=Queue(service=4, patience=3, to="home", reneged="gone"),
        home=Sink(),
        gone=Sink(),
    ).run(until=20, period=10, measures={"cost": "10 * desk.reneged"}, metrics=[])


def test_the_answer_has_measures_time_through_losses_and_the_worst_places():
    expected = "cost 10 time through 5; 95% within 7 lost 25% give up at desk "
    expected += "busiest desk, 60% of the time longest wait desk, 1; 95% within 3 "
    assert expected + "worst for those who come from 10 to 20: 1.5" in words(day())


def test_a_loss_that_was_not_seen_is_bounded():
    assert "lost no one here; at most" in words(station(capacity=30).run(until=99, replications=5))


def test_theory_has_a_row_beneath_its_node():
    assert "theory 50% 1 2" in words(station().run(until=500, warmup=50, replications=3))


def test_the_report_opens_with_the_answer_and_plots_the_periods():
    result = day()
    page = report.to_html(result)
    assert (
        page.index("25% give up at desk") < page.index('id="periods"') < page.index('id="network"')
    )
    wait, arrivals, staff = report.plot_periods(result, "desk.wait.mean").axes
    assert list(wait.patches[0].get_data().values) == [0, 1.5]
    assert list(arrivals.patches[0].get_data().values) == [0.1, 0.3]
    assert list(staff.patches[0].get_data().values) == [1, 1]


def test_the_emergency_department_fits_one_screen_and_tells_the_time_of_day():
    scenario = load(ROOT / "scenarios" / "emergency_department.toml")
    result = scenario.run(until="8 days", replications=4, period="2 h", cycle="1 day")
    lines = as_answer(result, 80).splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines[2:])) <= 80
    assert any("come from " in line and ":00 to " in line for line in lines)


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a terminal")
@pytest.mark.parametrize(("options", "short"), [([], True), (["--metric", "*"], False)])
def test_a_terminal_gets_the_short_form_unless_metrics_are_chosen(options, short):
    ours, theirs = os.openpty()
    command = ["run", ROOT / "scenarios" / "ten_customers.toml", *options]
    with subprocess.Popen([sys.executable, "-m", "actorsim", *command], stdout=theirs, env=ENV):
        os.close(theirs)
        text = os.read(ours, 100_000).decode()
    os.close(ours)
    assert ("busiest" in text, "wait.mean" in text) == (short, not short)
