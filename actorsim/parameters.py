"""The annotations of the built-in types' parameters, for users' own processes and templates."""

from actorsim.model.declarations import (
    Count,
    Duration,
    Patience,
    Port,
    Rate,
    Room,
    Share,
    Size,
    Staff,
    Time,
)

__all__ = [
    "Count",
    "Duration",
    "Patience",
    "Port",
    "Rate",
    "Room",
    "Share",
    "Size",
    "Staff",
    "Time",
]
