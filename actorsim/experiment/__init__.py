"""Replications, sweeps and their results."""

from actorsim.experiment.comparison import Comparison
from actorsim.experiment.estimate import Estimate
from actorsim.experiment.point import Point
from actorsim.experiment.result import Result
from actorsim.experiment.runner import run

__all__ = ["Comparison", "Estimate", "Point", "Result", "run"]
