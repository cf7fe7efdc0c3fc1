"""Times written as bare digits: 0930, Unix times and a spreadsheet's day numbers."""

import re
from collections.abc import Collection, Iterable
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from actorsim.errors import InputError


class TimeCount(NamedTuple):
    """A way of writing a timestamp as the time since a fixed day."""

    called: str
    unit: str
    seconds: Decimal
    zero: datetime
    low: float
    high: float
    """Between `low` and `high` lie the years that a log is likely to be from."""

    def moment(self, number: float) -> datetime:
        # A day number has too few digits for microseconds.
        step = 1000 if self.unit == "days" else 1
        steps = round(Decimal(repr(number)) * self.seconds * 10**6 / step)
        try:
            return self.zero + timedelta(microseconds=steps * step)
        except OverflowError:
            raise InputError(f"{number:.15g} is too large for {self.called}") from None


_UNIX = datetime(1970, 1, 1)
COUNTS = {
    "unix": TimeCount("Unix times", "seconds", Decimal(1), _UNIX, 3e8, 4e9),
    "unix_ms": TimeCount("Unix times", "milliseconds", Decimal("1e-3"), _UNIX, 3e11, 4e12),
    "unix_us": TimeCount("Unix times", "microseconds", Decimal("1e-6"), _UNIX, 3e14, 4e15),
    "unix_ns": TimeCount("Unix times", "nanoseconds", Decimal("1e-9"), _UNIX, 3e17, 4e18),
    "spreadsheet": TimeCount(
        "a spreadsheet's day numbers", "days", Decimal(86_400), datetime(1899, 12, 30), 3e4, 6e4
    ),
}
"""By the value of the option `format` that reads them."""
_PACKED_STAMP = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d([0-2]\d[0-5]\d([0-5]\d)?)?")


def likely_format(first: float, last: float) -> str | None:
    """Return the `format` that numbers in this range seem to be written in."""
    texts = f"{first:.15g}", f"{last:.15g}"
    if all(map(_PACKED_STAMP.fullmatch, texts)) and len(texts[0]) == len(texts[1]):
        return "%Y%m%d%H%M%S"[: len(texts[0]) - 2]
    return next((name for name, c in COUNTS.items() if c.low <= first and last <= c.high), None)


def with_colons(digits: str, with_seconds: bool) -> str:
    """Write 930 as 09:30. A spreadsheet drops the zeros in front."""
    digits = digits.zfill(6 if with_seconds else 4)
    return ":".join(digits[place : place + 2] for place in range(0, len(digits), 2))


def have_seconds(texts: Iterable[str]) -> bool:
    return any(len(text) > 4 for text in texts)


def could_be_clock_times(texts: Collection[str]) -> bool:
    """Whether a column of numbers is meant by the option `clock`, though some may be faulty."""
    if not all(text.isascii() and text.isdigit() and len(text) <= 6 for text in texts):
        return False
    return any(len(text) > 2 for text in texts)


def look_like_clock_times(texts: Collection[str]) -> bool:
    """Whether numbers are likelier times of day than amounts, with no option to say so."""
    if not could_be_clock_times(texts):
        return False
    seconds = have_seconds(texts)
    pattern = re.compile(r"([01]\d|2[0-3])(:[0-5]\d)+|24(:00)+")
    if not all(pattern.fullmatch(with_colons(text, seconds)) for text in texts):
        return False
    # Two in five amounts would end in 60 to 99.
    padded = any(text.startswith("0") and len(text) > 2 for text in texts)
    short = any(len(text) < (5 if seconds else 3) for text in texts)
    return padded or not (short or seconds) or len({text[-2:] for text in texts}) >= 15
