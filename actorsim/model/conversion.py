"""Checking and converting parameters by their annotations."""

import contextlib
import copy
import enum
import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Annotated, Any, Literal, get_args, get_origin

import attrs
import numpy as np

from actorsim.errors import InputError
from actorsim.model import values
from actorsim.model.annotations import (
    LISTS,
    TABLES,
    changed_fields,
    fields_of,
    meanings_in,
    options_of,
)
from actorsim.model.declarations import (
    ARGUMENT,
    AWAITED,
    CONDITION,
    DURATION,
    PORT,
    Default,
    Duration,
    Evaluate,
    Meaning,
    Port,
    Template,
    Wire,
    is_shipped,
)
from actorsim.model.distributions import Distribution
from actorsim.model.distributions.listed import Listed
from actorsim.model.expressions import Expression
from actorsim.model.expressions.names import Words
from actorsim.model.expressions.term import LevelOf
from actorsim.model.values import shown

_CALL = re.compile(r"\s*\w+\s*\(.*\)\s*", re.DOTALL)
_WHOLE_NUMBER = Meaning("whole number", whole=True)
_ANY_NUMBER = Meaning("number", infinite=True)


@attrs.frozen
class Converter:
    """Converts the values of one place: Python code, or a scenario with its expressions."""

    scope: str | None = None
    """The composite whose names the ports refer to. None leaves them as plain text."""
    evaluate: Evaluate | None = None
    build: Callable[[Mapping[str, Any]], Template] | None = None
    """Makes a template of a table with a `type`."""
    argument: Callable[[Any], Any] | None = None
    """Works out a value that is given to a template of a scenario file."""
    outlets: Mapping[str, Any] = attrs.Factory(dict)
    """Inside such a template: what each of its own ports is wired to."""

    def template(self, template: Any) -> Any:
        """Return a copy of a template with converted and checked parameters."""
        twin = copy.copy(template)
        seen: set[int] = set()
        ours = is_shipped(type(template))  # whose defaults need no converting
        for field in changed_fields(template) if ours else fields_of(type(template)):
            value = getattr(template, field.name)
            plain_default = value is field.default and (value is None or type(value) is Default)
            if not plain_default and (field.port or not field.converts):
                if type(value) not in field.chosen and value is not None:
                    options = tuple(o for o in options_of(field.kind) if o is not type(None))
                    field.chosen[type(value)] = _best(options, value)
                value = self.field(field.key, field.chosen.get(type(value), field.kind), value)
                if isinstance(value, Distribution):
                    # Process.draw tells fields apart by identity.
                    value = copy.copy(value) if id(value) in seen else value
                    seen.add(id(value))
                object.__setattr__(twin, field.name, value)
        twin._check()
        return twin

    def field(self, key: str, kind: Any, value: Any) -> Any:
        """Convert one parameter, and put its name before any complaint."""
        try:
            converted = self.convert(kind, value)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        if type(converted) is Expression and self.scope is not None:
            return converted.with_levels(self._in_scope)
        return converted

    def _in_scope(self, level: LevelOf) -> LevelOf:
        return attrs.evolve(level, node=self._port(level.node))

    def convert(self, kind: Any, value: Any) -> Any:
        if self.outlets and self._is_outlet(value) and PORT in meanings_in(kind):
            name, value = value, self.outlets[value]
            if value is None and type(None) not in options_of(kind):
                raise InputError(f'needs the template\'s port "{name}", which is not wired')
        if kind is Port and type(value) is str:  # the commonest cases, ahead of all analysis
            return self._port(value)
        if kind is Duration and isinstance(value, Distribution) and not self.evaluate:
            return values.distribution(value, DURATION)
        options = options_of(kind)
        if value is None and (type(None) in options or kind is Any):
            return None
        options = tuple(option for option in options if option is not type(None))
        if ARGUMENT in get_args(kind):
            return self.argument(value) if self.argument else value
        if isinstance(value, str) and self.evaluate and not _takes_text(options, value):
            value = self.evaluate(value)
        elif isinstance(value, Words):
            value.used_as_text = True
            value = str(value)
        kind = _best(options, value)
        origin = get_origin(kind) or kind
        if origin is Annotated:
            base, *notes = get_args(kind)
            meaning = next((note for note in notes if isinstance(note, Meaning)), None)
            if meaning is None:
                return self.convert(base, value)
            if meaning is PORT:
                return self._port(value)
            if meaning in (CONDITION, AWAITED):
                return values.condition(value, meaning)
            if Distribution in options_of(base):
                return values.distribution(self._with_times(value), meaning)
            return values.number(value, meaning)
        if origin is Literal:
            return values.word({str(word): word for word in get_args(kind)}, value)
        if origin in LISTS:
            return self._list(origin, get_args(kind), value)
        if origin in TABLES:
            return self._table(get_args(kind), value)
        return self._instance(kind, value) if isinstance(kind, type) else value

    def _with_times(self, value: Any) -> Any:
        """Read text such as "90 s" in a list of values, now that they have to be numbers."""
        if self.evaluate and isinstance(value, Listed) and value.labelled:
            with contextlib.suppress(InputError):
                if all(text[:1].isdigit() and not text.isdigit() for text in value.values):
                    times = tuple(
                        values.number(self.evaluate(x), _ANY_NUMBER) for x in value.values
                    )
                    return attrs.evolve(value, values=times)
        return value

    def _is_outlet(self, value: Any) -> bool:
        return isinstance(value, str) and not isinstance(value, Wire) and value in self.outlets

    def _port(self, value: Any) -> str:
        if not isinstance(value, str):
            hint = " Use a Router for several." if isinstance(value, list | tuple | dict) else ""
            raise InputError(f"must be the name of a node, not {shown(value)}.{hint}")
        if self.scope is None or isinstance(value, Wire):
            return value
        wire = Wire(value)
        if self.scope:  # else it needs no dict of its own
            wire.scope = self.scope
        return wire

    def _list(self, origin: Any, kinds: tuple[Any, ...], value: Any) -> Any:
        if isinstance(value, str) and kinds and _is_port(kinds[0]):
            value = [value]
        if isinstance(value, Distribution) and kinds and CONDITION in get_args(kinds[0]):
            value = [value]
        if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
            raise InputError(f"must be a list, not {shown(value)}")
        items = list(value)
        if self.outlets and kinds and _is_port(kinds[0]):
            wired = [self.outlets[item] if self._is_outlet(item) else None for item in items]
            several = zip(items, wired, strict=True)
            items = [x for item, to in several for x in (to if type(to) is tuple else [item])]
        if origin is tuple and kinds and kinds[-1] is not Ellipsis:
            if len(items) != len(kinds):
                raise InputError(f"must have {len(kinds)} values, not {shown(value)}")
        else:
            kinds = (kinds[0] if kinds else Any,) * len(items)
        converted = [
            self.field(f"item {place}", kind, item)
            for place, (kind, item) in enumerate(zip(kinds, items, strict=True), 1)
        ]
        if origin is not list:
            return tuple(converted)
        return value if isinstance(value, list) and _same(converted, value) else converted

    def _table(self, kinds: tuple[Any, ...], value: Any) -> Any:
        if not isinstance(value, Mapping):
            raise InputError(f"must be a table, not {shown(value)}")
        key_kind, kind = kinds or (Any, Any)
        converted = {
            self.field("a key", key_kind, key): self.field(str(key)[:60], kind, item)
            for key, item in value.items()
        }
        if len(converted) < len(value) and _is_port(key_kind):
            raise InputError("has two keys that stand for nodes of one name. Rename or drop one.")
        same = _same(converted.values(), value.values()) and _same(converted, value)
        return value if same and isinstance(value, dict) else converted

    def _instance(self, kind: type, value: Any) -> Any:
        if kind is bool:
            if isinstance(value, bool | np.bool_):
                return bool(value)
            raise InputError(f"must be true or false, not {shown(value)}")
        if kind is int or kind is float:
            return values.number(value, _WHOLE_NUMBER if kind is int else _ANY_NUMBER)
        if kind is str:
            if isinstance(value, str):
                return value if type(value) is str else str.__str__(value)
            raise InputError(f"must be text, not {shown(value)}")
        if kind is Distribution:
            return values.source(value)
        if issubclass(kind, enum.Enum) and not isinstance(value, kind):
            words = {str(member.value): member for member in kind} | dict(kind.__members__)
            return values.word(words, value)
        if issubclass(kind, Template):
            if isinstance(value, Mapping) and self.build is not None:
                value = self.build(value)
            if not isinstance(value, kind):
                raise InputError(f"must be a template, such as a Queue, not {shown(value)}")
            return value if self.scope is None else self.template(value)
        # A scenario can't make other objects; a program may well give a stand-in.
        strict = self.evaluate is not None or getattr(kind, "_has_no_stand_in", False)
        if strict and kind not in (Any, object) and not _is_instance(value, kind):
            raise InputError(f"must be a {kind.__name__}, not {shown(value)}")
        return value


