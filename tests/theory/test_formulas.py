import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from actorsim import theory
from actorsim.errors import InputError


def exact_shares(arrival_rate, death_rate, top):
    """Solve a birth-and-death chain in rational arithmetic."""
    weights = [Fraction(1)]
    for present in range(1, top + 1):
        weights.append(weights[-1] * arrival_rate / death_rate(present))
    total = sum(weights)
    return [weight / total for weight in weights]


def test_mm1_has_the_textbook_values():
    state = theory.mmc(0.25, 0.5)
    assert (state.wait, state.sojourn, state.in_system) == approx((2, 4, 1))
    assert (state.queue_length, state.utilisation, state.throughput) == approx((0.5, 0.5, 0.25))


def test_mmc_has_the_textbook_values():
    assert theory.mmc(0.2, 0.1, 3).wait == approx(4.44444, abs=1e-5)
    assert theory.mmc(1, 2, 3).sojourn == approx(0.503030, abs=1e-6)


def test_no_one_waits_for_unlimited_servers():
    state = theory.mmc(3, 0.5, math.inf)
    assert (state.wait, state.in_system) == (0, 6)


def test_limited_room_has_the_textbook_value():
    assert theory.mmc(9, 10, capacity=11).in_system == approx(4.27690, abs=1e-5)


def test_limited_room_at_a_load_of_one_is_equally_often_at_every_level():
    state = theory.mmc(1, 1, capacity=4)
    assert (state.in_system, state.loss, state.throughput) == approx((2, 0.2, 0.8))
    assert state.sojourn == approx(2.5)


def test_erlang_b_has_the_textbook_value():
    assert theory.erlang_b(10, 8) == approx(0.121661, abs=1e-6)
    assert theory.mmc(8, 1, 10, capacity=10).loss == approx(0.121661, abs=1e-6)


def test_erlang_a_has_the_textbook_values():
    state = theory.erlang_a(10, 1, 10, 0.5)
    assert (state.queue_length, state.abandonment) == approx((2.07826, 0.103913), abs=1e-5)


@pytest.mark.parametrize("arrival_rate", [0.1, 950, 5000])
def test_patience_as_long_as_service_makes_the_number_present_poisson(arrival_rate):
    assert theory.erlang_a(arrival_rate, 1, 1000, 1).in_system == approx(arrival_rate, rel=1e-9)


def test_nearly_endless_patience_gives_the_plain_queue():
    assert theory.erlang_a(0.9, 1, 1, 1e-12).wait == approx(9, rel=1e-6)


def test_a_thousand_servers_match_rational_arithmetic():
    lossy = exact_shares(980, lambda present: present, 1000)
    assert theory.erlang_b(1000, 980) == approx(float(lossy[-1]), rel=1e-11)

    shares = exact_shares(980, lambda present: min(present, 1000), 1100)
    waiting = sum(max(0, present - 1000) * share for present, share in enumerate(shares))
    state = theory.mmc(980, 1, 1000, capacity=1100)
    assert (state.queue_length, state.loss) == approx((float(waiting), float(shares[-1])), rel=1e-9)
    assert theory.mmc(980, 1, 1000).wait == approx(theory.mmc(980, 1, 1000, 5000).wait, rel=1e-9)


def test_constant_service_halves_the_wait():
    assert theory.mg1(0.9, 1, 1).wait == approx(9)
    assert theory.mg1(0.9, 1, 0).wait == approx(4.5)


def test_two_priority_classes_have_the_textbook_values():
    states = theory.priority([0.2, 0.6], [1, 1], [1, 1])
    assert [state.sojourn for state in states] == approx([2, 6])


def test_feedback_multiplies_the_flow_in_a_jackson_network():
    first, second, idle = theory.jackson([1, 0, 0], [[0, 1, 0], [0.5, 0, 0], [0, 0, 0]], [4, 3, 1])
    assert (first.throughput, first.in_system, second.in_system) == approx((2, 1, 2))
    assert idle.in_system == 0


def test_closed_network_has_the_textbook_values():
    _, first, second = theory.mva(10, [0.1, 1, 2], servers=[math.inf, 1, 1])
    assert first.throughput == approx(0.750875, abs=1e-6)
    assert (first.in_system, second.in_system) == approx((1.92953, 0.561723), abs=1e-5)


def test_closed_network_with_several_servers_matches_its_markov_chain():
    rates, servers, customers = [1.0, 0.7, 2.5], [2, 3, 1], 6
    states = [s for s in itertools.product(range(customers + 1), repeat=3) if sum(s) == customers]
    generator = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        for here in np.flatnonzero(state):
            after = list(state)
            after[here] -= 1
            after[(here + 1) % 3] += 1
            rate = rates[here] * min(state[here], servers[here])
            generator[row, states.index(tuple(after))] += rate
            generator[row, row] -= rate
    generator[:, 0] = 1
    shares = np.linalg.solve(generator.T, np.eye(len(states))[0])
    solved = theory.mva(customers, rates, servers=servers)
    assert [state.in_system for state in solved] == approx(shares @ np.array(states))


def test_closed_network_with_a_thousand_servers_matches_rational_arithmetic():
    customers, servers = 2050, 1000
    shares = [Fraction(1)]
    for present in range(1, customers + 1):
        shares.append(shares[-1] * (customers - present + 1) / min(present, servers))
    expected = sum(present * share for present, share in enumerate(shares)) / sum(shares)
    _, station = theory.mva(customers, [1, 1], servers=[math.inf, servers])
    assert station.in_system == approx(float(expected), rel=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theory.mmc(1, 1), "no steady state at a load of 1"),
        (lambda: theory.mg1(2, 1, 0), "no steady state at a load of 2"),
        (lambda: theory.mmc(-1, 1), "arrival_rate must be"),
        (lambda: theory.mmc(1, math.nan), "service_rate must be"),
        (lambda: theory.mmc(1, 2, 1.5), "servers must be a whole number"),
        (lambda: theory.mmc(1, 2, 3, capacity=2), "capacity must be a whole number of 3"),
        (lambda: theory.mmc(1, 2, capacity=10**12), "states"),
        (lambda: theory.priority([1], [1, 2], [0]), "every class"),
        (lambda: theory.jackson([1], [[1.0]], [5]), "never leave"),
        (lambda: theory.jackson([1], [[1.5]], [5]), "more than 1"),
        (lambda: theory.jackson([1], [[0.9]], [5]), "station 0: there is no steady state"),
        (lambda: theory.mva(3, [1, 1], visits=[1]), "visits has 1 entries for 2"),
    ],
)
def test_impossible_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
