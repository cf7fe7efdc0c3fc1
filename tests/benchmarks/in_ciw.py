"""The workloads in Ciw."""

import random
import statistics

import ciw
import workloads as w


def measure(network, until, seed, answer):
    ciw.seed(seed)
    simulation = ciw.Simulation(network)
    seconds = w.timed(lambda: simulation.simulate_until_max_time(until))
    records = simulation.get_all_records(only=["service"])
    return w.Run(len(records), seconds, answer(records))


def _mean_wait(records):
    return statistics.fmean(record.waiting_time for record in records)


def queue(services, seed):
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(1)],
        service_distributions=[ciw.dists.Exponential(1 / w.SERVICE)],
        number_of_servers=[1],
    )
    return measure(network, services, seed, _mean_wait)


def priorities(services, seed):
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

    return measure(network, services / 0.7, seed, sojourn)


def blocking(services, seed):
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(1), None, None],
        service_distributions=[ciw.dists.Exponential(1)] * 3,
        number_of_servers=[1] * 3,
        queue_capacities=[w.ROOM] * 3,
        routing=[[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, 0.0]],
    )
    until = services / 2
    return measure(network, until, seed, lambda records: sum(r.node == 3 for r in records) / until)


def jackson(services, seed):
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(0.2)] * w.NODES,
        service_distributions=[ciw.dists.Exponential(1)] * w.NODES,
        number_of_servers=[1] * w.NODES,
        routing=w.ROUTING,
    )
    return measure(network, services / 8, seed, _mean_wait)


class UntilClosing(ciw.dists.Distribution):
    def sample(self, t=None, ind=None):
        gap = random.expovariate(1)
        return gap if (t or 0) + gap <= w.BANK_DAY else float("inf")


def bank_day(seed):
    """Return the mean wait of one day, on which the door closes at 420."""
    ciw.seed(seed)
    network = ciw.create_network(
        arrival_distributions=[UntilClosing()],
        service_distributions=[ciw.dists.Uniform(0, 4)],
        number_of_servers=[3],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(2 * w.BANK_DAY)
    return _mean_wait(simulation.get_all_records())


def busy_queue(seed):
    """Return the mean wait of one replication of M/M/1 at load 0.9."""
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(0.9)],
        service_distributions=[ciw.dists.Exponential(1)],
        number_of_servers=[1],
    )
    ciw.seed(seed)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(w.BUSY_UNTIL)
    return _mean_wait(r for r in simulation.get_all_records() if r.exit_date > w.BUSY_WARMUP)
