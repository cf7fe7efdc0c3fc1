"""Units of time and times of day, as numbers of a model's own `time_unit`."""

import re
from fractions import Fraction

from actorsim.errors import InputError, suggest
from actorsim.text import quoted

DAY = 86_400
UNITS = {
    name: Fraction(seconds)
    for names, seconds in {
        "nanoseconds nanosecond ns": "1e-9",
        "microseconds microsecond us μs": "1e-6",
        "milliseconds millisecond ms": "1e-3",
        "seconds second secs sec s": "1",
        "minutes minute mins min m": "60",
        "hours hour hrs hr h": "3600",
        "days day d": "86400",
        "weeks week w": "604800",
    }.items()
    for name in names.split()
}
"""The seconds in each unit."""

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAY = "|".join([*_WEEKDAYS, "tues", "thurs", *(day[:3] for day in _WEEKDAYS)])
TIME_OF_DAY = rf"(?i:(?:({_WEEKDAY})\s++)?(\d\d?):(\d\d)(?::(\d\d))?(?:\s*+([ap])m)?)(?!\w)"
"""The pattern of 08:00, 8:30 pm and Tue 08:00:30."""


def seconds_in(unit: str) -> Fraction:
    """Return the length of a unit, such as "min" or "hours"."""
    seconds = UNITS.get(unit.strip().casefold())
    if seconds is None:
        advice = suggest(unit, ("milliseconds", "seconds", "minutes", "hours", "days", "weeks"))
        raise InputError(f"cannot convert times to or from the unit {quoted(unit)}. {advice}")
    return seconds


def in_time_unit(seconds: Fraction, time_unit: str | None, written: str) -> Fraction:
    """Convert seconds to the model's unit. `written` is what the user wrote for them."""
    if time_unit is None:
        raise InputError(
            f"{quoted(written)} needs to know what one unit of time is. Give "
            'time_unit = "minutes" or another unit at the top of the scenario, or as an argument '
            "of expression()."
        )
    try:
        return seconds / seconds_in(time_unit)
    except InputError as error:
        raise InputError(f"{quoted(written)} needs another time_unit: {error}") from None


def plain(number: Fraction) -> float:
    """Return an int if the number is whole, since a count may be wanted, or else a float."""
    try:
        return int(number) if number.denominator == 1 and abs(number) < 2**53 else float(number)
    except OverflowError:
        raise InputError("a number is too large: the limit is 1e308") from None


def time_of_day(text: str, time_unit: str | None) -> float | None:
    """Read "08:00" or "Tue 08:00", where time 0 is Monday 00:00. Other text gives None."""
    match = re.fullmatch(TIME_OF_DAY, text.strip())
    if match is None:
        return None
    weekday, half = (match[1] or "mon")[:3].casefold(), (match[5] or "").casefold()
    hour, minute, second = (int(part or 0) for part in match.group(2, 3, 4))
    exists = minute < 60 and second < 60 and (not half or 1 <= hour <= 12)
    if half:
        hour = hour % 12 + 12 * (half == "p")
    seconds = 3600 * hour + 60 * minute + second
    if not exists or seconds > DAY:
        raise InputError(
            f"{quoted(text)} is no time of day. Write 00:00 to 24:00, a later day as "
            '"Tue 08:00", or a length of time as "1 h 30 min".'
        )
    seconds += DAY * [day[:3] for day in _WEEKDAYS].index(weekday)
    return plain(in_time_unit(Fraction(seconds), time_unit, text))
