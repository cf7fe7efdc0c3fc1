"""What the names in an expression stand for: parameters, times, and parts of the running model."""

import math
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from actorsim.errors import InputError, suggest
from actorsim.model.declarations import Evaluate
from actorsim.model.expressions import units
from actorsim.model.expressions.syntax import QUANTITY, name_key, split_path
from actorsim.model.expressions.term import CUSTOMER_FIELDS, LevelOf
from actorsim.model.expressions.tree import Expression
from actorsim.text import quoted

CONSTANTS: dict[str, object] = {"inf": math.inf, "true": True, "false": False}


class Words(str):
    """A parameter that may be meant as text: a file name, or the name of a kind like "2 days"."""

    value: Any = None
    """What it stands for in an expression, if anything."""
    problem: str = ""
    """Why it is no expression, for when it is used as one."""
    used_as_text: bool = False

    def as_argument(self, may_be_time: bool) -> Any:
        """Return what it is to a reader of files."""
        if may_be_time and type(self.value) in (int, float) and ":" not in self:
            return self.value
        self.used_as_text = True
        return self

    def meaning(self) -> Any:
        """Return the value that it has in an expression."""
        if self.problem:
            raise InputError(self.problem)
        return self.value


class Names:
    """Looks names up. `parameters`, keyed by `name_key`, come before any name of ours.

    `find_node` turns the first part of `clerks.queue_length` into the name of a node, or refuses
    it. Without it, nothing of a running model can be read.
    """

    def __init__(
        self,
        parameters: Mapping[str, Any],
        time_unit: str | None = None,
        find_node: Callable[[str], str] | None = None,
    ) -> None:
        self.parameters = parameters
        self.time_unit = time_unit
        self._find_node = find_node
        self.wordlike = 0
        """Counts the times, readings and conditions met, since text can look like any of them."""

    def look_up(self, name: str, evaluate: Evaluate) -> Any:
        if name in self.parameters:
            return self.parameters[name]
        if name.casefold() in CONSTANTS:
            return CONSTANTS[name.casefold()]
        self.wordlike += 1
        time = units.time_of_day(name, self.time_unit)
        if time is not None:
            return time
        if re.match(QUANTITY, name):
            return self._quantity(name)
        return self.read(name, evaluate)

    def unit(self, name: str) -> Fraction | None:
        """Return the length of a unit, unless the name is none or is a parameter's."""
        if name in self.parameters or name not in units.UNITS:
            return None
        self.wordlike += 1
        try:
            return units.in_time_unit(units.UNITS[name], self.time_unit, name)
        except InputError as error:
            raise InputError(
                f"there is no parameter {quoted(name)}, and the unit {error}"
            ) from None

    def _quantity(self, text: str) -> float:
        seconds = Fraction()
        for amount, unit in re.findall(QUANTITY, text):
            length = units.UNITS.get(name_key(unit).casefold())
            if length is None:
                advice = suggest(unit, ("ms", "s", "min", "h", "days", "weeks", *units.UNITS))
                if unit in self.parameters:
                    advice = f"To multiply, write {amount[:30]} * {unit}."
                elif not advice.startswith("Did"):
                    advice = "Choose from: ms, s, min, h, days, weeks."
                raise InputError(f"{quoted(text)} has no known unit of time. {advice}")
            try:
                seconds += Fraction(str(float(amount))) * length
            except ValueError:
                raise InputError(f"cannot read the number in {quoted(text)}") from None
        return units.plain(units.in_time_unit(seconds, self.time_unit, text))

    def read(self, name: str, evaluate: Evaluate) -> Any:
        """Return what a name reads of the running model."""
        if name == "now" and self._find_node is not None:
            return Expression("now")
        if name.isidentifier():
            raise self.unknown(name)
        *node, (last, last_index) = split_path(name)
        if self._find_node is None or not node or last_index is not None or "@" in name:
            raise InputError(
                f"{quoted(name)} can't be read here. A node's setting may read the customer, as in "
                "customer.kind, or a level, as in clerks.queue_length."
            )
        if name.startswith("customer.") and len(node) == 1:
            if last not in CUSTOMER_FIELDS:
                return Expression("attribute", detail=last, sort="unknown")
            return Expression("customer", detail=last, sort="text" if last == "kind" else "number")
        path = ".".join(part + _index(index, evaluate) for part, index in node)
        first = self._find_node(node[0][0])
        return Expression("level", detail=LevelOf(_extended(first, path[len(node[0][0]) :]), last))

    def unknown(self, name: str) -> InputError:
        advice = suggest(name, [*self.parameters, "inf", "now"])
        if name in units.UNITS and len(name) > 1:
            advice = f"A unit follows a number: 1 {name}."
        elif not advice.startswith("Did"):
            advice = suggest(name, self.parameters) or "Define it under [parameters]."
            if self._find_node is not None:
                advice += f" An attribute is written customer.{name[:30]}, and text '{name[:30]}'."
        return InputError(f"there is no parameter {quoted(name)}. {advice}")


def _index(text: str | None, evaluate: Evaluate) -> str:
    if text is None:
        return ""
    place = evaluate(text)
    if type(place) is not int:
        raise InputError(f"{quoted(text)} in square brackets must be a fixed whole number")
    return f"[{place}]"


def _extended(name: str, rest: str) -> str:
    """Add to a name, which may remember the composite that it was written in."""
    longer = type(name)(name + rest)
    if hasattr(name, "__dict__"):
        vars(longer).update(vars(name))
    return longer
