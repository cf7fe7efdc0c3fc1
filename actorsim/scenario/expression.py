"""Expressions: arithmetic, lists, parameters and calls, read with `ast` and never executed."""

import ast
import inspect
import keyword
import math
import operator
import re
import unicodedata
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from actorsim.errors import InputError, suggest
from actorsim.scenario.messages import quoted

MAX_LENGTH = 100_000
MAX_DEPTH = 100
MAX_ITEMS = 5_000_000
MAX_ITEMS_IN_ALL = 20_000_000

CONSTANTS: dict[str, object] = {"inf": math.inf, "true": True, "false": False}
MATHS: dict[str, Callable[..., float]] = {
    "abs": abs,
    "ceil": math.ceil,
    "exp": math.exp,
    "floor": math.floor,
    "log": math.log,
    "max": lambda *numbers: max(numbers),
    "min": lambda *numbers: min(numbers),
    "round": lambda number, digits=0: round(float(number), digits) if digits else round(number),
    "sqrt": math.sqrt,
}


def _divide(left: float, right: float) -> float:
    # "6 / 2" has to do where a whole number is due.
    exact = isinstance(left, int) and isinstance(right, int) and left % right == 0
    return left // right if exact else left / right


def _power(base: float, exponent: float) -> float:
    # Floats overflow at once, where whole numbers would grow until memory ends.
    rough = math.pow(base, exponent)
    exact = isinstance(base, int) and isinstance(exponent, int) and 0 <= exponent < 64
    return base**exponent if exact else rough


_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: _divide,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: _power,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_TOKEN = re.compile(r"""'[^'\n]*'|"[^"\n]*"|[“„][^“”„\n]*[”“]|‘[^‘’\n]*’|\w+|\s+|[−–×]""")  # noqa: RUF001
_SIGNS = {"−": "-", "–": "-", "×": "*"}
_ESCAPED = "_keyword_"
DECIMAL_COMMA_HINT = "Write decimals with a point: 1.5, not 1,5."


class Words(str):
    """A parameter that is text and no expression: a file name, say."""

    problem: str
    """Why it is no expression, for when it is used as one."""


def name_key(name: str) -> str:
    """Spell a name as Python's parser does, for which the two Greek mus are one letter."""
    return unicodedata.normalize("NFKC", name)


class Evaluator:
    """Works expressions out from `names` (keyed by `name_key`) and `functions`."""

    def __init__(
        self, names: Mapping[str, object], functions: Mapping[str, Callable[..., object]]
    ) -> None:
        self._names = names
        self._functions = {**MATHS, **functions}
        # Lists of parameters that are lists share their parts, so they can be tiny here and vast
        # when copied. Each list is kept beside its full size so that its id stays its own.
        self._sizes: dict[int, tuple[object, int]] = {}
        self._items_used = 0

    def __call__(self, text: str) -> Any:
        try:
            return self._value(_parse(text), 0)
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
                return _calculate(None, _finite, number)
            case ast.Name(id=name):
                value = self._look_up(name)
                if isinstance(value, Words):
                    raise InputError(value.problem)
                return self._counted(value)
            case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
                return _calculate(node, _OPERATORS[type(sign)], self._value(operand, depth))
            case ast.BinOp(op=ast.BitXor()):
                raise InputError("write a power as 2 ** 3, not 2 ^ 3")
            case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
                operands = self._value(left, depth), self._value(right, depth)
                return _calculate(node, _OPERATORS[type(sign)], *operands)
            case ast.Tuple() if depth == 1:
                raise InputError(f"{_show(node)} is several values. A list needs square brackets.")
            case ast.List(elts=items) | ast.Tuple(elts=items):
                return self.bounded([self._value(item, depth) for item in items])
            case ast.Dict():
                return self._table(node, depth)
            case ast.Call(func=ast.Name(id=name)):
                return self._counted(self._call(name, node, depth))
        raise InputError(
            f"{_show(node)} is not allowed. An expression has numbers, arithmetic, lists, "
            "parameters and calls such as exponential(mean=2)."
        )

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

    def _counted(self, value: Any) -> Any:
        # Whoever uses a list copies it, so one long list can be made to fill the memory.
        if isinstance(value, list | dict):
            self._items_used += self._sizes.get(id(value), (value, len(value)))[1]
            if self._items_used > MAX_ITEMS_IN_ALL:
                raise InputError(
                    f"the scenario's lists, counted each time that they are used, hold more than "
                    f"the limit of {MAX_ITEMS_IN_ALL:,} values"
                )
        return value

    def _table(self, node: ast.Dict, depth: int) -> Any:
        table = {}
        for key, value in zip(node.keys, node.values, strict=True):
            if not (isinstance(key, ast.Constant) and isinstance(key.value, str)):
                raise InputError(f"the keys in {_show(node)} must be text in quotes")
            if key.value in table:
                raise InputError(f"{_show(node)} has {quoted(key.value)} twice")
            table[key.value] = self._value(value, depth)
        return self.bounded(table)

    def _look_up(self, name: str) -> Any:
        name = name.removeprefix(_ESCAPED)
        if name in self._names:
            return self._names[name]
        if name.casefold() in CONSTANTS:
            return CONSTANTS[name.casefold()]
        if name.casefold() in self._functions:
            raise InputError(f"{name} needs its arguments in brackets: {name}(...)")
        advice = suggest(name, [*self._names, "inf"])
        if not advice.startswith("Did"):
            advice = suggest(name, self._names) or "Define it under [parameters]."
        raise InputError(f"there is no parameter {quoted(name)}. {advice}")

    def _call(self, name: str, node: ast.Call, depth: int) -> Any:
        name = name.removeprefix(_ESCAPED)
        function = self._functions.get(name.casefold())
        if function is None:
            advice = suggest(name, self._functions)
            raise InputError(f"there is no function {quoted(name)}. {advice}")
        name = name.casefold()

        def argument(item: ast.expr) -> Any:
            if isinstance(item, ast.Name) and getattr(function, "takes_words", False):
                return self._look_up(item.id)
            return self._value(item, depth)

        positional = [argument(item) for item in node.args]
        named = {}
        for item in node.keywords:
            if item.arg is None:
                raise InputError(f"** is not allowed in {_show(node)}")
            key = item.arg.removeprefix(_ESCAPED).casefold()
            if key in named:
                raise InputError(f"{name}() is given {key} twice")
            named[key] = argument(item.value)
        if name in MATHS:
            # Textbooks write Exp(4) for the distribution. As the constant 54.6 it would mislead.
            if name == "exp" and depth == 1:
                raise InputError(
                    f"{_show(node)} looks like a distribution but is a power of e. Write "
                    "exponential(mean=...) for the one, or 1 * exp(...) for the other."
                )
            if named:
                raise InputError(f"{name}() takes no named arguments")
            return _calculate(node, MATHS[name], *positional)
        _check_names(name, function, named)
        try:
            return function(*positional, **named)
        except InputError:
            raise
        except (TypeError, ValueError, ArithmeticError) as error:
            _check_number(name, function, positional, named)
            raise InputError(f"{_show(node)} has a wrong argument: {error}") from None


