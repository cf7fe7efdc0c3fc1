"""M/M/1 in salabim."""

import random
import statistics

import salabim
import workloads as w


def queue(services, seed):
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
