"""The reusable process types, and the base classes of users' own."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from actorsim.model.about import About, Metric
from actorsim.model.declarations import Duration, Port, Template
from actorsim.nodes.process import Process
from actorsim.parts.customer import Customer
from actorsim.parts.visit import Visit

if TYPE_CHECKING:
    from actorsim.nodes.acquire import Acquire
    from actorsim.nodes.assign import Assign
    from actorsim.nodes.batch import Batch
    from actorsim.nodes.buffer import Buffer
    from actorsim.nodes.delay import Delay
    from actorsim.nodes.fork import Fork
    from actorsim.nodes.gate import Gate
    from actorsim.nodes.generator import ArrivalLog, Generator
    from actorsim.nodes.itinerary import Itinerary
    from actorsim.nodes.join import Join
    from actorsim.nodes.machine import Machine
    from actorsim.nodes.measure import Measure
    from actorsim.nodes.pool import Pool
    from actorsim.nodes.put import Put
    from actorsim.nodes.queue import Queue
    from actorsim.nodes.release import Release
    from actorsim.nodes.router import Router
    from actorsim.nodes.sequential import Sequential
    from actorsim.nodes.sequential_node import Interrupt
    from actorsim.nodes.sink import Sink
    from actorsim.nodes.stock import Stock
    from actorsim.nodes.take import Take
    from actorsim.nodes.unbatch import Unbatch
    from actorsim.nodes.variable import Variable

    BUILT_IN: tuple[type[Process], ...]

TYPE_NAMES = (
    *("Generator", "Queue", "Sink", "Measure", "Router", "Delay", "Assign", "Buffer", "Machine"),
    *("Fork", "Join", "Batch", "Unbatch", "Pool", "Acquire", "Release"),
    *("Itinerary", "Gate", "Variable", "Stock", "Take", "Put"),
)
"""The built-in types, each in the file of its name. `BUILT_IN` has their classes."""

__all__ = [
    "BUILT_IN",
    "TYPE_NAMES",
    "About",
    "Acquire",
    "ArrivalLog",
    "Assign",
    "Batch",
    "Buffer",
    "Customer",
    "Delay",
    "Duration",
    "Fork",
    "Gate",
    "Generator",
    "Interrupt",
    "Itinerary",
    "Join",
    "Machine",
    "Measure",
    "Metric",
    "Pool",
    "Port",
    "Process",
    "Put",
    "Queue",
    "Release",
    "Router",
    "Sequential",
    "Sink",
    "Stock",
    "Take",
    "Template",
    "Unbatch",
    "Variable",
    "Visit",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        # A type is loaded on first use, so that a run waits only for those in its model.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        if name == "BUILT_IN":
            globals()[name] = tuple(map(__getattr__, TYPE_NAMES))
        else:
            file = {"ArrivalLog": "generator", "Interrupt": "sequential_node"}.get(name, name)
            globals()[name] = getattr(import_module(f"{__name__}.{file.lower()}"), name)
        return globals()[name]
