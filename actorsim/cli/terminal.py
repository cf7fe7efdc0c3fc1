"""Writing errors and warnings to a terminal, whatever characters it can show."""

import codecs
import contextlib
import errno
import io
import os
import sys
import unicodedata

from actorsim.errors import SimulationError
from actorsim.text import printable

_LOOKALIKES = {"±": "+/-", "×": "x", "−": "-", "–": "-", "→": "->", "←": "<-", "≈": "~", "─": "-"}
_HANDLER = "actorsim.spell"


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    char = error.object[error.start]
    # Dropping an accent could make two names look alike, so letters are written as escapes.
    plain = unicodedata.normalize("NFKC", char)
    fallback = plain if plain.isascii() else ascii(char)[1:-1]
    return _LOOKALIKES.get(char, fallback), error.start + 1


def tolerate_any_text() -> None:
    """Make the standard streams spell out what their encoding lacks, where they would raise."""
    codecs.register_error(_HANDLER, _spell)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # The shell has closed it.
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8", errors=_HANDLER))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def say(message: str) -> None:
    """Write a message to stderr, with any control characters from users' files made harmless."""
    # With stderr gone there is nobody to tell, and the exit status still counts.
    with contextlib.suppress(OSError):
        print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)


def show_warning(message: Warning | str, *_origin: object, **_more: object) -> None:
    say(f"warning: {message}")


def is_broken_pipe(error: BaseException) -> bool:
    """Tell whether an error means that the reader of our output has left."""
    # Windows reports that as an invalid argument, with no file name.
    invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or (invalid and sys.platform == "win32")


def describe_failure(error: BaseException) -> str:
    """Return all that the user should read about an error, including its notes."""
    lines = []
    message = str(error)
    if isinstance(error, SimulationError):
        if error.recent:
            lines += ["The last deliveries:", *(f"  {line}" for line in error.recent), ""]
        if error.user_traceback:
            lines += [error.user_traceback.rstrip(), ""]
        if error.replication is not None and f"replication {error.replication}" not in message:
            message += f" (replication {error.replication}, seed {error.seed})"
    elif isinstance(error, OSError):
        message = ": ".join(map(str, filter(None, [error.filename, error.strerror]))) or message
    elif isinstance(error, MemoryError):
        message = "out of memory"
    return "\n".join([*lines, f"error: {message}", *getattr(error, "__notes__", ())])
