import numpy as np
import pytest
from scipy import stats
from small_models import BANK, bank, dice, network

from actorsim import Delay, Generator, Queue, Sink, beta, exponential, run, uniform
from actorsim.errors import InputError, SimulationError

WAIT = "clerks.wait.mean"


def test_each_point_is_the_run_with_its_values(scenario):
    swept = scenario().run(sweep={"staff": [3, 4], "clerks.service": [1, "uniform(0, 4)"]})
    assert [point.label for point in swept.points[:2]] == [
        "staff=3, clerks.service=1",
        "staff=3, clerks.service=uniform(0, 4)",
    ]
    point = swept.at({"clerks.service": "uniform(0, 4)"}, staff=4)
    assert point[WAIT] == scenario(staff=4).run()[WAIT]


def test_network_function_and_scenario_sweep_alike(scenario):
    settings = {"until": 420, "drain": True, "replications": 10}
    results = [
        bank().run(sweep={"clerks.servers": np.arange(3, 5)}, **settings),
        run(bank, sweep={"staff": [3, 4]}, **settings),
        scenario("sweep.staff = [3, 4]").run(),
    ]
    assert len({tuple(result.points[1].fingerprints) for result in results}) == 1


def test_points_share_their_random_numbers(scenario):
    three, four = scenario().run(sweep={"staff": [3, 4]}).points
    assert three["door.generated"].values == four["door.generated"].values


def test_run_table_may_depend_on_a_swept_parameter(scenario):
    text = BANK.replace("until = 420", 'until = "100 * staff"')
    three, six = scenario(text=text).run(sweep={"staff": [3, 6]}).points
    assert (three.settings.until, six.settings.until) == (300, 600)
    assert six["door.generated"].mean == pytest.approx(600, rel=0.05)


def test_value_set_from_outside_replaces_the_files_sweep(scenario):
    assert len(scenario("sweep.staff = [3, 4]", staff=5).run().points) == 1


def test_differences_are_paired_and_corrected_for_their_number(scenario):
    result = scenario().run(sweep={"staff": [3, 4, 5]}, metrics=[WAIT, "clerks.utilisation"])
    assert len(result.comparisons) == 4
    first = result.comparisons[0]
    paired = stats.ttest_rel(result.at(staff=4)[WAIT].values, result.at(staff=3)[WAIT].values)
    expected = paired.confidence_interval(1 - 0.05 / 4)
    assert (first.difference.low, first.difference.high) == pytest.approx(tuple(expected))
    assert first.verdict == "lower"
    assert first.words.endswith(" lower")
    assert first.words in str(result)


def test_baseline_can_be_named(scenario):
    result = scenario().run(sweep={"staff": [3, 4]}, metrics=WAIT, baseline={"staff": 4})
    assert [(each.point.label, each.verdict) for each in result.comparisons] == [
        ("staff=3", "higher")
    ]


def test_best_point_as_baseline_is_corrected_for_every_pair(scenario):
    result = scenario().run(sweep={"staff": [3, 5, 4]})
    first = result.compare(WAIT, baseline="lowest")[0]
    assert first.baseline.label == "staff=5"
    paired = stats.ttest_rel(first.point[WAIT].values, first.baseline[WAIT].values)
    assert first.difference.low == pytest.approx(paired.confidence_interval(1 - 0.05 / 3).low)


def test_difference_within_chance_is_not_called_one():
    alike = [uniform(0, 4), beta(1, 1, 0, 4)]
    result = bank().run(until=420, replications=5, sweep={"clerks.service": alike})
    assert result.compare("clerks.wait.mean")[0].words.startswith("no clear difference")
    assert result.compare("door.generated")[0].verdict == "same"


def test_rounding_error_is_no_difference():
    def model(wait):
        return network(
            source=Generator(times=[0.1], to="first"),
            first=Delay(delay=wait, to="second"),
            second=Delay(delay=0.2),
        )

    result = run(model, sweep={"wait": [0, 0.7]}, replications=3)
    assert len({point["second.sojourn.mean"].mean for point in result.points}) == 2
    assert result.compare("second.sojourn.mean")[0].verdict == "same"


def test_sweep_shows_the_greatest_figure_of_each_sort_by_default():
    net = network(
        source=Generator(interarrival=exponential(mean=1), to="quick"),
        quick=Queue(service=0.2, to="walk"),
        walk=Delay(delay=3, to="slow"),
        slow=Queue(service=0.8, to="exit"),
        exit=Sink(),
    )
    assert net.run(until=200, sweep={"walk.delay": [1, 2]}).headline == [
        "slow.wait.mean",
        "slow.utilisation",
        "exit.lifetime.mean",
        "quick.wait.mean",
    ]


def test_single_runs_give_no_verdict(scenario):
    result = scenario().run(sweep={"staff": [3, 4]}, replications=1)
    assert {each.verdict for each in result.comparisons} == {"unknown"}


def test_metric_of_a_sweep_needs_a_point(scenario):
    with pytest.raises(InputError, match=r"result\.at\(\{'staff': 3\}\)"):
        scenario().run(sweep={"staff": [3, 4]})[WAIT]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sweep": {"staff": [3, -1]}}, "at staff=-1: .*servers"),
        ({"sweep": {"staf": [3]}}, 'Did you mean "staff"'),
        ({"sweep": {"staff": []}}, "has no values"),
        ({"sweep": {"staff": [3, 4]}, "baseline": {"staff": 5}}, "no point with staff=5"),
    ],
)
def test_bad_sweep_is_refused_before_anything_runs(scenario, monkeypatch, settings, message):
    monkeypatch.delattr("actorsim.experiment.workers.dispatch.execute")
    with pytest.raises(InputError, match=message):
        scenario().run(**settings)


def test_failure_names_its_point():
    with pytest.raises(SimulationError) as caught:
        run(dice, sweep={"fatal": [100, 0]})
    assert caught.value.point == 2
    assert "fatal=0" in "".join(caught.value.__notes__)
