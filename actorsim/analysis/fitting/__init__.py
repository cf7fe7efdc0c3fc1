"""From data to a model: distributions, arrival rates, whole scenarios, and their validation."""

from actorsim.analysis.fitting.arrival_fit import fit_arrivals
from actorsim.analysis.fitting.column_fit import fit_distribution
from actorsim.analysis.fitting.model_fit import fit_model
from actorsim.analysis.fitting.validation import validate

__all__ = ["fit_arrivals", "fit_distribution", "fit_model", "validate"]
