"""Expressions while a model runs."""

import math
import random

import attrs
import numpy as np
import pytest
from models import Outcome, network, one_queue
from scipy import stats

from actorsim import (
    Assign,
    Duration,
    Gate,
    Generator,
    InputError,
    Network,
    Process,
    Queue,
    Simulation,
    SimulationError,
    exponential,
    expression,
    load,
    on,
    sequence,
)


def values_of(text, size=1, times=None, seed=1, **attributes):
    """Work an expression out as an attribute of so many customers."""
    net = network(
        door=Generator(times=times or [0] * size, kind="a", attributes=attributes, to="set"),
        set=Assign(attributes={"result": expression(text)}, to="q"),
        q=Queue(service=0, servers=math.inf),
    )
    return [visit.customer.attributes["result"] for visit in Outcome(net, seed=seed).visits()]


def test_service_reads_the_line_without_its_own_customer():
    net = one_queue([0, 1, 1, 1], service=expression("2 + q.queue_length"))
    assert Outcome(net).left() == [2, 6, 9, 11]


def test_an_expression_reads_the_customer_and_the_clock():
    text = "customer.priority + 10 * customer.age + 100 * customer.id + 1000 * now"
    net = one_queue([1, 2], priority=3, service=expression(f"({text}) / 1000"))
    first = 1 + 1.103
    second = first + (3 + 10 * (first - 2) + 200 + 1000 * first) / 1000
    assert Outcome(net).left() == pytest.approx([first, second])


def test_a_level_of_a_count_is_the_sum_of_its_nodes():
    net = Network()
    net.add("desks", Queue(service=9), count=2)
    net.add("a", Generator(times=[0, 0], to="desks[0]"))
    net.add("b", Generator(times=[0], to="desks[1]"))
    net.add("door", Generator(times=[1], to="q"))
    net.add("q", Queue(service=expression("10 * desks.in_system + desks[0].in_system")))
    assert Outcome(net).left() == [33]


def random_text(chance, depth):
    """Write arithmetic that Python reads in the same way."""
    if depth == 0:
        return chance.choice(["customer.x", "customer.y", "2", "0.5", "3"])
    a, b, c = (random_text(chance, chance.randrange(depth)) for _ in range(3))
    sign = chance.choice(["<", "<=", "==", "!=", ">=", ">"])
    return chance.choice(
        [
            f"({a} {chance.choice('+-*')} {b})",
            f"({a} {chance.choice(['/', '//', '%'])} {chance.choice(['4', '-2', 'customer.y'])})",
            f"{chance.choice(['min', 'max'])}({a}, {b}, {c})",
            f"{chance.choice(['abs', 'floor', 'ceil', 'round', '-'])}({a})",
            f"({a} if {b} {sign} {c} else {b})",
            f"({a} if not {a} < {b} <= {c} or {c} in [2, {a}] and {b} {sign} 1 else {c})",
            f"({a}) ** 2",
        ]
    )


def test_arithmetic_and_logic_agree_with_python():
    chance = random.Random(1)
    for _ in range(150):
        text = f"customer.x + {random_text(chance, 4)}"
        x = chance.choice([-2.5, 0, 2, 3.5])
        names = {"floor": math.floor, "ceil": math.ceil, "x": x, "y": 0.5}
        assert values_of(text, x=x, y=0.5) == [eval(text.replace("customer.", ""), names)], text


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sqrt(customer.x) + log(customer.x, 2) + log(exp(customer.x))", 8),
        ("round(customer.x / 3, 2)", 1.33),
        ("(customer.x * 0.3 / 4) // 0.1", 3),
        ("'big' if customer.x > 3 and customer.kind in ['a', 'b'] else 'small'", "big"),
        ("customer.kind != 'a'", False),
        ("1 if customer.x > 9 and 1 / (customer.x - 4) > 0 else 2", 2),
        ("exponential(mean=customer.x - 4) + normal(customer.x, customer.x - 4)", 4),
        ("mixture([1, 2], [customer.x - 4, 5 - customer.x])", 2),
    ],
)
def test_an_expression_has_its_value(text, value):
    assert values_of(text, x=4) == [pytest.approx(value)]


