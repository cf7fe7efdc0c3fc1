import json

import numpy as np
import pytest
from scipy import stats

from actorsim import InputError, expression, fit_distribution
from actorsim.analysis.fitting import families
from actorsim.analysis.fitting.likelihood import maximise, p_value
from actorsim.analysis.fitting.sample import Sample


@pytest.fixture
def random():
    return np.random.default_rng(1)


def mixed(r, first, second):
    return r.permutation(np.r_[first, second])


# With the true mean and variance.
TRUE = {
    "exponential": (lambda r: r.exponential(3, 2000), 3, 9),
    "gamma": (lambda r: r.gamma(4, 0.5, 2000), 2, 1),
    "lognormal": (lambda r: r.lognormal(0, 0.7, 2000), 1.2776, 1.0321),
    "weibull": (lambda r: r.weibull(2, 2000), 0.8862, 0.2146),
    "uniform": (lambda r: r.uniform(1, 4, 2000), 2.5, 0.75),
    "triangular": (lambda r: r.triangular(1, 2, 6, 2000), 3, 7 / 6),
    "normal": (lambda r: r.normal(-1, 2, 2000), -1, 4),
    "poisson": (lambda r: r.poisson(4, 2000), 4, 4),
    "shifted exponential": (lambda r: 2 + r.exponential(3, 2000), 5, 9),
    "shifted gamma": (lambda r: 5 + r.gamma(2, 1, 2000), 7, 2),
    "hyperexponential": (lambda r: mixed(r, r.exponential(1, 3200), r.exponential(6, 800)), 2, 12),
    "mixture of two gammas": (
        lambda r: mixed(r, r.gamma(4, 0.5, 1000), r.gamma(25, 0.4, 1000)),
        6,
        18.5,
    ),
    "gamma with zeros": (lambda r: mixed(r, np.zeros(500), r.gamma(4, 0.5, 1500)), 1.5, 1.5),
}


@pytest.mark.parametrize("name", TRUE)
def test_true_family_comes_first_and_its_expression_has_its_moments(random, name):
    draw, mean, variance = TRUE[name]
    fit = fit_distribution(draw(random))
    best, written = fit.candidates[0], expression(fit.best)
    assert (best.name, best.expression) == (name, fit.best)
    assert best.mean == pytest.approx(mean, abs=3 * (variance / 2000) ** 0.5)
    assert best.variance == pytest.approx(variance, rel=0.2)
    assert (written.mean, written.variance) == pytest.approx((best.mean, best.variance), rel=0.01)
    assert [w for w in fit.warnings if "negative" not in w] == []


def test_estimates_are_those_of_maximum_likelihood(random):
    values = random.gamma(2, 3, 400)
    shape, _, scale = stats.gamma.fit(values, floc=0)
    fit = maximise(families.GAMMA, Sample.of(values))
    assert fit.values == pytest.approx([shape * scale, shape**0.5 * scale], rel=1e-3)


@pytest.mark.parametrize("step", [0, 1])
def test_p_values_of_a_true_family_are_uniform_although_it_was_fitted(random, step):
    samples = (random.gamma(2, 2, 200) for _ in range(120))
    fits = (maximise(families.GAMMA, Sample.of(x.round() if step else x, step)) for x in samples)
    assert stats.kstest([p_value(fit) for fit in fits], "uniform").pvalue > 0.01


def test_wrong_family_fails_the_test(random):
    assert p_value(maximise(families.EXPONENTIAL, Sample.of(random.gamma(1.5, 1, 500)))) < 0.001


def test_whole_minutes_with_zeros_give_the_distribution_before_rounding(random):
    fit = fit_distribution(random.exponential(1.5, 3000).round(), time_unit="minutes")
    assert fit.candidates[0].name == "exponential"
    assert fit.candidates[0].mean == pytest.approx(1.5, rel=0.05)
    assert "rounded to steps of 1" in str(fit)


@pytest.mark.parametrize(
    ("values", "best"),
    [
        ([3] * 50, "3"),
        ([2], "2"),
        ([4, 1, 2.5], "empirical([1, 2.5, 4])"),
        ([2, 5, 5, 5] * 20, "choice([2, 5], [0.25, 0.75])"),
    ],
)
def test_few_values_are_used_as_they_are(values, best):
    fit = fit_distribution(values)
    assert fit.best == best
    assert json.loads(fit.to_json())["best"] == best


def test_where_nothing_fits_the_column_itself_is_recommended(random, save, scenario):
    values = random.choice([1, 10, 30, 60], 600) + random.random(600)
    fit = fit_distribution(save([[x] for x in values], ["took"]), "took")
    assert fit.best.startswith("empirical(column(")
    nodes = scenario(f'[nodes.q]\ntype = "Queue"\nservice = "{fit.best}"').network.blueprint().nodes
    assert nodes["q"].service.mean == pytest.approx(values.mean())
    grouped = expression(fit_distribution(values).best)
    assert (grouped.mean, grouped.variance) == pytest.approx(
        (values.mean(), values.var()), rel=0.02
    )


def test_outliers_and_gaps_are_named_by_line_and_outliers_stay(random, save):
    rows = [[n, x] for n, x in enumerate(random.gamma(4, 1, 100))]
    rows[10][1], rows[20][1] = 999, None
    fit = fit_distribution(save(rows, ["n", "took"]), "took")
    assert "left out: line 22" in fit.warnings[0]
    assert any("1 outlier" in w and "999 (line 12)" in w for w in fit.warnings)
    assert json.loads(fit.to_json())["data"]["max"] == 999


def test_drift_and_correlation_are_told_apart(random):
    [drift] = fit_distribution(random.gamma(9, 1, 500) * np.linspace(1, 1.4, 500)).warnings
    [correlation] = fit_distribution(np.convolve(random.gamma(2, 1, 500), [1, 1], "valid")).warnings
    assert ("drift" in drift, "correlated" in correlation) == (True, True)


def test_by_gives_a_table_that_a_queue_takes(random, save, scenario):
    rows = [
        [kind, x]
        for kind, mean in {"it's": 1, "b": 5}.items()
        for x in random.exponential(mean, 300)
    ]
    fit = fit_distribution(save(rows, ["errand", "took"]), "took", by="errand")
    text = f'[nodes.q]\ntype = "Queue"\nservice = {json.dumps(fit.best)}'
    service = scenario(text).network.blueprint().nodes["q"].service
    assert {kind: each.mean for kind, each in service.items()} == pytest.approx(
        {"it's": 1, "b": 5}, rel=0.15
    )


@pytest.mark.parametrize(
    ("data", "message"),
    [([], "at least one"), ([1, np.nan], "value 2"), (["a"], "numbers"), (3, "numbers")],
)
def test_what_is_no_data_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        fit_distribution(data)


def test_family_whose_best_fit_is_at_the_end_of_its_range_still_fails(random):
    beta = families.bounded(0)[-1]
    assert p_value(maximise(beta, Sample.of(random.lognormal(1, 0.5, 6000)))) < 0.001
