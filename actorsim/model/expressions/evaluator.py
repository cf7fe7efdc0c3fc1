"""Working an expression out as far as is possible before the run."""

import ast
import inspect
import math
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from actorsim.errors import InputError, suggest
from actorsim.model.distributions import FUNCTIONS, Distribution
from actorsim.model.expressions import operations, units
from actorsim.model.expressions.arithmetic import MATHS, calculate, finite
from actorsim.model.expressions.names import Names, Words
from actorsim.model.expressions.syntax import DECIMAL_COMMA_HINT, MAX_DEPTH, parse, show, written
from actorsim.model.expressions.term import sort_of
from actorsim.text import quoted

MAX_ITEMS = 5_000_000
MAX_ITEMS_IN_ALL = 20_000_000

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Mod: "%"}
_OPERATORS |= {ast.FloorDiv: "//", ast.Pow: "**"}
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Eq: "==", ast.NotEq: "!="}
_COMPARISONS |= {ast.GtE: ">=", ast.Gt: ">"}
# A reader of files takes times for these. Its other arguments may be names such as "24h".
_LENGTHS = ("every", "per", "missing")


class Lists:
    """Keeps the lists of one scenario from filling the memory."""

    def __init__(self) -> None:
        # Lists of parameters that are lists share their parts, so they can be tiny here and vast
        # when copied. Each list is kept beside its full size so that its id stays its own.
        self._sizes: dict[int, tuple[object, int]] = {}
        self._items_used = 0

    def bounded(self, items: Any) -> Any:
        """Return a list or table, unless it holds too many values when written out in full."""
        size = 0
        for item in items.values() if isinstance(items, dict) else items:
            size += 1
            if isinstance(item, list | dict):
                size += self._sizes.get(id(item), (item, len(item)))[1]
        if size > MAX_ITEMS:
            raise InputError(f"the list holds more than the limit of {MAX_ITEMS:,} values")
        self._sizes[id(items)] = items, size
        return items

    def counted(self, value: Any) -> Any:
        """Note one use of a value: whoever uses a list copies it."""
        if isinstance(value, list | dict):
            self._items_used += self._sizes.get(id(value), (value, len(value)))[1]
            if self._items_used > MAX_ITEMS_IN_ALL:
                raise InputError(
                    f"the scenario's lists, counted each time that they are used, hold more than "
                    f"the limit of {MAX_ITEMS_IN_ALL:,} values"
                )
        return value