def _parse(text: str) -> ast.expr:
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"the expression is longer than the limit of {MAX_LENGTH:,} characters. "
            "Put long lists in a data file and read them with column(...)."
        )
    source = _TOKEN.sub(_for_python, text).strip()
    if not source:
        raise InputError("the expression is empty")
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source, mode="eval").body
    except (RecursionError, MemoryError):  # How the parser reports that its stack is full.
        raise InputError(f"the expression is nested more than {MAX_DEPTH} levels deep") from None
    except (SyntaxError, ValueError) as error:
        reason = str(getattr(error, "msg", error)).partition(";")[0].partition(". ")[0]
        if "too many nested" in reason:
            reason = f"it is nested more than {MAX_DEPTH} levels deep"
        raise InputError(f"cannot read {quoted(text)}: {reason}") from None


def _for_python(match: re.Match[str]) -> str:
    token = match[0]
    if token.isspace():
        return " "
    if keyword.iskeyword(token) and token not in ("True", "False", "None"):
        return _ESCAPED + token  # Half of all queueing models have a parameter called lambda.
    if token[0].isalnum() or token[0] == "_":
        return token
    # In quotes a backslash is itself, as in a Windows path.
    return _SIGNS.get(token) or repr(token[1:-1])


def _show(node: ast.expr) -> str:
    try:
        return quoted(ast.unparse(node).replace(_ESCAPED, ""))
    except ValueError:  # A whole number with more digits than Python will print.
        return "the expression"


def _finite(number: float) -> float:
    if math.isinf(number):
        raise OverflowError
    return number


def _calculate(node: ast.expr | None, function: Callable[..., float], *numbers: Any) -> float:
    try:
        if any(type(number) not in (int, float) for number in numbers):
            raise TypeError
        result = function(*numbers)
        if math.isnan(result):
            raise ValueError
        if all(map(math.isfinite, numbers)):
            _finite(result)
        return float(result) if abs(result) >= 2**128 else result
    except ZeroDivisionError:
        problem = "divides by zero"
    except OverflowError:
        problem = "is too large: the limit is 1e308"
    except ValueError:
        problem = "has no value"
    except TypeError:
        problem = "has the wrong arguments"
        if any(type(number) not in (int, float) for number in numbers):
            problem = "is not possible: arithmetic is for numbers, not lists, text or distributions"
    raise InputError(f"{_show(node) if node else 'a number'} {problem}")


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
