"""Reading a template's fields and their annotations."""

import sys
import types
import typing
from collections import abc
from functools import lru_cache
from itertools import compress
from operator import attrgetter, is_not
from typing import Any, ClassVar, NamedTuple, Union, get_args, get_origin

import attrs

from actorsim.introspection import own_annotations
from actorsim.model import declarations
from actorsim.model.declarations import PORT, Meaning, is_shipped, shipped_base
from actorsim.model.distributions import Distribution

LISTS = (list, tuple, abc.Sequence, abc.MutableSequence, abc.Iterable, abc.Collection)
TABLES = (dict, abc.Mapping, abc.MutableMapping)


class Field(NamedTuple):
    """A parameter of a template."""

    name: str
    key: str
    """As given to the class, or in a scenario."""
    kind: Any
    default: Any
    port: bool
    converts: bool
    """It has an attrs converter of its own."""
    chosen: dict[type, Any]
    """For each class of value met so far, the member of `kind` that it is meant for."""


def fields_of(cls: type) -> tuple[Field, ...]:
    """List the parameters that a class is called with."""
    if not attrs.has(cls):
        return ()
    found: tuple[Field, ...] | None = vars(cls).get("_parameters")
    if found is None:
        fields = [field for field in attrs.fields(cls) if field.init and not _is_hidden(cls, field)]
        kinds = [_resolve(cls, field) for field in fields]
        found = tuple(
            Field(
                each.name, each.alias, kind, each.default, _has_port(kind), bool(each.converter), {}
            )
            for each, kind in zip(fields, kinds, strict=True)
        )
        type.__setattr__(cls, "_parameters", found)
    return found


def field_values(template: Any) -> tuple[Any, ...]:
    """Return the values of a template's parameters, in the order of `fields_of`."""
    cls: type = type(template)
    return _layout(cls)[1](template)


def changed_fields(template: Any) -> abc.Iterator[Field]:
    """Yield the parameters that are not at their default, at little cost for those that are."""
    cls: type = type(template)
    fields, read, defaults = _layout(cls)
    return compress(fields, map(is_not, read(template), defaults))


@lru_cache(maxsize=256)
def _layout(
    cls: type,
) -> tuple[tuple[Field, ...], abc.Callable[[Any], tuple[Any, ...]], tuple[Any, ...]]:
    fields = fields_of(cls)
    names = [field.name for field in fields]

    def read(template: Any) -> tuple[Any, ...]:  # attrgetter makes a tuple only of several
        return tuple(getattr(template, name) for name in names)

    return fields, attrgetter(*names) if names[1:] else read, tuple(x.default for x in fields)


def options_of(kind: Any) -> tuple[Any, ...]:
    """List the members of a union, or else the one type."""
    return get_args(kind) if get_origin(kind) in (Union, types.UnionType) else (kind,)


def is_class_variable(annotation: Any) -> bool:
    return ClassVar in (annotation, get_origin(annotation)) or (
        isinstance(annotation, str) and "ClassVar" in annotation
    )


def declares_fields(cls: type) -> bool:
    """Tell whether a class body has annotations that only `@attrs.define` would make fields of."""
    return not all(map(is_class_variable, own_annotations(cls).values()))


def meanings_in(kind: Any) -> list[Meaning]:
    """List all that an annotation says its values, or those inside them, may be."""
    if isinstance(kind, Meaning):
        return [kind]
    return [meaning for part in get_args(kind) for meaning in meanings_in(part)]


def _is_hidden(cls: type, field: "attrs.Attribute[Any]") -> bool:
    """Tell whether a subclass uses the name of this built-in setting, but not for a field."""
    if field.name not in getattr(cls, "_own_names", ()):
        return False
    own_classes = [each for each in cls.__mro__ if each not in shipped_base(cls).__mro__]
    return not any(field.name in own_annotations(each) for each in own_classes)


def _has_port(kind: Any) -> bool:
    return PORT in meanings_in(kind)


def _resolve(cls: type, field: "attrs.Attribute[Any]") -> Any:
    # A subclass may give a built-in field a default, but no other type.
    if not is_shipped(cls) and field.name not in getattr(cls, "_own_names", ()):
        for inherited in fields_of(shipped_base(cls)):
            if inherited.name == field.name:
                return inherited.kind
    if field.type is None:
        return Any
    owner = next((base for base in cls.__mro__ if field.name in own_annotations(base)), cls)
    # A class in a function or a notebook may name things that its module no longer shows.
    known = {"Distribution": Distribution, **vars(typing), **vars(declarations)}
    known |= getattr(sys.modules.get(owner.__module__), "__dict__", {})
    holder = types.SimpleNamespace(__annotations__={"kind": field.type})
    while True:
        try:
            return typing.get_type_hints(holder, known, include_extras=True)["kind"]
        except NameError as error:
            if error.name is None or error.name in known:
                return Any
            known[error.name] = Any
        except (TypeError, AttributeError, SyntaxError):
            return Any
