"""Kinds and attributes take plain text as well as expressions. This tells the two apart."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from actorsim.errors import InputError
from actorsim.model.about import about
from actorsim.model.declarations import Evaluate
from actorsim.model.distributions import Distribution
from actorsim.model.expressions.syntax import parse
from actorsim.scenario.messages import quoted, warn

_QUOTED = re.compile(r"""'[^'\n]*'|"[^"\n]*\"""")
_READS_CUSTOMER = re.compile(r"(?<![\w.])customer\.(\w+)")
_READS_ATTRIBUTE = re.compile(r"""(?i:attribute)\s*\([^'"()]*['"]([^'"]*)""")
_COPY = re.compile(rf"""\s*{_READS_ATTRIBUTE.pattern}['"]\s*\)\s*""")
_CALL = re.compile(r"\s*\w+\s*\(.*\)\s*", re.DOTALL)
_CHOICE = re.compile(r"\bif\b.*\belse\b", re.DOTALL)
_WORD_THEN_IF = re.compile(rf"[\s(]*(?:{_QUOTED.pattern})\s*if\b")
_OPERATOR = re.compile(r"[*+/%<>(]|[=!]=|\s-\s")
_TIME_BEFORE = re.compile(r"(?:[<>]=?|[-+*/%])\s*$")
_TIME_AFTER = re.compile(r"\s*[-+*/%<>]")
_CODE_WORD = re.compile(r"[\w/%]+")  # such as "now/2" or "a/b"
_TWO_WORDS = re.compile(r"(?<![\w.])(?!(?:and|or|not|in|if|else)\b)[^\W\d]\w*+\s+customer\.")


class Mentions:
    """Which attributes a scenario's expressions read, and which it may use as text."""

    def __init__(self, tables: Iterable[Any], has_code: bool) -> None:
        self.has_code = has_code
        self.read: set[str] = set()
        self.copied: set[str] = set()
        self.in_quotes: set[str] = set()
        self._unsure: dict[str, list[str]] = {}  # texts of attributes, until those are read
        self._due: list[str] = []
        for table in tables:
            self._search(table)
        while self._due:
            self._note(self._due.pop())

    def _search(self, value: Any) -> None:
        if isinstance(value, str):
            self._due.append(value)
        elif isinstance(value, list):
            for item in value:
                self._search(item)
        elif isinstance(value, dict):
            is_node = _is_node(value)
            for key, item in value.items():
                setting = str(key).casefold() if is_node else ""
                if setting == "kind" and isinstance(item, str):
                    self._label("", item, _chooses_word(item))
                elif setting == "attributes" and isinstance(item, dict):
                    for name, each in item.items():
                        self._label(name, each, isinstance(each, str) and _is_formula(each))
                else:
                    self._search(item)

    def _label(self, name: str, value: Any, is_expression: bool) -> None:
        if isinstance(value, str) and (copy := _COPY.fullmatch(value)):
            self.copied.add(copy[1])
        elif is_expression or not isinstance(value, str) or _CALL.fullmatch(value):
            return self._search(value)
        if name:
            self._unsure.setdefault(name, []).append(value)
        return None

    def _note(self, text: str) -> None:
        names = _READS_CUSTOMER.findall(_QUOTED.sub("", text))
        if not self.has_code:  # A user's type may well draw text.
            names += _READS_ATTRIBUTE.findall(text)
        if names:
            for match in _QUOTED.finditer(text):
                start, end = match.span()
                before, after = text[max(start - 9, 0) : start], text[end : end + 9]
                if not (_TIME_BEFORE.search(before) or _TIME_AFTER.match(after)):  # >= '08:00'
                    self.in_quotes.add(match[0][1:-1])
        for name in names:
            self.read.add(name)
            self._due += self._unsure.pop(name, ())


def kind_of(text: str, evaluate: Evaluate) -> Any:
    """Work out a kind that chooses between words. Return other text as it is."""
    if _chooses_word(text):
        return evaluate(text)
    if _READS_CUSTOMER.fullmatch(text):
        _warn_of_text(text)
    return text


def attribute_of(name: str, text: str, evaluate: Evaluate, mentions: Mentions) -> Any:
    """Work out an attribute that is an expression. Return other text as it is."""
    if _CALL.fullmatch(text) or text in mentions.in_quotes:
        return text  # The converter works out calls.
    read = name in mentions.read
    about_customer = _is_formula(text) and _READS_CUSTOMER.search(text)
    try:
        value = evaluate(text)
    except InputError:
        if read and (_is_formula(text) or _READS_CUSTOMER.search(text)):
            raise
        if about_customer:
            _warn_of_text(text)
        return text
    if read:
        if isinstance(value, str):
            return value if _CHOICE.search(text) else text
        if isinstance(value, bool):
            return int(value)
        return value if isinstance(value, Distribution | int | float) else text
    if not isinstance(value, Distribution):
        return text
    # Only the trace and the records show an attribute that nothing copies and no code sees.
    formula = _is_formula(text) and not _CODE_WORD.fullmatch(text) and not mentions.has_code
    if (about_customer or formula) and name not in mentions.copied:
        return value
    if _is_formula(text) or _READS_CUSTOMER.search(text) or _is_level(value):
        _warn_of_text(text)
    return text


def _is_node(table: Mapping[Any, Any]) -> bool:
    return any(str(key).casefold() == "type" for key in table)


def _chooses_word(text: str) -> bool:
    if not _CHOICE.search(text):
        return False
    if _WORD_THEN_IF.match(text):
        return True
    try:
        parse(text)
    except InputError:
        return False
    return any(each.search(text) for each in (_OPERATOR, _QUOTED, _READS_CUSTOMER))


def _is_formula(text: str) -> bool:
    return bool(_OPERATOR.search(text) or _CHOICE.search(text)) and not _TWO_WORDS.search(text)


def _is_level(value: Any) -> bool:
    """Tell "clerks.in_system" from "log.csv" beside a node called log."""
    from actorsim.nodes import BUILT_IN  # which loads them all

    return getattr(value, "op", None) == "level" and any(
        value.detail.level in about(cls).levels for cls in BUILT_IN
    )


def _warn_of_text(text: str) -> None:
    warn(f"{quoted(text)} is taken as text. For its value, write expression({text[:60]}).")
