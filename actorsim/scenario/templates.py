"""Composite classes for the templates that a scenario file defines."""

import keyword
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import attrs

from actorsim.errors import InputError
from actorsim.model.declarations import Argument, Port
from actorsim.model.expressions.syntax import name_key
from actorsim.network import Composite, Network, Registry
from actorsim.network.network import scope_of
from actorsim.nodes import TYPE_NAMES
from actorsim.scenario.definitions import Definition
from actorsim.scenario.labels import Mentions
from actorsim.scenario.messages import located
from actorsim.scenario.nodes import NodeReader, node_finder
from actorsim.scenario.parameters import Parameters


@attrs.frozen(slots=False, eq=False)
class FileTemplates:
    """The templates of one scenario, with all that their nodes are read by."""

    definitions: Sequence[Definition]
    others: Registry
    parameters: Parameters
    """The scenario's, which a template's own hide."""
    functions: Callable[[Path], Mapping[str, Callable[..., object]]]
    """Gives the functions for expressions, with data files looked for in a folder."""
    mentions: Mentions

    @cached_property
    def registry(self) -> Registry:
        """All the types that the scenario can name."""
        if not self.definitions:
            return self.others
        return self.others.extended(template_class(each, self) for each in self.definitions)

    @cached_property
    def shaping(self) -> dict[str, set[str]]:
        """For each template, the parameters that the number of its nodes may depend on."""
        found: dict[str, set[str]] = {}
        definitions = {each.name: each for each in self.definitions}

        def visit(definition: Definition, depth: int) -> set[str]:
            if definition.name not in found:
                texts = []
                for table in definition.nodes.values():
                    kind = str(table.get("type"))
                    keys = set(table)
                    if kind in definitions and kind not in definition.parameters and depth < 50:
                        inner = definitions[kind]
                        keys -= {*inner.ports, *inner.parameters} - visit(inner, depth + 1)
                    elif kind in TYPE_NAMES and kind not in definition.parameters:
                        keys = {key for key in keys if key.casefold() == "count"}
                    texts += [table[key] for key in keys]
                names: set[str] = set()
                for text in texts:
                    for name in set(re.findall(r"\w+", str(text))) - names:
                        names.add(name)
                        texts.append(definition.parameters.get(name, ""))
                found[definition.name] = names
            return found[definition.name]

        for each in self.definitions:
            visit(each, 0)
        return found


class FileTemplate(Composite):
    """Reads the nodes of its definition anew for each use, with that use's parameters."""

    _definition: ClassVar[Definition]
    _templates: ClassVar[FileTemplates]

    def build(self, net: Network) -> str | None:
        definition, templates, scope = self._definition, self._templates, scope_of(net)
        outlets = {port: _wiring(getattr(self, _field_name(port))) for port in definition.ports}
        parameters = Parameters(
            definition.parameters,
            templates.functions(definition.file.parent),
            templates.parameters.evaluate.names.time_unit,
            node_finder(definition.nodes, scope, outlets),
            outer=templates.parameters,
            given=self._given(),
            place=f"[templates.{definition.name}] parameters:",
        )
        reader = NodeReader(
            parameters,
            templates.registry,
            templates.mentions,
            [*definition.nodes, *outlets],
            outlets,
            set(map(name_key, definition.parameters)),
        )
        try:
            for name, table in definition.nodes.items():
                with located(f"[nodes.{scope}{name[:100]}]"):
                    template, count = reader.read(table)
                net.add(name, template, count=count)
        except InputError as error:
            raise InputError(f"{error} (in {definition.place})") from None
        return definition.entry

    def _given(self) -> dict[str, Any]:
        values = {name: getattr(self, _field_name(name)) for name in self._definition.parameters}
        return {name: value for name, value in values.items() if value is not None}

    def _shaping(self) -> list[Any]:
        shaping = self._templates.shaping[self._definition.name]
        return [item for item in self._given().items() if item[0] in shaping]


def template_class(definition: Definition, templates: FileTemplates | None = None) -> type[Any]:
    """Make the class of a template. Without `templates` it can be described, but not built."""
    fields = {
        name: attrs.field(default=None, type=Argument, metadata={"written": default})
        for name, default in definition.parameters.items()
    }
    port: Any = Port | Sequence[Port] | None
    fields |= {name: attrs.field(default=None, type=port) for name in definition.ports}
    nodes = ", ".join(f"`{name}`" for name in list(definition.nodes)[:20])
    body = {
        "_definition": definition,
        "_templates": templates,
        "__doc__": definition.description or f"A template of {definition.file.name}: {nodes}.",
    }
    named = {_field_name(name): field for name, field in fields.items()}
    cls = attrs.make_class(definition.name, named, (FileTemplate,), body, kw_only=True, eq=False)
    cls.__module__ = __name__
    return cls


def _field_name(name: str) -> str:
    """Avoid the names that a class can't give to a field, such as lambda."""
    taken = keyword.iskeyword(name) or name in ("self", "NOTHING") or hasattr(FileTemplate, name)
    return name_key(name) + "_" * taken


def _wiring(port: Any) -> Any:
    """Return the node behind a port, or a tuple of several, or None."""
    return port[0] if isinstance(port, tuple) and len(port) == 1 else port
