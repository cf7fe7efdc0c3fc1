"""Logs from Ciw and SimPy give back the models that wrote them."""

import ciw
import known_logs
import numpy as np
import pytest
from known_logs import stamped

from actorsim import fit_model


def assert_same_waits(fit, scenario, rows, metrics):
    """Within 10% of the log's own, for each metric's (node, kind)."""
    result = scenario(fit.text).run(replications=6)
    for metric, (node, kind) in metrics.items():
        own = [r for r in rows if r[1] == node and kind in (None, r[5]) and r[3] is not None]
        assert result[metric].mean == pytest.approx(np.mean([r[3] - r[2] for r in own]), rel=0.1)


@pytest.mark.slow
def test_network_with_feedback(model, scenario):
    rows = known_logs.feedback(1, 30_000)
    fit, nodes = model(rows)
    assert list(nodes) == ["arrivals", "mill", "check", "after_check", "exit"]
    assert (nodes["mill"].servers, nodes["check"].servers, nodes["mill"].to) == (3, 1, "check")
    assert list(nodes["after_check"].to) == ["mill", "exit"]
    assert nodes["after_check"].probabilities[0] == pytest.approx(0.2, abs=0.01)
    assert (fit.warnings, fit.unknowns) == ([], [])
    waits = {"mill.wait.mean": ("mill", None), "check.wait.mean": ("check", None)}
    assert_same_waits(fit, scenario, rows, waits)


@pytest.mark.slow
def test_two_kinds_with_priorities(model, scenario):
    rows = known_logs.priorities(1, 60_000)
    fit, nodes = model(rows)
    doctors, ranks = nodes["doctors"], nodes["arrivals"].priority
    assert (doctors.servers, doctors.discipline) == (2, "priority")
    assert ranks["urgent"].mean < ranks["routine"].mean
    assert nodes["arrivals"].kind["urgent"] == pytest.approx(0.3, abs=0.01)
    means = {kind: service.mean for kind, service in doctors.service.items()}
    assert means == pytest.approx({"urgent": 4, "routine": 2.5}, rel=0.04)
    assert_same_waits(
        fit, scenario, rows, {f"doctors.wait[{k}].mean": ("doctors", k) for k in means}
    )


@pytest.mark.slow
@pytest.mark.parametrize("spelled", [list, stamped, lambda row: stamped(row, "%d.%m.%Y %H:%M")])
def test_shifts_with_changing_rates_and_reneging(model, scenario, spelled):
    rows = known_logs.calls(1, 25 * 1440)
    fit, nodes = model(map(spelled, rows))
    agents, door = nodes["agents"], nodes["arrivals"]
    assert (agents.cycle, door.cycle, fit.warnings) == (1440, 1440, [])
    assert list(agents.shifts[:3]) == known_logs.SHIFTS[:3]
    assert np.array(door.rates) == pytest.approx(np.array(known_logs.RATES), rel=0.06)
    assert agents.patience.mean == pytest.approx(10, rel=0.1)  # those who gave up waited 1.5
    assert_same_waits(fit, scenario, rows, {"agents.wait.mean": ("agents", None)})


def test_shifts_that_take_over_in_full_under_steady_arrivals(model):
    rota = ciw.Schedule(numbers_of_servers=[2, 3, 1], shift_end_dates=[50, 80, 100])
    fit, nodes = model(known_logs.one_queue(1, 3000, number_of_servers=[rota]))
    assert (list(nodes["desk"].shifts), nodes["desk"].cycle) == ([(0, 2), (50, 3), (80, 1)], 100)
    assert "change of shift" in fit.warnings[0]


@pytest.mark.parametrize(
    ("theirs", "ours"), [("LIFO", "lifo"), ("SIRO", "random"), ("FIFO", "fifo")]
)
def test_order_of_service(model, theirs, ours):
    rows = known_logs.one_queue(1, 800, service_disciplines=[getattr(ciw.disciplines, theirs)])
    assert model(rows)[1]["desk"].discipline == ours


def test_capacity(model):
    assert model(known_logs.one_queue(1, 800, queue_capacities=[3]))[1]["desk"].capacity == 5


