"""Assign: new labels for the customers who pass."""

from collections.abc import Mapping, Sequence
from typing import Any, cast, final

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About
from actorsim.model.declarations import Number, Port
from actorsim.native import compiled
from actorsim.nodes import metrics
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.generator import Attributes, Kind, Priority, check_labels
from actorsim.nodes.process import Process, runs, shipped
from actorsim.nodes.variable import Variable, VariableNode
from actorsim.parts.draws import Draws
from actorsim.parts.labels import Labeller
from actorsim.parts.node import Node
from actorsim.stats.ledger import Count


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Assign(Receiver):
    """Changes the kind, priority or attributes of the customers who pass, or Variables."""

    kind: Kind = None
    """The new kind: a word, a table of probabilities by kind, or a distribution of words."""
    priority: Priority = None
    """The new priority: a number, a distribution, or a table by (new) kind."""
    attributes: Attributes = None
    """Attributes to set, by name: text, numbers, distributions, tables by (new) kind."""
    variables: Mapping[Port, Number | Mapping[str, Number]] | None = None
    """New values for Variables, by name. They are set last, in the order given."""
    to: Port | None = None
    """Where the customers go."""

    __about__ = About(
        metrics=[metrics.PASSED],
        arrivals="count",
        flows={"to": "count"},
        references="variables",
        theory="relabel",
    )

    _relays = True
    _yielding = ("variables",)

    def _check(self) -> None:
        if self.kind is None and self.priority is None and not (self.attributes or self.variables):
            raise InputError("changes nothing. Give kind, priority, attributes or variables.")
        check_labels(self)

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        for name in self.variables or ():
            if not isinstance(nodes[name], Variable):
                found = type(nodes[name]).__name__
                raise InputError(f"variables: {name} is a {found}, not a Variable")


@runs(Assign)
@compiled
@final
class AssignNode(Node):
    labeller: Labeller
    variables: list[VariableNode]
    values: list[Draws]
    count: Count
    to: Node | None

    def prepare(self) -> None:
        self.labeller = Labeller(self, self.process)
        self.count = self.ledger.count("count")

    def connect(self) -> None:
        settings: Assign = self.settings()
        self.to = self.port(settings.to)
        table = settings.variables or {}
        self.variables = [cast("Any", self.find(name)) for name in table]
        self.values = [Draws(self, f"variables[{name}]", table[name]) for name in table]

    @on("customer")
    def arrive(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        self.labeller.label(customer)
        for place in range(len(self.variables)):
            self.variables[place].assign(self.values[place].number(customer))
        self.count.value += 1
        self.relay(self.to, customer, signal, False)
