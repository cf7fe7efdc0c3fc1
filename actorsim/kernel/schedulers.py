"""The schedulers by name."""

from actorsim import native
from actorsim.errors import InputError, suggest
from actorsim.kernel.heapdict_scheduler import HeapdictScheduler
from actorsim.kernel.scheduler import Scheduler
from actorsim.kernel.single_scheduler import SingleScheduler

SCHEDULERS: dict[str, type[Scheduler]] = {"heapdict": HeapdictScheduler, "single": SingleScheduler}
DEFAULT_SCHEDULER = "compiled" if native.COMPILED else "heapdict"

if native.COMPILED:
    SCHEDULERS["compiled"] = native.UNIT.CompiledScheduler


def make_scheduler(name: str | None) -> Scheduler:
    """Make an empty scheduler; None stands for the default of this build."""
    chosen = DEFAULT_SCHEDULER if name is None else str(name).lower()
    if chosen in SCHEDULERS:
        return SCHEDULERS[chosen]()
    if chosen == "compiled":
        raise InputError(
            'the scheduler "compiled" is not in this build: install again with a C compiler '
            'at hand, or choose "heapdict"'
        )
    raise InputError(f'there is no scheduler "{name}". {suggest(name, SCHEDULERS)}')
