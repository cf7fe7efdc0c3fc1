"""Searching real models, whose best designs theory gives."""

import itertools
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from known_optima import erlang_c_service_level, erlang_c_wait, inventory_profit, line_throughput
from models import ROOT
from search_models import PROFIT, line, shop, station

import actorsim
from actorsim import (
    Generator,
    InputError,
    Network,
    Process,
    Queue,
    Sink,
    exponential,
    on,
    optimise,
)

STEADY = {"until": 400, "warmup": 40}
FEWEST = {"vary": {"servers": "1..12"}, "minimise": "servers", **STEADY}


def statuses(result):
    return {tuple(each.varied.values()): each.status for each in result.tried}


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def test_the_exact_solutions_agree_with_published_figures():
    assert erlang_c_wait(3, 0.2, 10) == pytest.approx(4.44444, abs=1e-5)
    assert erlang_c_service_level(3, 0.2, 10, 5) == pytest.approx(0.730431, abs=1e-6)
    assert line_throughput([1, 1], [3]) == pytest.approx(5 / 6)
    assert line_throughput([1, 1, 1], [0, 0]) == pytest.approx(22 / 39)
    simulated = {(5, 20): 13.40, (10, 30): 16.16, (15, 40): 16.06}
    assert {key: inventory_profit(*key) for key in simulated} == pytest.approx(simulated, abs=0.02)


@pytest.fixture(scope="module")
def fewest():
    return optimise(station, require="desk.wait.mean <= 0.2", **FEWEST)


def test_it_finds_the_fewest_servers_that_erlang_c_allows(fewest):
    assert erlang_c_wait(5, 3, 1) < 0.2 < erlang_c_wait(4, 3, 1)
    assert fewest.best.parameters == {"servers": 5}
    assert statuses(fewest) == {
        **{(servers,): "unstable" for servers in (1, 2, 3)},
        (4,): "infeasible",
        (5,): "best",
    }
    assert [(each.met, each.binds) for each in fewest.requirements] == [(True, True)]
    assert (fewest.finished, fewest.edges, fewest.contenders) == (True, [], [])


def test_the_figures_of_the_best_are_those_of_a_run_with_another_seed(fewest):
    best = fewest.best
    again = station(5).run(seed=best.settings.seed, replications=best.replications, **STEADY)
    assert best["desk.wait.mean"] == again["desk.wait.mean"]
    chosen_on = station(5).run(replications=best.replications, **STEADY)
    assert not set(best.fingerprints) & set(chosen_on.fingerprints)


def test_every_replication_is_counted_and_the_budget_is_kept():
    made = []

    class Counted(Sink):
        def start(self):
            made.append(1)

    def model(servers):
        net = station(servers).with_values({"desk.to": "exit"})
        net.add("exit", Counted())
        return net

    for budget in (10, 47, 300):
        made.clear()
        result = optimise(model, require="desk.wait.mean <= 0.118", budget=budget, **FEWEST)
        assert len(made) == result.replications <= budget
        assert not result.finished
        assert warned(result, f"the budget of {budget} replications ran out")


def test_a_requirement_that_rules_out_nothing_better_does_not_bind():
    required = ["0.2 >= desk.wait.mean", "desk.utilisation < 0.99", "servers <= 5"]
    result = optimise(station, require=required, **FEWEST)
    assert [each.binds for each in result.requirements] == [True, False, False]


def test_if_nothing_is_feasible_it_shows_the_nearest():
    result = optimise(
        station, **FEWEST | {"vary": {"servers": "1..5"}}, require="desk.wait.mean <= 0.01"
    )
    document = json.loads(result.to_json())
    assert document["best"] is None
    assert document["nearest"]["parameters"] == {"servers": 5}
    assert warned(result, "no design meets the requirements")
    assert warned(result, "on the edge of the range: servers=5")
    assert "MISSED" in str(result)


def test_if_every_design_is_unstable_the_nearest_is_the_least_loaded():
    result = optimise(station, **FEWEST | {"vary": {"servers": "1..3"}})
    assert (result.best, result.nearest.parameters) == (None, {"servers": 3})
    assert warned(result, "3 designs count as infeasible, being unstable")


def test_a_winner_that_fails_on_fresh_numbers_gives_way_to_the_next():
    started = []

    class Lucky(Process):
        def start(self):
            started.append(1)

        def finish(self):
            self.increment("faults", len(started) > 20)

    def model(size):
        net = Network()
        net.add("part", Lucky() if size == 1 else Sink())
        return net

    asked = {"minimise": "size", "require": "part.faults <= 0", "until": 1}
    result = optimise(model, vary={"size": "1..3"}, **asked)
    assert result.best.parameters == {"size": 2}
    assert statuses(result)[1,] == "refuted"


