"""Which conditions a customer can wait for: those whose next turn can be worked out."""

from typing import Any

from actorsim.errors import InputError
from actorsim.model.expressions.tree import Expression

_STEPS = ("//", "floor", "ceil", "round", "compare", "in", "and", "or", "not")


def check_foreseeable(condition: Expression) -> None:
    """Refuse a condition that is random, or that is not piecewise linear in the clock."""
    if "draw" in condition.reads:
        raise InputError(
            f"{condition!r:.100} is random, so no one can wait for it. Draw the value once into "
            "an attribute or a Variable, and compare with that."
        )
    for term in condition.walk():
        moving = list(map(_runs_with_clock, term.operands))
        curved = (
            (term.op == "*" and all(moving))
            or (term.op in ("/", "//", "%") and moving[1])
            or (term.op in ("**", "sqrt", "exp", "log") and any(moving))
        )
        if curved:
            raise InputError(
                f"the time at which {term!r:.100} reaches a value can't be foreseen. Where "
                "customers wait for a condition, now and customer.age may be added, multiplied or "
                "divided by a number, rounded, and used with %, abs, min and max."
            )


def _runs_with_clock(value: Any) -> bool:
    """Tell whether a value can change smoothly as time passes, and not only in steps."""
    if not isinstance(value, Expression) or value.op in _STEPS:
        return False
    if value.op == "now" or (value.op, value.detail) == ("customer", "age"):
        return True
    return any(map(_runs_with_clock, value.operands))
