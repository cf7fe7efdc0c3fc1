"""Dates with a time of day, read only where they have one meaning.

General date parsers settle 01/02/2026 cell by cell and in silence. Here one order of day and
month has to fit the whole column, and be the only one that does.
"""

import re
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple

from actorsim.errors import InputError
from actorsim.model.expressions.units import DAY
from actorsim.scenario.data.digits import have_seconds, with_colons
from actorsim.scenario.data.durations import read_duration
from actorsim.scenario.data.options import Options
from actorsim.scenario.messages import quoted

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, 9)
}
_STAMP = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(?P<date>\d{1,4}(?P<mark>[-/.]) ?\d\d?(?P=mark) ?\d{1,4}\.?"
    r"|\d\d?(?:st|nd|rd|th|\.)?[- ][a-z]{3,9}\.?,?[- ]\d\d(?:\d\d)?"
    r"|[a-z]{3,9}\.? \d\d?(?:st|nd|rd|th)?,? \d{4}|\d{5,8}(?=[t_ ]\d|$))"
    r"(?:(?:[t_]|,? (?:at )?)"
    r"(?:(?P<time>\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.? ?m\.?)?)|(?P<digits>\d{1,6}))"
    r" ?(?P<zone>z|utc|gmt)?(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)?)?"
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)")
_ORDERS = ("dmy", "mdy", "ymd")


class Stamp(NamedTuple):
    """A timestamp taken apart, with its date still as written."""

    text: str
    day: str
    time: timedelta
    offset: timedelta | None
    digits: str | None = None
    """A time without colons, which only the whole column can settle."""


def split_stamp(text: str) -> Stamp | None:
    match = _STAMP.fullmatch(_COMPACT.sub(r"\1-\2-\3t\4:\5:\6", text.casefold()))
    if match is None:
        return None
    seconds = read_duration(match["time"] or "0:00", "h:m")
    if seconds is None or seconds > DAY or int(match["hours"] or 0) > 23:
        return None
    offset = None
    if match["zone"] or match["sign"]:
        offset = timedelta(hours=int(match["hours"] or 0), minutes=int(match["minutes"] or 0))
        offset = -offset if match["sign"] == "-" else offset
    time = timedelta(microseconds=round(seconds * 10**6))
    return Stamp(text, match["date"], time, offset, match["digits"])


def as_stamp(text: str, moment: datetime) -> Stamp:
    """Take apart a timestamp that has been read by other means."""
    time = moment - moment.replace(hour=0, minute=0, second=0, microsecond=0)
    return Stamp(text, moment.date().isoformat(), time, moment.utcoffset())


def follows_order(stamps: Iterable[Stamp], order: str | None) -> bool:
    """Whether the option `date_order` says anything of these dates."""
    fixed = re.compile(r"\d{4}\D|.*[a-z]{3}")
    return order == "ymd" or not all(map(fixed.match, {stamp.day for stamp in stamps}))


def resolve(stamps: Mapping[int, Stamp], options: Options) -> dict[int, datetime]:
    """Turn stamps by row into moments, either all with a UTC offset or all without."""
    days = _dates(stamps, options.date_order)
    zone = find_zone(options.timezone)
    digits = {stamp.digits for stamp in stamps.values() if stamp.digits}
    with_seconds = have_seconds(digits)
    settled = options.clock == "h:m" or any(len(text) > 2 for text in digits)
    moments = {}
    for row, stamp in stamps.items():
        try:
            if stamp.digits:
                if not settled:
                    raise InputError(
                        f"{quoted(stamp.text)} may end in an hour or in minutes. Add a format, "
                        "such as format='%Y-%m-%d %H'."
                    )
                stamp = _with_time(stamp, with_seconds)
            moments[row] = _moment(days[stamp.day], stamp, zone)
        except InputError as error:
            raise InputError(f"row {row}: {error}") from None
    by_kind = {moment.tzinfo is None: row for row, moment in reversed(moments.items())}
    if len(by_kind) == 2:
        raise InputError(
            f"row {by_kind[False]} has a UTC offset and row {by_kind[True]} has none. "
            "Say where the clock was, as in timezone='Europe/Paris' or timezone='UTC'."
        )
    return moments


def _with_time(stamp: Stamp, with_seconds: bool) -> Stamp:
    seconds = read_duration(with_colons(stamp.digits or "", with_seconds), "h:m")
    if seconds is None or seconds > DAY:
        raise InputError(f"{quoted(stamp.text)} does not end in a time of day")
    return stamp._replace(time=timedelta(seconds=int(seconds)))


