"""The terms that calculate, compare and choose."""

import math
from numbers import Real
from typing import TYPE_CHECKING, Any, Final, final

import numpy as np

from actorsim import native
from actorsim.model.expressions.term import sort_of
from actorsim.native import compiled, exposed, hot, inline
from actorsim.parts.customer import Customer

if TYPE_CHECKING:
    from actorsim.parts.expressions.evaluation import Evaluation

ARITHMETIC = ("+", "-", "*", "/", "//", "%", "**", "min", "max", "log", "round")
ARITHMETIC_OF_ONE = ("abs", "floor", "ceil", "sqrt", "exp")
SIGNS = ("<", "<=", "==", "!=", ">=", ">")

# The places in ARITHMETIC, and then in ARITHMETIC_OF_ONE.
PLUS: Final = 0
MINUS: Final = 1
TIMES: Final = 2
OVER: Final = 3
QUOTIENT: Final = 4
REMAINDER: Final = 5
POWER: Final = 6
LEAST: Final = 7
GREATEST: Final = 8
LOGARITHM: Final = 9
ROUND: Final = 10
ABSOLUTE: Final = 11
FLOOR: Final = 12
CEILING: Final = 13
ROOT: Final = 14


@compiled
class RunningTerm:
    """One part of an expression. A subclass says how to get its number, its value or its truth."""

    source: Any
    owner: "Evaluation"
    operands: "list[RunningTerm]"
    timed: bool  # it depends on the clock
    slope: float  # set by foresight: how fast it changes,
    span: float  # and for how long that lasts

    def __init__(self, owner: "Evaluation", source: Any, operands: "list[RunningTerm]") -> None:
        self.owner = owner
        self.source = source
        self.operands = operands
        self.timed = False
        for operand in operands:
            self.timed = self.timed or operand.timed
        self.prepare()

    def prepare(self) -> None:
        """Take what is needed from the source."""

    def number(self, customer: Customer | None) -> float:
        return self.as_number(self.value(customer), customer)

    def value(self, customer: Customer | None) -> Any:
        return self.number(customer)

    def holds(self, customer: Customer | None) -> bool:
        value = self.value(customer)
        if not isinstance(value, (Real, np.bool_)) or value not in (0, 1):
            problem = f"{self.source!r} is {value!r:.60}, which is neither true nor false"
            raise self.owner.failure(problem, customer)
        return bool(value)

    @exposed
    def peek(self, customer: Customer | None) -> Any:
        """Give its value to uncompiled code."""
        return self.value(customer)

    def as_number(self, value: Any, customer: Customer | None) -> float:
        if type(value) is float or type(value) is int or isinstance(value, Real):
            number = float(value)
            if number == number:
                return number
        raise self.owner.failure(f"{self.source!r} is {value!r:.60}, not a number", customer)


@compiled
@final
class FixedTerm(RunningTerm):
    amount: float

    def prepare(self) -> None:
        self.amount = 0.0 if isinstance(self.source, str) else self.source

    def number(self, customer: Customer | None) -> float:
        return self.amount

    def value(self, customer: Customer | None) -> Any:
        return self.source

    def holds(self, customer: Customer | None) -> bool:
        return self.amount != 0.0


@compiled
@inline
def whole_part(number: float) -> float:
    """Round down, but let the likes of 0.3 / 0.1 count as the whole number that they miss."""
    nearest = native.floor(number + 0.5)
    return nearest if abs(number - nearest) <= 4e-16 * abs(number) else native.floor(number)


@compiled
@final
class ArithmeticTerm(RunningTerm):
    op: int

    def prepare(self) -> None:
        self.op = (*ARITHMETIC, *ARITHMETIC_OF_ONE).index(self.source.op)

    @hot
    def number(self, customer: Customer | None) -> float:
        result = self.operands[0].number(customer)
        if len(self.operands) == 1:
            result = self._of_one(result)
        for place in range(1, len(self.operands)):
            other = self.operands[place].number(customer)
            if other == 0.0 and OVER <= self.op <= REMAINDER:
                raise self.owner.failure(f"{self.source!r} divides by zero", customer)
            result = self._of_two(result, other)
        if result != result:
            raise self.owner.failure(f"{self.source!r} has no value", customer)
        return result

    @inline
    def _of_two(self, left: float, right: float) -> float:
        if self.op == PLUS:
            return left + right
        if self.op == MINUS:
            return left - right
        if self.op == TIMES:
            return left * right
        if self.op == OVER:
            return left / right
        if self.op == LEAST:
            return min(left, right)
        if self.op == GREATEST:
            return max(left, right)
        return self._rarer(left, right)

    def _rarer(self, left: float, right: float) -> float:
        if self.op == QUOTIENT:
            return whole_part(left / right)
        if self.op == REMAINDER:
            turns = whole_part(left / right)
            rest = left - right * turns if turns != 0.0 else left
            return 0.0 if rest * right < 0.0 else rest
        if self.op == POWER:
            return native.power(left, right)
        if self.op == LOGARITHM:
            valid = left > 0.0 and right > 0.0 and right != 1.0
            return native.log(left) / native.log(right) if valid else math.nan
        scale = native.power(10.0, max(-300.0, min(right, 300.0)))
        return left if abs(left * scale) >= 1e15 else nearest_whole(left * scale) / scale

    def _of_one(self, number: float) -> float:
        if self.op == ABSOLUTE:
            return abs(number)
        if self.op == FLOOR:
            return whole_part(number)
        if self.op == CEILING:
            return 0.0 - whole_part(-number)
        if self.op == ROUND:
            return nearest_whole(number)
        if self.op == ROOT:
            return native.sqrt(number) if number >= 0.0 else math.nan
        if self.op == LOGARITHM:
            return native.log(number) if number > 0.0 else math.nan
        return number if self.op <= GREATEST else native.exp(number)


