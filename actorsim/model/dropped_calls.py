"""Finding a call of a generator function that lacks "yield from", and so does nothing."""

import ast
import inspect
from tokenize import TokenError
from types import FunctionType
from typing import Any

from actorsim.errors import InputError


def check_generator_calls(cls: type) -> None:
    """Refuse a statement such as `self.repair()`, where `repair` yields."""
    for method in vars(cls).values():
        if not isinstance(method, FunctionType) or not method.__code__.co_argcount:
            continue
        try:
            lines, first = inspect.getsourcelines(method)
            tree = ast.parse("if True:\n" + "".join(lines))  # since a method is indented
        except (OSError, SyntaxError, TokenError):  # typed at a prompt, say
            continue
        for statement in ast.walk(tree):
            if isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Call):
                called = statement.value.func
                if inspect.isgeneratorfunction(_look_up(called, cls, method)):
                    call = f"{ast.unparse(called)}(...)"
                    raise InputError(
                        f"{cls.__name__}.{method.__name__}, line {first + statement.lineno - 2}: "
                        f'{call} yields, so alone it does nothing. Write "yield from {call}".'
                    )


def _look_up(called: ast.expr, cls: type, method: FunctionType) -> Any:
    code = method.__code__
    if isinstance(called, ast.Name):
        local = called.id in (*code.co_varnames, *code.co_cellvars, *code.co_freevars)
        return None if local else method.__globals__.get(called.id)
    if isinstance(called, ast.Attribute):
        owners: dict[str, Any] = {code.co_varnames[0]: cls, "super()": super(cls, cls)}
        return getattr(owners.get(ast.unparse(called.value)), called.attr, None)
    return None
