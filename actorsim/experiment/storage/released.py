"""The digest that actorsim 0.1.0 wrote of a model of built-in types, so that its folders resume.

It hashed each class's module, and its fields by their order. This table must never change.
"""

import hashlib
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import attrs
import numpy as np

_CLASSES = {
    "processes.generator": {
        "Generator": "interarrival times rates cycle replay batch limit opens closes kind priority "
        "attributes to",
        "Assign": "kind priority attributes to",
        "ArrivalLog": "times kinds priorities attributes _origin",
    },
    "processes.queue": {
        "Queue": "service servers capacity waiting_room when_full discipline preempt patience "
        "balk_at shifts cycle shift_end uptime repair to rejected reneged",
    },
    "processes.measuring": {"Sink": "", "Measure": "target interval quantity"},
    "processes.routing": {"Router": "to policy probabilities", "Delay": "delay to"},
    "processes.production": {
        "Buffer": "to capacity when_full discipline patience rejected reneged",
        "Machine": "service uptime repair shifts cycle shift_end to",
    },
    "processes.grouping": {
        "Fork": "to",
        "Join": "to incomplete",
        "Batch": "size timeout kind to",
        "Unbatch": "to",
    },
    "processes.resources": {
        "Pool": "size discipline",
        "Acquire": "pool amount to",
        "Release": "pool to",
    },
    "distributions.continuous": {
        "Exponential": "_mean",
        "Uniform": "low high",
        "Triangular": "low mode high",
        "Normal": "_mean sd low high",
        "Lognormal": "_mean sd",
        "Gamma": "shape scale",
        "Weibull": "shape scale",
        "Beta": "a b low high",
        "Pareto": "shape scale",
        "Hyperexponential": "means probabilities",
    },
    "distributions.discrete": {"Binomial": "n p", "Poisson": "_mean", "Geometric": "p"},
    "distributions.listed": {
        "Choice": "values probabilities",
        "Empirical": "values",
        "Sequence": "values cycle _origin",
        "Constant": "value",
        "Attribute": "name",
    },
    "experiment.settings": {
        "Settings": "until customers warmup drain replications batches precision max_replications "
        "seed confidence resolution scheduler sweep metrics baseline",
    },
    "stats.stopping": {"Precision": "amount relative"},
}
_BY_NAME = {
    name: (f"actorsim.{module}", fields.split())
    for module, classes in _CLASSES.items()
    for name, fields in classes.items()
}
_SIMPLE = (type(None), bool, int, float, str, PurePath, np.generic)


class _UnknownError(Exception):
    """The model holds something that the table lacks."""


def released_digest(model: object) -> str | None:
    """Return the digest of 0.1.0, or None for a model with anything but its types and fields."""
    try:
        return _digest(model)
    except _UnknownError:
        return None


def _digest(thing: Any) -> str:
    if isinstance(thing, _SIMPLE):
        return repr(thing)
    cls = type(thing)
    if isinstance(thing, list | tuple):
        return _hash(cls.__name__, *map(_digest, thing))
    if isinstance(thing, Mapping):
        return _hash(cls.__name__, *(_digest(part) for item in thing.items() for part in item))
    if cls.__name__ == "Origin":  # the rows of a data file, of which only the class counted
        module = "actorsim.scenario.data.columns"
        return _hash("Origin", _class(module, "Origin"), repr(f"<{module}.Origin object"))
    if cls.__name__ not in _BY_NAME or cls.__module__.partition(".")[0] != "actorsim":
        raise _UnknownError
    module, names = _BY_NAME[cls.__name__]
    for field in attrs.fields(cls):
        default = field.default.factory() if hasattr(field.default, "factory") else field.default
        if field.name not in names and getattr(thing, field.name) != default:
            raise _UnknownError
    values = [_digest(getattr(thing, name, None)) for name in names]
    return _hash(cls.__name__, _class(module, cls.__name__), *values)


def _class(module: str, name: str) -> str:
    return _hash("type", repr(module), repr(name))


def _hash(*parts: str) -> str:
    text = "\0".join(parts).encode("utf-8", "surrogatepass")
    return hashlib.blake2b(text, digest_size=16).hexdigest()
