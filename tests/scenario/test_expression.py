import math

import pytest

from actorsim.errors import InputError
from actorsim.scenario.parameters import Parameters


def uniform(low, high):
    return ("uniform", float(low), float(high))


def evaluate(text, **parameters):
    return Parameters(parameters, {"uniform": uniform}).evaluate(text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3", 7),
        ("-2 ** 2", -4),
        ("2 ** -1", 0.5),
        ("7 / 2", 3.5),
        ("6 / 2", 3),
        ("7 // 2 + 7 % 2", 4),
        ("  8 × 60\u00a0− 30\n", 450),
        ("Inf", math.inf),
        ("ceil(sqrt(10))", 4),
        ("max(1, min(5, 3))", 3),
        ("1 * exp(0)", 1.0),
        ("[[0, 2], (8 * 60, 0)]", [[0, 2], [480, 0]]),
        ("{'a': 1 + 1}", {"a": 2}),
        ("Uniform(0, HIGH=4)", ("uniform", 0, 4)),
        (r"'data\new.csv'", "data\\new.csv"),
        ("“log.csv”", "log.csv"),
        ("true", True),
    ],
)
def test_expression_has_its_value_and_type(text, value):
    result = evaluate(text)
    assert result == value
    assert type(result) is type(value)


def test_parameters_may_be_called_lambda_and_mu():
    assert evaluate("lambda / \u00b5", **{"lambda": 1, "\u00b5": 4}) == 0.25


def test_parameters_refer_to_each_other_in_any_order():
    assert evaluate("load", load="rate * work", rate="1 / 4", work=2) == 0.5


def test_circle_of_parameters_is_named():
    with pytest.raises(InputError, match="a depends on itself: a -> b -> a"):
        evaluate("a", a="b + 1", b="2 * a")


def test_mistake_in_a_parameter_is_reported_there():
    with pytest.raises(InputError, match=r'\[parameters\] gap: .* Did you mean "rate"'):
        evaluate("gap", gap="1/rat", rate=2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stuff", 'Did you mean "staff"'),
        ("unifrom(0, 1)", 'Did you mean "uniform"'),
        ("uniform(0, hihg=1)", 'Did you mean "high"'),
        ("uniform(0)", r"uniform\(low, high\): missing"),
        ("uniform(low=0, low=1)", "twice"),
        ("uniform", "brackets"),
        ("uniform(0,5, 1,5)", "decimals with a point"),
        ("uniform(0, high=1,5)", "decimals with a point"),
        ("1,5", "decimals with a point"),
        ("uniform('a', 1)", "wrong argument"),
        ("2 ^ 3", r"2 \*\* 3"),
        ("Exp(4)", "exponential"),
        ("1 / 0", "divides by zero"),
        ("inf - inf", "has no value"),
        ("(-8) ** 0.5", "has no value"),
        ("1e308 * 10", "too large"),
        ("1e999", "too large"),
        ("[1] * 3", "arithmetic is for numbers"),
        ("'a' + 'b'", "arithmetic is for numbers"),
        ("", "empty"),
        ("1 +", "cannot read"),
    ],
)
def test_mistake_gets_advice(text, message):
    with pytest.raises(InputError, match=message):
        evaluate(text, staff=3)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('math')",
        "open('file')",
        "staff.real",
        "[staff][0]",
        "[x for x in [1]]",
        "(lambda: 1)()",
        "(x := 1)",
        "f'{staff}'",
        "uniform(*[0, 1])",
        "uniform(**{'low': 0, 'high': 1})",
        "1 << 4",
        "2j",
        "...",
    ],
)
def test_python_beyond_arithmetic_is_refused(text):
    with pytest.raises(InputError):
        evaluate(text, staff=3)
