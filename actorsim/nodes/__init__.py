"""The reusable process types, and the base classes of users' own."""

from actorsim.model.declarations import Duration, Port, Template
from actorsim.nodes.generator import ArrivalLog, Assign, Generator
from actorsim.nodes.grouping import Batch, Fork, Join, Unbatch
from actorsim.nodes.measuring import Measure, Sink
from actorsim.nodes.process import Process
from actorsim.nodes.production import Buffer, Machine
from actorsim.nodes.queue import Queue
from actorsim.nodes.resources import Acquire, Pool, Release
from actorsim.nodes.routing import Delay, Router
from actorsim.nodes.sequential import Sequential
from actorsim.parts.customer import Customer, Visit

BUILT_IN: tuple[type[Process], ...] = (
    *(Generator, Queue, Sink, Measure, Router, Delay, Assign, Buffer, Machine),
    *(Fork, Join, Batch, Unbatch, Pool, Acquire, Release),
)

__all__ = [
    "BUILT_IN",
    "Acquire",
    "ArrivalLog",
    "Assign",
    "Batch",
    "Buffer",
    "Customer",
    "Delay",
    "Duration",
    "Fork",
    "Generator",
    "Join",
    "Machine",
    "Measure",
    "Pool",
    "Port",
    "Process",
    "Queue",
    "Release",
    "Router",
    "Sequential",
    "Sink",
    "Template",
    "Unbatch",
    "Visit",
]
