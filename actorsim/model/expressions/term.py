"""The tree that is left of an expression for the run to work out."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self

import attrs

from actorsim.errors import InputError
from actorsim.model.distributions import Distribution
from actorsim.model.expressions.arithmetic import OPERATORS
from actorsim.model.expressions.syntax import MAX_DEPTH

if TYPE_CHECKING:
    from actorsim.model.declarations import Meaning

MAX_TERMS = 10_000

Sort = Literal["number", "text", "condition", "unknown"]
CUSTOMER_FIELDS = ("kind", "priority", "age", "step", "id", "created")
READINGS = ("now", "customer", "attribute", "level", "function", "figure")


@attrs.frozen
class LevelOf:
    """A level of a node, or its sum over the nodes of a composite or a count."""

    node: str
    level: str
    parts: tuple[str, ...] = ()
    """The full names of the nodes, once the network is expanded."""


@attrs.frozen(repr=False, slots=False, cache_hash=True, getstate_setstate=True)
class Term(Distribution):
    """An operation on numbers, text, distributions and other expressions.

    | `op` | `operands` | `detail` |
    |---|---|---|
    | `+`, `max`, `and`, `not` and the like | its arguments | |
    | `compare` | the values in a chain | the signs between them |
    | `in` | a value, then the list | |
    | `if` | the condition, then the two values | |
    | `mixture` | the parts, then as many probabilities | |
    | `draw` | the arguments of a distribution | its name, then theirs |
    | `just` | one value, to which `meaning` applies | |
    | `now` | | |
    | `customer`, `attribute`, `figure` | | the name of what is read |
    | `level` | | a `LevelOf` |
    | `function` | | a function of the customer |
    """

    op: str
    operands: tuple[Any, ...] = ()
    detail: Any = None
    sort: Sort = "number"
    meaning: "Meaning | None" = None
    """What the setting asks of the value, which only the run can check."""

    def __attrs_post_init__(self) -> None:
        # Parameters that use each other twice make a vast tree out of a few lines.
        if self.size > MAX_TERMS:
            raise InputError(f"the expression has more than the limit of {MAX_TERMS:,} terms")
        if self.depth > MAX_DEPTH:
            raise InputError(f"the expression is nested more than {MAX_DEPTH} levels deep")

    @cached_property
    def size(self) -> int:
        return 1 + sum(each.size if isinstance(each, Term) else 1 for each in self.operands)

    @cached_property
    def depth(self) -> int:
        inner = (each.depth for each in self.operands if isinstance(each, Term))
        return 1 + max(inner, default=0)

    @cached_property
    def reads(self) -> frozenset[str]:
        """Which of READINGS it holds, and "draw" if it is random."""
        found = {self.op} & {*READINGS, "draw"} | ({"draw"} if self.op == "mixture" else set())
        for each in self.operands:
            if isinstance(each, Distribution):
                found |= each.reads if isinstance(each, Term) else {"draw"}
        return frozenset(found)

    @property
    def needs_customer(self) -> bool:
        return not self.reads.isdisjoint(("customer", "attribute", "function"))

    def walk(self) -> Iterator[Self]:
        """Yield this expression and all those inside it."""
        yield self
        for each in self.operands:
            if isinstance(each, type(self)):
                yield from each.walk()

    def with_levels(self, change: Callable[[LevelOf], LevelOf]) -> Self:
        """Return the expression with each level that it reads changed."""
        if self.op == "level":
            return attrs.evolve(self, detail=change(self.detail))
        if "level" not in self.reads:
            return self
        operands = (x.with_levels(change) if isinstance(x, Term) else x for x in self.operands)
        return attrs.evolve(self, operands=tuple(operands))

    def __repr__(self) -> str:
        op, detail = self.op, self.detail
        if op in READINGS:
            return self._reading()
        if op in (*OPERATORS, "and", "or"):
            return f" {op} ".join(_inner(each, op) for each in self.operands)
        if op in ("compare", "in", "if", "not"):
            first, *rest = (_inner(each, op) for each in self.operands)
            if op == "compare":
                return " ".join([first, *map(" ".join, zip(detail, rest, strict=True))])
            if op == "if":
                return f"{rest[0]} if {first} else {rest[1]}"
            return f"not {first}" if op == "not" else f"{first} in [{', '.join(rest)}]"
        shown = list(map(_shown, self.operands))
        if op == "draw":
            return f"{detail[0]}({', '.join(map('='.join, zip(detail[1:], shown, strict=True)))})"
        if op == "mixture":
            half = len(shown) // 2
            return f"mixture([{', '.join(shown[:half])}], [{', '.join(shown[half:])}])"
        return shown[0] if op == "just" else f"{op}({', '.join(shown)})"

    def _reading(self) -> str:
        if self.op == "level":
            return f"{self.detail.node}.{self.detail.level}"
        if self.op == "function":
            return f"{getattr(self.detail, '__name__', 'function')}(customer)"
        if self.op == "attribute" and self.detail in CUSTOMER_FIELDS:
            return f"attribute({self.detail!r})"
        return {"now": "now", "figure": self.detail}.get(self.op) or f"customer.{self.detail}"


_RANKS = {"if": 0, "or": 1, "and": 2, "not": 3, "compare": 4, "in": 4, "+": 5, "-": 5, "**": 7}
_RANKS |= dict.fromkeys(("*", "/", "//", "%"), 6)


def _inner(value: Any, outer: str) -> str:
    op = value.op if isinstance(value, Term) else ""
    bare = _RANKS.get(op, 8) > _RANKS[outer] or op == outer == "+"
    return _shown(value) if bare else f"({_shown(value)})"


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else repr(value)


def sort_of(value: Any) -> Sort | None:
    """Tell what an operand gives. None is for what can't be one, such as a list."""
    if isinstance(value, Term):
        return value.sort
    if isinstance(value, Distribution):
        return "text" if getattr(value, "labelled", False) else "number"
    if isinstance(value, bool):
        return "condition"
    if isinstance(value, int | float):
        return "number"
    return "text" if isinstance(value, str) else None
