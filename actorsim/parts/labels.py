"""Giving customers their kind, priority and attributes: for Generator and Assign."""

from typing import Any, final

from actorsim.model.distributions import choice
from actorsim.native import compiled
from actorsim.parts.customer import Customer
from actorsim.parts.draws import Draws
from actorsim.parts.node import Node


@compiled
@final
class Labeller:
    """Draws the kind first, since priority and attributes may be tables by kind."""

    kind: Draws | None
    priority: Draws | None
    attributes: dict[str, Draws]

    def __init__(self, node: Node, template: Any) -> None:
        kind = template.kind
        if isinstance(kind, dict):
            kind = choice(list(kind), list(kind.values()))
        self.kind = None if kind is None else Draws(node, "kind", kind)
        if template.priority is not None:
            self.priority = Draws(node, "priority", template.priority)
        self.attributes = {
            name: Draws(node, f"attributes[{name}]", source)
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
            draws: Draws
            for name, draws in self.attributes.items():
                customer.attributes[name] = draws.value(customer)
