"""Parameters that are tables, whose entries have to fit each other."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from actorsim import InputError


def check_names(key: str, names: Iterable[str], table: str, known: Collection[str]) -> None:
    """Refuse a name in one setting that another's table lacks."""
    for name in names:
        if name not in known:
            raise InputError(f'{key}: "{name}" is not in "{table}", which has: {", ".join(known)}')


def for_kind(key: str, value: Any, kind: str) -> Any:
    """Return a setting's value for one kind, where "*" in a table stands for all others."""
    if not isinstance(value, Mapping) or kind == "*":
        return value
    if kind not in value and "*" not in value:
        raise InputError(f'{key}: has no entry for the kind "{kind}". Add it, or "*".')
    return value.get(kind, value.get("*"))