def read_start(options: Options, first: datetime) -> datetime:
    """Read the option `start`. What it leaves out is taken from the earliest timestamp."""
    text = str(options.start)
    stamp = split_stamp(text) or split_stamp(f"{first.date().isoformat()} {text}")
    if stamp and stamp.digits:
        stamp = _with_time(stamp, have_seconds([stamp.digits])) if stamp.digits[2:] else None
    day = stamp and (_date(stamp.day, options.date_order or "ymd") or _date(stamp.day, "ymd"))
    if stamp is None or day is None:
        raise InputError(f"start={quoted(text)} is no timestamp. Write it as 2026-03-02 08:00.")
    start = _moment(day, stamp, find_zone(options.timezone) or first.tzinfo)
    if start.tzinfo and not first.tzinfo:
        raise InputError("start has a UTC offset and the column has none. Add timezone=.")
    return start


def find_zone(name: str | None) -> tzinfo | None:
    if name is None:
        return None
    if name.casefold() == "utc":
        return UTC
    import zoneinfo

    try:
        return zoneinfo.ZoneInfo(name)
    except (LookupError, ValueError, OSError, ImportError, TypeError):
        raise InputError(f"there is no timezone {quoted(name)}. One is 'Europe/Paris'.") from None


def _moment(day: date, stamp: Stamp, zone: tzinfo | None) -> datetime:
    moment = datetime(day.year, day.month, day.day) + stamp.time
    offset = stamp.offset
    if offset is None and zone is not None:
        offset = zone.utcoffset(moment)
        if offset != zone.utcoffset(moment.replace(fold=1)):
            raise InputError(
                f"{quoted(stamp.text)} came twice or never in {zone}, as the clocks changed. "
                "Write its UTC offset after it."
            )
    # A fixed offset, because Python subtracts two times in one zone by the wall clock.
    return moment if offset is None else moment.replace(tzinfo=timezone(offset))


def _dates(stamps: Mapping[int, Stamp], order: str | None) -> dict[str, date]:
    rows: dict[str, int] = {}
    for row, stamp in stamps.items():
        rows.setdefault(stamp.day, row)
    readings: dict[str, dict[str, date]] = {o: {} for o in ((order,) if order else _ORDERS)}
    for text, row in rows.items():
        days = {o: day for o in readings if (day := _date(text, o, chosen=bool(order)))}
        if not days:
            reason = "is no date"
            if any(_date(text, o) for o in _ORDERS):
                reason = "has day and month in another order than " + (order or "the rows above")
            raise InputError(f"row {row}: {quoted(stamps[row].text)} {reason}")
        readings = {o: readings[o] for o in days}
        for o, day in days.items():
            readings[o][text] = day
    for text, row in rows.items():
        if len({days[text] for days in readings.values()}) > 1:
            meanings = " and ".join(
                f"{days[text].day} {days[text]:%B %Y} with date_order='{o}'"
                for o, days in readings.items()
            )
            raise InputError(
                f"row {row}: {quoted(stamps[row].text)} is {meanings}. Add one of these options."
            )
    return next(iter(readings.values()))


def _date(text: str, order: str, *, chosen: bool = False) -> date | None:
    numbers = re.findall(r"\d+", text)
    if name := re.search(r"[a-z]{3,}", text):
        parts = {"d": numbers[0], "m": str(_MONTHS.get(name[0], 0)), "y": numbers[1]}
    elif text.isdigit():
        digits = text.zfill(8 if len(text) > 6 else 6)  # A spreadsheet drops a zero in front.
        parts = {}
        for letter in order:
            width = 4 if letter == "y" and len(text) > 6 else 2
            parts[letter], digits = digits[:width], digits[width:]
        if len(parts["y"]) == 4 and not parts["y"].startswith(("19", "20")):
            return None
    else:
        if len(numbers[0]) == 4:
            order = "ymd"
        elif "." in text and not chosen:
            order = "dmy"  # No country writes the month first with points.
        parts = dict(zip(order, numbers, strict=True))
    if len(parts["y"]) not in (2, 4):
        return None
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year += 2000 if year < 69 else 1900
    try:
        # The first and last years stand for "unknown" in databases.
        return date(year, int(parts["m"]), int(parts["d"])) if 1 < year < 9999 else None
    except ValueError:
        return None