class Evaluator:
    """Turns text into a number, word, list, table or distribution, which may be an Expression."""

    def __init__(
        self,
        names: Names,
        functions: Mapping[str, Callable[..., object]],
        lists: Lists | None = None,
    ) -> None:
        self.names = names
        self.lists = lists or Lists()
        self._functions = {**MATHS, **functions}

    def __call__(self, text: str) -> Any:
        if isinstance(text, Words):
            return self.lists.counted(text.meaning())
        try:
            return self._value(parse(text, self.names.parameters), 0)
        except InputError as error:
            message = str(error)
            if re.search(r"\d,\d", text) and DECIMAL_COMMA_HINT not in message:
                error.args = (f"{message.rstrip('.')}. {DECIMAL_COMMA_HINT}".replace("?.", "?"),)
            raise
        except RecursionError:
            raise InputError(f"{quoted(text)} is nested too deeply") from None

    def _value(self, node: ast.expr, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise InputError(f"the expression is nested more than {MAX_DEPTH} levels deep")
        depth += 1
        match node:
            case ast.Constant(value=bool() | str() | None as value):
                return value
            case ast.Constant(value=int() | float() as number):
                return _about(None, calculate, finite, number)
            case ast.Name(id=name):
                value = self._look_up(written(name))
                if isinstance(value, Words):
                    self.names.wordlike += 1
                    value = value.meaning()
                return self.lists.counted(value)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                factors = -1 if isinstance(sign, ast.USub) else 1, self._number(operand, depth)
                return _about(node, operations.arithmetic, "*", factors)
            case ast.BinOp(op=ast.BitXor()):
                raise InputError("write a power as 2 ** 3, not 2 ^ 3")
            case ast.BinOp(op=ast.BitAnd() | ast.BitOr()):
                raise InputError("write and for &, and or for |")
            case ast.BinOp(op=sign) if type(sign) in _OPERATORS:
                return self._arithmetic(node, depth)
            case ast.UnaryOp(op=ast.Not()) | ast.BoolOp() | ast.Compare() | ast.IfExp():
                self.names.wordlike += 1
                return self._logic(node, depth)
            case ast.Tuple() if depth == 1:
                raise InputError(f"{show(node)} is several values. A list needs square brackets.")
            case ast.List(elts=items) | ast.Tuple(elts=items):
                return self.lists.bounded([self._value(item, depth) for item in items])
            case ast.Dict():
                return self._table(node, depth)
            case ast.Call(func=ast.Name(id="expression"), args=[inner], keywords=[]):
                # For settings that take plain text too. Quotes are allowed, as in Python.
                if isinstance(inner, ast.Constant) and isinstance(inner.value, str):
                    inner = parse(inner.value, self.names.parameters)
                return self._value(inner, depth)
            case ast.Call(func=ast.Name(id=name)):
                return self.lists.counted(self._call(written(name), node, depth))
        raise _not_allowed(node)

    def _number(self, node: ast.expr, depth: int) -> Any:
        return self._as_time(self._value(node, depth))

    def _as_time(self, value: Any) -> Any:
        """Let a time of day in quotes stand for its number."""
        if isinstance(value, list):
            return list(map(self._as_time, value))
        time = units.time_of_day(value, self.names.time_unit) if isinstance(value, str) else None
        return value if time is None else time

    def _arithmetic(self, node: ast.BinOp, depth: int) -> Any:
        op, left = _OPERATORS[type(node.op)], self._number(node.left, depth)
        unit = self._unit_in(node)
        if unit is not None and type(left) in (int, float) and math.isfinite(left):
            amount = Fraction(str(left))  # so that 12/min is exactly 720 an hour
            return units.plain({"/": amount / unit, "*": amount * unit}.get(op, amount % unit))
        right = self._number(node.right, depth) if unit is None else units.plain(unit)
        return _about(node, operations.arithmetic, op, (left, right))

    def _unit_in(self, node: ast.expr) -> Fraction | None:
        """Return the length of the unit in the likes of 12/h."""
        match node:
            case ast.BinOp(op=ast.Div() | ast.Mult() | ast.Mod(), right=ast.Name(id=name)):
                # A lone m, d or w after a name is more likely a parameter that was left out.
                if name not in ("m", "d", "w") or isinstance(node.left, ast.Constant):
                    return self.names.unit(name)
        return None

    def _logic(self, node: ast.expr, depth: int) -> Any:
        match node:
            case ast.UnaryOp(operand=operand):
                return _about(node, operations.logic, "not", [self._value(operand, depth)])
            case ast.BoolOp(op=sign, values=items):
                op = "and" if isinstance(sign, ast.And) else "or"
                tests: list[Any] = []
                for item in items:
                    if tests and tests[-1] is (op == "or"):
                        self._skip(item)
                    else:
                        tests.append(self._value(item, depth))
                return _about(node, operations.logic, op, tests)
            case ast.IfExp(test=test, body=body, orelse=other):
                holds = _about(node, operations.condition, self._value(test, depth))
                if isinstance(holds, bool):
                    self._skip(other if holds else body)
                    return self._value(body if holds else other, depth)
                both = self._value(body, depth), self._value(other, depth)
                return _about(node, operations.either, holds, both)
            case ast.Compare(left=left, ops=signs, comparators=others):
                ordered = any(isinstance(x, ast.Lt | ast.LtE | ast.Gt | ast.GtE) for x in signs)
                sides = self._sides([left, *others], ordered, depth)
                if len(signs) == 1 and isinstance(signs[0], ast.In | ast.NotIn):
                    found = _about(node, operations.member, *sides)
                    negated = isinstance(signs[0], ast.NotIn)
                    return operations.logic("not", [found]) if negated else found
                if all(type(sign) in _COMPARISONS for sign in signs):
                    chain = [_COMPARISONS[type(sign)] for sign in signs]
                    return _about(node, operations.compare, chain, sides)
        raise _not_allowed(node)

    def _sides(self, nodes: list[ast.expr], ordered: bool, depth: int) -> list[Any]:
        """Work out what is compared. A parameter that is a word is compared as text."""
        words = [None if ordered else self._word(node) for node in nodes]
        sides = [
            self._value(node, depth) if word is None else word
            for node, word in zip(nodes, words, strict=True)
        ]
        sorts = {sort_of(side) for side, word in zip(sides, words, strict=True) if word is None}
        for place, word in enumerate(words):
            if word is not None and ("text" in sorts or (word.problem and "number" not in sorts)):
                word.used_as_text = True
                sides[place] = str(word)
            elif word is not None:
                sides[place] = self._value(nodes[place], depth)
        numbers = ordered or any(sort_of(side) == "number" for side in sides)
        return self._as_time(sides) if numbers else sides

    def _word(self, node: ast.expr) -> Words | None:
        if not isinstance(node, ast.Name) or written(node.id) not in self.names.parameters:
            return None
        value = self.names.parameters[written(node.id)]
        return value if isinstance(value, Words) else None

    def _skip(self, node: ast.expr) -> None:
        """Check the names in a part that the parameters rule out, which may well divide by 0."""
        if isinstance(node, ast.Name):
            self._look_up(written(node.id))
        elif isinstance(node, ast.BinOp) and self._unit_in(node) is not None:
            self._skip(node.left)
        elif isinstance(node, ast.Call):
            for item in (*node.args, *(each.value for each in node.keywords)):
                self._skip(item)
        else:
            for child in ast.iter_child_nodes(node):
                if isinstance(child, ast.expr):
                    self._skip(child)

    def _table(self, node: ast.Dict, depth: int) -> Any:
        table = {}
        for key, value in zip(node.keys, node.values, strict=True):
            if not (isinstance(key, ast.Constant) and isinstance(key.value, str)):
                raise InputError(f"the keys in {show(node)} must be text in quotes")
            if key.value in table:
                raise InputError(f"{show(node)} has {quoted(key.value)} twice")
            table[key.value] = self._value(value, depth)
        return self.lists.bounded(table)

    def _look_up(self, name: str) -> Any:
        if name not in self.names.parameters and name.casefold() in self._functions:
            raise InputError(f"{name} needs its arguments in brackets: {name}(...)")
        return self.names.look_up(name, self)

    def _call(self, name: str, node: ast.Call, depth: int) -> Any:
        function = self._functions.get(name.casefold())
        if function is None:
            advice = suggest(name, self._functions)
            raise InputError(f"there is no function {quoted(name)}. {advice}")
        name = name.casefold()

        def argument(item: ast.expr, key: str = "") -> Any:
            if isinstance(item, ast.Name) and getattr(function, "takes_words", False):
                value = self._look_up(written(item.id))
                return value.as_argument(key in _LENGTHS) if isinstance(value, Words) else value
            return self._number(item, depth) if name in MATHS else self._value(item, depth)

        positional = [argument(item) for item in node.args]
        named = {}
        for item in node.keywords:
            if item.arg is None:
                raise InputError(f"** is not allowed in {show(node)}")
            key = written(item.arg).casefold()
            if key in named:
                raise InputError(f"{name}() is given {key} twice")
            named[key] = argument(item.value, key)
            if name in FUNCTIONS:
                self._check_unit(key, item.value)
        if name in MATHS:
            # Textbooks write Exp(4) for the distribution. As the constant 54.6 it would mislead.
            if name == "exp" and depth == 1 and operations.is_known(*positional):
                raise InputError(
                    f"{show(node)} looks like a distribution but is a power of e. Write "
                    "exponential(mean=...) for the one, or 1 * exp(...) for the other."
                )
            if named:
                raise InputError(f"{name}() takes no named arguments")
            return _about(node, operations.arithmetic, name, positional)
        _check_names(name, function, named)
        try:
            if name in FUNCTIONS and any(
                map(operations.has_unknown, [*positional, *named.values()])
            ):
                return operations.draw(name, positional, named)
            return function(*positional, **named)
        except InputError:
            raise
        except (TypeError, ValueError, ArithmeticError) as error:
            _check_number(name, function, positional, named)
            raise InputError(f"{show(node)} has a wrong argument: {error}") from None

    def _check_unit(self, key: str, node: ast.expr) -> None:
        """Refuse a rate for a mean and a time for a rate, which would give a plausible number."""
        match key, node:
            case "mean", ast.BinOp(left=ast.Constant(), op=ast.Div()) if self._unit_in(node):
                raise InputError(f"mean is given {show(node)}, which is a rate. Write rate=.")
            case "rate", ast.Name(id=name) if written(name)[0] in "0123456789.":
                raise InputError(
                    f"rate is given {show(node)}, which is a time. Write mean=, or a rate "
                    "such as 12/h."
                )


def expression(text: str, /, *, time_unit: str | None = None, **parameters: Any) -> Any:
    """Read an expression as a scenario file would, such as "2 + customer.size * uniform(1, 2)".

    Units need `time_unit`. Other keywords give names to numbers, distributions and ports.
    """
    if not isinstance(text, str):
        raise InputError(f"expression: needs text, not {text!r:.60}")
    values = {
        name: value.item() if hasattr(value, "dtype") and not value.shape else value
        for name, value in parameters.items()
    }

    def find_node(name: str) -> str:
        return values[name] if isinstance(values.get(name), str) else name

    value: float | Distribution = Evaluator(Names(values, time_unit, find_node), FUNCTIONS)(text)
    return value


def _about(node: ast.expr | None, operation: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return operation(*arguments)
    except InputError as error:
        subject = "" if str(error).startswith("the ") else f"{show(node) if node else 'a number'} "
        raise InputError(f"{subject}{error}") from None


def _not_allowed(node: ast.expr) -> InputError:
    return InputError(
        f"{show(node)} is not allowed. An expression has numbers, arithmetic, comparisons, lists, "
        "parameters, readings such as customer.kind and calls such as exponential(mean=2)."
    )


def _check_names(name: str, function: Callable[..., object], named: dict[str, Any]) -> None:
    parameters = inspect.signature(function).parameters if named else {}
    if not any(each.kind is each.VAR_KEYWORD for each in parameters.values()):
        for key in named:
            if key not in parameters:
                advice = suggest(key, parameters)
                raise InputError(f"{name}() has no argument {quoted(key)}. {advice}")


def _check_number(
    name: str, function: Callable[..., object], positional: list[Any], named: dict[str, Any]
) -> None:
    signature = inspect.signature(function)
    try:
        signature.bind(*positional, **named)
    except TypeError as error:
        known = (key for key, each in signature.parameters.items() if each.kind != each.VAR_KEYWORD)
        raise InputError(f"{name}({', '.join(known)}): {error}") from None
