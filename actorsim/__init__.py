"""A signal-passing simulator for queues, lines and networks."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from actorsim.version import VERSION as __version__

if TYPE_CHECKING:
    from actorsim import theory
    from actorsim.analysis.fitting import fit_arrivals, fit_distribution, fit_model, validate
    from actorsim.analysis.search import SearchResult, optimise, optimize
    from actorsim.errors import ActorsimError, DeadlockError, InputError, SimulationError
    from actorsim.experiment import Comparison, Estimate, Point, Result, run
    from actorsim.kernel import Limits, Observer, Signal, on
    from actorsim.model.distributions import (
        Distribution,
        attribute,
        bernoulli,
        beta,
        binomial,
        choice,
        constant,
        empirical,
        erlang,
        exponential,
        gamma,
        geometric,
        hyperexponential,
        lognormal,
        normal,
        pareto,
        poisson,
        sequence,
        triangular,
        uniform,
        weibull,
    )
    from actorsim.model.expressions import expression, mixture
    from actorsim.network import Composite, Network, Simulation
    from actorsim.nodes import (
        About,
        Acquire,
        ArrivalLog,
        Assign,
        Batch,
        Buffer,
        Customer,
        Delay,
        Duration,
        Fork,
        Gate,
        Generator,
        Interrupt,
        Itinerary,
        Join,
        Machine,
        Measure,
        Metric,
        Pool,
        Port,
        Process,
        Put,
        Queue,
        Release,
        Router,
        Sequential,
        Sink,
        Stock,
        Take,
        Template,
        Unbatch,
        Variable,
    )
    from actorsim.scenario import Scenario, arrival_log, column, load, schedule
    from actorsim.tracing import Trace, Tracer
    from actorsim.views.workbench.animation import animate

__all__ = [
    "About",
    "Acquire",
    "ActorsimError",
    "ArrivalLog",
    "Assign",
    "Batch",
    "Buffer",
    "Comparison",
    "Composite",
    "Customer",
    "DeadlockError",
    "Delay",
    "Distribution",
    "Duration",
    "Estimate",
    "Fork",
    "Gate",
    "Generator",
    "InputError",
    "Interrupt",
    "Itinerary",
    "Join",
    "Limits",
    "Machine",
    "Measure",
    "Metric",
    "Network",
    "Observer",
    "Point",
    "Pool",
    "Port",
    "Process",
    "Put",
    "Queue",
    "Release",
    "Result",
    "Router",
    "Scenario",
    "SearchResult",
    "Sequential",
    "Signal",
    "Simulation",
    "SimulationError",
    "Sink",
    "Stock",
    "Take",
    "Template",
    "Trace",
    "Tracer",
    "Unbatch",
    "Variable",
    "__version__",
    "animate",
    "arrival_log",
    "attribute",
    "bernoulli",
    "beta",
    "binomial",
    "choice",
    "column",
    "constant",
    "empirical",
    "erlang",
    "exponential",
    "expression",
    "fit_arrivals",
    "fit_distribution",
    "fit_model",
    "gamma",
    "geometric",
    "hyperexponential",
    "load",
    "lognormal",
    "mixture",
    "normal",
    "on",
    "optimise",
    "optimize",
    "pareto",
    "poisson",
    "run",
    "schedule",
    "sequence",
    "theory",
    "triangular",
    "uniform",
    "validate",
    "weibull",
]

# Loaded on first use and from the bottom up, so that a program pays only for what it needs.
_LAYERS = (
    "errors",
    "kernel",
    "model.distributions",
    "model.expressions",
    "nodes",
    "network",
    "experiment",
    "scenario",
    "tracing",
    "views.workbench.animation",
    "analysis.search",
    "analysis.fitting",
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "theory":
            return import_module("actorsim.theory")
        if name in __all__:
            for layer in _LAYERS:
                module = import_module(f"actorsim.{layer}")
                if hasattr(module, name):
                    globals()[name] = getattr(module, name)
                    return globals()[name]
        raise AttributeError(f"module 'actorsim' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
