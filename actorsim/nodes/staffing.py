"""The settings about servers and resources that several types share, and their checks."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from actorsim.errors import InputError
from actorsim.model.about import about
from actorsim.model.declarations import Duration, Port, Room, Staff, Time
from actorsim.nodes.builtin import check_calendar, check_drawable
from actorsim.nodes.process import Process
from actorsim.parts.resource import MOST_NUMBERED

Interruption = Literal["resume", "restart", "resample"]
ShiftEnd = Literal["finish", "resume", "restart", "resample"]
Shifts = Sequence[tuple[Time, Room]]
Requirements = Mapping[Port, Staff] | Sequence[Mapping[Port, Staff]]
Setup = Duration | Mapping[str, Duration | Mapping[str, Duration]]
SERVER_SETTINGS = ("needs", "setup", "uptime_counts", "repairer", "repair_priority")


def most_units(template: Any, size: float) -> float:
    """Return the highest staffing, from `shifts` or else `size`."""
    return size if template.shifts is None else max(row[1] for row in template.shifts)


def check_staffing(template: Any, size: float) -> None:
    """Refuse shifts and breakdowns that are given by halves."""
    check_calendar(template, "shifts")
    if template.shifts is None and template.shift_end != "finish":
        raise InputError('"shift_end" has no meaning without "shifts"')
    if (template.uptime is None) != (template.repair is None):
        raise InputError('breakdowns need both "uptime" and "repair"')
    check_drawable("uptime", template.uptime, positive=True)
    check_drawable("repair", template.repair)
    if template.uptime is not None and most_units(template, size) > MOST_NUMBERED:
        raise InputError(f'"uptime" needs a finite number of servers, at most {MOST_NUMBERED:,}')


def check_servers(template: Any, servers: float) -> None:
    """Check the settings that Queue and Machine have in common."""
    check_staffing(template, servers)
    check_needs(template.needs)
    if template.uptime is None and (template.repairer or template.uptime_counts != "clock"):
        name = "repairer" if template.repairer else "uptime_counts"
        raise InputError(f'"{name}" has no meaning without "uptime" and "repair"')
    if template.repairer is None and template.repair_priority:
        raise InputError('"repair_priority" has no meaning without "repairer"')
    if template.setup is not None and most_units(template, servers) > MOST_NUMBERED:
        raise InputError(
            f'"setup" is for each server\'s last kind, so give "servers", at most {MOST_NUMBERED:,}'
        )
    table = template.setup
    if (
        isinstance(table, Mapping)
        and len({isinstance(row, Mapping) for row in table.values()}) != 1
    ):
        raise InputError("setup: give a time for each new kind, or a table for each old kind")


def alternatives(needs: Any) -> list[Mapping[str, int]]:
    """List the tables of `needs`."""
    return [] if needs is None else [needs] if isinstance(needs, Mapping) else list(needs)


def check_needs(needs: Any) -> None:
    if needs is not None and not (needs and all(alternatives(needs))):
        raise InputError("needs: must name at least one Pool, as in { nurses = 1 }")


def pool_named(nodes: Mapping[str, Process], key: str, name: str, amount: float = 0) -> Any:
    """Return the Pool that a port names, if that can ever lend so much."""
    pool: Any = nodes[name]
    if about(pool._shipped).theory != "pool":
        raise InputError(f"{key}: {name} is a {type(pool).__name__}, not a Pool")
    most = most_units(pool, math.inf if pool.size is None else pool.size)
    if amount > most > 0:  # a Pool of 0 is the natural end of a sweep
        given = "amount" if key == "pool" else f"{key}: the amount"
        raise InputError(f"{given} ({amount}) is above the size of {name} ({most})")
    return pool


def pools_needed(nodes: Mapping[str, Process], needs: Any) -> list[Any]:
    """Check the Pools of `needs`, and return them."""
    tables = alternatives(needs)
    return [pool_named(nodes, "needs", name, table[name]) for table in tables for name in table]


def check_repairer(nodes: Mapping[str, Process], template: Any) -> None:
    if template.repairer is not None:
        pool = pool_named(nodes, "repairer", template.repairer)
        if template.repair_priority and pool.discipline != "priority":
            raise InputError(
                f'"repair_priority" has no effect unless {template.repairer} has '
                'discipline = "priority"'
            )
