"""Expressions over figures whose values come later: measures, requirements, conditions to stop."""

import contextlib
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

import attrs
import numpy as np

from actorsim.errors import InputError
from actorsim.model.declarations import Evaluate
from actorsim.model.expressions.arrays import compute
from actorsim.model.expressions.evaluator import Evaluator
from actorsim.model.expressions.names import Names
from actorsim.model.expressions.syntax import name_key
from actorsim.model.expressions.term import sort_of
from actorsim.model.expressions.tree import Expression, expressions_in
from actorsim.text import quoted


class _Figures(Names):
    def read(self, name: str, evaluate: Evaluate) -> Any:
        # Quotes let a node's name have spaces or hyphens.
        return Expression("figure", detail=re.sub(r"""(^|\.)(['"])(.*?)\2""", r"\1\3", name))


@attrs.frozen
class Formula:
    """An expression such as "20 * staff + 0.5 * clerks.wait.sum" or "clerks.wait.p95 <= 20 s"."""

    tree: Any

    @classmethod
    def read(
        cls,
        text: str,
        parameters: Mapping[str, Any] | None = None,
        time_unit: str | None = None,
    ) -> "Formula":
        """Check the text. Each name that is no parameter is a figure, spelt as it was written."""
        known = _known(text, parameters, time_unit)
        tree = Evaluator(_Figures(known, time_unit), {})(text)
        reads: Collection[str] = tree.reads if isinstance(tree, Expression) else ()
        if sort_of(tree) not in ("number", "condition") or set(reads) - {"figure"}:
            raise InputError(f"{quoted(text)} must be a number or a condition, made of figures")
        return cls(tree)

    @property
    def figures(self) -> tuple[str, ...]:
        """The names that it reads, each once."""
        terms = (term for each in expressions_in(self.tree) for term in each.walk())
        return tuple(dict.fromkeys(term.detail for term in terms if term.op == "figure"))

    @property
    def is_condition(self) -> bool:
        return sort_of(self.tree) == "condition"

    def comparison(self) -> "tuple[Formula, str, Formula] | None":
        """Return the two sides and the sign between them, if it is one comparison."""
        if getattr(self.tree, "op", "") != "compare" or len(self.tree.detail) > 1:
            return None
        left, right = self.tree.operands
        return Formula(left), self.tree.detail[0], Formula(right)

    def value(self, figure: Callable[[str], Any]) -> Any:
        """Work it out from each figure's number, or its array with one for each replication.

        A condition gives 1 or 0. What depends on a NaN, or is not finite, is NaN.
        """
        result = compute(self.tree, lambda term: np.asarray(figure(term.detail), float))
        result = np.where(np.isfinite(result), result, np.nan)
        return result if result.ndim else float(result)

    def __str__(self) -> str:
        return repr(self.tree)


def number_of(
    text: str, time_unit: str | None, parameters: Mapping[str, Any] | None = None
) -> float:
    """Read one number, which may be a time such as "20 s" or "Tue 08:00"."""
    value = Evaluator(Names(_known(text, parameters, time_unit), time_unit), {})(text)
    if type(value) not in (int, float):
        raise InputError(f"{quoted(text)} must be a number")
    return value  # type: ignore[no-any-return]


def _known(
    text: str, parameters: Mapping[str, Any] | None, time_unit: str | None
) -> dict[str, Any]:
    """Key the parameters. One that no node took for a time is still text, such as "20 s"."""
    known = {name_key(name): value for name, value in (parameters or {}).items()}
    for name in re.findall(r"\w+", name_key(text)):
        if isinstance(known.get(name), str):
            with contextlib.suppress(InputError):
                value = Evaluator(Names(known, time_unit), {})(known[name])
                if type(value) in (int, float):
                    known[name] = value
    return known
