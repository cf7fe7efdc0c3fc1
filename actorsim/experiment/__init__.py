"""Replications, sweeps and their results."""

from actorsim.experiment.results.comparison import Comparison
from actorsim.experiment.results.estimate import Estimate
from actorsim.experiment.results.point import Point
from actorsim.experiment.results.result import Result
from actorsim.experiment.runner import run

__all__ = ["Comparison", "Estimate", "Point", "Result", "run"]
