"""Exact results of queueing theory, to set beside simulated ones."""

from actorsim.theory.networks import jackson, mva
from actorsim.theory.stations import erlang_a, erlang_b, erlang_c, mg1, mmc, priority
from actorsim.theory.steady import SteadyState

__all__ = [
    "SteadyState",
    "erlang_a",
    "erlang_b",
    "erlang_c",
    "jackson",
    "mg1",
    "mmc",
    "mva",
    "priority",
]
