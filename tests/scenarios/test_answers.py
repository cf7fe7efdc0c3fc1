"""The shipped scenarios against their known answers."""

import pytest
from models import ROOT, Outcome, assert_near

from actorsim import Simulation, load

slow = pytest.mark.slow


def scenario(name, **values):
    return load(ROOT / "scenarios" / f"{name}.toml", values)


def test_the_process_list_changes_row_by_row():
    rows = [
        ("Generator [generate 3], Measure [sample 10]", 0),
        ("Queue [customer 3], Measure [sample 10], Generator [generate 11]", 0),
        ("Measure [sample 10], Generator [generate 11], Queue [ready 12]", 1),
        ("Queue [question 10, ready 12], Generator [generate 11], Measure [sample 20]", 1),
        ("Measure [answer 10, sample 20], Generator [generate 11], Queue [ready 12]", 1),
        ("Generator [generate 11], Queue [ready 12], Measure [sample 20]", 1),
    ]
    sim = Simulation(scenario("step_by_step").network)
    for row in rows:
        lists = [
            f"{name} [{', '.join(f'{signal.name} {signal.time:g}' for signal in signals)}]"
            for name, signals in sim.process_list()
        ]
        assert (", ".join(lists), sim["Queue"].in_system) == row
        sim.step()


def test_ten_customers():
    assert Outcome(scenario("ten_customers").network).left("server") == [
        *(6, 10, 11, 14, 19, 20, 24, 31, 34, 35)
    ]


@slow
@pytest.mark.parametrize("name", ["single_queue", "from_scratch"])
def test_single_queue(name):
    result = scenario(name).run(until=100_000)
    assert_near(result["measure.value.mean"], 1, 0.03)
    assert_near(result["queue.in_system.mean"], 1, 0.03)
    assert_near(result["queue.wait.mean"], 2, 0.04)
    assert_near(result["queue.sojourn.mean"], 4, 0.03)
    assert_near(result["queue.sojourn.variance"], 16, 0.08)
    assert_near(result["queue.sojourn.p95"], 4 * 2.995732, 0.04, slack=0.12)
    for level in range(4):
        assert_near(result[f"queue.in_system.share[{level}]"], 0.5 ** (level + 1), 0.04)


@slow
@pytest.mark.parametrize(
    ("name", "metrics"),
    [
        (
            "two_queues_with_loss",
            "first.loss first.in_system.mean second.loss second.in_system.mean",
        ),
        (
            "event_routines",
            "system.loss1.mean system.in_system1.mean system.loss2.mean system.in_system2.mean",
        ),
    ],
)
def test_two_queues_with_loss(name, metrics):
    result = scenario(name).run()
    answers = [(0.130437, 0.04, 0), (2.036197, 0.02, 0), (0.9713, 0.01, 1e-4), (1.9821, 0.01, 1e-4)]
    for metric, answer in zip(metrics.split(), answers, strict=True):
        assert_near(result[metric], *answer)


@slow
@pytest.mark.parametrize(
    ("name", "line", "machine"),
    [
        ("production_queues", "line.stage1", "line.stage1"),
        ("production_machines", "buffer", "machine[0]"),
    ],
)
def test_production_line_with_one_or_three_machines(name, line, machine):
    result = scenario(name).run()
    assert_near(result["exit.lifetime.mean"], 1, 0.03)
    assert_near(result[f"{line}.wait.mean"], 0.5, 0.05)
    assert_near(result[f"{line}.queue_length.mean"], 0.5, 0.05)
    assert_near(result[f"{machine}.busy_period.mean"], 1, 0.03)
    three = scenario(name, machines=3).run(replications=100)
    assert_near(three["exit.lifetime.mean"], 0.503030, 0.004)


@slow
def test_production_line_with_two_stages():
    assert_near(scenario("production_queues", stages=2).run()["exit.lifetime.mean"], 2, 0.03)
    sequential = scenario("production_sequential").run()
    assert_near(sequential["exit.lifetime.mean"], 2, 0.05)
    assert_near(sequential["second.wait.mean"], 0.5, 0.1)


@slow
def test_bank():
    result = scenario("bank").run(replications=4000)
    assert_near(result["clerks.wait.mean"], 0.6049, 0.03, slack=0.0004)
    assert_near(result["clerks.queue_length.mean"], 0.6088, 0.03, slack=0.0005)
    assert_near(result["clerks.utilisation"], 0.6636, 0.005, slack=0.0001)
    assert_near(result["clerks.served"], 420, 0.005)


@slow
@pytest.mark.parametrize(
    ("s", "profits"),
    [(5, [13.40, 14.80, 14.43]), (10, [13.56, 16.16, 15.85]), (15, [12.55, 16.00, 16.06])],
)
def test_inventory(s, profits):
    for most, profit in zip([20, 30, 40], profits, strict=True):
        result = scenario("inventory", s=s, S=most).run(replications=30)
        assert_near(result["shop.profit.rate"], profit, 0.02, slack=0.02)


@slow
def test_repair():
    assert_near(scenario("repair").run()["plant.crash_time.mean"], 1.53125, 0.05)


@slow
@pytest.mark.parametrize(
    ("policy", "total", "slack"),
    [("random", 9.3567, 0), ("round_robin", 6.0094, 0), ("fewest", 3.936, 0.006)],
)
def test_load_balancing(policy, total, slack):
    result = scenario("load_balancing", policy=policy).run()
    assert_near(result["total.value.mean"], total, 0.02, slack)


@slow
@pytest.mark.parametrize(("n", "until"), [(2000, 20_000), (10_000, 10_000)])
def test_radio_sensors(n, until):
    # A message gets through if each other sensor is asleep, and sleeps on for one more unit.
    exact = n / 4001 * (4000 / 4001 * 2.718281828459045 ** (-1 / 4000)) ** (n - 1)
    result = scenario("radio_sensors", n=n).run(until=until)
    assert_near(result["gateway.received.rate"], exact, 0.02 if n == 2000 else 0.15)
