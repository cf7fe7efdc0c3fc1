"""Scenario files, their expressions and their data files."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from actorsim.scenario.data.columns import arrival_log, column
    from actorsim.scenario.data.schedules import schedule
    from actorsim.scenario.loader import Scenario, load

__all__ = ["Scenario", "arrival_log", "column", "load", "schedule"]


def __getattr__(name: str) -> Any:
    # Most scenarios read no data file, and should not wait for the readers to be imported.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = {"Scenario": "loader", "load": "loader", "schedule": "data.schedules"}.get(
        name, "data.columns"
    )
    return getattr(importlib.import_module(f"{__name__}.{home}"), name)