@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("exponential(mean=customer.x)", stats.expon(scale=2)),
        ("exponential(rate=customer.x)", stats.expon(scale=0.5)),
        ("uniform(customer.x, 5)", stats.uniform(2, 3)),
        ("triangular(1, customer.x, 5)", stats.triang(0.25, 1, 4)),
        ("normal(customer.x, 3)", stats.norm(2, 3)),
        ("normal(customer.x, 1, low=1, high=2.5)", stats.truncnorm(-1, 0.5, 2)),
        ("lognormal(mean=customer.x, sd=2)", stats.lognorm(math.log(2) ** 0.5, scale=2**0.5)),
        ("weibull(shape=customer.x, scale=3)", stats.weibull_min(2, scale=3)),
        ("pareto(shape=3, scale=customer.x)", stats.pareto(3, scale=2)),
        ("gamma(mean=customer.x, sd=4)", stats.gamma(0.25, scale=8)),
        ("gamma(customer.x, scale=3)", stats.gamma(2, scale=3)),
        ("gamma(1.5, rate=customer.x)", stats.gamma(1.5, scale=0.5)),
        ("erlang(customer.x, mean=3)", stats.gamma(2, scale=1.5)),
        ("beta(customer.x, 3)", stats.beta(2, 3)),
        ("poisson(customer.x)", stats.poisson(2)),
        ("bernoulli(customer.x / 10)", stats.bernoulli(0.2)),
        ("binomial(customer.x, 0.3)", stats.binom(2, 0.3)),
        ("exponential(mean=1) + exponential(mean=1)", stats.gamma(2)),
        ("mixture([uniform(0, 1), uniform(1, 2 * customer.x)], [0.25, 0.75])", stats.uniform(0, 4)),
    ],
)
def test_a_random_term_has_its_distribution(text, exact):
    values = np.sort(values_of(text, 3000, x=2))
    below = np.searchsorted(values, values, side="right") / len(values)
    assert np.abs(below - exact.cdf(values)).max() < 1.95 / math.sqrt(len(values))  # at 0.1%


def test_each_distribution_has_its_own_stream():
    alone = np.array(values_of("uniform(0, 1)", 200))
    for other in ("poisson(3)", "binomial(9, 0.5)"):
        assert np.array(values_of(f"uniform(0, 1) + {other}", 200)) % 1 == pytest.approx(alone)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "customer.x - q.in_system - uniform(1, 1.5)",
            r"gave -2\.\d+, but must be 0 or more. It read customer.x = 0, q.in_system = 1, "
            r"uniform\(low=1, high=1.5\) = 1\.\d+\.$",
        ),
        ("4 / customer.x", r"4 / customer.x divides by zero. It read customer.x = 0\.$"),
        ("log(customer.x)", r"log\(customer.x\) has no value"),
        ("(customer.x - 1) ** 0.5", "has no value"),
        ("exp(1000 / (1 + 99 * customer.x))", "gave inf, but must be finite"),
        ("uniform(1, customer.x)", r"uniform: low \(1\) must not be above high \(0\)"),
        ("mixture([1, 2], [0.5, customer.x / 18])", "add up to 0.5, not 1"),
    ],
)
def test_a_failure_names_the_time_node_setting_customer_and_values(text, message):
    net = network(
        door=Generator(times=[0, 30_000], attributes={"x": sequence([9, 0])}, to="q"),
        q=Queue(service=expression(text)),
    )
    with pytest.raises(SimulationError, match=f"^t=30000: q, service for customer 2: .*{message}"):
        Outcome(net)


def test_a_customer_that_lacks_an_attribute_is_named():
    net = network(
        a=Generator(times=[0], attributes={"size": 1}, to="q"),
        b=Generator(times=[5], to="q"),
        q=Queue(service=expression("2 * customer.size")),
    )
    with pytest.raises(SimulationError, match='customer 2: the customer has no attribute "size"'):
        Outcome(net)


def test_a_batch_must_be_whole():
    with pytest.raises(SimulationError, match=r"door, batch: .*1\.5, but must be a whole number"):
        Outcome(network(door=Generator(times=[3], batch=expression("now / 2"))))


@pytest.mark.parametrize("gap", [expression("customer.id"), lambda customer: 1])
def test_a_setting_without_a_customer_cannot_read_one(gap):
    with pytest.raises(InputError, match=r"interarrival: .* needs a customer"):
        network(door=Generator(interarrival=gap))


def test_gaps_may_read_the_clock_and_end_with_their_sequence():
    door = Generator(interarrival=expression("now + sequence([1, 2, 3])"), to="q")
    assert Outcome(network(door=door, q=Queue(service=0))).left() == [1, 4, 11]


def test_a_function_of_the_customer_stands_for_an_expression():
    door = Generator(times=[0, 0], kind=lambda customer: f"k{customer.id}", to="q")
    net = network(door=door, q=Queue(service={"k1": 1, "*": lambda customer: 2 * customer.id}))
    assert Outcome(net).left() == [1, 5]
    with pytest.raises(SimulationError, match="is None, not a number"):
        Outcome(one_queue([0], service=lambda customer: None))


@attrs.define
class Oven(Process):
    bake: Duration
    heat: float = 3

    @on("customer")
    def put_in(self, signal):
        self.record("bake", self.draw(self.bake, signal.payload))
        self.dispose(signal.payload)


def test_a_custom_process_draws_from_an_expression_and_can_be_read():
    bake = expression("customer.id * oven.heat + sequence([1, 2])")
    net = network(door=Generator(times=[0, 1], to="oven"), oven=Oven(bake=bake))
    assert Outcome(net)["oven.bake.mean"] == (4 + 8) / 2


