"""Naming the place of a mistake, and quoting what stood there."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from actorsim.errors import InputError
from actorsim.text import printable


class InputWarning(UserWarning):
    """A file was read, but in a way that its author should confirm."""


def warn(message: str) -> None:
    warnings.warn(printable(message), InputWarning, stacklevel=2)


def quoted(value: object, limit: int = 60) -> str:
    """Quote a user's text, shortened so that it can't flood the message."""
    text = str(value)
    return f'"{printable(text if len(text) <= limit else text[: limit - 3] + "...")}"'


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the message of any InputError."""
    try:
        yield
    except InputError as error:
        error.args = (f"{printable(place)} {error}",)
        raise
