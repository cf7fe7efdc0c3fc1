"""Exact quantiles, whatever the shape of the values."""

import numpy as np
import pytest

from actorsim.stats.questions import Questions
from actorsim.stats.table import MetricTable
from actorsim.stats.tally import Tally

SHAPES = {
    "even": lambda random, size: random.random(size),
    "one huge value": lambda random, size: np.append(random.random(size - 1), 1e12),
    "few distinct": lambda random, size: random.integers(0, 3, size),
    "both signs": lambda random, size: random.normal(0, 1, size).round(1),
    "all equal": lambda random, size: np.full(size, 0.1),
    "an ulp apart": lambda random, size: 1 + random.integers(0, 2, size) * 2.0**-52,
    "tiny": lambda random, size: random.random(size) * 1e-310,
    "vast": lambda random, size: random.uniform(-1, 1, size) * 1.7e308,
}


@pytest.mark.parametrize("shape", SHAPES)
def test_quantiles_of_a_few_hundred_values_are_those_of_the_sorted_list(shape):
    random, table = np.random.default_rng(1), MetricTable(Questions())
    for size in (1, 2, 16, 17, 100, 512):
        values, tally = SHAPES[shape](random, size).tolist(), Tally()
        for value in values:
            tally.add(value)
        table.begin_row()
        tally.report(table.of_node("x"))
        table.end_row(True)
        figures = dict(zip(table.names, table.rows[-1], strict=True))
        for percent in (50, 95):
            assert figures[f"x..p{percent}"] == sorted(values)[-(-size * percent // 100) - 1]
