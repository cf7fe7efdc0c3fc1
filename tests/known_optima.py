"""Exact answers to the problems on which the search is tested. Nothing here simulates."""

import itertools
import math

import numpy as np


def erlang_c_wait(servers, arrival_rate, service_mean):
    """The mean wait of M/M/c."""
    load = arrival_rate * service_mean
    if load >= servers:
        return math.inf
    last = load**servers / math.factorial(servers) * servers / (servers - load)
    waiting = last / (last + sum(load**k / math.factorial(k) for k in range(servers)))
    return waiting * service_mean / (servers - load)


def erlang_c_service_level(servers, arrival_rate, service_mean, within):
    """The share of M/M/c's customers who wait no longer than `within`."""
    spare = servers / service_mean - arrival_rate
    if spare <= 0:
        return 0.0
    return 1 - erlang_c_wait(servers, arrival_rate, service_mean) * spare * math.exp(
        -spare * within
    )


def line_throughput(rates, places):
    """Solve exponential machines in series that block after service; the first never starves.

    A state has, for each machine but the first, the parts at it, in its buffer, or finished and
    held by the machine before it.
    """
    tops = [room + 2 for room in places]
    states = [
        state
        for state in itertools.product(*(range(top + 1) for top in tops))
        if all(state[i - 1] or state[i] < tops[i] for i in range(1, len(tops)))
    ]
    index = {state: i for i, state in enumerate(states)}
    generator = np.zeros((len(states), len(states)))
    for state in states:
        for machine, rate in enumerate(rates):
            starved = machine > 0 and state[machine - 1] == 0
            blocked = machine < len(tops) and state[machine] == tops[machine]
            if starved or blocked:
                continue
            after = list(state)
            if machine < len(tops):
                after[machine] += 1
            # A part that can't move on stays on its machine. One that does may free those before.
            if machine == len(tops) or after[machine] < tops[machine]:
                before = machine - 1
                while before >= 0:
                    was_full = after[before] == tops[before]
                    after[before] -= 1
                    if not was_full:
                        break
                    before -= 1
            generator[index[state], index[tuple(after)]] += rate
    generator -= np.diag(generator.sum(axis=1))
    shares = _stationary(generator)
    return rates[-1] * sum(x for x, state in zip(shares, states, strict=True) if state[-1] > 0)


def inventory_profit(s, top):
    """The long-run profit per unit of time of scenarios/inventory.toml, as a semi-Markov process.

    A step starts with nothing on order, and lasts until the next customer, or until the delivery
    if that customer causes an order.
    """
    rate, lead, price, order_cost, item_cost, holding = 2, 2, 10, 20, 4, 0.5
    if s == 0:  # The stock is never below 0, so nothing is ever ordered.
        return 0.0
    levels = np.arange(top + 1)
    sale = np.zeros((top + 1, top + 1))
    for level, wanted in itertools.product(levels, range(1, 5)):
        sale[level, max(0, level - wanted)] += 0.25
    # Over the lead time: where the stock ends, and the time that it spends at each level.
    ends, stays = np.zeros_like(sale), np.zeros_like(sale)
    power, more = np.eye(top + 1), 1.0
    for customers in range(30):
        chance = math.exp(-rate * lead) * (rate * lead) ** customers / math.factorial(customers)
        more -= chance
        ends += chance * power
        stays += more / rate * power
        power = power @ sale
    ordering = price * (levels - ends @ levels) - holding * stays @ levels
    ordering -= order_cost + item_cost * (top - levels)
    onward = np.eye(top + 1)
    for level in range(s):
        onward[level] = 0
        onward[level, top - level :] = ends[level, : level + 1]
    low = levels < s
    profit = price * (levels - sale @ levels) - holding * levels / rate + sale @ (ordering * low)
    time = 1 / rate + lead * sale @ low
    shares = _stationary(sale @ onward - np.eye(top + 1))
    return float(shares @ profit / (shares @ time))


def _stationary(generator):
    equations = generator.T.copy()
    equations[-1] = 1
    return np.linalg.solve(equations, np.eye(len(equations))[-1])
