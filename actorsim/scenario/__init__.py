"""Scenario files, their expressions and their data files."""

from actorsim.scenario.data import arrival_log, column

__all__ = ["arrival_log", "column"]
