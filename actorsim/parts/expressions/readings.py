"""The terms that read the clock, the customer and other nodes."""

import sys
from typing import TYPE_CHECKING, Any, Final, final

from actorsim.errors import SimulationError, suggest
from actorsim.model.expressions.term import CUSTOMER_FIELDS
from actorsim.native import compiled, hot, inline
from actorsim.parts.customer import Customer
from actorsim.parts.expressions.terms import RunningTerm
from actorsim.stats.level import Gauge, Level

if TYPE_CHECKING:
    from actorsim.parts.node import Node

# The places in CUSTOMER_FIELDS.
KIND: Final = 0
PRIORITY: Final = 1
AGE: Final = 2
STEP: Final = 3
ID: Final = 4


@compiled
@final
class ClockTerm(RunningTerm):
    def prepare(self) -> None:
        self.timed = True

    def number(self, customer: Customer | None) -> float:
        return self.owner.kernel.now


@compiled
class CustomerTerm(RunningTerm):
    """One of the customer's own figures, and the base of the other terms that need a customer."""

    field: int

    def prepare(self) -> None:
        self.field = CUSTOMER_FIELDS.index(self.source.detail)
        self.timed = self.field == AGE

    @inline
    def given(self, customer: Customer | None) -> Customer:
        if customer is None:
            problem = f"{self.source!r} needs a customer, and none is at hand here"
            raise self.owner.failure(problem, None)
        return customer

    def number(self, customer: Customer | None) -> float:
        whose = self.given(customer)
        if self.field == PRIORITY:
            return whose.rank
        if self.field == AGE:
            return self.owner.kernel.round(self.owner.kernel.now - whose.created)
        if self.field == STEP:
            return whose.step
        return whose.id if self.field == ID else whose.created

    def value(self, customer: Customer | None) -> Any:
        return self.given(customer).label if self.field == KIND else self.number(customer)


@compiled
@final
class AttributeTerm(CustomerTerm):
    name: str

    def prepare(self) -> None:
        self.name = sys.intern(str(self.source.detail))

    @hot
    def number(self, customer: Customer | None) -> float:
        value = self.value(customer)
        if type(value) is float and float(value) == float(value):
            return value
        return self.as_number(value, customer)

    @inline
    def value(self, customer: Customer | None) -> Any:
        attributes: dict[str, Any] | None = self.given(customer).extras
        value = None if attributes is None else attributes.get(self.name)
        if value is None and (attributes is None or self.name not in attributes):
            advice = suggest(self.name, attributes or ())
            problem = f'the customer has no attribute "{self.name}". {advice}'
            raise self.owner.failure(problem, customer)
        return value


@compiled
@final
class FunctionTerm(CustomerTerm):
    """A user's function of the customer."""

    function: Any

    def prepare(self) -> None:
        self.function = self.source.detail

    def number(self, customer: Customer | None) -> float:
        return self.as_number(self.value(customer), customer)

    def value(self, customer: Customer | None) -> Any:
        return self.function(self.given(customer))


@compiled
@final
class LevelTerm(RunningTerm):
    """The sum of a level over some nodes, which are looked up once they all exist."""

    only: Level | None  # if there is just one to read
    counts: list[Level]
    gauges: list[Gauge]
    others: "list[Node] | None"  # those that have to be asked

    def prepare(self) -> None:
        self.counts = []
        self.gauges = []

    def number(self, customer: Customer | None) -> float:
        return self._total(customer) if self.only is None else self.only.value

    def _total(self, customer: Customer | None) -> float:
        if self.others is None:
            self.others = _sort_out(self)
            if len(self.counts) == 1 and not (self.gauges or self.others):
                self.only = self.counts[0]
        total = 0.0
        for count in self.counts:
            total += count.value
        for gauge in self.gauges:
            total += gauge.value
        if self.others:
            try:
                return total + ask(self, self.others)
            except SimulationError as error:
                if not (self.counts or self.gauges):
                    raise self.owner.failure(str(error), customer) from None
        return total


def nodes_of(term: LevelTerm) -> "list[Node]":
    level = term.source.detail
    directory: Any = term.owner.kernel.directory
    names = level.parts or [str(level.node)]  # One made in a handler is not resolved yet.
    for name in names:
        if name not in directory:
            raise SimulationError(f'there is no node "{name}". {suggest(name, directory)}')
    return [directory[name] for name in names]


def _sort_out(term: LevelTerm) -> "list[Node]":
    """Note the levels that can be read directly, and return the nodes that have none."""
    figures = {node: node.find_level(term.source.detail.level) for node in nodes_of(term)}
    term.counts.extend(each for each in figures.values() if isinstance(each, Level))
    term.gauges.extend(each for each in figures.values() if isinstance(each, Gauge))
    return [node for node, figure in figures.items() if figure is None]


def ask(term: LevelTerm, nodes: "list[Node]") -> float:
    """Add up the level over those nodes that have it: a custom part of a composite need not."""
    answers = []
    for node in nodes:
        try:
            answers.append(node.level(term.source.detail.level))
        except SimulationError:
            if node is nodes[-1] and not answers:
                raise
    return float(sum(answers))
