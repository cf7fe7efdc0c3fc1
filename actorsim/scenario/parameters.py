"""The [parameters] table, whose entries may refer to each other in any order."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from actorsim.errors import InputError
from actorsim.scenario.expression import CONSTANTS, Evaluator, Words, name_key
from actorsim.scenario.messages import quoted

_DEEPEST = 50
MAX_PARAMETERS = 1000

_FORMULA = re.compile(r"\s*\w+\(|[^*+]*[*+]|\s*[\[(]")


class _ParameterError(InputError):
    """Already names the parameter at fault, so those that refer to it add nothing."""


class Parameters(Mapping[str, Any]):
    """The values of the parameters, and the evaluator that knows them."""

    def __init__(
        self, written: Mapping[str, Any], functions: Mapping[str, Callable[..., object]]
    ) -> None:
        if len(written) > MAX_PARAMETERS:
            raise InputError(f"[parameters] has more than the limit of {MAX_PARAMETERS:,} entries")
        for name in written:
            if not name.isidentifier() or name in CONSTANTS:
                raise InputError(
                    f"[parameters] {quoted(name)} can't be used in an expression. A name has "
                    "letters, digits and _, starts with a letter, and is not inf, true or false."
                )
        self._written = {name_key(name): value for name, value in written.items()}
        if len(self._written) < len(written):
            raise InputError("[parameters] has two names that differ only in how they are typed")
        self._values: dict[str, Any] = {}
        self._open: list[str] = []
        self.used: set[str] = set()
        self.evaluate = Evaluator(self, functions)

    def __iter__(self) -> Iterator[str]:
        return iter(self._written)

    def __len__(self) -> int:
        return len(self._written)

    def __contains__(self, name: object) -> bool:
        return name in self._written

    def __getitem__(self, name: str) -> Any:
        self.used.add(name)
        return self.peek(name)

    def peek(self, name: str) -> Any:
        """Return a value without counting it as used."""
        if name in self._open:
            circle = " -> ".join([*self._open[self._open.index(name) :], name])
            raise _ParameterError(f"[parameters] {name} depends on itself: {circle}")
        if name not in self._values:
            if len(self._open) >= _DEEPEST:
                raise _ParameterError(
                    f"[parameters] {self._open[0]} refers to others over {_DEEPEST} deep"
                )
            written = self._written[name]
            self._open.append(name)
            try:
                self._values[name] = self._work_out(written, name)
            finally:
                self._open.pop()
        return self._values[name]

    def _work_out(self, written: Any, name: str) -> Any:
        if isinstance(written, list):
            return self.evaluate.bounded([self._work_out(item, name) for item in written])
        if isinstance(written, dict):
            table = {key: self._work_out(item, name) for key, item in written.items()}
            return self.evaluate.bounded(table)
        if not isinstance(written, str):
            return written
        try:
            return self.evaluate(written)
        except _ParameterError:
            raise
        except InputError as error:
            problem = f"[parameters] {name}: {error}"
        if _FORMULA.match(written):
            raise _ParameterError(problem)
        words = Words(written)
        words.problem = problem
        return words

    def shown(self, name: str) -> Any:
        """Return a parameter for a table of results: a number if it is one, else as written."""
        value = self.peek(name_key(name))
        return value if isinstance(value, int | float) else self._written[name_key(name)]
