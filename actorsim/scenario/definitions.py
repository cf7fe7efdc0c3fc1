"""The [templates.NAME] tables of a scenario and of the files that it includes, checked."""

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

import attrs

from actorsim.errors import InputError, suggest
from actorsim.model.expressions.units import UNITS
from actorsim.network import Registry
from actorsim.scenario.decoding import locate
from actorsim.scenario.document import Document, read_document
from actorsim.scenario.messages import located, quoted
from actorsim.scenario.parameters import check_names

MAX_INCLUDED = 100
MAX_TEMPLATES = 1000

_KEYS: dict[str, tuple[type, str]] = {
    "description": (str, "text in quotes"),
    "parameters": (dict, "a table of defaults, such as { beds = 10 }"),
    "ports": (list, 'a list of names, such as ["to"]'),
    "entry": (str, "the name of one of its nodes"),
    "nodes": (dict, "tables such as [templates.Ward.nodes.beds]"),
}


@attrs.frozen(kw_only=True)
class Definition:
    """A template as written: nothing in it is evaluated yet."""

    name: str
    file: Path
    included: bool
    description: str = ""
    parameters: dict[str, Any] = attrs.Factory(dict)
    ports: list[str] = attrs.Factory(list)
    entry: str | None = None
    nodes: dict[str, dict[str, Any]] = attrs.Factory(dict)

    @property
    def place(self) -> str:
        return f"[templates.{self.name}]{f' of {self.file.name}' if self.included else ''}"


def read_definitions(
    document: Document, path: Path, registry: Registry
) -> tuple[list[Definition], dict[Path, Document]]:
    """Return the templates of a scenario and of all that it includes, and those files."""
    files = {path.resolve(): document}
    found: dict[str, Definition] = {}

    def take(source: Document, file: Path) -> None:
        for entry in source.include:
            with located(f"include {quoted(entry)}:"):
                other = locate(file.parent, entry)
                if other.resolve() not in files:
                    if len(files) > MAX_INCLUDED:
                        raise InputError(f"is one of over {MAX_INCLUDED} included files")
                    files[other.resolve()] = included = read_document(other, needs_nodes=False)
                    _check_included(included, document.time_unit)
                    take(included, other)
        for name, table in source.templates.items():
            with located(f"[templates.{name[:100]}]"):
                if name in found or registry.is_taken(name):
                    owner = found[name].file if name in found else "a built-in or imported type"
                    raise InputError(f"has a name that is taken, by {owner}. Rename it.")
                if len(found) >= MAX_TEMPLATES:
                    raise InputError(f"is one of over {MAX_TEMPLATES:,} templates")
                found[name] = _definition(name, table, file, source is not document)

    take(document, path)
    _check_containment(found, registry)
    return list(found.values()), dict(list(files.items())[1:])


def _check_included(document: Document, time_unit: str | None) -> None:
    if not (document.templates or document.include):
        raise InputError('has no [templates.NAME], and "include" takes nothing else')
    if document.time_unit is not None and time_unit is not None:
        theirs, ours = (each.strip().casefold() for each in (document.time_unit, time_unit))
        if UNITS.get(theirs, theirs) != UNITS.get(ours, ours):
            raise InputError(
                f"counts time in {quoted(theirs)}, but the scenario in {quoted(ours)}. Use one "
                'unit, or leave its time_unit out and give its times units, as in "90 s".'
            )


def _definition(name: str, table: Any, file: Path, included: bool) -> Definition:
    if not isinstance(table, dict) or not name.isidentifier():
        raise InputError("must be a table with a name of letters, digits and _: [templates.Ward]")
    values: dict[str, Any] = {}
    for written, value in table.items():
        key = written.casefold()
        if key not in _KEYS:
            advice = suggest(key, _KEYS)
            if isinstance(value, dict) and "type" in value:
                advice = f"For a node, write [templates.{name}.nodes.{written[:60]}]."
            raise InputError(f"has no setting {quoted(written)}. {advice}")
        if key in values:
            raise InputError(f"has {key} twice, in different letter case")
        values[key] = [value] if key == "ports" and isinstance(value, str) else value
        if not isinstance(values[key], _KEYS[key][0]):
            raise InputError(f"{key} must be {_KEYS[key][1]}")
    definition = Definition(name=name, file=file, included=included, **values)
    _check_nodes(definition)
    _check_settings(definition)
    return definition


def _check_nodes(definition: Definition) -> None:
    nodes, entry = definition.nodes, definition.entry
    if not nodes or not all(isinstance(node, dict) for node in nodes.values()):
        raise InputError(f"needs nodes: tables such as [templates.{definition.name}.nodes.NAME]")
    if entry is not None and entry.partition(".")[0].partition("[")[0] not in nodes:
        raise InputError(f"entry: there is no node {quoted(entry)}. {suggest(entry, nodes)}")


def _check_settings(definition: Definition) -> None:
    if not all(isinstance(port, str) for port in definition.ports):
        raise InputError(f"ports must be {_KEYS['ports'][1]}")
    check_names(definition.parameters, "parameters:")
    for port in definition.ports:
        if port in definition.parameters or definition.ports.count(port) > 1:
            raise InputError(f"has {quoted(port)} twice among its parameters and ports")
        if port in definition.nodes:
            raise InputError(f"has both a port and a node called {quoted(port)}. Rename one.")
    check_names([*definition.parameters, *definition.ports], "ports:")
    for name in (*definition.parameters, *definition.ports):
        if name.casefold() in ("type", "count") or name.startswith("_"):
            raise InputError(f"can't have a parameter or port called {quoted(name)}. Rename it.")


def _check_containment(definitions: Mapping[str, Definition], registry: Registry) -> None:
    folded = {name.casefold(): name for name in definitions}
    contains = {
        name: [
            each if each in definitions else folded.get(each.strip().casefold(), "")
            for each in _types_in(definition.nodes)
            if each not in definition.parameters
            and (each in definitions or not registry.is_taken(each))
        ]
        for name, definition in definitions.items()
    }
    try:
        TopologicalSorter(contains).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        shown = " contains ".join(circle if len(circle) < 12 else [*circle[:10], "..."])
        raise InputError(f"{definitions[circle[0]].place} contains itself: {shown}") from None


def _types_in(value: Any) -> Iterator[str]:
    """Yield the type of each node, and of each template that is given to one as a setting."""
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(item, dict | list):
            yield from _types_in(item)
        elif isinstance(item, str) and str(key).casefold() == "type":
            yield item
