"""The [parameters] table, whose entries may refer to each other in any order."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from actorsim.errors import InputError
from actorsim.model.expressions import Evaluator, Expression
from actorsim.model.expressions.names import CONSTANTS, Names, Words
from actorsim.model.expressions.syntax import name_key
from actorsim.scenario.messages import quoted

_DEEPEST = 50
MAX_PARAMETERS = 1000

_FORMULA = re.compile(r"\s*\w+\(|[^*+]*[*+]|\s*[\[(]")


class _ParameterError(InputError):
    """Already names the parameter at fault, so those that refer to it add nothing."""


def check_names(names: Collection[str], place: str) -> None:
    """Refuse names that an expression could not use."""
    if len(names) > MAX_PARAMETERS:
        raise InputError(f"{place} has more than the limit of {MAX_PARAMETERS:,} entries")
    for name in names:
        if not name.isidentifier() or name in CONSTANTS:
            raise InputError(
                f"{place} {quoted(name)} can't be used in an expression. A name has "
                "letters, digits and _, starts with a letter, and is not inf, true or false."
            )
    if len(set(map(name_key, names))) < len(names):
        raise InputError(f"{place} has two names that differ only in how they are typed")


class Parameters(Mapping[str, Any]):
    """The values of the parameters, and the evaluator that knows them.

    Those of a template have the scenario's as `outer`, and may be `given` their values.
    """

    def __init__(
        self,
        written: Mapping[str, Any],
        functions: Mapping[str, Callable[..., object]],
        time_unit: str | None = None,
        find_node: Callable[[str], str] | None = None,
        *,
        outer: "Parameters | None" = None,
        given: Mapping[str, Any] | None = None,
        place: str = "[parameters]",
    ) -> None:
        check_names(written, place)
        self._written = {name_key(name): value for name, value in written.items()}
        self._values = {name_key(name): value for name, value in (given or {}).items()}
        self._outer = outer
        self._place = place
        self._open: list[str] = []
        self.used: set[str] = set()
        lists = None if outer is None else outer.evaluate.lists
        self.evaluate: Evaluator = Evaluator(Names(self, time_unit, find_node), functions, lists)

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self._written, *(self._outer or ())]))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        return name in self._written or (self._outer is not None and name in self._outer)

    def __getitem__(self, name: str) -> Any:
        if self._outer is not None and self._is_outer(name):
            return self._outer[name]
        self.used.add(name)
        return self.peek(name)

    def _is_outer(self, name: str) -> bool:
        # A template's default may be the scenario's parameter of the same name: beds = "beds".
        own = name in self._written and self._open[-1:] != [name]
        return not own and name in (self._outer or ())

    def peek(self, name: str) -> Any:
        """Return a value without counting it as used."""
        if self._outer is not None and self._is_outer(name):
            return self._outer.peek(name)
        if name in self._open:
            circle = " -> ".join([*self._open[self._open.index(name) :], name])
            raise _ParameterError(f"{self._place} {name} depends on itself: {circle}")
        if name not in self._values:
            if len(self._open) >= _DEEPEST:
                raise _ParameterError(
                    f"{self._place} {self._open[0]} refers to others over {_DEEPEST} deep"
                )
            written = self._written[name]
            self._open.append(name)
            try:
                self._values[name] = self.work_out(written, f"{self._place} {name}: ")
            finally:
                self._open.pop()
        return self._values[name]

    def work_out(self, written: Any, place: str = "") -> Any:
        """Return a parameter's value. Text that may be meant as such becomes Words."""
        if isinstance(written, list):
            return self.evaluate.lists.bounded([self.work_out(item, place) for item in written])
        if isinstance(written, dict):
            table = {key: self.work_out(item, place) for key, item in written.items()}
            return self.evaluate.lists.bounded(table)
        if not isinstance(written, str) or isinstance(written, Words):
            return written
        words, before = Words(written), self.evaluate.names.wordlike
        try:
            words.value = self.evaluate(written)
        except _ParameterError as error:
            if self.evaluate.names.wordlike == before:
                raise
            words.problem = str(error)  # Such as answer = "answer or not".
        except InputError as error:
            words.problem = f"{place}{error}"
        if not _FORMULA.match(written):
            wordlike = self.evaluate.names.wordlike > before or isinstance(words.value, Expression)
            return words if words.problem or wordlike else words.value
        if words.problem:
            raise _ParameterError(words.problem)
        return words.value

    def shown(self, name: str) -> Any:
        """Return a parameter for a table of results: a number if it is one, else as written."""
        value = self.peek(name_key(name))
        if isinstance(value, Words) and name_key(name) in self.used and not value.used_as_text:
            value = value.value
        return value if isinstance(value, int | float) else self._written[name_key(name)]
