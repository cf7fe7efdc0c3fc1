"""A point's figures by period: which there are, and what to call a period."""

import math

from actorsim.experiment.results.estimate import Estimate
from actorsim.experiment.results.point import Point
from actorsim.model.expressions.units import DAY, UNITS

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def by_period(point: Point, name: str) -> dict[float, Estimate]:
    """Return a metric's estimate for the start of each period that has one."""
    questions = point.enquiry.questions
    found = {
        place * questions.period: point[name + label]
        for place, label in enumerate(questions.labels)
        if name + label in point
    }
    return {start: estimate for start, estimate in found.items() if estimate.observations}


def days_in_cycle(point: Point, time_unit: str | None) -> int | None:
    """Return 1 or 7 if the periods are those of a day or a week."""
    seconds = (point.settings.cycle or 0) * UNITS.get((time_unit or "").casefold(), 0)
    return next((days for days in (1, 7) if math.isclose(seconds, days * DAY)), None)


def clock(point: Point, time: float, time_unit: str | None) -> str:
    """Write a time as "08:00" in a day, as "Tue 08:00" in a week, and otherwise as a number."""
    days = days_in_cycle(point, time_unit)
    if days is None or point.settings.cycle is None:
        return f"{time:,.6g}"
    minutes = round(time / point.settings.cycle * days * 1440)
    if days == 1:
        return f"{minutes // 60:02}:{minutes % 60:02}"
    return f"{_WEEKDAYS[minutes // 1440 % 7]} {minutes // 60 % 24:02}:{minutes % 60:02}"
