"""A JSON Schema of scenario files, from the declarations of the types and the run settings."""

import enum
import math
import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, get_args, get_origin

import attrs

from actorsim.experiment.settings import SETTINGS, Settings
from actorsim.kernel import Limits
from actorsim.model.annotations import LISTS, TABLES, fields_of, options_of
from actorsim.model.declarations import PORT, Count, Meaning, Template
from actorsim.model.distributions import Distribution
from actorsim.network import describe
from actorsim.network.description import field_docs

Schema = dict[str, Any]

_TEXT: Schema = {"type": "string"}
_TEXTS: Schema = {"type": ["string", "array"], "items": _TEXT}
_NODE: Schema = {"$ref": "#/definitions/node"}
_PLAIN = {bool: "boolean", int: "integer", float: "number", Distribution: "number"}


def scenario_schema(types: Mapping[str, type[Template]]) -> Schema:
    """Return the schema for a file with these types."""
    nodes = _table_of(_NODE, "The nodes by name.")
    parameters = {"type": "object", "description": "Named values for expressions, with defaults."}
    template = _table(
        description=_said(_TEXT, "What it is."),
        parameters=parameters,
        ports=_said(_TEXTS, "Inside, a port's name stands for whatever it is wired to."),
        entry=_said(_TEXT, "The node at which customers enter. By default the first."),
        nodes=nodes,
    )
    objective = _said(_TEXT, "The objective: an expression over parameters and metrics.")
    optimise = _table(
        vary={"type": "object", "description": 'For each name a range, as in "1..10", or a list.'},
        **dict.fromkeys(("minimise", "maximise", "minimize", "maximize"), objective),
        require=_said(_TEXTS, "Conditions that the design must meet."),
        budget=_said(_value(int), "The most replications to spend."),
        tolerance=_said(_value(float), "The least difference that matters."),
    )
    known = {"additionalProperties": {"properties": {"type": {"pattern": _any_of(types)}}}}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "actorsim scenario",
        **_table(
            title=_said(_TEXT, "The heading of results."),
            time_unit=_said(_TEXT, 'What one unit of time is called, such as "minutes".'),
            imports=_said(_TEXTS, "Python files or modules with your own types."),
            include=_said(_TEXTS, "TOML files whose templates this one uses."),
            parameters=parameters,
            run=_run(),
            limits=_limits(),
            measures=_table_of(_value(float), "Figures worked out from parameters and metrics."),
            optimise=optimise,
            optimize=optimise,
            templates=_table_of({**template, "required": ["nodes"]}, "Templates by name."),
            nodes=nodes,
        ),
        "anyOf": [{"required": [key]} for key in ("nodes", "templates", "include")],
        # Only a file that brings no types of its own can be told that a name is none.
        "if": {"anyOf": [{"required": [key]} for key in ("imports", "include", "templates")]},
        "else": {"properties": {"nodes": known}},
        "definitions": {
            "node": _node(types),
            **{f"type.{name}": _settings_of(name, cls) for name, cls in types.items()},
        },
    }


def _table(**keys: Schema) -> Schema:
    return {"type": "object", "properties": keys, "additionalProperties": False}


def _table_of(member: Schema, description: str) -> Schema:
    return {"type": "object", "additionalProperties": member, "description": description}


def _said(schema: Schema, description: str) -> Schema:
    return {**schema, "description": description} if description else schema


def _any_of(names: Iterable[str]) -> str:
    """Write a pattern for these names in any letter case."""
    either = re.sub("[A-Za-z]", lambda x: f"[{x[0].upper()}{x[0].lower()}]", "|".join(names))
    return f"^({either})$"


def _run() -> Schema:
    keys = {}
    for field in attrs.fields(Settings):
        setting = SETTINGS[field.name]
        # One that may be given several times has several forms, which its own check knows.
        free = setting.repeated or get_origin(options_of(field.type)[0]) in TABLES
        form = {"type": ["string", "array", "object"]} if free else _value(field.type)
        keys[field.name] = _said(form, setting.help)
    keys["jobs"] = _said(_value(int), "How many processes share the replications.")
    keys["out"] = _said(_TEXT, "A folder for the results, from which a run resumes.")
    return _said(_table(**keys), "The settings of the experiment.")


