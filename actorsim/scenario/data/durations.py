"""Durations such as 0:04:30, 1 h 30 min and PT4M30S."""

import re
from fractions import Fraction

from actorsim.errors import InputError
from actorsim.model.expressions.units import DAY, UNITS, seconds_in
from actorsim.scenario.messages import quoted

_AMOUNT = r"\d{1,15}(?:[.,]\d{1,20})?"
_PART = re.compile(rf"({_AMOUNT}) ?([^\W\d]+)\.?,? ?")
_ISO = re.compile(
    rf"p(?=.*\d)(?:({_AMOUNT})d)?(?:t(?:({_AMOUNT})h)?(?:({_AMOUNT})m)?(?:({_AMOUNT})s)?)?"
)
_CLOCK = re.compile(
    r"(?:(?P<days>\d{1,6}) days?,? )?(?P<first>\d{1,9}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?"
    r"(?P<fraction>[.,]\d{1,20})?(?: ?(?P<half>[ap])\.? ?m\.?)?"
)


def read_span(name: str, value: object, time_unit: str | None) -> float:
    """Read a setting that is a length of time: a number in `time_unit`, or text such as "1 h"."""
    span = value
    if isinstance(value, str):
        try:
            span = float(value)
        except ValueError:
            text = value.strip()[:100]
            seconds = UNITS.get(text.casefold()) or read_duration(text, "h:m")
            if seconds and time_unit is None:
                raise InputError(f"{name}={value!r} needs a unit of time to convert to") from None
            span = seconds and float(seconds / seconds_in(time_unit or ""))
    if isinstance(span, bool) or not isinstance(span, int | float) or not 0 < span < 1e300:
        raise InputError(f"{name} must be a length of time, such as '1 h', not {quoted(value)}")
    return float(span)


def read_duration(text: str, clock: str | None) -> Fraction | None:
    """Return the seconds in a duration, or since midnight. None means that it is neither."""
    text = text.casefold()
    if match := _CLOCK.fullmatch(text):
        return _read_clock(match, clock)
    if match := _ISO.fullmatch(text):
        parts = [(amount, unit) for amount, unit in zip(match.groups(), "dhms", strict=True)]
    elif not _PART.sub("", text):
        parts = _PART.findall(text)
    else:
        return None
    seconds = Fraction()
    for amount, unit in parts:
        if unit not in UNITS:
            return None
        if amount and re.fullmatch(r"[1-9]\d{0,2},\d{3}", amount):
            raise InputError(f"the comma in {quoted(text)} may mark decimals or thousands")
        seconds += Fraction((amount or "0").replace(",", ".")) * UNITS[unit]
    return seconds


def _read_clock(match: re.Match[str], clock: str | None) -> Fraction | None:
    first, second = int(match["first"]), int(match["second"])
    fraction = Fraction(match["fraction"].replace(",", ".")) if match["fraction"] else Fraction()
    if match["half"]:
        if not 1 <= first <= 12:
            return None
        first = first % 12 + 12 * (match["half"] == "p")
    if match["third"]:
        seconds = first * 3600 + second * 60 + int(match["third"]) + fraction
    elif match["half"] or match["days"] or (clock == "h:m"):
        seconds = first * 3600 + (second + fraction) * 60
    elif clock == "m:s" or match["fraction"]:
        seconds = first * 60 + second + fraction
    else:
        raise InputError(
            f"{quoted(match[0])} is hours and minutes with clock='h:m', and minutes and seconds "
            "with clock='m:s'. Add one of these options."
        )
    return seconds + int(match["days"] or 0) * DAY
