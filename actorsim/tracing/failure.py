"""What a failed run tells beside its message: what led up to it, and how to see it again."""

from actorsim.errors import SimulationError
from actorsim.text import printable

REPLAY_FILE = "failure.jsonl"

_RECENT = "The last deliveries:"
_REPLAY = "To replay it with a trace"


def annotate(error: SimulationError) -> None:
    """Add the last deliveries, and the way to replay the run, to a Python traceback."""
    strip_annotations(error)
    if error.recent:
        error.add_note("\n  ".join([_RECENT, *map(printable, error.recent)]))
    if error.replication is not None:
        point = "" if error.point is None else f", point={error.point}"
        tracer = f'Tracer("{REPLAY_FILE}", replication={error.replication}{point})'
        settings = f"seed={error.seed}, replications={error.replication}"
        error.add_note(f"{_REPLAY}, run again with {settings}, trace={tracer}")


def strip_annotations(error: BaseException) -> None:
    """Take back what `annotate` added, for the command line, which says it in its own way."""
    notes = getattr(error, "__notes__", [])
    notes[:] = [note for note in notes if not note.startswith((_RECENT, f"{_REPLAY}, run"))]


def add_replay_command(error: SimulationError, command: str) -> None:
    """Add the command that repeats the failure with a trace, and the one that explains it."""
    lines = [f"{_REPLAY}:", command, f"actorsim trace {REPLAY_FILE} --why last"]
    error.add_note("\n  ".join(lines))
