"""The scenarios with shared staff, routes and stock, against exact answers and SimPy models."""

import math
import random
import statistics

import pytest
import simpy
from models import ROOT, assert_near

from actorsim import load

pytestmark = pytest.mark.slow


def scenario(name, values=None):
    return load(ROOT / "scenarios" / f"{name}.toml", values)


def assert_agrees(result, model, runs, precisions):
    """Within four standard errors of the difference, which are at most a given share."""
    rows = [model(random.Random(seed)) for seed in range(runs)]
    for metric, precision in precisions.items():
        ours, theirs = list(result[metric].values), [row[metric] for row in rows]
        margin = 4 * math.sqrt(sum(statistics.variance(x) / len(x) for x in (ours, theirs)))
        assert margin <= precision * statistics.fmean(theirs), f"too few runs to tell {metric}"
        assert statistics.fmean(ours) == pytest.approx(statistics.fmean(theirs), abs=margin), metric


def arrivals(env, chance, rate, visit, closes=math.inf):
    while True:
        yield env.timeout(chance.expovariate(rate))
        if env.now > closes:
            return
        env.process(visit())


def served(env, resource, time, **request):
    """Wait for a resource and hold it for a time. Return the wait."""
    came = env.now
    with resource.request(**request) as turn:
        yield turn
        waited = env.now - came
        yield env.timeout(time)
    return waited


def clinic_in_simpy(chance):
    env = simpy.Environment()
    nurses, doctors = simpy.Resource(env, 2), simpy.Resource(env, 3)
    seen = {"triage.wait.mean": [], "blood_test.wait.mean": [], "home.lifetime.mean": []}

    def patient():
        came = env.now
        waited = yield from served(env, nurses, 2 + chance.expovariate(1 / 4))
        seen["triage.wait.mean"].append(waited)
        yield from served(env, doctors, chance.uniform(8, 20))
        if chance.random() < 0.4:
            waited = yield from served(env, nurses, chance.triangular(5, 14, 8))
            seen["blood_test.wait.mean"].append(waited)
        seen["home.lifetime.mean"].append(env.now - came)

    env.process(arrivals(env, chance, 1 / 6, patient, closes=480))
    env.run()
    return {metric: statistics.fmean(values) for metric, values in seen.items()}


def test_the_clinic_agrees_with_simpy():
    precisions = {"triage.wait.mean": 0.2, "blood_test.wait.mean": 0.2, "home.lifetime.mean": 0.08}
    assert_agrees(scenario("clinic").run(replications=1500), clinic_in_simpy, 300, precisions)


def test_a_clinic_with_equal_exponential_tasks_is_one_queue_to_its_nurses():
    tasks = {f"{node}.service": "exponential(mean=10)" for node in ("triage", "blood_test")}
    clinic = scenario(
        "clinic",
        {
            **tasks,
            "nurses": 3,
            "door.interarrival": "exponential(mean=7)",
            "doctors.service": "exponential(mean=14)",
        },
    )
    result = clinic.run(until=200_000, drain=False, replications=20)
    for node in ("triage", "blood_test"):  # 1.4 tasks every 7 minutes: M/M/3 at a load of 2
        assert_near(result[f"{node}.wait.mean"], 4.44444, 0.06)


def skills_in_simpy(chance):
    env = simpy.Environment()
    free = {"english_only": 4, "bilingual": 3}
    groups = {"english": ["english_only", "bilingual"], "spanish": ["bilingual"]}
    waiting = []
    counts = dict.fromkeys(["english.reneged", "spanish.reneged", "outside_firm.count"], 0)
    counts["bilingual.granted"] = 0

    def dispatch():
        for language, answered in list(waiting):
            group = next((group for group in groups[language] if free[group]), None)
            if group:
                free[group] -= 1
                counts["bilingual.granted"] += group == "bilingual"
                waiting.remove((language, answered))
                answered.succeed(group)

    def call():
        language = "english" if chance.random() < 0.75 else "spanish"
        if language == "english" and sum(each == language for each, _ in waiting) >= 3:
            counts["outside_firm.count"] += 1
            return
        answered = env.event()
        waiting.append((language, answered))
        dispatch()
        yield answered | env.timeout(chance.expovariate(1 / 2.5))
        if answered.triggered:
            yield env.timeout(chance.expovariate(1 / 4))
            free[answered.value] += 1
            dispatch()
        else:
            waiting.remove((language, answered))
            counts[f"{language}.reneged"] += 1

    env.process(arrivals(env, chance, 1.6, call, closes=600))
    env.run()
    return counts


