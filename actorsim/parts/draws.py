"""Drawing for a customer, and finding the stream that a distribution belongs to."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any, Final, cast, final

from actorsim import native
from actorsim.errors import SimulationError, suggest
from actorsim.model.distributions import Attribute, Distribution, Sequence, as_distribution
from actorsim.model.distributions.streams import Stream, Streams
from actorsim.model.expressions import Expression
from actorsim.native import Footprint, compiled, hot, inline
from actorsim.parts.customer import Customer
from actorsim.parts.expressions.evaluation import Evaluation, nodes_read

if TYPE_CHECKING:
    from actorsim.parts.node import Node

_MOST_LOOSE: Final = 16  # distributions made up in a handler that get a stream of their own


@compiled
def for_kind(table: dict[Any, Any], name: str, kind: str | None, whose: Any) -> Any:
    """Look a kind up in a table, where "*" stands for every other kind."""
    found = table.get(kind)
    if found is not None or kind in table:
        return found
    if "*" in table:
        return table["*"]
    raise _missing_kind(table, name, kind, whose)


@compiled
@final
class KindTable:
    """A setting that is a table by kind."""

    memo: list[Any] | None  # of `entries`
    entries: dict[Any, Any]
    name: str

    def __init__(self, name: str, entries: dict[Any, Any]) -> None:
        self.name = name
        self.entries = entries

    @inline
    def of(self, customer: Customer) -> Any:
        """Return the entry for a customer's kind."""
        found = native.recall(self.memo, customer.label)
        if found is None:
            found = for_kind(self.entries, self.name, customer.label, customer)
            self.memo = native.remember(self.memo, customer.label, found)
        return found


def _missing_kind(table: dict[Any, Any], name: str, kind: str | None, whose: Any) -> Exception:
    who = f"customer {whose.id}" if isinstance(whose, Customer) else whose
    has = "no kind" if kind is None else f'the kind "{kind}"'
    return SimulationError(
        f'{who} has {has}, which the table "{name}" lacks. Add it, or "*" for all other kinds. '
        f"{suggest(kind, table)}"
    )


@compiled
def own_value(customer: Customer, name: str) -> Any:
    """Return one of a customer's attributes."""
    if customer.extras is None or name not in customer.extras:
        hint = suggest(name, customer.extras or ())
        raise SimulationError(f'customer {customer.id} has no attribute "{name}". {hint}'.rstrip())
    return customer.extras[name]


@compiled
@final
class Draws:
    """One parameter's values: of a distribution, an expression, an attribute or a table by kind."""

    stream: Stream | None
    expression: Evaluation | None
    table: KindTable | None
    name: str
    source: Any

    def __init__(self, node: "Node", name: str, source: Any) -> None:
        self.name = name
        self.source = source
        if isinstance(source, dict):
            entries = {kind: Draws(node, f"{name}[{kind}]", source[kind]) for kind in source}
            self.table = KindTable(name, entries)
        elif isinstance(source, Expression):
            self.expression = Evaluation(node, name, source)
        elif not isinstance(source, (Attribute, str)):
            self.stream = node.streams.stream(name, source)

    @inline
    def duration(self, customer: Customer | None) -> float:
        """Draw a length of time, or an amount: a number, 0 or more."""
        return self.stream.draw() if self.stream is not None else self._duration_for(customer)

    def number(self, customer: Customer | None) -> float:
        """Draw any number."""
        if self.expression is not None:
            return self.expression.number(customer)
        return self.stream.draw() if self.stream is not None else float(self.value(customer))

    @hot
    def value(self, customer: Customer | None) -> Any:
        """Draw a number or a word."""
        if self.stream is not None:
            return self.stream.draw_value()
        if self.expression is not None:
            return self.expression.value(customer)
        if isinstance(self.source, str):
            return self.source
        if self.table is not None:
            return self._of_kind(self.table, customer).value(customer)
        return own_value(self._given(customer), self.source.name)

    @inline
    def exhausted(self) -> bool:
        """Tell whether this is a sequence that has run out."""
        if self.stream is not None:
            return self.stream.exhausted()
        return self.expression is not None and self.expression.exhausted()

    @inline
    def mark_footprint(self, footprint: Footprint) -> None:
        footprint.mark(self, 32)
        if self.stream is not None:
            self.stream.mark_footprint(footprint)

    @inline
    def holds(self, customer: Customer | None) -> bool:
        """Test a condition."""
        return self.expression is not None and self.expression.holds(customer)

    def nodes_read(self) -> "list[Node]":
        """List the nodes whose levels it reads."""
        return [] if self.expression is None else nodes_read(self.expression)

    def next_change(self, customer: Customer | None) -> float:
        """Return the first time after now at which the clock alone may turn a condition."""
        return math.inf if self.expression is None else self.expression.next_change(customer)

    @hot
    def _duration_for(self, customer: Customer | None) -> float:
        if self.expression is not None:
            return self.expression.number(customer)
        if self.table is not None:
            return self._of_kind(self.table, customer).duration(customer)
        value = self.value(customer)
        if type(value) is float and value >= 0.0:
            return value
        return as_duration(value, f"{self.source!r} of customer {self._given(customer).id}")

    @inline
    def _of_kind(self, table: KindTable, customer: Customer | None) -> "Draws":
        return cast(Draws, table.of(self._given(customer)))

    @inline
    def _given(self, customer: Customer | None) -> Customer:
        if customer is None:
            raise SimulationError(f'"{self.name}" needs a customer, and none is at hand here')
        return customer