def _limits() -> Schema:
    keys = {name: _said(_value(int), doc) for name, doc in field_docs(Limits).items()}
    return _said(_table(**keys), "The bounds that stop a runaway model.")


def _node(types: Mapping[str, type[Template]]) -> Schema:
    cases = {name: {"$ref": f"#/definitions/type.{name}"} for name in types}
    checks = [
        {
            "if": {"properties": {"type": {"pattern": _any_of([name])}}, "required": ["type"]},
            "then": case,
        }
        for name, case in cases.items()
    ]
    # Editors complete from "anyOf", but only "if" lets their messages name the wrong key.
    other = {"properties": {"type": _TEXT}}
    return {
        "type": "object",
        "required": ["type"],
        "allOf": checks,
        "anyOf": [*cases.values(), other],
    }


def _settings_of(name: str, cls: type[Template]) -> Schema:
    spellings = [{"enum": [name]}, {"type": "string", "pattern": _any_of([name])}]
    keys = {
        "type": _said({"anyOf": spellings}, describe(cls).summary),
        "count": _said(_value(Count), "Makes so many copies: NAME[0], NAME[1] and so on."),
    }
    parameters = describe(cls).parameters
    for field, parameter in zip(fields_of(cls), parameters, strict=True):
        keys[field.key] = _said({} if field.converts else _value(field.kind), parameter.doc)
        if isinstance(field.default, str | int) or (
            isinstance(field.default, float) and math.isfinite(field.default)
        ):
            keys[field.key]["default"] = field.default
    required = [parameter.name for parameter in parameters if parameter.required]
    return _table(**keys) | ({"required": required} if required else {})


def _value(kind: Any) -> Schema:
    """Describe a value. Text can stand for any, as an expression or the name of a parameter."""
    forms = [*_forms(kind), _TEXT]
    return {"anyOf": forms} if len(forms) > 1 else dict(_TEXT)


def _forms(kind: Any) -> list[Schema]:
    options = [option for option in options_of(kind) if option is not type(None)]
    if len(options) != 1:
        return [form for option in options for form in _forms(option)]
    kind = options[0]
    origin, arguments = get_origin(kind) or kind, get_args(kind)
    if origin is Annotated:
        meaning = next((note for note in arguments if isinstance(note, Meaning)), None)
        forms = _forms(arguments[0])
        numeric = any(form.get("type") in ("number", "integer") for form in forms)
        if meaning is None or meaning is PORT or not numeric:
            return forms
        return [*_numbers(meaning), *(form for form in forms if form.get("type") == "boolean")]
    if origin is Literal:
        return [{"enum": list(arguments)}]
    if origin is tuple and arguments and arguments[-1] is not Ellipsis:
        row = {"items": list(map(_value, arguments)), "additionalItems": False}
        return [{"type": "array", **row, "minItems": len(arguments)}]
    if origin in LISTS:
        return [{"type": "array", "items": _value(arguments[0]) if arguments else {}}]
    if origin in TABLES:
        return [
            {"type": "object", "additionalProperties": _value(arguments[1]) if arguments else {}}
        ]
    if kind in _PLAIN:
        return [{"type": _PLAIN[kind]}]
    if not isinstance(kind, type) or kind in (Any, object):
        return [{}]
    if issubclass(kind, enum.Enum):
        return [{"enum": [*kind.__members__]}, {"type": "number"}]
    return [_NODE] if issubclass(kind, Template) else []


def _numbers(meaning: Meaning) -> list[Schema]:
    least = {} if meaning.least is None else {"minimum": meaning.least}
    forms: list[Schema] = [{"type": "integer" if meaning.whole else "number", **least}]
    if meaning.whole and meaning.infinite:  # TOML has inf, which JSON can't write.
        forms.append({"type": "number", "minimum": 1e308})
    return forms