def test_designs_with_the_same_figures_are_contenders():
    rooms = {"desk.waiting_room": [0, 500, 600]}
    result = optimise(station(5), vary=rooms, maximise="desk.throughput", **STEADY)
    found = [result.best, *result.contenders]
    assert sorted(each.parameters["desk.waiting_room"] for each in found) == [500, 600]


@pytest.mark.slow
def test_buffer_places_go_where_the_markov_chain_wants_them():
    rates = (1.0, 1.0, 3.0)
    exact = {
        x: line_throughput(rates, x) for x in itertools.product(range(4), repeat=2) if sum(x) <= 3
    }
    result = optimise(
        lambda b1, b2: line(rates, (b1, b2)),
        vary={"b1": "0..3", "b2": "0..3"},
        maximise="m2.throughput",
        require="b1 + b2 <= 3",
        tolerance=0.005,
        **STEADY,
    )
    assert exact[tuple(result.best.parameters.values())] >= max(exact.values()) - 0.005
    assert {tuple(x.varied.values()) for x in result.tried if x.replications} == set(exact)
    assert result.requirements[0].binds


@pytest.mark.slow
def test_a_search_finds_the_stock_levels_that_pay_best():
    result = optimise(
        shop,
        vary={"s": "0..199", "S": "1..200"},
        maximise=PROFIT,
        require="s < S",
        tolerance=0.2,
        budget=3000,
        until=120,
        warmup=20,
    )
    assert result.method == "pattern"
    assert inventory_profit(*result.best.parameters.values()) >= inventory_profit(13, 34) - 0.2


@pytest.mark.slow
def test_a_real_number_ends_near_the_optimum_of_m_m_1():
    # rate + 4 * in_system = rate + 4 / (rate - 1) is least at 3, where it is 5.
    def model(rate):
        return station(1, arrival_rate=1).with_values({"desk.service": exponential(rate=rate)})

    result = optimise(
        model, vary={"rate": "0.5..8.0"}, minimise="rate + 4 * desk.in_system.mean", **STEADY
    )
    rate = result.best.parameters["rate"]
    assert rate + 4 / (rate - 1) <= 5.05
    assert result.objective.mean == pytest.approx(5, abs=0.05 + 2 * result.objective.half_width)


def test_a_real_number_within_a_hundredth_of_its_range_from_an_end_is_on_the_edge():
    def model(x):
        return station(5)

    asked = {"minimise": "(x - 1.995) ** 2", "tolerance": 0, "until": 1}
    result = optimise(model, vary={"x": "1.0..2.0"}, **asked)
    assert (result.best.parameters["x"], result.edges) == (pytest.approx(1.995, abs=0.002), ["x"])
    assert warned(result, "on the edge of the range")


def test_invalid_and_deadlocked_designs_do_not_end_the_search():
    def ring(room):
        net = Network()
        for name, other in ("ab", "ba"):
            net.add(f"door_{name}", Generator(times=[0, 0], to=name))
            net.add(name, Queue(service=1, capacity=room, when_full="block", to=other))
        return net

    # Four customers fill two nodes with room for two each, and then block each other.
    result = optimise(ring, vary={"room": "-1..6"}, minimise="room", until=50)
    found = statuses(result)
    assert (found[-1,], found[2,]) == ("invalid", "deadlocked")
    assert result.best.parameters == {"room": 3}
    assert warned(result, "being deadlocked")


class Door(Generator):
    pass


def beyond_theory(rate):
    def model(servers):
        net = Network()
        net.add("door", Door(interarrival=exponential(rate=rate), to="desk"))
        net.add("desk", Queue(servers=servers, service=exponential(mean=1)))
        return net

    return model


def test_a_queue_that_grows_is_unstable_though_theory_cannot_tell():
    model = beyond_theory(rate=2.5)
    assert optimise(model, **FEWEST).best.parameters == {"servers": 3}


def test_a_queue_that_grows_is_unstable_in_a_crowd_of_designs_too():
    model = beyond_theory(rate=1.5)
    asked = {"minimise": "servers + desk.wait.mean / 10", "until": 200, "warmup": 20}
    result = optimise(model, vary={"servers": "1..45"}, **asked)
    assert (result.best.parameters, statuses(result)[1,]) == ({"servers": 2}, "unstable")


