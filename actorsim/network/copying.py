"""Copying a running simulation."""

import copy
import gc
from collections.abc import Sequence
from typing import Any, TypeVar

from actorsim import native
from actorsim.errors import SimulationError
from actorsim.kernel import Observer
from actorsim.kernel.observer import overrides
from actorsim.model.state import captives
from actorsim.nodes.internals import set_values, values_of
from actorsim.nodes.process import blank

S = TypeVar("S")


def copy_simulation(simulation: S, observers: Sequence[Observer]) -> S:
    """Copy every process, signal and stream, with other observers."""
    original: Any = simulation
    kernel, world = original._kernel, original._world
    nodes = list(dict.fromkeys([*world.nodes, *kernel.directory.values()]))
    running = [node.name for node in nodes if getattr(node, "steps", None) is not None]
    if running:
        raise SimulationError(
            f"this simulation can't be copied: {', '.join(running[:5])} "
            f"{'is a sequential process' if len(running) == 1 else 'are sequential processes'}, "
            "and Python can't copy a running generator. Write it with @on handlers."
        )
    if any(overrides(each, "visited") for each in observers) and world.visit_observers is None:
        raise SimulationError("a copy can report visits only if the original does")
    # Empty twins first: following ports from node to node would overflow the stack.
    memo: dict[int, Any] = {id(each): each for each in kernel.observers}
    memo[id(kernel.on_pulse)] = None
    parts = [*nodes, world, kernel]  # the kernel last, as its scheduler reads the signals
    for part in parts:
        cls: Any = type(part)
        memo[id(part)] = cls.__new__(cls)
    for node in nodes:
        for stream in node.streams.named.values():  # which knows its distribution by identity
            frozen = getattr(stream.distribution, "frozen", None)
            memo[id(frozen)] = frozen
        memo[id(node.process)] = blank(type(node.process))
    for node in nodes:
        twin = memo[id(node.process)]
        twin._bind(memo[id(node)])
        try:
            set_values(twin, copy.deepcopy(values_of(node.process), memo))
        except TypeError as error:
            raise SimulationError(f"the state of {node.name} can't be copied: {error}") from None
    for part in parts:
        try:
            native.copy_fields(memo[id(part)], part, memo)
        except TypeError as error:
            raise SimulationError(f"a pending signal's payload can't be copied: {error}") from None
    _check_functions(memo)
    twin = object.__new__(type(original))
    vars(twin).update(copy.deepcopy(vars(simulation), memo))
    twin._kernel.observe(observers)
    if world.visit_observers is not None:
        twin._world.visit_observers = [each for each in observers if overrides(each, "visited")]
        for node in nodes:
            memo[id(node)].choose_observers()
    for observer in observers:
        observer.began(twin)
    return twin  # type: ignore[no-any-return]


def _check_functions(memo: dict[int, Any]) -> None:
    """Refuse a closure, which the copy would share with the original, over what was copied."""
    for held in gc.get_referents(*memo.get(id(memo), ())):  # deepcopy lists its originals there
        for captive in captives(held):
            if memo.get(id(captive), captive) is not captive:
                name = getattr(held, "__qualname__", "a function")
                raise SimulationError(
                    f"this simulation can't be copied: {name} would still act on the original. "
                    "Keep a method of the process instead."
                )
