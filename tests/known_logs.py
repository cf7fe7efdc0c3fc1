"""Logs written by Ciw and SimPy from known models, and those models as scenarios."""

import csv
import heapq
import itertools
import random
from datetime import datetime, timedelta

import ciw
import simpy

HEADER = ["customer", "node", "arrived", "started", "finished", "kind", "outcome"]
MONDAY = datetime(2026, 3, 2)

FEEDBACK = """
[nodes.door]
type = "Generator"
interarrival = "exponential(mean=2)"
to = "mill"
[nodes.mill]
type = "Queue"
servers = 3
service = "gamma(shape=2, scale=1.7)"
to = "check"
[nodes.check]
type = "Queue"
service = "uniform(0.5, 1.5)"
to = "verdict"
[nodes.verdict]
type = "Router"
to = ["mill", "done"]
probabilities = [0.2, 0.8]
[nodes.done]
type = "Sink"
"""
PRIORITIES = """
[nodes.door]
type = "Generator"
interarrival = "exponential(mean=2)"
kind = { urgent = 0.3, routine = 0.7 }
priority = { urgent = 0, routine = 1 }
to = "doctors"
[nodes.doctors]
type = "Queue"
servers = 2
discipline = "priority"
service = { urgent = "exponential(mean=4)", routine = "triangular(1, 2, 4.5)" }
"""
RATES = [(0, 0), (480, 0.5), (600, 1), (780, 0.6), (1020, 0)]
SHIFTS = [(0, 2), (600, 4), (780, 3), (1020, 2)]
CALLS = f"""
time_unit = "minutes"
[nodes.door]
type = "Generator"
rates = {[list(row) for row in RATES]}
cycle = 1440
to = "agents"
[nodes.agents]
type = "Queue"
shifts = {[list(row) for row in SHIFTS]}
cycle = 1440
service = "lognormal(mean=4, sd=2.1318)"
patience = "exponential(mean=10)"
"""


def ciw_rows(network, seed, until, names, kinds=False):
    ciw.seed(seed)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(until)
    rows = []
    for r in simulation.get_all_records():
        served = r.record_type == "service"
        times = (r.service_start_date, r.service_end_date) if served else (None, r.exit_date)
        kind = r.customer_class if kinds else None
        rows.append([r.id_number, names[r.node - 1], r.arrival_date, *times, kind, r.record_type])
    return sorted(rows, key=lambda row: row[2])


def feedback(seed, until):
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(0.5), None],
        service_distributions=[ciw.dists.Gamma(2, 1.7), ciw.dists.Uniform(0.5, 1.5)],
        number_of_servers=[3, 1],
        routing=[[0.0, 1.0], [0.2, 0.0]],
    )
    return ciw_rows(network, seed, until, ["mill", "check"])


def priorities(seed, until):
    dists = ciw.dists
    network = ciw.create_network(
        arrival_distributions={
            "urgent": [dists.Exponential(0.15)],
            "routine": [dists.Exponential(0.35)],
        },
        service_distributions={
            "urgent": [dists.Exponential(0.25)],
            "routine": [dists.Triangular(1, 2, 4.5)],
        },
        priority_classes={"urgent": 0, "routine": 1},
        number_of_servers=[2],
    )
    return ciw_rows(network, seed, until, ["doctors"], kinds=True)


def one_queue(seed, until, **settings):
    """Two servers at a load of 0.8, with any of Ciw's settings."""
    usual = {
        "arrival_distributions": [ciw.dists.Exponential(1)],
        "service_distributions": [ciw.dists.Exponential(0.625)],
        "number_of_servers": [2],
    }
    return ciw_rows(ciw.create_network(**usual | settings), seed, until, ["desk"])


def calls(seed, until):
    """A call centre in SimPy. An agent whose shift ends finishes the call."""
    draw, env = random.Random(seed), simpy.Environment()
    rows, line, busy = [], [], 0

    def value(table):
        return [value for start, value in table if start <= env.now % 1440][-1]

    def dispatch():
        nonlocal busy
        while line and busy < value(SHIFTS):
            busy += 1
            line.pop(0).succeed()

    def call(number):
        nonlocal busy
        arrived, turn = env.now, env.event()
        line.append(turn)
        dispatch()
        yield turn | env.timeout(draw.expovariate(0.1))
        if not turn.triggered:
            line.remove(turn)
            rows.append([number, "agents", arrived, None, env.now, None, "reneged"])
            return
        started = env.now
        yield env.timeout(draw.lognormvariate(1.261294, 0.5))
        rows.append([number, "agents", arrived, started, env.now, None, "served"])
        busy -= 1
        dispatch()

    def callers():
        for number in itertools.count(1):
            yield env.timeout(draw.expovariate(1))
            if draw.random() < value(RATES):
                env.process(call(number))

    def rota():
        while True:
            yield env.timeout(60)
            dispatch()

    env.process(callers())
    env.process(rota())
    env.run(until)
    return rows


def line_of_queues(seed, customers, stations):
    """Yield the visits to (name, servers, mean service) in series, quickly, by recursion."""
    draw, clock = random.Random(seed), 0.0
    times = [(clock := clock + draw.expovariate(1), number) for number in range(customers)]
    for name, servers, mean in stations:
        free, after = [0.0] * servers, []
        for arrived, number in sorted(times):
            started = max(arrived, free[0])
            finished = started + draw.gammavariate(2, mean / 2)
            heapq.heapreplace(free, finished)
            after.append((finished, number))
            yield [number, name, arrived, started, finished, None, "served"]
        times = after


def stamped(row, pattern="%Y-%m-%d %H:%M:%S", origin=MONDAY):
    """Write a row's minutes as timestamps."""
    times = [None if t is None else f"{origin + timedelta(minutes=t):{pattern}}" for t in row[2:5]]
    return [*row[:2], *times, *row[5:]]


def save(path, rows, header=HEADER, **dialect):
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, **dialect)
        writer.writerow(header)
        writer.writerows(rows)
    return path
