"""Finding the best design: ranking and selection, after a search if there are many."""

from actorsim.analysis.search.result import SearchResult
from actorsim.analysis.search.run import optimise

optimize = optimise

__all__ = ["SearchResult", "optimise", "optimize"]