@compiled
def nearest_whole(number: float) -> float:
    """Round as Python does: a half goes to the even neighbour."""
    below = native.floor(number)
    rest = number - below
    odd = below != 2.0 * native.floor(below / 2.0)
    return below + 1.0 if rest > 0.5 or (rest == 0.5 and odd) else below


@compiled
class ConditionTerm(RunningTerm):
    """`not`, and the base of the other conditions."""

    def holds(self, customer: Customer | None) -> bool:
        return not self.operands[0].holds(customer)

    def value(self, customer: Customer | None) -> Any:
        return self.holds(customer)


@compiled
@final
class JunctionTerm(ConditionTerm):
    """`and` or `or`, which stop at the first operand that settles the matter."""

    settling: bool

    def prepare(self) -> None:
        self.settling = self.source.op == "or"

    def holds(self, customer: Customer | None) -> bool:
        for operand in self.operands:
            if operand.holds(customer) == self.settling:
                return self.settling
        return not self.settling


@compiled
@final
class ComparisonTerm(ConditionTerm):
    """A chain of comparisons, or `in`."""

    among: bool
    numeric: bool
    of_times: bool  # both sides are rounded as the clock is, so that 08:20 equals 08:20
    signs: list[int]
    first_sign: int

    def prepare(self) -> None:
        self.among = self.source.op == "in"
        self.signs = [SIGNS.index(sign) for sign in self.source.detail or ()]
        self.first_sign = self.signs[0] if self.signs else 0
        self.numeric = is_numeric(self.source)
        self.of_times = any(map(is_time, self.source.operands))

    @hot
    def holds(self, customer: Customer | None) -> bool:
        if not self.numeric:
            return self._matches(customer)
        left = self.side(0, customer)
        if len(self.operands) == 2 and not self.among:
            return compares(self.first_sign, left, self.side(1, customer))
        result: bool = not self.among
        for place in range(1, len(self.operands)):
            right = self.side(place, customer)
            if self.among:
                result = result or left == right
            else:
                result = result and compares(self.signs[place - 1], left, right)
                left = right
        return result

    @inline
    def side(self, place: int, customer: Customer | None) -> float:
        number = self.operands[place].number(customer)
        return self.owner.kernel.round(number) if self.of_times else number

    def _matches(self, customer: Customer | None) -> bool:
        left = self.operands[0].value(customer)
        result = not self.among
        for place in range(1, len(self.operands)):
            right = self.operands[place].value(customer)
            same = bool(left == right)
            if self.among:
                result = result or same
            else:
                result = result and compares(self.signs[place - 1], 0.0, 0.0 if same else 1.0)
                left = right
        return result


@compiled
@inline
def compares(sign: int, left: float, right: float) -> bool:
    """Apply the comparison at a place in SIGNS."""
    if left == right:
        return sign == 1 or sign == 2 or sign == 4
    return sign == 3 or (sign < 2 if left < right else sign > 3)


def is_numeric(comparison: Any) -> bool:
    ordered = not {"==", "!="}.issuperset(comparison.detail or ())
    return ordered or "number" in map(sort_of, comparison.operands)


def is_time(source: Any) -> bool:
    """Tell whether a value is a reading of the clock, perhaps shifted or within a cycle."""
    op = getattr(source, "op", None)
    if op in ("+", "-", "%"):
        return any(map(is_time, source.operands))
    return op == "now" or (op == "customer" and source.detail in ("age", "created"))


@compiled
class BranchTerm(RunningTerm):
    """`if` and `else`. Only the branch that is taken is worked out."""

    def branch(self, customer: Customer | None) -> RunningTerm:
        return self.operands[1] if self.operands[0].holds(customer) else self.operands[2]

    def number(self, customer: Customer | None) -> float:
        return self.branch(customer).number(customer)

    def value(self, customer: Customer | None) -> Any:
        return self.branch(customer).value(customer)

    def holds(self, customer: Customer | None) -> bool:
        return self.branch(customer).holds(customer)
