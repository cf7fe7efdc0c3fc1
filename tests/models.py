"""Short ways to build and check the models that many tests use."""

import math
import statistics
from pathlib import Path

from actorsim import Generator, Network, Observer, Queue, Simulation

ROOT = Path(__file__).parent.parent


def network(**nodes):
    net = Network()
    for name, template in nodes.items():
        net.add(name, template)
    return net


def one_queue(times, priority=None, **settings):
    return network(door=Generator(times=times, priority=priority, to="q"), q=Queue(**settings))


class Visits(Observer):
    def __init__(self):
        self.seen = []

    def visited(self, node, visit):
        self.seen.append((node, visit))


class Outcome:
    """A finished replication: its metrics by subscript, and its visits by node."""

    def __init__(self, net, until=None, drain=False, **settings):
        observer = Visits()
        self.sim = Simulation(net, observers=[observer], **settings)
        self.sim.complete(until, drain)
        self.metrics = self.sim.metrics()
        self.seen = observer.seen

    def __getitem__(self, name):
        return self.metrics[name]

    def visits(self, node="q"):
        found = [visit for name, visit in self.seen if name == node]
        return sorted(found, key=lambda visit: (visit.customer.id, visit.arrived))

    def left(self, node="q"):
        return [visit.left for visit in self.visits(node)]

    def outcomes(self, node="q"):
        return [visit.outcome for visit in self.visits(node)]


def assert_near(values, exact, precision, slack=0.0):
    """Within four standard errors, of which there must be at most `precision` of the value."""
    values = list(getattr(values, "values", values))
    mean = statistics.fmean(values)
    margin = 4 * statistics.stdev(values) / math.sqrt(len(values))
    assert margin <= precision * abs(exact), f"too few runs to tell: {mean} ± {margin}"
    assert abs(mean - exact) <= margin + slack, f"{mean} ± {margin} is not {exact}"
