"""What actorsim raises, and the suggestions that its messages end with."""

from collections.abc import Iterable


class ActorsimError(Exception):
    """The base of every error that actorsim raises on purpose."""


class InputError(ActorsimError, ValueError):
    """A model, setting or file was refused. The command line exits with status 2."""


class SimulationError(ActorsimError, RuntimeError):
    """A model failed while it ran. The command line exits with status 1."""

    time: float | None = None
    """The clock at the failure."""
    recent: tuple[str, ...] = ()
    """The last deliveries, oldest first, one line each."""
    user_traceback: str = ""
    """The traceback through the user's own code, as text so that it survives a worker."""
    replication: int | None = None
    """Which replication failed, counting from 1."""
    seed: int | None = None
    point: int | None = None
    """Which point of a sweep failed, counting from 1."""


class DeadlockError(SimulationError):
    """Nodes wait for each other in a cycle, so none of them can ever move again."""


def suggest(word: object, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known word, or else lists the first few."""
    import difflib

    choices = {choice.casefold(): choice for choice in known}
    if not choices:
        return ""
    for near in difflib.get_close_matches(str(word)[:100].casefold(), choices, n=1):
        return f'Did you mean "{choices[near]}"?'
    listed = list(choices.values())
    return f"Choose from: {', '.join(listed[:24])}{', ...' if len(listed) > 24 else '.'}"
