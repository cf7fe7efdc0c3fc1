"""Data files: CSV, TSV and xlsx, as people save them."""

from actorsim.scenario.data.columns import arrival_log, column

__all__ = ["arrival_log", "column"]