def test_the_call_centre_with_skills_agrees_with_simpy():
    precisions = {"english.reneged": 0.15, "spanish.reneged": 0.1, "outside_firm.count": 0.3}
    precisions["bilingual.granted"] = 0.03
    assert_agrees(scenario("skills").run(replications=400), skills_in_simpy, 60, precisions)


def test_calls_that_cannot_wait_overflow_as_erlang_b_says():
    values = {"english_only": 2, "bilingual": 3, "call": "exponential(mean=3)", "patience": 0}
    values |= {"calls.kind": "english", "calls.interarrival": "exponential(rate=1)"}
    result = scenario("skills", values).run(until=20_000, replications=20)
    assert_near(result["english.abandonment"], 0.110054, 0.04)
    assert_near(result["english_only.in_use.mean"], 3 * (1 - 0.529412), 0.01)


def test_the_job_shop_without_setups_is_a_jackson_network():
    result = scenario("job_shop", {"changeover": 0}).run(until=20_000)
    # Visits per order: 1.3 to two lathes, 1 to the mill and 0.5 to the drill.
    for node, present in {"lathes": 1.3 / (1 - 0.65**2), "mill": 1, "drill": 1}.items():
        assert_near(result[f"{node}.in_system.mean"], present, 0.04)


def job_shop_in_simpy(chance):
    env = simpy.Environment()
    sizes, means = {"lathes": 2, "mill": 1, "drill": 1}, {"lathes": 1, "mill": 0.5, "drill": 1}
    stations = {name: simpy.Resource(env, size) for name, size in sizes.items()}
    routes = [["lathes", "mill", "lathes"], ["lathes", "mill", "drill"], ["drill", "mill"]]
    milled, setups, times = [], [], []

    def order():
        came, [route] = env.now, chance.choices(routes, [0.5, 0.3, 0.2])
        for name in route:
            with stations[name].request() as turn:
                yield turn
                if name == "mill":
                    if milled and milled[-1] is not route:
                        setups.append(env.now > 168)
                        yield env.timeout(1 / 3)
                    milled.append(route)
                yield env.timeout(chance.expovariate(1 / means[name]))
        if env.now > 168:
            times.append(env.now - came)

    env.process(arrivals(env, chance, 1, order))
    env.run(20 * 168)
    return {"done.lifetime.mean": statistics.fmean(times), "mill.setups": sum(setups)}


def test_the_job_shop_with_setups_agrees_with_simpy():
    precisions = {"done.lifetime.mean": 0.1, "mill.setups": 0.04}
    assert_agrees(scenario("job_shop").run(replications=100), job_shop_in_simpy, 10, precisions)


def test_checkouts_with_switching_are_as_good_as_one_line():
    shared = 3 / (1 - 0.8**2)
    assert_near(scenario("checkouts").run(replications=40)["exit.lifetime.mean"], shared, 0.03)
    stubborn = scenario("checkouts", {"difference": "inf"}).run()
    assert stubborn["exit.lifetime.mean"].low > 1.03 * shared


def test_a_repairer_without_other_work_is_the_machine_repair_model():
    result = scenario("one_repairer", {"other_work": 0}).run()
    assert_near(result["mechanic.utilisation"], 0.715132, 0.015)
    assert_near(result["machines.down.mean"], 1.42434, 0.03)


def repairer_in_simpy(chance):
    env = simpy.Environment()
    mechanic, down, waits = simpy.PriorityResource(env), [], []

    def machine():
        while True:
            yield env.timeout(chance.expovariate(1 / 10))
            broke = env.now
            yield from served(env, mechanic, chance.expovariate(1 / 2), priority=0)
            down.append(env.now - broke)

    def job():
        waited = yield from served(env, mechanic, chance.uniform(0.5, 1.5), priority=1)
        waits.append(waited)

    for _ in range(5):
        env.process(machine())
    env.process(arrivals(env, chance, 0.1, job))
    env.run(10_000)
    return {
        "machines.down.mean": sum(down) / 10_000,
        "other_jobs.wait.mean": statistics.fmean(waits),
    }


def test_a_repairer_with_other_work_agrees_with_simpy():
    precisions = {"machines.down.mean": 0.04, "other_jobs.wait.mean": 0.15}
    assert_agrees(scenario("one_repairer").run(replications=50), repairer_in_simpy, 15, precisions)


@pytest.mark.parametrize(
    ("s", "up_to", "profit"), [(5, 20, 13.40), (10, 30, 16.16), (15, 40, 16.06)]
)
def test_reordering_earns_the_known_profit(s, up_to, profit):
    assert_near(scenario("reordering", {"s": s, "S": up_to}).run()["profit"], profit, 0.02, 0.02)


def test_the_plant_with_spares_lasts_the_known_time():
    assert_near(scenario("spares").run(replications=12_000)["crash.lifetime.mean"], 1.53125, 0.04)
