"""One setting's expression in one replication: its terms, its checks and its messages."""

import contextlib
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Final, final

from actorsim import native
from actorsim.errors import SimulationError
from actorsim.kernel.engine import Kernel
from actorsim.kernel.failures import WholeMessage
from actorsim.model.distributions import Distribution
from actorsim.model.distributions.streams import Stream
from actorsim.model.expressions import Expression
from actorsim.native import compiled, exposed, inline
from actorsim.parts.customer import Customer
from actorsim.parts.expressions.foresight import foresee
from actorsim.parts.expressions.random_terms import DrawTerm, LiveDrawTerm, MixtureTerm
from actorsim.parts.expressions.readings import (
    AttributeTerm,
    ClockTerm,
    CustomerTerm,
    FunctionTerm,
    LevelTerm,
    ask,
    nodes_of,
)
from actorsim.parts.expressions.terms import (
    ArithmeticTerm,
    BranchTerm,
    ComparisonTerm,
    ConditionTerm,
    FixedTerm,
    JunctionTerm,
    RunningTerm,
)

if TYPE_CHECKING:
    from actorsim.parts.node import Node

_MOST_IN_VAIN: Final = 1_000_000

_CLASSES: dict[str, type[RunningTerm]] = {
    "now": ClockTerm,
    "customer": CustomerTerm,
    "attribute": AttributeTerm,
    "function": FunctionTerm,
    "level": LevelTerm,
    "compare": ComparisonTerm,
    "in": ComparisonTerm,
    "not": ConditionTerm,
    "and": JunctionTerm,
    "or": JunctionTerm,
    "if": BranchTerm,
    "mixture": MixtureTerm,
    "draw": LiveDrawTerm,
}


@compiled
@final
class Evaluation:
    """Works an Expression out for a node, and holds its values to what the setting allows."""

    node: "Node"
    kernel: Kernel
    name: str
    source: Expression
    root: RunningTerm
    terms: list[RunningTerm]
    streams: list[Stream]
    turn: int  # counts the evaluations
    least: float
    most: float
    whole: bool  # the values have to be
    numeric: bool
    gives_ints: bool
    foreseen: float  # the last answer of next_change
    in_vain: int  # how many such times have come since the condition last held

    def __init__(self, node: "Node", name: str, source: Expression) -> None:
        self.node = node
        self.kernel = node.kernel
        self.name = name
        self.source = source
        self.terms = []
        self.streams = []
        meaning = source.meaning
        self.least = -math.inf if meaning is None or meaning.least is None else meaning.least
        self.most = math.inf if meaning is None or meaning.infinite else 1e308
        self.whole = meaning is not None and meaning.whole
        self.numeric = source.sort == "number" or self.least == 0.0
        self.gives_ints = self.whole or source.whole
        self.root = _build(self, source)

    def new_stream(self, distribution: Any) -> Stream:
        """Give the first the setting's own stream, so that 2 + X draws what X alone would."""
        name = f"{self.name}#{len(self.streams)}" if self.streams else self.name
        stream = self.node.streams.stream(name, distribution)
        self.streams.append(stream)
        return stream

    @inline
    def number(self, customer: Customer | None) -> float:
        self.turn += 1
        number = self.root.number(customer)
        if self.least <= number and abs(number) <= self.most and not self.whole:
            return number
        return self._checked(number, customer)

    def _checked(self, number: float, customer: Customer | None) -> float:
        if abs(number) > self.most:
            wanted = "finite"
        elif number < self.least:
            # A time that is due now, such as `customer.due - now`, may miss 0 by a rounding.
            if self.root.timed and number >= self.least - self.kernel.resolution / 2.0:
                return self.least
            wanted = f"{self.least:g} or more"
        elif abs(number - native.floor(number + 0.5)) > 1e-12 * abs(number):
            wanted = "a whole number"
        else:
            return native.floor(number + 0.5)
        problem = f"{self.source!r:.200} gave {number:.12g}, but must be {wanted}"
        raise self.failure(problem, customer)

    def value(self, customer: Customer | None) -> Any:
        if not self.numeric:
            self.turn += 1
            return self.root.value(customer)
        number = self.number(customer)
        if self.gives_ints and abs(number) < 1e18:
            return int(number)
        return number

    @inline
    def holds(self, customer: Customer | None) -> bool:
        self.turn += 1
        if self.root.holds(customer):
            self.in_vain = 0
            return True
        return False

    def exhausted(self) -> bool:
        """Tell whether a sequence in it has run out."""
        for stream in self.streams:
            if stream.exhausted():
                return True
        return False

    def next_change(self, customer: Customer | None) -> float:
        """Return a time after now, before which the clock alone can't turn the condition."""
        if not self.root.timed:
            return math.inf
        now = self.kernel.now
        # The likes of `now % 24 > 30` would keep a run that waits for its customers going for ever.
        if now >= self.foreseen and (self.kernel.open_ended or self.node.world.draining):
            self.in_vain += 1
        foresee(self.root, customer)
        if self.root.span == math.inf or self.in_vain > _MOST_IN_VAIN:
            return math.inf
        step = self.kernel.resolution
        self.foreseen = self.kernel.round(now + self.root.span)
        while self.foreseen <= now:
            self.foreseen = self.kernel.round(now + step)
            step *= 2.0
        return self.foreseen

    @exposed
    def failure(self, problem: str, customer: Customer | None) -> Any:
        """Make the error that says where the expression failed, and with which values."""
        return _failure(self, problem, customer)


def _build(owner: Evaluation, source: Any) -> RunningTerm:
    kind: type[RunningTerm] = DrawTerm if isinstance(source, Distribution) else FixedTerm
    operands = []
    if isinstance(source, Expression):
        if source.op == "just":
            return _build(owner, source.operands[0])
        kind = _CLASSES.get(source.op, ArithmeticTerm)
        operands = [_build(owner, each) for each in source.operands]
    owner.terms.append(kind(owner, source, operands))
    return owner.terms[-1]


def nodes_read(evaluation: Evaluation) -> "list[Node]":
    """List the nodes whose levels an expression reads."""
    levels = [term for term in evaluation.terms if isinstance(term, LevelTerm)]
    return list(dict.fromkeys(node for term in levels for node in nodes_of(term)))


def _failure(evaluation: Evaluation, problem: str, customer: Customer | None) -> SimulationError:
    whose = "" if customer is None else f" for customer {customer.id}"
    message = f"{evaluation.node.name}, {evaluation.name}{whose}: {problem.rstrip('. ')}"
    message += "" if message.endswith("?") else "."
    values = list(dict.fromkeys(_values_read(evaluation, customer)))
    return WholeMessage(message + (f" It read {', '.join(values[:12])}." if values else ""))


def _values_read(evaluation: Evaluation, customer: Customer | None) -> Iterator[str]:
    attributes = {} if customer is None else customer.extras or {}
    for term in evaluation.terms:
        if isinstance(term, DrawTerm):
            if term.turn == evaluation.turn:
                yield _equation(term.source, term.last)
        elif isinstance(term, AttributeTerm):
            if term.name in attributes:
                yield _equation(term.source, attributes[term.name])
        elif isinstance(term, LevelTerm):
            with contextlib.suppress(SimulationError):
                yield _equation(term.source, ask(term, nodes_of(term)))
        elif isinstance(term, ClockTerm) or (type(term) is CustomerTerm and customer is not None):
            yield _equation(term.source, term.peek(customer))


def _equation(source: Any, value: Any) -> str:
    shown = f"{value:.12g}" if isinstance(value, float) else f"{value!r:.60}"
    return f"{source!r:.80} = {shown}"
