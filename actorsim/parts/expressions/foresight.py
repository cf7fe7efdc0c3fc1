"""When a condition may next turn, if nothing happens but that time passes.

Each term is a straight line in time for a while. `foresee` finds its slope, and that span.
"""

import math
from typing import Any, cast

from actorsim import native
from actorsim.errors import SimulationError
from actorsim.native import compiled
from actorsim.parts.customer import Customer
from actorsim.parts.expressions import terms
from actorsim.parts.expressions.terms import (
    ArithmeticTerm,
    BranchTerm,
    ComparisonTerm,
    JunctionTerm,
    RunningTerm,
    whole_part,
)


@compiled
def foresee(term: RunningTerm, customer: Customer | None) -> None:
    term.slope = 0.0
    term.span = math.inf
    if not term.timed:
        return
    untyped: Any = term  # so that mypy allows the casts, which C needs
    if not term.operands:
        term.slope = 1.0
    elif isinstance(untyped, JunctionTerm):
        foresee_junction(cast(JunctionTerm, term), customer)
    elif isinstance(untyped, BranchTerm):
        taken = cast(BranchTerm, term).branch(customer)
        foresee(term.operands[0], customer)
        foresee(taken, customer)
        term.slope = taken.slope
        term.span = min(term.operands[0].span, taken.span)
    else:
        operands: list[RunningTerm] = term.operands
        for operand in operands:
            foresee(operand, customer)
            term.span = min(term.span, operand.span)
        if isinstance(untyped, ComparisonTerm):
            foresee_comparison(cast(ComparisonTerm, term), customer)
        elif isinstance(untyped, ArithmeticTerm):
            foresee_arithmetic(cast(ArithmeticTerm, term), customer)


@compiled
def foresee_junction(term: JunctionTerm, customer: Customer | None) -> None:
    # A false `and` lasts until all its false operands have turned, and a true one until any has.
    settled = False
    operands: list[RunningTerm] = term.operands
    for operand in operands:
        try:
            settles = operand.holds(customer) == term.settling
            foresee(operand, customer)
        except SimulationError:
            if not settled:
                raise
            return  # It is guarded by an earlier operand.
        if settles:
            term.span = max(term.span, operand.span) if settled else operand.span
            settled = True
        elif not settled:
            term.span = min(term.span, operand.span)


@compiled
def foresee_comparison(term: ComparisonTerm, customer: Customer | None) -> None:
    operands: list[RunningTerm] = term.operands
    for place in range(1, len(operands) if term.numeric else 0):
        before = 0 if term.among else place - 1
        gap = term.side(before, customer) - term.side(place, customer)
        term.span = min(
            term.span, time_to_zero(gap, operands[before].slope - operands[place].slope)
        )


@compiled
def foresee_arithmetic(term: ArithmeticTerm, customer: Customer | None) -> None:
    operands: list[RunningTerm] = term.operands
    last = len(operands) - 1
    left, right = operands[0].number(customer), operands[last].number(customer)
    slope, other_slope = operands[0].slope, operands[last].slope
    op = term.op
    span = math.inf
    if op == terms.PLUS:
        term.slope = slope + other_slope
    elif op == terms.MINUS:
        term.slope = slope - other_slope
    elif op == terms.TIMES:
        term.slope = slope * right if slope else other_slope * left if other_slope else 0.0
    elif op == terms.OVER:
        term.slope = slope / right
    elif terms.QUOTIENT <= op <= terms.REMAINDER:
        term.slope = slope if op == terms.REMAINDER else 0.0
        span = time_to_step(left / right, slope / right)
    elif op == terms.FLOOR:
        span = time_to_step(left, slope)
    elif op == terms.CEILING:
        span = time_to_step(-left, -slope)
    elif op == terms.ROUND:
        scale = native.power(10.0, right) if last else 1.0
        span = time_to_step(left * scale + 0.5, slope * scale)
        span = min(span, time_to_step(-left * scale - 0.5, -slope * scale))
    elif op == terms.ABSOLUTE:
        term.slope = slope if left >= 0.0 else -slope
        span = time_to_zero(left, slope)
    elif terms.LEAST <= op <= terms.GREATEST:
        span = foresee_extreme(term, customer)
    term.span = min(term.span, span)


@compiled
def foresee_extreme(term: ArithmeticTerm, customer: Customer | None) -> float:
    extreme = term.number(customer)
    operands: list[RunningTerm] = term.operands
    for operand in operands:
        if operand.number(customer) == extreme:
            term.slope = operand.slope
    span = math.inf
    for operand in operands:
        span = min(
            span, time_to_zero(operand.number(customer) - extreme, operand.slope - term.slope)
        )
    return span


@compiled
def time_to_zero(value: float, slope: float) -> float:
    """Return 0 for a value that is just leaving 0, and inf for one that never comes there."""
    return -value / slope if slope != 0.0 and -value / slope >= 0.0 else math.inf


@compiled
def time_to_step(value: float, slope: float) -> float:
    """Return the time until the whole part of a value changes."""
    if slope == 0.0 or abs(value) == math.inf:
        return math.inf
    return max((whole_part(value) + (1.0 if slope > 0.0 else 0.0) - value) / slope, 0.0)
