"""Tallies and time averages, against NumPy and against cases worked out."""

import numpy as np
import pytest

from actorsim.stats.level import Gauge, Level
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


@pytest.mark.parametrize("name", SAMPLES)
def test_a_tally_agrees_with_numpy(name):
    values, tally, figures = SAMPLES[name], Tally(), {}
    for value in values.tolist():
        tally.add(value)
    tally.report("x", figures)
    assert figures["x.mean"] == pytest.approx(values.mean(), rel=1e-12)
    assert figures["x.variance"] == pytest.approx(values.var(ddof=1), rel=1e-6)
    assert figures["x.max"] == values.max()
    for percent in (50, 95):
        exact = np.percentile(values, percent, method="inverted_cdf")
        assert figures[f"x.p{percent}"] == pytest.approx(exact, rel=0.01)
    assert sum(count for _, count in tally.histogram()) == len(values)


def test_a_level_has_shares_and_ignores_what_lasts_no_time():
    level, figures = Level(), {}
    for time, change in [(1, 2), (3, 5), (3, -6), (4, 1500), (5, -1501)]:
        level.shift(time, change)
    level.report("n", 10, figures)
    assert (figures["n.mean"], figures["n.max"]) == (pytest.approx(150.6), 1501)
    shares = {name: share for name, share in figures.items() if "share" in name and share}
    assert shares == {
        "n.share[0]": 0.6,
        "n.share[1]": 0.1,
        "n.share[2]": 0.2,
        "n.share[1000+]": 0.1,
    }


def test_a_gauge_takes_any_number():
    gauge, figures = Gauge(0), {}
    gauge.set(0, -2.5)
    gauge.set(4, -1)
    gauge.report("x", 5, figures)
    assert figures == {"x.mean": -2.2, "x.max": -1, "x.share[0]": 0}
