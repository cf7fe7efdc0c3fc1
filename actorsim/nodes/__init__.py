"""The reusable process types, and the base classes of users' own."""

from actorsim.model.about import About, Metric
from actorsim.model.declarations import Duration, Port, Template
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
from actorsim.nodes.process import Process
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
from actorsim.parts.customer import Customer
from actorsim.parts.visit import Visit

BUILT_IN: tuple[type[Process], ...] = (
    *(Generator, Queue, Sink, Measure, Router, Delay, Assign, Buffer, Machine),
    *(Fork, Join, Batch, Unbatch, Pool, Acquire, Release),
    *(Itinerary, Gate, Variable, Stock, Take, Put),
)

__all__ = [
    "BUILT_IN",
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