@pytest.mark.parametrize(
    ("patience", "mean", "sd"),
    [(ciw.dists.Uniform(1, 5), 3, 1.155), (ciw.dists.Deterministic(2), 2, 0)],
)
def test_patience_has_its_own_shape(model, patience, mean, sd):
    found = model(known_logs.one_queue(1, 3000, reneging_time_distributions=[patience]))[1]["desk"]
    assert (found.patience.mean, found.patience.variance**0.5) == pytest.approx(
        (mean, sd), rel=0.12
    )


def test_batches(model):
    settings = {
        "arrival_distributions": [ciw.dists.Exponential(0.3)],
        "batching_distributions": [ciw.dists.Deterministic(3)],
    }
    door = model(known_logs.one_queue(1, 1500, **settings))[1]["arrivals"]
    assert (door.batch.mean, door.interarrival.mean) == pytest.approx((3, 1 / 0.3), rel=0.1)


def test_servers_who_were_never_all_busy_are_a_lower_bound(model):
    fit, _ = model(known_logs.line_of_queues(1, 300, [("hall", 50, 2)]))
    assert "never seen all busy" in fit.unknowns[0]
    assert "There may be more" in " ".join(fit.text.replace("#", "").split())


def test_without_arrival_times_a_visit_arrives_when_the_last_one_ended(model):
    rows = list(known_logs.line_of_queues(1, 1000, [("a", 3, 2), ("b", 2, 1.5)]))
    header = ["Case ID", "Activity", "Start Timestamp", "Complete Timestamp"]
    fit, nodes = model([[*r[:2], *r[3:5]] for r in rows], header)
    assert (nodes["a"].servers, nodes["b"].servers) == (3, 2)
    true_wait = np.mean([row[3] - row[2] for row in rows if row[1] == "b"])
    assert fit.nodes["b"]["mean_wait"] == pytest.approx(true_wait)
    assert "no times of arrival" in fit.unknowns[0]


def test_log_that_is_cut_at_both_ends_gets_no_false_doors(model):
    rows = known_logs.line_of_queues(1, 1200, [("a", 3, 2), ("b", 4, 3.5)])
    _, nodes = model(row for row in rows if row[2] > 100 and row[4] < 1000)
    assert list(nodes) == ["arrivals", "a", "b", "exit"]


ROUTED = """
[nodes.door]
type = "Generator"
interarrival = "exponential(mean=1)"
kind = { a = 0.5, b = 0.5 }
to = "desk"
[nodes.desk]
type = "Queue"
service = 0.6
to = "sort"
[nodes.sort]
type = "Router"
to = { a = "walk", b = "chance" }
[nodes.chance]
type = "Router"
to = ["walk", "out"]
probabilities = [0.3, 0.7]
[nodes.walk]
type = "Delay"
delay = 2
to = "lab"
[nodes.lab]
type = "Queue"
service = "exponential(mean=1)"
[nodes.out]
type = "Sink"
"""


@pytest.mark.parametrize("keeps_delays", [True, False])
def test_our_own_records_with_routes_by_kind_and_a_walk(scenario, tmp_path, keeps_delays):
    path = tmp_path / "records.csv"
    scenario(ROUTED).run(until=2000, replications=2, records=path)
    lines = path.read_text().splitlines()
    path.write_text("\n".join(line for line in lines if keeps_delays or ",walk," not in line))
    fit = fit_model(path)
    assert "2 replications" in fit.warnings[0]
    result = scenario(fit.text).run(replications=3)
    assert result["lab.served[a]"].mean == pytest.approx(1000, rel=0.1)
    assert result["lab.served[b]"].mean == pytest.approx(300, rel=0.15)
    # Waits of 0.45 and 1.9 or a little less, services, and the walk.
    assert result["exit.lifetime[a].mean"].mean == pytest.approx(5.7, rel=0.12)


def test_fixed_route_that_returns_to_a_node_becomes_an_itinerary(model):
    dists, routing = ciw.dists, ciw.routing.ProcessBased(lambda customer, simulation: [2, 1])
    network = ciw.create_network(
        arrival_distributions=[dists.Exponential(0.3), None],
        service_distributions=[dists.Exponential(1), dists.Exponential(0.5)],
        number_of_servers=[1, 1],
        routing=routing,
    )
    fit, nodes = model(known_logs.ciw_rows(network, 1, 1500, ["saw", "drill"]))
    assert list(nodes["route"].routes["*"]) == ["saw", "drill", "saw"]
    assert fit.warnings == []
