"""Tallies and time averages, against NumPy and against cases worked out."""

import numpy as np
import pytest

from actorsim.stats.level import Gauge, Level
from actorsim.stats.questions import Questions
from actorsim.stats.table import MetricTable
from actorsim.stats.tally import Tally

RANDOM = np.random.default_rng(3)
SAMPLES = {
    "few": RANDOM.exponential(1, 40),
    "many": RANDOM.exponential(1, 20_000),
    "mostly zero": RANDOM.exponential(1, 20_000) * (RANDOM.random(20_000) < 0.3),
    "both signs": RANDOM.normal(-1, 2, 5000),
    "few of both signs": np.array([-3.0, 0, 0, 2, -1]),
    "all negative": -RANDOM.exponential(1, 5000),
    "far from zero": 1e9 + RANDOM.random(5000),
    "wide": RANDOM.lognormal(0, 12, 5000),
    "constant": np.full(5000, 0.1),
}


def figures_of(statistic, name, *now):
    table = MetricTable(Questions())
    table.begin_row()
    statistic.report(table.of_node("").of(name), *now)
    table.end_row(True)
    return dict(zip(table.names, table.rows[0], strict=True))


@pytest.mark.parametrize("size", [1, 2, 3, 20, 511, 512])
@pytest.mark.parametrize("distinct", [1, 3, 10_000])
def test_the_quantiles_of_few_values_are_exact(size, distinct):
    values, tally = np.random.default_rng(size).integers(distinct, size=size) - 1.0, Tally()
    for value in values.tolist():
        tally.add(value)
    figures = figures_of(tally, "x")
    expected = np.percentile(values, [50, 95], method="inverted_cdf")
    assert [figures["x.p50"], figures["x.p95"]] == list(expected)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_tally_agrees_with_numpy(name):
    values, tally = SAMPLES[name], Tally()
    for value in values.tolist():
        tally.add(value)
    figures = figures_of(tally, "x")
    assert figures["x.mean"] == pytest.approx(values.mean(), rel=1e-12)
    assert figures["x.variance"] == pytest.approx(values.var(ddof=1), rel=1e-6)
    assert figures["x.max"] == values.max()
    for percent in (50, 95):
        exact = np.percentile(values, percent, method="inverted_cdf")
        assert figures[f"x.p{percent}"] == pytest.approx(exact, rel=0.01)
    assert sum(count for _, count in tally.histogram()) == len(values)


def test_a_level_has_shares_and_ignores_what_lasts_no_time():
    level = Level()
    for time, change in [(1, 2), (3, 5), (3, -6), (4, 1500), (5, -1501)]:
        level.shift(time, change)
    figures = figures_of(level, "n", 10)
    assert (figures["n.mean"], figures["n.max"]) == (pytest.approx(150.6), 1501)
    shares = {name: share for name, share in figures.items() if "share" in name and share}
    assert shares == {
        "n.share[0]": 0.6,
        "n.share[1]": 0.1,
        "n.share[2]": 0.2,
        "n.share[1000+]": 0.1,
    }


def test_a_gauge_takes_any_number():
    gauge = Gauge(0)
    gauge.set(0, -2.5)
    gauge.set(4, -1)
    figures = figures_of(gauge, "x", 5)
    assert figures == {"x.mean": -2.2, "x.max": -1, "x.share[0]": 0}
