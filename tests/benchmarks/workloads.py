"""What every simulator is asked to do, and the exact answers that it must give."""

import math
import time
from typing import NamedTuple


class Run(NamedTuple):
    services: float
    seconds: float
    answer: float


def timed(function):
    """Return the processor time that a call takes."""
    began = time.process_time()
    function()
    return time.process_time() - began


# Lines: arrivals at rate 1. The answer is the mean wait at the first queue.
SERVICE = 0.8
LINE_WAIT = SERVICE**2 / (1 - SERVICE)

# Priorities: two classes at rate 0.45 each, service rate 1, preemption with resume. The low
# class has a mean patience of 5. The answer is the mean time in the node of the high class.
CLASS_RATE = 0.45
PATIENCE = 5
HIGH_SOJOURN = 1 / (1 - CLASS_RATE)

# Blocking: three servers of rate 1 in a row, with 2 waiting places each. Arrivals at rate 1 are
# lost when the first is full. The answer is the throughput.
ROOM = 2

# Jackson: ten nodes of rate 1, each with arrivals at rate 0.2. A customer goes to each of the next
# three with chance 0.25, or leaves. The answer is the mean wait at any node.
NODES = 10
ROUTING = [[0.25 * (1 <= (j - i) % NODES <= 3) for j in range(NODES)] for i in range(NODES)]
JACKSON_WAIT = 0.8 / (1 - 0.8)

# Sensors: each sleeps for a mean of 20,000 and sends for 1. The answer is the share received.
SENSORS = 10_000
SLEEP = 20_000
RECEIVED = math.exp(-2 * SENSORS / SLEEP)

# Shared nurses: two rooms on one pool of three are M/M/3 at load 2/3. The answer is the mean wait.
NURSES_WAIT = 40 / 9

# Days of a model: the answer is the services a day, from the rates and the routes in its file.
BANK_DAY = BANK_SERVICES = 420
CLINIC_SERVICES = 200 * (0.15 * 3 + 0.85 * 3.6)
EMERGENCY_SERVICES = 128 * (0.92 + 1 + 0.35 + 1)

# One replication of busy_queue.toml.
BUSY_UNTIL, BUSY_WARMUP = 100_000, 2_000


def blocking_throughput():
    """Solve the line's Markov chain. A state has each node's count, and if it is blocked."""
    import numpy as np  # PyPy reads this file too, and has no NumPy

    full = ROOM + 1

    def leave(counts, blocked, node):
        counts[node] -= 1
        if node and blocked[node - 1]:
            blocked[node - 1] = False
            counts[node] += 1
            leave(counts, blocked, node - 1)

    def moves(state):
        if state[0][0] < full:
            yield (state[0][0] + 1, *state[0][1:]), state[1]
        for node in range(3):
            counts, blocked = map(list, state)
            if counts[node] and not blocked[node]:
                if node < 2 and counts[node + 1] == full:
                    blocked[node] = True
                else:
                    if node < 2:
                        counts[node + 1] += 1
                    leave(counts, blocked, node)
                yield tuple(counts), tuple(blocked)

    states = [((0, 0, 0), (False,) * 3)]
    for state in states:
        states += [other for other in dict.fromkeys(moves(state)) if other not in states]
    rates = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        for other in moves(state):
            rates[states.index(other), row] += 1
            rates[row, row] -= 1
    rates[0] = 1
    chances = np.linalg.solve(rates, np.eye(len(states))[0])
    return sum(chance for chance, state in zip(chances, states, strict=True) if state[0][2])
