"""Giving customers their kind, priority and attributes: for Generator and Assign."""

import sys
from functools import lru_cache
from typing import Any, final

from actorsim.model.distributions import choice
from actorsim.model.expressions.tree import expressions_in
from actorsim.native import compiled, hot, inline
from actorsim.parts.customer import Customer
from actorsim.parts.draws import Draws
from actorsim.parts.node import Node


@lru_cache(maxsize=256)  # each replication asks again
def _choice_of(chances: tuple[tuple[str, float], ...]) -> Any:
    return choice([kind for kind, _ in chances], [chance for _, chance in chances])


@compiled
@final
class Labeller:
    """Draws the kind first, since priority and attributes may be tables by kind.

    An attribute that the kind or the priority reads is set before that, with those above it.
    """

    kind: Draws | None
    priority: Draws | None
    names: list[Any]
    attributes: list[Draws]
    before_kind: int
    before_priority: int

    def __init__(self, node: Node, template: Any) -> None:
        kind = template.kind
        if isinstance(kind, dict):
            kind = _choice_of(tuple(kind.items()))
        self.kind = None if kind is None else Draws(node, "kind", kind)
        if template.priority is not None:
            self.priority = Draws(node, "priority", template.priority)
        table = template.attributes or {}
        self.names = [sys.intern(str(name)) for name in table]  # which dicts find fastest
        self.attributes = [Draws(node, f"attributes[{name}]", table[name]) for name in table]
        if table:
            self.before_kind = _needed(kind, self.names)
            self.before_priority = max(self.before_kind, _needed(template.priority, self.names))

    @hot
    def label(self, customer: Customer) -> None:
        if self.before_kind:
            self._set_attributes(customer, 0, self.before_kind)
        if self.kind is not None:
            kind = self.kind.value(customer)
            if type(kind) is str and kind:
                customer.label = kind
            else:
                customer.kind = kind  # which checks it
        if self.priority is not None:
            self._set_attributes(customer, self.before_kind, self.before_priority)
            priority = self.priority.value(customer)
            if type(priority) is int:
                customer.rank = priority
            else:
                customer.priority = priority
        self._set_attributes(customer, self.before_priority, len(self.names))

    @inline
    def _set_attributes(self, customer: Customer, first: int, end: int) -> None:
        for place in range(first, end):
            value = self.attributes[place].value(customer)
            if customer.extras is None:
                customer.extras = {}
            customer.extras[self.names[place]] = value


def _needed(setting: Any, names: list[str]) -> int:
    """Count the attributes up to the last that a setting's expressions read."""
    read = [
        x.detail for each in expressions_in(setting) for x in each.walk() if x.op == "attribute"
    ]
    return max((place for place, name in enumerate(names, 1) if name in read), default=0)
