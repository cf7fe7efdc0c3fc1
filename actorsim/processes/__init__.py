"""The reusable process types, and the base classes of users' own."""

from actorsim.processes.customer import Customer, Visit
from actorsim.processes.declarations import Duration, Port, Template
from actorsim.processes.generator import ArrivalLog, Assign, Generator
from actorsim.processes.grouping import Batch, Fork, Join, Unbatch
from actorsim.processes.measuring import Measure, Sink
from actorsim.processes.process import Process
from actorsim.processes.production import Buffer, Machine
from actorsim.processes.queue import Queue
from actorsim.processes.resources import Acquire, Pool, Release
from actorsim.processes.routing import Delay, Router
from actorsim.processes.sequential import Sequential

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
