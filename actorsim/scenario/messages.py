"""Naming the place of a mistake, and quoting what stood there."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from actorsim.errors import InputError
from actorsim.text import printable, quoted

__all__ = ["InputWarning", "located", "quoted", "warn"]


class InputWarning(UserWarning):
    """A file was read, but in a way that its author should confirm."""


def warn(message: str) -> None:
    warnings.warn(printable(message), InputWarning, stacklevel=2)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the message of any InputError."""
    try:
        yield
    except InputError as error:
        error.args = (f"{printable(place)} {error}",)
        raise
