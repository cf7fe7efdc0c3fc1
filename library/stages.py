"""Several templates in a row or side by side, given as a number or as a list."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from actorsim import Composite, Duration, InputError, Port, Queue, Template

_MOST = 1_000_000


def templates(
    key: str,
    given: int | Sequence[Template],
    service: Duration | Mapping[str, Duration] | None,
    servers: float,
) -> Sequence[Template]:
    """Return the listed templates, or so many identical queues."""
    if not isinstance(given, int):
        if service is not None or servers != 1:
            raise InputError(f'"{key}" lists templates, which have their own service and servers')
        if not given:
            raise InputError(f"{key}: must not be empty")
        return given
    if given > _MOST:
        raise InputError(f"{key}: must be from 1 to {_MOST:,}, not {given}")
    if service is None:
        raise InputError(f'needs the setting "service", or a list of templates as "{key}"')
    return [Queue(service=service, servers=servers)] * given


def least_nodes(given: int | Sequence[Template]) -> int:
    """Count the nodes that `templates` stands for, at least."""
    if isinstance(given, int):
        return given
    return sum(each.least_nodes() if isinstance(each, Composite) else 1 for each in given)


def leading_to(template: Any, to: Port | None) -> Template:
    """Return a copy of a template whose port `to` is set."""
    if getattr(template, "to", "no such port") is not None:
        raise InputError(f'a {type(template).__name__} here needs a port "to", which is left open')
    return attrs.evolve(template, to=to)  # type: ignore[no-any-return]


def numbered(stem: str, count: int) -> list[str]:
    """Name parts `stem1`, `stem2` and so on."""
    return [f"{stem}{place}" for place in range(1, count + 1)]
