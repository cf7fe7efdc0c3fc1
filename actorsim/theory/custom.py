"""The nodes that a custom process may disturb, other than through its ports."""

import inspect
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from types import CodeType
from typing import Any

import numpy as np

from actorsim.model.about import about
from actorsim.model.declarations import names_in, shipped_base
from actorsim.nodes.internals import values_of
from actorsim.theory.traffic import Traffic

Figures = Iterable[tuple[str, Any]]
"""Each metric of a run, with its value in every replication."""


def disturbed(traffic: Traffic, figures: Figures | None) -> set[str]:
    """Find the nodes that custom code names or answers, and those that got stray customers."""
    blueprint = traffic.blueprint
    words = {
        id(template): set(_words(template))
        for name, template in blueprint.templates.items()
        if not traffic.nodes[name].type
    }
    if not words:
        return set()
    mentioned = set().union(*words.values())
    if figures is None or "stop" in mentioned:  # A run that stops itself is no fair sample.
        return set(blueprint.nodes)
    found = {name for name in blueprint.nodes if name in mentioned}
    for sender, _, receiver in blueprint.edges:
        if "sender" in words.get(id(blueprint.nodes[receiver]), ()):
            found.add(sender)
    return found | set(_with_strays(traffic, dict(figures)))


def _words(template: Any) -> Iterator[str]:
    """Yield the texts in a process's fields, and the texts and attributes in its own methods."""
    yield from names_in(list(values_of(template).values()))
    cls = type(template)
    codes = [
        method.__code__
        for name, method in inspect.getmembers(cls, inspect.isfunction)
        if method is not getattr(shipped_base(cls), name, None) and not name.startswith("__")
    ]
    for code in codes:
        yield from {"sender", "stop"}.intersection(code.co_names)
        yield from names_in(code.co_consts)
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]


def _with_strays(traffic: Traffic, counts: Mapping[str, Any]) -> Iterator[str]:
    """Yield the nodes that counted more customers than their wires brought."""
    nodes = traffic.blueprint.nodes
    brought: defaultdict[str, Any] = defaultdict(float)
    sent: defaultdict[str, Any] = defaultdict(float)
    for sender, port, receiver in dict.fromkeys(traffic.blueprint.edges):
        said = about(type(nodes[sender]))
        if port not in said.references:
            names = [name.replace("{}", receiver) for name in said.flows.get(port, ())]
            flow = sum(counts.get(f"{sender}.{name}", 0) for name in names) if names else math.inf
            brought[receiver] += flow
            sent[sender] += flow
    for name, template in nodes.items():
        said = about(type(template))
        if said.theory and said.role != "source":
            came = counts.get(f"{name}.{said.arrivals}")
            if came is None:  # It keeps no one, so as many came as went on or left.
                came = sent[name] + counts.get(f"{name}.left", 0)
            if np.any(came > brought[name]):
                yield name
