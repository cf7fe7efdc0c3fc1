"""A network as plain nodes, checked and ready to be instantiated."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

import attrs

from actorsim.kernel import Limits
from actorsim.kernel.signal import stable_key
from actorsim.network.garbage import PausedCollector
from actorsim.nodes import Process
from actorsim.nodes.factory import ProcessFactory
from actorsim.nodes.internals import blocks, relays


@attrs.frozen(slots=False, eq=False, repr=False)
class Blueprint:
    """What a network stands for, once its composites and counts are expanded."""

    nodes: dict[str, Process]
    """Templates by full name. Their ports hold full names too."""
    edges: list[tuple[str, str, str]]
    """(sender, port, receiver)."""
    groups: dict[str, dict[str, Any]]
    """Each composite and count by name: its `sort`, `type` and direct `members`."""
    shared: tuple[Any, ...]
    """Mutable objects that were given to several templates, and so stay shared."""
    limits: Limits

    @cached_property
    def templates(self) -> dict[str, Process]:
        """Each template once, though a count shares it, by the name of its last node."""
        return dict({id(each): (name, each) for name, each in self.nodes.items()}.values())

    @cached_property
    def plan(self) -> list[tuple[str, int, ProcessFactory, bool, int]]:
        """For each node: its name, key and factory, whether it can block, and its depth."""
        with PausedCollector():
            return self._plan()

    def _plan(self) -> list[tuple[str, int, ProcessFactory, bool, int]]:
        shared = set(map(id, self.shared))
        depths = self._depths() if self._blocking else {}
        factories: dict[int, ProcessFactory] = {}
        for name, template in self.nodes.items():
            if id(template) not in factories:
                factories[id(template)] = ProcessFactory(name, template, shared)
        return [
            (
                name,
                stable_key(name),
                factories[id(template)],
                name in self._blocking,
                depths.get(name, 0),
            )
            for name, template in self.nodes.items()
        ]

    @cached_property
    def may_deadlock(self) -> bool:
        """Whether nodes that block can wait for each other in a cycle."""
        if not self._blocking:
            return False
        graph: defaultdict[str, list[str]] = defaultdict(list)
        for sender, _, receiver in self.edges:
            graph[receiver].append(sender)
        try:
            TopologicalSorter(graph).prepare()
        except CycleError:
            return True
        return False

    @cached_property
    def checked(self) -> dict[Any, Any]:
        """The checks that have been passed, so that each replication need not repeat them."""
        return {}

    @cached_property
    def _blocking(self) -> set[str]:
        found = {name for name, template in self.nodes.items() if blocks(template)}
        if not found:
            return found
        before = defaultdict(list)
        for sender, _, receiver in self.edges:
            if relays(self.nodes[sender]):
                before[receiver].append(sender)
        return set(reached(found, before))

    def _depths(self) -> dict[str, int]:
        """Number the nodes so that each comes after those downstream of it, cycles aside."""
        after = defaultdict(list)
        for sender, _, receiver in self.edges:
            after[sender].append(receiver)
        depths: dict[str, int] = {}
        seen = set()
        path = [("", iter(self.nodes))]
        while path:
            name = next(path[-1][1], None)
            if name is None:
                depths[path.pop()[0]] = len(depths)
            elif name not in seen:
                seen.add(name)
                path.append((name, iter(after[name])))
        return depths

    def __reduce__(self) -> tuple[Any, ...]:
        return Blueprint, attrs.astuple(self, recurse=False)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Blueprint":
        return self


def reached(starts: Iterable[Any], steps: Mapping[Any, Iterable[Any]]) -> dict[Any, None]:
    """Return, in order of finding, the starts and all that steps lead to from them."""
    found = dict.fromkeys(starts)
    unseen = list(found)
    while unseen:
        for name in steps.get(unseen.pop(), ()):
            if name not in found:
                found[name] = None
                unseen.append(name)
    return found
