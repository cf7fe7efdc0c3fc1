"""What a template's declaration says, for help and for the catalogue."""

import ast
import enum
import inspect
import textwrap
from itertools import pairwise
from typing import Annotated, Any, Literal, get_args, get_origin

import attrs

from actorsim.model.annotations import LISTS, TABLES, fields_of, options_of
from actorsim.model.declarations import Meaning
from actorsim.model.distributions import Distribution
from actorsim.nodes import Template

_WORDS = {int: "whole number", float: "number", str: "text", bool: "true or false"}


@attrs.frozen
class Parameter:
    name: str
    type: str
    default: str | None
    required: bool
    doc: str
    port: bool


@attrs.frozen
class Description:
    name: str
    summary: str
    doc: str
    parameters: tuple[Parameter, ...]


def describe(cls: type[Template]) -> Description:
    """Read a template class's docstring, fields and the strings beneath them."""
    doc = inspect.cleandoc(cls.__doc__ or "")
    docs: dict[str, str] = {}
    for owner in reversed(cls.__mro__):
        docs |= field_docs(owner) if attrs.has(owner) else {}
    # The defaults of a template in a scenario file are worked out only when it is used.
    fields = attrs.fields(cls) if attrs.has(cls) else ()
    written = {x.name: x.metadata["written"] for x in fields if "written" in x.metadata}
    parameters = tuple(
        Parameter(
            field.key.removesuffix("_") if field.name in written else field.key,
            _type_name(field.kind),
            _default(written.get(field.name, field.default)),
            field.default is attrs.NOTHING,
            docs.get(field.name, ""),
            field.port,
        )
        for field in fields_of(cls)
    )
    summary = " ".join(doc.partition("\n\n")[0].split())
    return Description(cls.__name__, summary, doc, parameters)


def field_docs(cls: type) -> dict[str, str]:
    """Return the string beneath each field in a class statement."""
    try:
        definition: Any = ast.parse(textwrap.dedent(inspect.getsource(cls))).body[0]
    except (OSError, TypeError, SyntaxError):  # no source, as at a prompt
        return {}
    return {
        field.target.id: " ".join(after.value.value.split())
        for field, after in pairwise(definition.body)
        if isinstance(field, ast.AnnAssign)
        and isinstance(field.target, ast.Name)
        and isinstance(after, ast.Expr)
        and isinstance(after.value, ast.Constant)
        and isinstance(after.value.value, str)
    }


def _default(value: Any) -> str | None:
    if value is None or value is attrs.NOTHING or hasattr(value, "factory"):
        return None
    if isinstance(value, enum.Enum):
        value = value.name
    if isinstance(value, bool):
        return str(value).lower()
    return f'"{value}"' if isinstance(value, str) else repr(value)


def _type_name(kind: Any) -> str:
    options = [option for option in options_of(kind) if option is not type(None)]
    if len(options) != 1:
        return " or ".join(dict.fromkeys(map(_type_name, options)))
    kind = options[0]
    origin, arguments = get_origin(kind) or kind, get_args(kind)
    if origin is Annotated:
        names = [note.name for note in arguments if isinstance(note, Meaning)]
        return names[0] if names else _type_name(arguments[0])
    if origin is Literal:
        return ", ".join(map(str, arguments))
    if origin is tuple and arguments and arguments[-1] is not Ellipsis:
        return f"[{', '.join(map(_type_name, arguments))}]"
    if origin in LISTS:
        return f"list of {_type_name(arguments[0])}" if arguments else "list"
    if origin in TABLES:
        return f"table of {_type_name(arguments[1])}" if arguments else "table"
    if not isinstance(kind, type) or kind is Any:
        return "anything"
    if issubclass(kind, enum.Enum):
        return ", ".join(kind.__members__)
    if issubclass(kind, Template):
        return "template"
    return "distribution" if kind is Distribution else _WORDS.get(kind, kind.__name__)
