"""The options that settle what a data file leaves open."""

import math
from collections.abc import Mapping
from typing import Any, Self

import attrs

from actorsim.errors import InputError, suggest
from actorsim.scenario.data.digits import COUNTS
from actorsim.scenario.messages import quoted

_CHOICES = {
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
    "clock": ("h:m", "m:s"),
    "delimiter": (",", ";", "|", "\t", " "),
}


@attrs.frozen(kw_only=True)
class Options:
    time_unit: str | None = None
    unit: str | None = None
    start: str | float | None = None
    timezone: str | None = None
    date_order: str | None = None
    clock: str | None = None
    format: str | None = None
    overnight: bool | None = None
    decimal: str | None = None
    missing: str | float | None = None
    sort_by: str | int | None = None
    delimiter: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    max_megabytes: float = 100

    @classmethod
    def check(cls, given: Mapping[str, Any]) -> Self:
        known = attrs.fields_dict(cls)
        values = {}
        for name, value in given.items():
            if name not in known:
                raise InputError(f"there is no option {quoted(name)}. {suggest(name, known)}")
            if value is not None:
                values[name] = _check(name, value)
        return cls(**values)


def _check(name: str, value: Any) -> Any:
    is_number = type(value) in (int, float) and math.isfinite(value)
    if name == "start" and hasattr(value, "isoformat"):
        return value.isoformat()
    if name == "start":
        fits, wanted = is_number or isinstance(value, str), "a number, or a time in quotes"
    elif name == "overnight":
        fits, wanted = isinstance(value, bool), "True or False"
    elif name == "max_megabytes":
        fits, wanted = is_number and 0 < value < 1e9, "a positive number"
    elif name == "missing":
        fits, wanted = is_number or value == "skip", "'skip' or a number"
    elif name == "sort_by":
        fits, wanted = isinstance(value, str) or type(value) is int, "a header or a place"
    elif name == "format":
        fits = isinstance(value, str) and (value in COUNTS or "%" in value) and len(value) < 100
        wanted = f"a pattern such as '%d%m%Y %H%M', or one of {', '.join(map(repr, COUNTS))}"
    elif name in _CHOICES:
        value = value.casefold().replace("\\t", "\t") if isinstance(value, str) else value
        fits, wanted = value in _CHOICES[name], " or ".join(map(repr, _CHOICES[name]))
    else:
        fits, wanted = isinstance(value, str), "text in quotes"
    if not fits:
        raise InputError(f"the option {name} must be {wanted}, not {quoted(value)}")
    return value