def _is_instance(value: Any, kind: type) -> bool:
    try:
        return isinstance(value, kind)
    except TypeError:  # a Protocol
        return True


def _same(new: Iterable[Any], old: Iterable[Any]) -> bool:
    return all(a is b for a, b in zip(new, old, strict=False))


def _is_port(kind: Any) -> bool:
    return any(
        get_origin(each) is Annotated and PORT in get_args(each) for each in options_of(kind)
    )


def _shape(kind: Any) -> str:
    """Sort a type by the values that it takes."""
    origin = get_origin(kind) or kind
    if origin is Annotated:
        return "text" if _is_port(kind) else _shape(options_of(get_args(kind)[0])[0])
    if origin in LISTS:
        return "ports" if get_args(kind) and _is_port(get_args(kind)[0]) else "list"
    if origin in TABLES:
        return "table"
    if origin in (Literal, str) or (isinstance(kind, type) and issubclass(kind, enum.Enum)):
        return "text"
    if kind in (Any, object):
        return "any"
    return {Distribution: "distribution", int: "int", float: "float", bool: "bool"}.get(
        origin, "other"
    )


def _takes_text(options: tuple[Any, ...], text: str) -> bool:
    shapes = set(map(_shape, options))
    if "distribution" in shapes and _CALL.fullmatch(text):
        return False
    return bool(shapes & {"text", "ports", "any"})


def _best(options: tuple[Any, ...], value: Any) -> Any:
    """Choose the member of a union that a value is meant for."""
    if len(options) == 1:
        return options[0]
    if isinstance(value, str):
        wanted = ["ports", "text"]
    elif isinstance(value, bool):
        wanted = ["bool"]
    elif isinstance(value, Real):
        wanted = ["distribution", *(["int"] if isinstance(value, Integral) else []), "float", "int"]
    elif isinstance(value, Mapping):
        wanted = ["table", "other"]
    elif isinstance(value, Iterable):
        wanted = ["ports", "list"]
    else:
        exact = [kind for kind in options if isinstance(kind, type) and _is_instance(value, kind)]
        if exact:
            return exact[0]
        wanted = ["distribution", "other"]
    for shape in [*wanted, "any"]:
        for option in options:
            if _shape(option) == shape:
                return option
    return options[0]
