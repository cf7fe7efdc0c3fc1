"""Giving customers their kind, priority and attributes: for Generator and Assign."""

from typing import Any

from actorsim.kernel.signal import Signal
from actorsim.model.distributions import choice
from actorsim.model.distributions.streams import Streams
from actorsim.parts.customer import Customer
from actorsim.parts.draws import Draws
from actorsim.parts.node import Node


class Labeller:
    """Draws the kind first, since priority and attributes may be tables by kind."""

    def __init__(self, streams: Streams, template: Any) -> None:
        kind = template.kind
        if isinstance(kind, dict):
            kind = choice(list(kind), list(kind.values()))
        self.kind = None if kind is None else Draws(streams, "kind", kind)
        self.priority = None
        if template.priority is not None:
            self.priority = Draws(streams, "priority", template.priority)
        self.attributes = {
            name: Draws(streams, f"attributes[{name}]", source)
            for name, source in (template.attributes or {}).items()
        }

    def label(self, customer: Customer) -> None:
        if self.kind is not None:
            kind = self.kind.value(customer)
            if type(kind) is str and kind:
                customer.label = kind
            else:
                customer.kind = kind  # which checks it
        if self.priority is not None:
            priority = self.priority.value(customer)
            if type(priority) is int:
                customer.rank = priority
            else:
                customer.priority = priority
        if self.attributes:
            for name, draws in self.attributes.items():
                customer.attributes[name] = draws.value(customer)


class Relabeller(Node):
    """The core of Assign."""

    def prepare(self) -> None:
        self.labeller = Labeller(self.streams, self.process)
        self.count = self.ledger.count("count")

    def connect(self) -> None:
        self.to = self.port(self.process.to)

    def take(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        self.labeller.label(customer)
        self.count.value += 1
        self.relay(self.to, customer, self.offer_of(signal))
