"""The workloads in other simulators. Each keeps only the statistics that its answer needs."""

import functools
import random
import statistics
import subprocess
import tempfile
from pathlib import Path

import cimba
import ciw
import salabim
import simpy
import workloads as w


def simpy_line(stages, services, seed):
    """One process for each server on a Store, which is SimPy's faster idiom."""
    env = simpy.Environment()
    draw = random.Random(seed).expovariate
    stores = [simpy.Store(env) for _ in range(stages)]
    served, waited = [0] * stages, [0.0] * stages

    def door():
        while True:
            yield env.timeout(draw(1))
            stores[0].put(env.now)

    def server(stage, store, after):
        while True:
            came = yield store.get()
            waited[stage] += env.now - came
            yield env.timeout(draw(1 / w.SERVICE))
            served[stage] += 1
            if after is not None:
                after.put(env.now)

    env.process(door())
    for stage, (store, after) in enumerate(zip(stores, [*stores[1:], None], strict=True)):
        env.process(server(stage, store, after))
    seconds = w.timed(lambda: env.run(until=services / stages))
    return w.Run(sum(served), seconds, waited[0] / served[0])


def simpy_sensors(messages, seed):
    env = simpy.Environment()
    draw = random.Random(seed).expovariate
    on_air = sent = received = 0
    garbled = False

    def sensor():
        nonlocal on_air, garbled, sent, received
        while True:
            yield env.timeout(draw(1 / w.SLEEP))
            garbled = on_air > 0
            on_air += 1
            yield env.timeout(1)
            on_air -= 1
            sent += 1
            received += not garbled

    def run():
        for _ in range(w.SENSORS):
            env.process(sensor())
        env.run(until=messages * w.SLEEP / w.SENSORS)

    seconds = w.timed(run)
    return w.Run(sent, seconds, received / sent)


def salabim_queue(services, seed):
    salabim.yieldless(False)
    env = salabim.Environment(random_seed=seed)
    draw = random.Random(seed).expovariate
    arrivals, waits = [], []

    class Door(salabim.Component):
        def process(self):
            while True:
                yield self.hold(draw(1))
                arrivals.append(env.now())
                if server.ispassive():
                    server.activate()

    class Server(salabim.Component):
        def process(self):
            while True:
                if len(waits) == len(arrivals):
                    yield self.passivate()
                waits.append(env.now() - arrivals[len(waits)])
                yield self.hold(draw(1 / w.SERVICE))

    server = Server()
    Door()
    seconds = w.timed(lambda: env.run(till=services))
    return w.Run(len(waits), seconds, statistics.fmean(waits))


def _ciw(network, until, seed, answer):
    ciw.seed(seed)
    simulation = ciw.Simulation(network)
    seconds = w.timed(lambda: simulation.simulate_until_max_time(until))
    records = simulation.get_all_records(only=["service"])
    return w.Run(len(records), seconds, answer(records))


def _mean_wait(records):
    return statistics.fmean(record.waiting_time for record in records)


def ciw_queue(services, seed):
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(1)],
        service_distributions=[ciw.dists.Exponential(1 / w.SERVICE)],
        number_of_servers=[1],
    )
    return _ciw(network, services, seed, _mean_wait)


def ciw_priorities(services, seed):
    ranks = {"high": 0, "low": 1}
    network = ciw.create_network(
        arrival_distributions={kind: [ciw.dists.Exponential(w.CLASS_RATE)] for kind in ranks},
        service_distributions={kind: [ciw.dists.Exponential(1)] for kind in ranks},
        reneging_time_distributions={
            "high": [None],
            "low": [ciw.dists.Exponential(1 / w.PATIENCE)],
        },
        number_of_servers=[1],
        priority_classes=(ranks, ["resume"]),
    )

    def sojourn(records):
        high = [record for record in records if record.customer_class == "high"]
        return statistics.fmean(record.exit_date - record.arrival_date for record in high)

    return _ciw(network, services / 0.7, seed, sojourn)


def ciw_blocking(services, seed):
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(1), None, None],
        service_distributions=[ciw.dists.Exponential(1)] * 3,
        number_of_servers=[1] * 3,
        queue_capacities=[w.ROOM] * 3,
        routing=[[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, 0.0]],
    )
    until = services / 2
    return _ciw(network, until, seed, lambda records: sum(r.node == 3 for r in records) / until)


def ciw_jackson(services, seed):
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(0.2)] * w.NODES,
        service_distributions=[ciw.dists.Exponential(1)] * w.NODES,
        number_of_servers=[1] * w.NODES,
        routing=w.ROUTING,
    )
    return _ciw(network, services / 8, seed, _mean_wait)


class CimbaQueue(cimba.Model):
    """Counts tokens in a Container, which is cimba's own idiom: there are no customers."""

    gap: cimba.Input[float] = cimba.inputs.dist.exponential(mean=1)
    work: cimba.Input[float] = cimba.inputs.dist.exponential(mean=w.SERVICE)
    line: cimba.Container
    waiting: cimba.Output[float]

    @cimba.process
    def door(self):
        while True:
            cimba.hold(self.gap.next())
            self.line.put(1)

    @cimba.process
    def server(self):
        while True:
            self.line.get(1)
            cimba.hold(self.work.next())

    @cimba.on_end
    def conclude(self):
        self.waiting = self.line.mean_level()


def cimba_queue(services, seed):
    def run(duration):
        window = cimba.Window(warmup=0, duration=duration)
        results = cimba.Experiment(model, window=window, seed=seed).run(workers=1)
        waiting.append(float(results[model].waiting.values.mean()))

    model, waiting = CimbaQueue(), []
    run(10)  # compiles
    seconds = w.timed(lambda: run(services))
    return w.Run(services, seconds, waiting[-1])  # at arrival rate 1, by Little's law


@functools.cache
def _c_program():
    folder = tempfile.TemporaryDirectory()
    program = Path(folder.name, "mm1")
    subprocess.run(
        ["cc", "-O2", Path(__file__).with_name("mm1.c"), "-o", program, "-lm"], check=True
    )
    return program, folder


def c_queue(services, seed):
    printed = subprocess.check_output([_c_program()[0], str(services)], text=True)
    return w.Run(*map(float, printed.split()))
