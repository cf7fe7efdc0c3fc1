"""Streams that share one generator draw what NumPy's PCG64 gives each of them alone."""

import numpy as np
import pytest
from scipy import stats

import actorsim as sim
from actorsim.model.distributions import as_distribution
from actorsim.model.distributions.seeding import make_generator
from actorsim.model.distributions.streams import Seeds, Streams

BLOCKS = (64, 256)


@pytest.mark.parametrize(
    "distribution",
    [
        sim.exponential(mean=2),
        sim.uniform(1, 3),
        sim.gamma(mean=2, sd=3),
        sim.binomial(500, 0.3),
        sim.empirical([1, 2, 7]),  # which takes 32 bits at a time
    ],
    ids=repr,
)
def test_streams_that_take_turns_do_not_disturb_each_other(distribution):
    seeds = Seeds(7, 2)
    streams = {node: Streams(seeds, node).stream("service", distribution) for node in "abc"}
    drawn = [[stream.draw_value() for stream in streams.values()] for _ in range(sum(BLOCKS))]
    for node, values in zip(streams, zip(*drawn, strict=True), strict=True):
        random = make_generator("\0".join(["7", "2", node, "service"]))
        assert list(values) == [x for size in BLOCKS for x in distribution.sample(random, size)]


def test_a_foreign_distribution_goes_on_where_the_stream_had_got_to():
    first, second = sim.empirical(range(1000)), as_distribution(stats.randint(0, 1000))
    streams = Streams(Seeds(1, 1), "a")
    streams.stream("service", first).draw_value()
    stream = streams.stream("service", second)
    random = make_generator("\0".join(["1", "1", "a", "service"]))
    first.sample(random, 64)
    assert np.array_equal([stream.draw_value() for _ in range(64)], second.sample(random, 64))
