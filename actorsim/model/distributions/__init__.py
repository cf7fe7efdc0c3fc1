"""What is drawn, and the streams that it is drawn from."""

from actorsim.model.distributions.base import FUNCTIONS, Distribution
from actorsim.model.distributions.bounded import beta, normal, triangular, uniform
from actorsim.model.distributions.continuous import (
    Exponential,
    erlang,
    exponential,
    gamma,
    hyperexponential,
    lognormal,
    pareto,
    weibull,
)
from actorsim.model.distributions.discrete import bernoulli, binomial, geometric, poisson
from actorsim.model.distributions.foreign import as_distribution
from actorsim.model.distributions.listed import (
    Attribute,
    Constant,
    Sequence,
    attribute,
    choice,
    constant,
    empirical,
    sequence,
)

__all__ = [
    "FUNCTIONS",
    "Attribute",
    "Constant",
    "Distribution",
    "Exponential",
    "Sequence",
    "as_distribution",
    "attribute",
    "bernoulli",
    "beta",
    "binomial",
    "choice",
    "constant",
    "empirical",
    "erlang",
    "exponential",
    "gamma",
    "geometric",
    "hyperexponential",
    "lognormal",
    "normal",
    "pareto",
    "poisson",
    "sequence",
    "triangular",
    "uniform",
    "weibull",
]
