"""From the table of a node, in a scenario or in one of its templates, to a template object."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import attrs

from actorsim.errors import InputError, suggest
from actorsim.model.about import about
from actorsim.model.declarations import Wire, shipped_base
from actorsim.model.expressions.names import Words
from actorsim.network import Registry, build_template
from actorsim.scenario.labels import Mentions, attribute_of, kind_of
from actorsim.scenario.messages import located, quoted
from actorsim.scenario.parameters import Parameters


def node_finder(
    nodes: Collection[str], scope: str = "", outlets: Mapping[str, Any] | None = None
) -> Callable[[str], str]:
    """Make the function that tells an expression which node a name stands for."""
    ports = outlets or {}

    def find(name: str) -> str:
        if name in ports:
            if not isinstance(ports[name], str):
                raise InputError(f"reads the port {quoted(name)}, which must lead to one node")
            return ports[name]  # type: ignore[no-any-return]
        if name not in nodes:
            advice = suggest(name, [*nodes, *ports, "customer"])
            if scope and not advice.startswith("Did"):
                advice += " A template reads a node outside it only through one of its own ports."
            raise InputError(f"there is no node {quoted(name)}. {advice}")
        wire = Wire(name)
        wire.scope = scope
        return wire

    return find


def whole(value: Any, key: str, parameters: Parameters) -> Any:
    """Work out a value, and let 1e6 pass for a whole number. Its taker refuses what is none."""
    if isinstance(value, str):
        with located(f"{key}:"):
            value = parameters.evaluate(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


@attrs.frozen
class NodeReader:
    """Reads the nodes of a scenario, or those of one use of a template."""

    parameters: Parameters
    registry: Registry
    mentions: Mentions
    nodes: Collection[str]
    outlets: Mapping[str, Any] = attrs.Factory(dict)
    """What the template's ports are wired to."""
    arguments: Collection[str] = ()
    """The template's parameters."""

    def read(self, table: Mapping[str, Any]) -> tuple[Any, int | None]:
        """Return a node's template and its count."""
        values: dict[str, Any] = {}
        for written, value in table.items():
            key = written.casefold() if written.casefold() in ("type", "count") else written
            if key in values:
                raise InputError(f"has {key} twice, in different letter case")
            values[key] = self._named(value)
        type_name, count = values.pop("type", None), values.pop("count", None)
        if not isinstance(type_name, str):
            raise InputError(
                'needs a type, such as type = "Queue". `actorsim templates` lists them.'
            )
        count = whole(count, "count", self.parameters)
        cls = self.registry.find(type_name)
        template = build_template(
            cls,
            values,
            evaluate=self._evaluate,
            registry=self.registry,
            argument=self.parameters.work_out,
            outlets=self.outlets,
            prepare=self._with_labels,
        )
        return template, count

    def _named(self, value: Any) -> Any:
        """Let a parameter stand for a whole setting, such as a policy, unless a node does."""
        named = isinstance(value, str) and value in self.parameters and value not in self.nodes
        if named and (value in self.arguments or isinstance(self.parameters.peek(value), Words)):
            return self.parameters[value]
        return value

    def _evaluate(self, text: str) -> Any:
        value = self.parameters.evaluate(text)
        return list(value) if isinstance(value, list) else value

    def _with_labels(self, cls: type, key: str, value: Any) -> Any:
        """Work out those kinds and attributes that are expressions. The others are text."""
        if about(shipped_base(cls)).theory not in ("source", "relabel"):
            return value
        if key == "kind" and isinstance(value, str):
            return kind_of(value, self._evaluate)
        if key == "attributes" and isinstance(value, dict):
            table = {}
            for name, each in value.items():
                with located(f"{name[:60]}:"):
                    table[name] = self._attribute(name, each) if isinstance(each, str) else each
            return table
        return value

    def _attribute(self, name: str, text: str) -> Any:
        if text in self.arguments and not isinstance(text, Words):
            return self._attribute(name, x) if isinstance(x := self.parameters[text], Words) else x
        return attribute_of(name, text, self._evaluate, self.mentions)
