import json
from datetime import timedelta

import numpy as np
import pytest
from known_logs import MONDAY

from actorsim import Generator, InputError, fit_arrivals


def poisson(rate, until, most=1.0, seed=1):
    random = np.random.default_rng(seed)
    times = np.sort(random.uniform(0, until, random.poisson(most * until)))
    return times[random.random(len(times)) < rate(times) / most]


def office(t):
    hour = t % 1440 / 60
    return np.where((hour >= 8) & (hour < 16), np.where(hour < 12, 1, 0.5), 0)


@pytest.fixture
def dated(save):
    def dated(times, pattern="%Y-%m-%d %H:%M:%S", **options):
        rows = [[f"{MONDAY + timedelta(minutes=t):{pattern}}"] for t in times]
        return fit_arrivals(save(rows, ["at"]), "at", **options)

    return dated


def test_closed_hours_and_a_day_without_data_are_not_quiet_ones(dated):
    times = poisson(office, 10 * 1440)
    fit = dated(times[times // 1440 != 2])
    rates = dict(fit.rates)
    assert fit.cycle == 1440
    assert [rates[hour * 60] for hour in (7, 16)] == [0, 0]
    assert np.mean([rates[hour * 60] for hour in range(8, 12)]) == pytest.approx(1, rel=0.06)
    assert np.mean([rates[hour * 60] for hour in range(12, 16)]) == pytest.approx(0.5, rel=0.08)
    [warning] = fit.warnings
    assert "no data: 2026-03-04" in warning
    assert json.loads(fit.to_json())["periods"][3]["state"] == "closed"
    assert Generator(rates=fit.rates, cycle=fit.cycle).cycle == 1440


def test_empty_period_that_may_be_chance_is_quiet():
    times = [day * 24 + hour + 0.5 for day in range(2) for hour in range(24) if hour != 3]
    fit = fit_arrivals(times, period=1, cycle=24)
    assert json.loads(fit.to_json())["periods"][3]["state"] == "quiet"


def test_closed_weekends_make_a_week_that_begins_on_monday(dated):
    times = poisson(lambda t: office(t) * (t // 1440 % 7 < 5) / 2, 23 * 1440)
    fit = dated(times[times > 2 * 1440])
    rates = dict(fit.rates)
    assert (fit.cycle, fit.warnings) == (7 * 1440, [])
    assert rates[540] == pytest.approx(0.5, rel=0.3)
    assert rates[5 * 1440 + 540] == 0


@pytest.mark.parametrize("cycle", [24, 100, 480])
def test_cycle_of_plain_numbers_is_found_even_with_two_rush_hours(cycle):
    shape = np.array([0.1, 1, 0.2, 0.2, 0.1, 0.7, 0.2, 0.2]) * 300 / cycle
    times = poisson(lambda t: shape[(t % cycle / cycle * 8).astype(int)], 40 * cycle, shape.max())
    assert fit_arrivals(times).cycle == cycle


def test_steady_arrivals_have_no_cycle_batches_or_warnings():
    fit = fit_arrivals(poisson(np.ones_like, 5000))
    assert (fit.cycle, fit.batch, fit.warnings) == (None, None, [])
    assert "constant" in str(fit)


def test_batches_are_found_but_not_made_of_rounding(dated):
    times = poisson(office, 5 * 1440)
    assert dated(times, "%Y-%m-%d %H:%M").batch is None
    fit = dated(np.repeat(times, np.resize([1, 3], len(times))))
    assert fit.batch.startswith("choice([1, ")
    assert dict(fit.rates)[540] == pytest.approx(1, rel=0.2)


def test_days_that_differ_get_a_warning_of_overdispersion(dated):
    busy = np.random.default_rng(2).uniform(0.4, 1, 10)
    fit = dated(
        poisson(lambda t: office(t) * busy[(t // 1440).astype(int)], 10 * 1440), cycle="1 day"
    )
    assert "vary more than Poisson" in fit.warnings[0]


def test_hours_follow_the_local_clock_when_it_changes(save):
    days = {"2026-03-28": "+01:00", "2026-03-29": "+02:00"}
    rows = [
        [f"{day}T09:{minute:02}:00{offset}"] for day, offset in days.items() for minute in range(60)
    ]
    fit = fit_arrivals(save(rows, ["at"]), "at", time_unit="hours", cycle="1 day")
    assert [row for row in fit.rates if row[1]] == [[9, 60]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"period": "1 h"}, "time_unit"),
        ({"period": 5, "cycle": 2}, "longer than"),
        ({"period": 1e-9}, "limits"),
    ],
)
def test_impossible_periods_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        fit_arrivals([1, 2, 3], **options)


def test_one_night_says_nothing_of_other_hours_or_of_dispersion(dated):
    fit = dated(1260 + poisson(np.ones_like, 300))
    assert "No data, so a rate of 0: 02:00 to 21:00" in str(fit)
    assert fit.warnings == []


def test_in_a_log_of_visits_each_customer_arrives_once(save):
    rows = [[n, node, n + late] for node, late in (("b", 0.5), ("a", 0)) for n in range(100)]
    fit = fit_arrivals(save(rows, ["case", "activity", "at"]), "at", period=50)
    assert fit.rates == [[0, 1], [50, 1]]
    assert "first visit" in fit.warnings[0]
