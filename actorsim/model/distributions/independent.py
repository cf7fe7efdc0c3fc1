"""The distributions whose draws are known to be independent of each other and of the model."""

from actorsim.model.distributions import (
    bounded,
    continuous,
    discrete,
    foreign,
    listed,
)

# A user's own distribution or an expression may remember earlier draws, or read the model.
INDEPENDENT = (
    *(continuous.Exponential, bounded.Uniform, bounded.Triangular, bounded.Normal),
    *(continuous.Lognormal, continuous.Gamma, continuous.Weibull, bounded.Beta),
    *(continuous.Pareto, continuous.Hyperexponential, foreign.SciPy),
    *(discrete.Binomial, discrete.Poisson, discrete.Geometric),
    *(listed.Choice, listed.Empirical, listed.Constant),
)
