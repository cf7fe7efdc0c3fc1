"""Exact steady states of open and closed networks of exponential stations."""

import math
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from actorsim.errors import InputError
from actorsim.theory.stations import mmc
from actorsim.theory.steady import SteadyState, by_littles_law, check_amount, check_count

Vector = NDArray[np.float64]


def jackson(
    arrival_rates: Sequence[float],
    routing: Sequence[Sequence[float]],
    service_rates: Sequence[float],
    servers: Sequence[float] | None = None,
) -> list[SteadyState]:
    """Solve an open Jackson network, station by station.

    `arrival_rates` are from outside. `routing[i][j]` is the probability of going from station
    i to j; the rest of a row leaves the network.
    """
    size = len(service_rates)
    servers = _check_stations(service_rates, servers, arrival_rates=arrival_rates)
    if len(routing) != size or any(len(row) != size for row in routing):
        raise InputError(f"routing must have {size} rows of {size} probabilities")
    for index, row in enumerate(routing):
        for probability in row:
            check_amount(f"a probability in routing[{index}]", probability, zero=True)
        if math.fsum(row) > 1 + 1e-9:
            raise InputError(f"routing[{index}] adds up to {math.fsum(row):g}, more than 1")
    matrix = np.array(routing, dtype=float)
    if np.abs(np.linalg.eigvals(matrix)).max() > 1 - 1e-12:
        raise InputError("routing has a loop that customers never leave; see mva() for closed ones")
    flows = np.linalg.solve(np.eye(size) - matrix.T, np.array(arrival_rates, dtype=float))
    states = []
    for index, flow in enumerate(flows.tolist()):
        rate, count = service_rates[index], servers[index]
        try:
            states.append(mmc(flow, rate, count) if flow > 0 else by_littles_law(0, 0, 1 / rate, 1))
        except InputError as error:
            raise InputError(f"station {index}: {error}") from None
    return states


def mva(
    customers: int,
    service_rates: Sequence[float],
    visits: Sequence[float] | None = None,
    servers: Sequence[float] | None = None,
) -> list[SteadyState]:
    """Solve a closed network by mean value analysis, station by station.

    `visits` says how often a station is visited in one round, once by default. A think time
    is a station with `math.inf` servers.
    """
    check_count("customers", customers, endless=False)
    visits = [1.0] * len(service_rates) if visits is None else visits
    counts = np.array(_check_stations(service_rates, servers, visits=visits), dtype=float)
    if min(visits) == 0:
        raise InputError("every station of a closed network needs visits above 0")
    demands = np.array(visits, dtype=float) / np.array(service_rates, dtype=float)
    several = bool(((counts > 1) & (counts < customers)).any())
    rounds, present = (_convolve if several else _recur)(int(customers), demands, counts)
    states = []
    for index, rate in enumerate(service_rates):
        flow = rounds * visits[index]
        wait = max(0.0, float(present[index]) / flow - 1 / rate)
        state = by_littles_law(flow, wait, 1 / rate, float(counts[index]))
        if counts[index] >= customers:
            state = attrs.evolve(state, wait=0.0, queue_length=0.0)
        states.append(state)
    return states


def _recur(customers: int, demands: Vector, servers: Vector) -> tuple[float, Vector]:
    """Add customers one by one: each finds the network as it was without them."""
    queues = servers == 1
    present = np.zeros(len(demands))
    rounds = 0.0
    for population in range(1, customers + 1):
        residence = demands * (1 + present * queues)
        rounds = population / float(residence.sum())
        present = rounds * residence
    return rounds, present


def _convolve(customers: int, demands: Vector, servers: Vector) -> tuple[float, Vector]:
    """Sum the product form in logarithms.

    With several servers the recursion takes differences of probabilities, and loses every
    digit within a few hundred customers.
    """
    levels = np.arange(customers + 1)
    weights = [
        np.concatenate([[0.0], np.cumsum(np.log(demand / np.minimum(levels[1:], count)))])
        for demand, count in zip(demands, servers, strict=True)
    ]
    before = [np.where(levels == 0, 0.0, -np.inf)]
    for weight in weights:
        before.append(_join(before[-1], weight))
    total = before[-1]
    after = before[0]
    present = np.zeros(len(weights))
    for index in reversed(range(len(weights))):
        others = _join(before[index], after)
        present[index] = np.exp(weights[index] + others[::-1] - total[-1]) @ levels
        after = _join(after, weights[index])
    return math.exp(total[-2] - total[-1]), present


def _join(left: Vector, right: Vector) -> Vector:
    return np.array([np.logaddexp.reduce(left[: n + 1] + right[n::-1]) for n in range(len(left))])


def _check_stations(
    service_rates: Sequence[float], servers: Sequence[float] | None, **amounts: Sequence[float]
) -> Sequence[float]:
    size = len(service_rates)
    if size == 0:
        raise InputError("a network needs at least one station")
    servers = [1] * size if servers is None else servers
    for name, values in {"servers": servers, **amounts}.items():
        if len(values) != size:
            raise InputError(f"{name} has {len(values)} entries for {size} stations")
    for index in range(size):
        check_amount(f"service_rates[{index}]", service_rates[index])
        check_count(f"servers[{index}]", servers[index])
        for name, values in amounts.items():
            check_amount(f"{name}[{index}]", values[index], zero=True)
    return servers
