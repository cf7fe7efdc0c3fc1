"""Reading users' annotations and signatures.

From Python 3.14 on, an annotation may name what is not yet defined, and reading it must not fail.
"""

import inspect
import sys
from collections.abc import Callable
from typing import Any


def own_annotations(cls: type) -> dict[str, Any]:
    """Return the annotations in a class's own body."""
    if sys.version_info >= (3, 14):
        import annotationlib

        return annotationlib.get_annotations(cls, format=annotationlib.Format.FORWARDREF)
    return inspect.get_annotations(cls)


def signature_of(function: Callable[..., Any]) -> inspect.Signature:
    """Return a function's signature."""
    if sys.version_info >= (3, 14):
        import annotationlib

        return inspect.signature(function, annotation_format=annotationlib.Format.FORWARDREF)
    return inspect.signature(function)
