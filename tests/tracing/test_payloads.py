import collections
import dataclasses
import enum
import json

import attrs
import numpy as np
import pytest

from actorsim.tracing.payloads import plain


class Colour(enum.IntEnum):
    RED = 1


class Bare:
    pass


class BadRepr:
    def __repr__(self):
        raise ZeroDivisionError


class BadTable(dict):
    def items(self):
        raise KeyError


@attrs.define
class Order:
    items: int
    password: str = attrs.field(default="secret", repr=False)


@dataclasses.dataclass
class Parcel:
    order: Order


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ((1, 2.5, "é", None, True), [1, 2.5, "é", None, True]),
        ([float("nan"), -float("inf"), np.float32("inf")], ["nan", "-inf", "inf"]),
        ([np.int8(3), np.float64(0.5), np.bool_(True), np.array(4)], [3, 0.5, True, 4]),
        (np.eye(2), [[1.0, 0.0], [0.0, 1.0]]),
        ({1: "a", "1": "b", (2, 3): "c"}, {"1": "a", "1'": "b", "(2, 3)": "c"}),
        ({"pear", "apple", "fig"}, ["apple", "fig", "pear"]),
        (Colour.RED, "Colour.RED"),
        (b"\xff", r"b'\xff'"),
        (Parcel(Order(2)), {"order": {"items": 2}}),
        (collections.namedtuple("Place", "x y")(1, 2), {"x": 1, "y": 2}),
        ([10**5000], ["<int of 16610 bits>"]),
        ([1, BadRepr()], [1, "<BadRepr: showing it raised ZeroDivisionError>"]),
        (BadTable(), "<BadTable: showing it raised KeyError>"),
    ],
    ids=range(13),
)
def test_any_value_becomes_strict_json(value, expected):
    assert json.dumps(plain(value), allow_nan=False) == json.dumps(expected)


def test_addresses_are_left_out_so_that_equal_runs_give_equal_traces():
    one, other = Bare(), Bare()
    assert plain(one) == plain(other) == f"<{__name__}.Bare object>"


def test_an_iterator_is_not_used_up():
    numbers = iter([1, 2])
    plain(numbers)
    assert list(numbers) == [1, 2]


def test_huge_and_circular_values_are_cut_short():
    ring = []
    ring.extend([ring] * 1000)
    for value in (ring, "x" * 10**6, np.zeros((1000, 1000)), dict.fromkeys(range(10**5))):
        text = json.dumps(plain(value))
        assert len(text) < 5000
        assert "..." in text
