"""Checking what expressions read against what a network has."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from actorsim.errors import InputError, suggest
from actorsim.model.about import about
from actorsim.model.declarations import is_shipped
from actorsim.model.expressions.arithmetic import MATHS, OPERATORS
from actorsim.model.expressions.operations import operand
from actorsim.model.expressions.term import CUSTOMER_FIELDS, LevelOf, sort_of
from actorsim.model.expressions.tree import Expression
from actorsim.network.blueprint import Blueprint
from actorsim.nodes import Process


def parts_with_level(parts: Mapping[str, Process], level: LevelOf) -> tuple[str, ...]:
    """Name those that have the level, or that may: a user's type can track any."""
    found = tuple(
        name
        for name, part in parts.items()
        if level.level in about(type(part)).levels or not is_shipped(type(part))
    )
    if not found:
        levels = dict.fromkeys(x for part in parts.values() for x in about(type(part)).levels)
        advice = suggest(level.level, levels) or "It has none that can be read during a run."
        raise InputError(f'{level.node} has no level "{level.level[:60]}". {advice}')
    return found


def check_attributes(blueprint: Blueprint, reading: list[tuple[str, str, Expression]]) -> None:
    """Refuse an attribute that nothing sets, or that is text where a number is needed."""
    if not any(expression.needs_customer for _, _, expression in reading):
        return
    templates = blueprint.templates.values()
    sorts: defaultdict[str, set[str | None]] = defaultdict(set)
    for template in templates:
        for name, sort in _attributes_set(template):
            sorts[name].add(sort)
    # Python code can set any attribute to anything.
    closed = all(is_shipped(type(template)) for template in templates) and not any(
        "function" in expression.reads for _, _, expression in reading
    )
    for node, key, expression in reading:
        for problem in _problems(expression, sorts, closed):
            raise InputError(f"[nodes.{node}] {key}: {problem}")


def _attributes_set(template: Any) -> Iterator[tuple[str, str | None]]:
    yield from ((name, "number") for name in about(type(template)).attributes)
    given = getattr(template, "attributes", None)
    if isinstance(given, Mapping):
        for name, source in given.items():
            for each in source.values() if isinstance(source, Mapping) else [source]:
                yield name, sort_of(operand(each))
    for name, column in getattr(getattr(template, "replay", None), "attributes", {}).items():
        yield from ((name, sort) for sort in set(map(sort_of, column[:100])))


def _problems(
    expression: Expression, sorts: Mapping[str, set[str | None]], closed: bool
) -> Iterator[str]:
    for term in expression.walk():
        if term.op == "customer" and term.detail in sorts:
            yield (
                f"{term!r} is one of the customer's own figures, but there is also an attribute "
                f'called "{term.detail}". Rename the attribute, or read it with '
                f"attribute('{term.detail}')."
            )
        if closed and term.op == "attribute" and term.detail not in sorts:
            advice = suggest(term.detail, [*sorts, *CUSTOMER_FIELDS])
            yield (
                f'nothing sets the attribute "{term.detail[:60]}". {advice} Attributes are set by '
                '"attributes" at a Generator or an Assign.'
            )
    if not closed:
        return
    for term, wanted in _needs(expression):
        if isinstance(term, Expression) and term.op == "attribute":
            if wanted == "number" and sorts[term.detail] == {"text"}:
                yield f"{term!r} is set to text, but is used as a number"
            if wanted == "text" and sorts[term.detail] == {"number"}:
                yield f"{term!r} is set to a number, but is compared with text"


def _needs(expression: Expression) -> Iterable[tuple[Any, str | None]]:
    """Pair each value with the sort that its place asks for."""
    if expression.meaning is not None:
        yield expression, "number"
    for term in expression.walk():
        if term.op in (*OPERATORS, *MATHS, "draw", "and", "or", "not"):
            yield from ((each, "number") for each in term.operands)
        elif term.op in ("compare", "in"):
            for sort in set(map(sort_of, term.operands)):
                yield from ((each, sort) for each in term.operands)
