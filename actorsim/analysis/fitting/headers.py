"""What the columns of a log of visits are called, by us and by other programs."""

from collections.abc import Mapping

from actorsim.errors import InputError, suggest
from actorsim.scenario.data.cells import Key
from actorsim.scenario.data.headers import Header, Heads, candidates
from actorsim.scenario.data.lines import SPACED
from actorsim.scenario.messages import quoted

# In order of preference. Letter case, spaces, hyphens and underscores don't count.
USUAL_NAMES = {
    "customer": "customer case:concept:name case_id case customer_id id_number patient patient_id "
    "job job_id order_id ticket call_id trace_id",
    "node": "node concept:name activity activity_name station task step queue event",
    "arrived": "arrived arrival arrival_time arrival_date arrived_at enabled_time enable_time "
    "enabled enabled_timestamp queued",
    "started": "started start start_time start_timestamp time:start service_start "
    "service_start_date started_at start_date begin",
    "finished": "finished end end_time end_timestamp complete_timestamp complete completed "
    "completion_time finish finish_time service_end service_end_date finished_at ended end_date "
    "time:complete time:end time:timestamp timestamp",
    "left": "left exit_date",
    "kind": "kind case:kind customer_class class customer_type case_type case:type type category",
    "outcome": "outcome record_type",
    "server": "server org:resource resource server_id agent",
    "transition": "lifecycle:transition lifecycle transition",
    "replication": "replication",
}
Roles = dict[str, list[Key]]
"""The columns that play each role. A date and a time of day may be two."""


def find_roles(heads: Heads, given: Mapping[str, Key]) -> Roles:
    for role in given:
        if role not in USUAL_NAMES:
            raise InputError(f"columns: {quoted(role)} is no role. {suggest(role, USUAL_NAMES)}")
    readings = [(header, _roles(header, given)) for header in candidates(heads)]
    if not any(any(header.cells) for header, _ in readings):
        raise InputError("is empty")
    header, roles = max(
        readings, key=lambda each: (len(each[1]), each[0].source not in SPACED, each[0].labels)
    )
    names = [cell[:40] for cell in header.cells if cell]
    for role, name in given.items():
        if name and role not in roles:
            raise InputError(f"has no column {quoted(name)}. {suggest(name, names)}")
    for role in ("finished", "started"):
        if role not in roles and not (role == "started" and "transition" in roles):
            raise InputError(
                f"has no column for when a service {role}. Name it, as in "
                f"columns={{'{role}': 'HEADER'}}. The columns are: {', '.join(names[:24])}."
            )
    return roles


def customer_column(heads: Heads, column: Key) -> Key | None:
    """Return the column of customers, if the table that has `column` is a log of visits."""
    for header in candidates(heads):
        if header.matches(column) and {"customer", "node"} <= (roles := _roles(header, {})).keys():
            return roles["customer"][0]
    return None


def _roles(header: Header, given: Mapping[str, Key]) -> Roles:
    roles: Roles = {}
    for role, name in given.items():
        parts: list[Key] = [name]
        if isinstance(name, str) and not header.matches(name):
            parts = [int(part) if part.isdecimal() else part for part in name.split("+")]
        if all(part and header.matches(part) for part in parts):
            roles[role] = parts
    taken = {header.matches(part)[0] for parts in roles.values() for part in parts}
    for role, names in USUAL_NAMES.items():
        if role in given:
            continue
        for name in names.split():
            if (places := header.matches(name)) and places[0] not in taken:
                roles[role] = [header.cells[places[0]]]
                taken.add(places[0])
                break
    return roles