@compiled
def as_duration(value: Any, what: str) -> float:
    """Check a length of time that came from a user's data or code."""
    if (type(value) is float or isinstance(value, Real)) and float(value) >= 0.0:
        return float(value)
    raise SimulationError(f"{what} must be a length of time, 0 or more, not {value!r:.60}")


@compiled
@final
class Drawer:
    """Serves `Process.draw`: a distribution in a field draws from that field's stream."""

    node: "Node"
    streams: Streams
    expressions: list[Evaluation]
    known: list[Stream]
    loose: dict[Distribution, Stream]

    def __init__(self, node: "Node") -> None:
        self.node = node
        self.streams = node.streams
        self.expressions = []
        self.known = []
        self.loose = {}

    def draw(self, process: Any, spawned: bool, source: Any, customer: Any) -> Any:
        for stream in self.known:
            if stream.distribution is source:
                return stream.draw_value()
        if type(source) is float or type(source) is int:
            return source
        if isinstance(source, Expression):
            whose = customer if isinstance(customer, Customer) else None
            return self._evaluation_of(process, spawned, source).value(whose)
        if isinstance(source, Distribution) and not isinstance(source, Attribute):
            return self._draw_new(process, spawned, source)
        if isinstance(source, Real):
            return source
        if isinstance(source, (Attribute, Mapping)):
            if not isinstance(customer, Customer):
                raise SimulationError(f"to draw from {source!r:.60}, give the customer too")
            if isinstance(source, Attribute):
                return own_value(customer, source.name)
            chosen = for_kind(dict(source), "to draw from", customer.label, customer)
            return self.draw(process, spawned, chosen, customer)
        return self._draw_new(process, spawned, source)

    def _evaluation_of(self, process: Any, spawned: bool, source: Any) -> Evaluation:
        for each in self.expressions:
            if each.source is source:
                return each
        made = Evaluation(self.node, _expression_name(process, spawned, source), source)
        self.expressions = [each for each in self.expressions if each.name != made.name]
        if len(self.expressions) < 4 * _MOST_LOOSE:
            self.expressions.append(made)
        return made

    def _draw_new(self, process: Any, spawned: bool, source: Any) -> Any:
        distribution = as_distribution(source)
        name = _field_of(process, source)
        if name is None or (spawned and isinstance(distribution, Sequence)):
            return self._draw_loose(distribution)
        if spawned:
            name = f"{type(process).__name__}.{name}"
        stream = self.streams.stream(name, distribution)
        if len(self.known) < _MOST_LOOSE and stream not in self.known:
            self.known.append(stream)
        return stream.draw_value()

    def _draw_loose(self, distribution: Distribution) -> Any:
        if distribution not in self.loose:
            if len(self.loose) >= _MOST_LOOSE and not isinstance(distribution, Sequence):
                return self.streams.stream("#", distribution).draw_value()
            self.loose[distribution] = self.streams.stream(f"#{len(self.loose)}", distribution)
        return self.loose[distribution].draw_value()


def _expression_name(process: Any, spawned: bool, source: Expression) -> str:
    """Name an expression's streams, which so outlast the copy of it that a handler may make."""
    name = _field_of(process, source)
    if name is None:
        return repr(source)
    return f"{type(process).__name__}.{name}" if spawned else name


def _field_of(process: Any, source: Any) -> str | None:
    for field in getattr(process, "__attrs_attrs__", ()):
        value = getattr(process, field.name, None)
        if value is source:
            return field.name  # type: ignore[no-any-return]
        if isinstance(value, (dict, list, tuple)) and len(value) <= 1000:
            for key, member in value.items() if isinstance(value, dict) else enumerate(value):
                if member is source:
                    return f"{field.name}[{key}]"
    return None
