"""The `jobs` setting: how many local workers, and whether "auto" may use any."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence

from actorsim.errors import InputError
from actorsim.experiment.replication import Task
from actorsim.experiment.workers.pickling import is_users_own
from actorsim.model.annotations import fields_of
from actorsim.model.declarations import is_shipped
from actorsim.model.expressions.term import Term

AUTO = "auto"


def read_jobs(jobs: object) -> int | str:
    """Check a `jobs` setting."""
    if isinstance(jobs, str) and jobs.casefold() == AUTO:
        return AUTO
    if isinstance(jobs, bool) or not isinstance(jobs, int) or jobs < 1:
        raise InputError(f'jobs must be a whole number from 1, or "auto", not {jobs!r:.80}')
    return jobs


def worker_count(jobs: int | str) -> int:
    """Return how many workers to start: about one a core at most."""
    from loky import cpu_count  # It heeds a container's CPU quota, and Windows' limit of 61.

    cores: int = cpu_count()
    if isinstance(jobs, int):
        return min(jobs, max(2, cores))
    return max(1, min(cores, _copies_that_fit()))


def _copies_that_fit() -> int:
    """Return how many processes as large as this one fit into half the memory, where known."""
    if sys.platform == "win32":
        return sys.maxsize
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    size = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    try:
        with open("/sys/fs/cgroup/memory.max", encoding="ascii") as limit:
            memory = min(memory, int(limit.read()))
    except (OSError, ValueError):  # no container, or one with no limit
        pass
    return memory // 2 // max(1, size)


def outside_state(tasks: Sequence[Task]) -> str | None:
    """Return a digest of what the user's code can change outside its own replication.

    Each worker would have a copy of that, so a global random generator would give them all the
    same numbers. None means that the code has output, whose order workers would change.
    """
    code = _users_code(tasks)
    if not code:
        return ""
    from actorsim.experiment.storage.identity import digest_of_globals

    return digest_of_globals(code)


def _users_code(tasks: Sequence[Task]) -> list[object]:
    """List the user's process types, and the functions and objects given to built-in ones."""
    found: dict[int, object] = {}
    for task in tasks:
        for template in task.blueprint.nodes.values():
            cls = type(template)
            values = [getattr(template, field.name) for field in fields_of(cls)]
            found.update(
                (id(each), each) for each in (_code_in(values) if is_shipped(cls) else [cls])
            )
    return list(found.values())


def _code_in(values: Iterable[object]) -> Iterator[object]:
    for value in values:
        if value is None or isinstance(value, str | int | float):
            continue
        if isinstance(value, dict | list | tuple):
            yield from _code_in(value.values() if isinstance(value, dict) else value)
        elif isinstance(value, Term):
            yield from _code_in([value.operands, value.detail])
        elif callable(value) or is_users_own(sys.modules.get(type(value).__module__)):
            yield value