def test_attributes_and_kinds_in_a_file_may_be_expressions(tmp_path):
    (tmp_path / "model.toml").write_text("""
        time_unit = "min"
        parameters.base = 2
        [nodes.door]
        type = "Generator"
        times = [1, 61]
        kind = "'late' if now > 1 h else 'early'"
        to = "q"
        [nodes.door.attributes]
        stamp = "expression(now)"
        size = "2 * base"
        due = "customer.size + 30 s"
        t = "base"
        [nodes.q]
        type = "Queue"
        service = "customer.due"
        """)
    visits = Outcome(load(tmp_path / "model.toml").network).visits()
    assert [visit.customer.kind for visit in visits] == ["early", "late"]
    assert visits[1].customer.attributes == {"stamp": 61, "size": 4, "due": 4.5, "t": "base"}


def test_the_kind_and_the_priority_may_read_attributes_that_are_set_beside_them():
    door = Generator(
        times=[0, 0],
        kind=expression("'big' if customer.size > 2 else 'small'"),
        priority=expression("-customer.work"),
        attributes={
            "size": sequence([1, 3]),
            "work": {"big": 7, "small": 4},
            "rank": expression("customer.priority"),
        },
        to="q",
    )
    customers = [each.customer for each in Outcome(network(door=door, q=Queue(service=1))).visits()]
    assert [(x.kind, x.attributes["rank"]) for x in customers] == [("small", -4), ("big", -7)]


def test_a_copy_of_a_simulation_goes_on_alike():
    service = expression("gamma(mean=0.5 + 0.01 * q.in_system, sd=1) + 0.1 * beta(1 + now, 2)")
    net = network(
        door=Generator(interarrival=exponential(mean=1), to="q"), q=Queue(service=service)
    )
    simulation = Simulation(net)
    simulation.run(until=20)
    twin = simulation.copy()
    for each in (simulation, twin):
        each.run(until=60)
    assert twin.fingerprint == simulation.fingerprint


def passing_times(when, times, until=None, **options):
    net = network(
        door=Generator(times=times, to="gate"),
        gate=Gate(when=expression(when, time_unit="hours"), to="q"),
        q=Queue(service=0),
    )
    return Outcome(net, until, **options).left()


@pytest.mark.parametrize(
    ("when", "times", "passed"),
    [
        ("now >= 10", [1, 12], [10, 12]),
        ("now > 10", [1], [10.000000001]),
        ("now % 24 >= 8 and now % 24 < 17", [1, 17, 50], [8, 32, 56]),
        ("now % 1 day == 08:20", [9], [32.333333333]),
        ("now % 0.1 == 0", [0.25, 0.3], [0.3, 0.3]),
        ("customer.age >= 0.3", [0.1, 0.2], [0.4, 0.5]),
        ("now // 24 % 7 in [5, 6]", [1, 130], [120, 130]),
        ("10 - 2 * now <= 1", [0], [4.5]),
    ],
)
def test_a_gate_opens_the_instant_that_the_clock_turns_its_condition(when, times, passed):
    assert passing_times(when, times) == passed


def random_condition(chance):
    def line(depth):
        if depth == 0:
            return chance.choice(["now", "now", "(9 - now)", "2 * now", "now / 2", "3"])
        a, b = line(depth - 1), line(chance.randrange(depth))
        forms = [f"({a} + {b})", f"({a} - {b})", f"({a}) % 4", f"({a}) // 2", f"abs({a} - 5)"]
        forms += [f"min({a}, {b})", f"max({a}, {b})", f"floor({a})", f"ceil({a})", f"round({a})"]
        return chance.choice([*forms, f"({a} if now % 3 < 1 else {b})"])

    def test():
        return f"{line(2)} {chance.choice(['<', '<=', '==', '>=', '>'])} {chance.randrange(9)}"

    return chance.choice(["{} and {}", "{} or {}", "not ({} or {})"]).format(test(), test())


def test_no_opening_of_a_gate_is_missed():
    chance, step, waited = random.Random(2), 1 / 64, 0
    for _ in range(120):
        when = f"now >= 0 and ({random_condition(chance)})"
        code = compile(when, "condition", "eval")
        names = {"floor": math.floor, "ceil": math.ceil}
        ticks = (tick * step for tick in range(1, 20 * 64 + 1))
        first = next((now for now in ticks if eval(code, names, {"now": now})), None)
        passed = passing_times(when, [step], 20, resolution=step)
        assert passed == ([] if first is None else [first]), when
        waited += first is not None and first > step
    assert waited > 30


@pytest.mark.parametrize(
    ("when", "message"),
    [
        ("now > uniform(0, 1)", "is random"),
        ("now * now > 2", "foreseen"),
        ("1 / now < 2", "foreseen"),
    ],
)
def test_a_condition_whose_time_cannot_be_foreseen_is_refused_at_a_gate(when, message):
    with pytest.raises(InputError, match=rf"\[nodes.gate\] when: .*{message}"):
        network(gate=Gate(when=expression(when)))
