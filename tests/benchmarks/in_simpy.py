"""The workloads in SimPy. This file also runs under PyPy, so it needs nothing but SimPy."""

import bisect
import itertools
import math
import random

import simpy
import workloads as w


def line(stages, services, seed):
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


def sensors(messages, seed):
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


def process_for_each_customer(services, seed):
    env = simpy.Environment()
    draw = random.Random(seed).expovariate
    server = simpy.Resource(env)
    served, waited = 0, 0.0

    def customer():
        nonlocal served, waited
        came = env.now
        with server.request() as request:
            yield request
            waited += env.now - came
            yield env.timeout(draw(1 / w.SERVICE))
        served += 1

    def door():
        while True:
            yield env.timeout(draw(1))
            env.process(customer())

    env.process(door())
    seconds = w.timed(lambda: env.run(until=services))
    return w.Run(served, seconds, waited / served)


def shared_nurses(services, seed):
    """The model of shared_nurses.toml."""
    env = simpy.Environment()
    draw = random.Random(seed).expovariate
    nurses = simpy.Resource(env, 3)
    waiting = [0, 0]
    served, waited = 0, 0.0

    def patient(size):
        nonlocal served, waited
        came = env.now
        room = 0 if waiting[0] <= waiting[1] else 1
        waiting[room] += 1
        with nurses.request() as request:
            yield request
            waiting[room] -= 1
            waited += env.now - came
            yield env.timeout(min(20 * size, draw(1 / 20)))
        served += 1

    def door():
        while True:
            yield env.timeout(draw(0.2))
            env.process(patient(draw(1)))

    env.process(door())
    seconds = w.timed(lambda: env.run(until=services / 0.2))
    return w.Run(served, seconds, waited / served)


def bank_day(seed):
    """Return the mean wait of one day of scenarios/bank.toml."""
    env = simpy.Environment()
    rng = random.Random(seed)
    arrivals = simpy.Store(env)
    waits = []

    def door():
        while True:
            yield env.timeout(rng.expovariate(1))
            if env.now > w.BANK_DAY:
                return
            arrivals.put(env.now)

    def clerk():
        while True:
            came = yield arrivals.get()
            waits.append(env.now - came)
            yield env.timeout(rng.uniform(0, 4))

    for process in (door, clerk, clerk, clerk):
        env.process(process())
    env.run()
    return sum(waits) / len(waits)


def busy_queue(seed):
    """Return the mean wait of one replication of busy_queue.toml."""
    env = simpy.Environment()
    draw = random.Random(seed).expovariate
    arrivals = simpy.Store(env)
    waits = []

    def door():
        while True:
            yield env.timeout(draw(0.9))
            arrivals.put(env.now)

    def server():
        while True:
            came = yield arrivals.get()
            if env.now > w.BUSY_WARMUP:
                waits.append(env.now - came)
            yield env.timeout(draw(1))

    env.process(door())
    env.process(server())
    env.run(until=w.BUSY_UNTIL)
    return sum(waits) / len(waits)


class Doctors:
    """Preemptive servers on shifts, since a SimPy resource can't change its capacity."""

    def __init__(self, env):
        self.env = env
        self.staffed = 0
        self.waiting, self.working = [], []  # sorted (priority, order, process, start event)
        self.order = itertools.count()
        env.process(self.follow_shifts())

    def follow_shifts(self):
        for self.staffed, length in itertools.cycle([(2, 480), (4, 840), (3, 120)]):
            self.dispatch()
            yield self.env.timeout(length)

    def dispatch(self):
        while self.waiting:
            if len(self.working) >= self.staffed:
                if self.working[self.staffed - 1][0] <= self.waiting[0][0]:
                    return
                self.working.pop()[2].interrupt()
            first = self.waiting.pop(0)
            bisect.insort(self.working, first)
            first[3].succeed()

    def treat(self, priority, work):
        order = next(self.order)
        while True:
            entry = (priority, order, self.env.active_process, self.env.event())
            bisect.insort(self.waiting, entry)
            self.dispatch()
            yield entry[3]
            began = self.env.now
            try:
                yield self.env.timeout(work)
            except simpy.Interrupt:
                work -= self.env.now - began
            else:
                self.working.remove(entry)
                self.dispatch()
                return


def emergency_month(seed):
    """Return the mean stay in one replication of scenarios/emergency_department.toml."""
    env = simpy.Environment()
    rng = random.Random(seed)
    triage, doctors = simpy.Resource(env), Doctors(env)
    beds, xray = simpy.PriorityResource(env, 12), simpy.PriorityResource(env)
    critical, minor = 0, 2  # the priorities; urgent patients have 1
    stays = []

    def lognormal(mean, sd):
        variance = math.log(1 + (sd / mean) ** 2)
        return rng.lognormvariate(math.log(mean) - variance / 2, math.sqrt(variance))

    def gamma(mean, sd):
        return rng.gammavariate((mean / sd) ** 2, sd**2 / mean)

    def patient(kind):
        came = env.now
        if kind != critical:
            with triage.request() as request:
                yield request | env.timeout(rng.uniform(20, 90)) if kind == minor else request
                if not request.triggered:
                    return
                yield env.timeout(rng.triangular(3, 10, 5))
        with beds.request(kind) as bed:
            yield bed
            yield from doctors.treat(kind, lognormal(*[(55, 25), (28, 14), (14, 7)][kind]))
            if rng.random() < 0.35:
                with xray.request(kind) as request:
                    yield request
                    yield env.timeout(rng.uniform(8, 18))
            yield env.timeout(15 if kind == minor else gamma(*[(150, 60), (65, 30)][kind]))
        if env.now > 1440:
            stays.append(env.now - came)

    def door():
        while True:
            yield env.timeout(rng.expovariate(7 / 60))
            minute = env.now % 1440
            if 7 * rng.random() < (3 if minute < 480 else 7 if minute < 1200 else 5):
                env.process(patient(bisect.bisect([0.08, 0.5], rng.random())))

    env.process(door())
    env.run(until=31 * 1440)
    return sum(stays) / len(stays)
