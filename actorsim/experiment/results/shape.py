"""What a result knows of its network: the nodes, the wires, and what each type says of itself."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Container, Mapping, Sequence
from typing import Any

import attrs

from actorsim.model.about import About, Metric, about
from actorsim.model.declarations import is_shipped
from actorsim.network.blueprint import Blueprint, reached
from actorsim.nodes.internals import FIRST_TYPES, makes_no_one
from actorsim.stats.questions import QUEUE_TIME, SERVICE_LEVEL

_NOTHING_SAID = About()
_ON_REQUEST = {
    QUEUE_TIME: Metric(QUEUE_TIME, "tally", "Everyone's time in line", unit="time", better="less"),
    SERVICE_LEVEL: Metric(
        SERVICE_LEVEL, "ratio", "The share who started in time", unit="of arrivals", better="more"
    ),
}
_QUALIFIERS = re.compile(r"\[.*\]|@[^.\]]*(\.\d+)?$", re.DOTALL)


def unqualified(rest: str) -> str:
    """Drop the kind and the period from a name such as "wait[urgent].mean@60"."""
    return _QUALIFIERS.sub("", rest)


@attrs.frozen
class Shape:
    """The nodes and wires of a network, without its behaviour."""

    nodes: Mapping[str, str]
    """The name of each node's type."""
    edges: Sequence[tuple[str, str, str]]
    """Sender, port and receiver."""
    groups: Mapping[str, Any]
    abouts: Mapping[str, About] = attrs.Factory(dict)
    possible: Mapping[str, Sequence[str]] = attrs.Factory(dict)
    """Of each node's metrics that depend on a setting, those that its settings allow."""
    deserted: Collection[str] = ()
    """The nodes that make no customers and that none can reach."""

    @classmethod
    def of(cls, blueprint: Blueprint) -> "Shape":
        """Take the shape of a blueprint."""
        nodes = {name: type(template).__name__ for name, template in blueprint.nodes.items()}
        abouts = {name: about(type(template)) for name, template in blueprint.nodes.items()}
        possible = {name: _possible(each, abouts[name]) for name, each in blueprint.nodes.items()}
        return cls(
            nodes, blueprint.edges, blueprint.groups, abouts, possible, _deserted(blueprint, abouts)
        )

    def about(self, node: str) -> About:
        """Return what a node's type says of itself."""
        return self.abouts.get(node, _NOTHING_SAID)

    def metric(self, name: str) -> Metric | None:
        """Return the declaration behind a name such as "clerks.wait[urgent].mean", if any."""
        node, rest = self.split(name)
        declared, stem = self.about(node).by_name, unqualified(rest)
        if "wait" in declared and stem.partition(".")[0] not in declared:
            declared = declared | _ON_REQUEST
        while stem and stem not in declared:
            stem = stem.rpartition(".")[0]
        return declared.get(stem)

    def split(self, metric: str) -> tuple[str, str]:
        """Return the node of a metric, and the rest of its name."""
        end = len(metric)
        while (end := metric.rfind(".", 0, end)) > 0:
            if metric[:end] in self.nodes:
                return metric[:end], metric[end + 1 :]
        node, _, rest = metric.partition(".")
        return node, rest

    def plain_abouts(self) -> list[dict[str, Any]]:
        """Return each description once, with the nodes that it is of, as JSON can hold it."""
        found: dict[int, dict[str, Any]] = {}
        for node, said in self.abouts.items():
            if id(said) not in found:
                found[id(said)] = {"nodes": [], **attrs.asdict(said)}
            found[id(said)]["nodes"].append(node)
        return list(found.values())


def _possible(template: object, said: About) -> list[str]:
    def is_set(name: str) -> bool:
        value = getattr(template, name, None)
        return value is not None and not (isinstance(value, float) and value == math.inf)

    def holds(setting: str) -> bool:
        name, _, value = setting.partition("=")
        return str(getattr(template, name, None)) == str(getattr(template, value, value))

    return [
        metric.name
        for metric in said.metrics
        if metric.only_with
        and any(map(is_set, metric.only_with))
        and not any(map(holds, metric.never_with))
    ]


def _deserted(blueprint: Blueprint, abouts: Mapping[str, About]) -> frozenset[str]:
    silent = frozenset(name for name, each in blueprint.nodes.items() if makes_no_one(each))
    if not silent or not all(is_shipped(type(each)) for each in blueprint.nodes.values()):
        return frozenset()  # A user's code can send a customer anywhere, or wake a Generator.
    after = defaultdict(list)
    for sender, _, receiver in blueprint.edges:
        after[sender].append(receiver)
    sources = [name for name in abouts if abouts[name].role == "source" and name not in silent]
    return frozenset(reached(silent, after)).difference(reached(sources, after))


def read_abouts(tables: Sequence[Mapping[str, Any]]) -> dict[str, About]:
    """Undo `Shape.plain_abouts`."""
    found = {}
    for table in tables:
        fields = {key: value for key, value in table.items() if key != "nodes"}
        fields["metrics"] = [Metric(**metric) for metric in table["metrics"]]
        found.update(dict.fromkeys(table["nodes"], About(**fields)))
    return found


def guess_abouts(nodes: Mapping[str, str], metrics: Container[str]) -> dict[str, About]:
    """Describe the nodes of a stored result that has only the names of their types."""
    from actorsim.nodes import BUILT_IN  # which loads them all

    known = {c.__name__: about(c) for c in BUILT_IN if c.__name__ in FIRST_TYPES}
    # Of a subclass we see only that it has the metrics of some type that holds customers.
    holders = [said for said in known.values() if "inside" in said.by_name]
    subclass = About(metrics=list({m.name: m for said in holders for m in said.metrics}.values()))
    found = {}
    for node, type_name in nodes.items():
        said = known.get(type_name, subclass if f"{node}.inside" in metrics else _NOTHING_SAID)
        # Only a custom process's counts had rates, so this one merely had a built-in name.
        counts = ["inside", said.arrivals, *(n for names in said.flows.values() for n in names)]
        if not any(f"{node}.{count}.rate" in metrics for count in counts):
            found[node] = said
    return found
