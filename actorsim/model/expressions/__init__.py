"""Expressions: read with `ast`, never executed, and worked out as far as the file allows."""

from actorsim.model.expressions.evaluator import Evaluator, expression
from actorsim.model.expressions.formula import Formula, number_of
from actorsim.model.expressions.operations import mixture
from actorsim.model.expressions.tree import Expression

__all__ = ["Evaluator", "Expression", "Formula", "expression", "mixture", "number_of"]
