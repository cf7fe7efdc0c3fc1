"""Exact steady states of one station with Poisson arrivals."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from actorsim.errors import InputError
from actorsim.theory.steady import (
    SteadyState,
    by_littles_law,
    check_amount,
    check_count,
    check_stable,
)

MOST_STATES = 2_000_000


def erlang_b(servers: int, offered_load: float) -> float:
    """Return the share of arrivals lost without a waiting room, for any service distribution.

    `offered_load` is the arrival rate times the mean service time.
    """
    check_count("servers", servers, endless=False)
    check_amount("offered_load", offered_load, zero=True)
    # The recursion stays within [0, 1], where powers and factorials would overflow.
    loss = 1.0
    for count in range(1, int(servers) + 1):
        loss = offered_load * loss / (count + offered_load * loss)
        if loss == 0:
            break
    return loss


def erlang_c(servers: int, offered_load: float) -> float:
    """Return the share of arrivals that have to wait at an M/M/c station."""
    loss = erlang_b(servers, offered_load)
    load = offered_load / servers
    check_stable(load)
    return loss / (1 - load * (1 - loss))


def mmc(
    arrival_rate: float, service_rate: float, servers: float = 1, capacity: float = math.inf
) -> SteadyState:
    """Solve M/M/c, or M/M/c/K with a `capacity`, which counts those in service too."""
    check_amount("arrival_rate", arrival_rate)
    check_amount("service_rate", service_rate)
    check_count("servers", servers)
    check_count("capacity", capacity, least=servers)
    if capacity < math.inf:
        return _birth_and_death(arrival_rate, service_rate, servers, 0.0, int(capacity))
    wait = 0.0
    if servers < math.inf:
        waiting = erlang_c(int(servers), arrival_rate / service_rate)
        wait = waiting / (servers * service_rate - arrival_rate)
    return by_littles_law(arrival_rate, wait, 1 / service_rate, servers)


def erlang_a(
    arrival_rate: float, service_rate: float, servers: int, patience_rate: float
) -> SteadyState:
    """Solve M/M/c where customers give up after an exponential time in line.

    `wait` and `sojourn` are means over everyone, those who give up included.
    """
    check_amount("arrival_rate", arrival_rate)
    check_amount("service_rate", service_rate)
    check_amount("patience_rate", patience_rate)
    check_count("servers", servers, endless=False)
    # Past its mode the line's length falls off at least as fast as a Poisson variable's.
    spare = servers * service_rate - arrival_rate
    tail = max(0.0, -spare / patience_rate) + 12 * math.sqrt(arrival_rate / patience_rate) + 60
    if spare > 0:
        tail = min(tail, 60 * servers * service_rate / spare)
    top = int(servers + tail)
    return _birth_and_death(arrival_rate, service_rate, servers, patience_rate, top)


def mg1(arrival_rate: float, service_mean: float, service_variance: float) -> SteadyState:
    """Solve M/G/1 by the Pollaczek-Khinchine formula."""
    return priority([arrival_rate], [service_mean], [service_variance])[0]


def priority(
    arrival_rates: Sequence[float],
    service_means: Sequence[float],
    service_variances: Sequence[float],
) -> list[SteadyState]:
    """Solve M/G/1 with priority classes and no preemption. The first class goes first."""
    if not len(arrival_rates) == len(service_means) == len(service_variances):
        raise InputError("give an arrival rate, a service mean and a variance for every class")
    classes = list(zip(arrival_rates, service_means, service_variances, strict=True))
    for rate, mean, variance in classes:
        check_amount("an arrival rate", rate)
        check_amount("a service mean", mean, zero=True)
        check_amount("a service variance", variance, zero=True)
    check_stable(sum(rate * mean for rate, mean, _ in classes))
    residual = sum(rate * (variance + mean * mean) for rate, mean, variance in classes) / 2
    states = []
    ahead = 0.0
    for rate, mean, _ in classes:
        wait = residual / ((1 - ahead) * (1 - ahead - rate * mean))
        states.append(by_littles_law(rate, wait, mean, 1))
        ahead += rate * mean
    return states


def _birth_and_death(
    arrival_rate: float, service_rate: float, servers: float, patience_rate: float, top: int
) -> SteadyState:
    if top > MOST_STATES:
        raise InputError(f"the station has {top:,} states; at most {MOST_STATES:,} can be solved")
    present = np.arange(top + 1, dtype=float)
    busy = np.minimum(present, servers)
    waiting = present - busy
    shares = _shares(arrival_rate, busy * service_rate + waiting * patience_rate)
    joining = arrival_rate * float(shares[:-1].sum())
    queue_length, in_service = float(shares @ waiting), float(shares @ busy)
    return SteadyState(
        wait=queue_length / joining,
        sojourn=(queue_length + in_service) / joining,
        queue_length=queue_length,
        in_system=queue_length + in_service,
        utilisation=in_service / servers,
        throughput=in_service * service_rate,
        loss=0.0 if patience_rate else float(shares[-1]),
        abandonment=queue_length * patience_rate / arrival_rate,
    )


def _shares(birth_rate: float, death_rates: NDArray[np.float64]) -> NDArray[np.float64]:
    # In logarithms, since the weights of 1,000 servers are far beyond a float.
    logs = np.concatenate([[0.0], np.cumsum(np.log(birth_rate / death_rates[1:]))])
    weights: NDArray[np.float64] = np.exp(logs - logs.max())
    return weights / float(weights.sum())