def test_a_queue_that_is_still_filling_its_limited_room_is_not_unstable():
    rooms = {"desk.waiting_room": [5000, 6000]}
    result = optimise(station(1), vary=rooms, minimise="desk.waiting_room", **STEADY)
    assert result.best.parameters == {"desk.waiting_room": 5000}
    assert warned(result, "still growing")


def test_an_overload_that_only_keeps_a_line_supplied_is_no_fault():
    def model(room):
        return line((1.0, 1.0), (room,)).with_values({"m0.waiting_room": float("inf")})

    result = optimise(model, vary={"room": [0, 4]}, maximise="m1.throughput", **STEADY)
    assert result.best.parameters == {"room": 4}


def test_a_count_that_a_design_never_makes_is_zero():
    class Shop(Process):
        @on("customer")
        def sell(self, signal):
            self.increment("lost")
            self.dispose(signal.payload)

    def model(room):
        net = Network()
        net.add("door", Generator(times=[0, 0, 0], to="desk"))
        net.add("desk", Queue(service=1, capacity=room, rejected="shop"))
        net.add("shop", Shop())
        return net

    result = optimise(
        model, vary={"room": "1..5"}, minimise="room", require="shop.lost <= 0", until=9
    )
    assert result.best.parameters == {"room": 3}


def test_an_automatic_warm_up_is_the_same_for_all_designs():
    result = optimise(station, require="desk.wait.mean <= 0.2", **FEWEST | {"warmup": "auto"})
    assert result.best.parameters == {"servers": 5}
    assert result.best.warmup >= 40


def test_the_answer_is_the_same_with_workers(fewest):
    with ThreadPoolExecutor(3) as executor:
        result = optimise(station, require="desk.wait.mean <= 0.2", cluster=executor, **FEWEST)
    assert result.to_json() == fewest.to_json()


def test_an_interrupted_search_resumes_without_running_anything_twice(
    tmp_path, monkeypatch, fewest
):
    from actorsim.experiment.workers import dispatch

    made, execute = [], dispatch.execute

    def counting(task, numbers, *args, **options):
        if len(made) >= stop_after:
            raise KeyboardInterrupt
        outcome = execute(task, numbers, *args, **options)
        made.extend(outcome.chunk.fingerprints)
        return outcome

    monkeypatch.setattr(dispatch, "execute", counting)
    asked = {"require": "desk.wait.mean <= 0.2", "out": tmp_path / "kept", **FEWEST}
    stop_after = 12
    with pytest.raises(KeyboardInterrupt):
        optimise(station, **asked)
    stop_after = 10_000
    assert optimise(station, **asked).to_json() == fewest.to_json()
    assert len(made) == fewest.replications
    assert (tmp_path / "kept" / "search.json").read_text().strip() == fewest.to_json()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"vary": None}, "needs something to vary"),
        ({"vary": {"staff": "10..1"}}, "lower end first"),
        ({"vary": {"staff": "1..many"}}, "must be numbers"),
        ({"vary": {"staff": 4}}, "give a range"),
        ({"vary": {"staff": []}}, "no values"),
        ({"vary": {"staf": "1..4"}}, 'Did you mean "staff"'),
        ({"vary": {"clerks.shifts": "1..4"}}, "no such node with shifts"),
        ({"minimise": None}, "needs an objective"),
        ({"maximize": "staff"}, "one objective"),
        ({"minimise": "staff < 3"}, "A condition is a requirement"),
        ({"minimise": "staf"}, 'Did you mean "staff"'),
        ({"require": "clerks.wait <= 1"}, 'Did you mean "clerks.wait.mean"'),
        ({"require": "clerk.wait.mean <= 1"}, 'Did you mean "clerks.wait.mean"'),
        ({"require": "clerks.wait.mean"}, "compares a figure with a limit"),
        ({"require": "clerks.wait.mean == 1"}, "one comparison"),
        ({"require": "clerks.utilisation <= 80%"}, "Write a share as 0.8"),
        ({"require": "clerks.wait.mean@* <= 1"}, "needs the length of a period"),
        ({"budget": 2.5}, "budget must be"),
        ({"tolerance": -1}, "tolerance must be"),
        ({"sweep": {"staff": [1]}}, "has no sweep"),
        ({"replications": 1}, "from 2 to half"),
    ],
)
def test_a_wrong_question_is_refused_with_its_cause(changes, message):
    bank = actorsim.load(ROOT / "scenarios" / "bank.toml")
    with pytest.raises(InputError, match=message):
        optimise(bank, **{"vary": {"staff": "3..4"}, "minimise": "staff", "until": 20} | changes)
