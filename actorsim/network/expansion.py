"""From a network to its blueprint: composites and counts become plain nodes, ports full names."""

import copy
from collections.abc import Hashable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import attrs

from actorsim.errors import InputError, suggest
from actorsim.kernel import Limits
from actorsim.model.annotations import changed_fields, declares_fields, fields_of
from actorsim.model.declarations import Wire, is_shipped, names_in
from actorsim.model.expressions.term import LevelOf
from actorsim.model.expressions.tree import Expression, expressions_in, with_levels
from actorsim.model.state import captives, is_immutable
from actorsim.network.blueprint import Blueprint
from actorsim.network.composite import Composite, least_nodes, likeness
from actorsim.network.expressions import check_attributes, parts_with_level
from actorsim.network.garbage import PausedCollector
from actorsim.network.wiring import check_wiring
from actorsim.nodes import Process
from actorsim.nodes.factory import GIVEN
from actorsim.nodes.internals import set_values, values_of

if TYPE_CHECKING:
    from actorsim.network.network import Entry, Network

_WIRES_PER_NODE = 4
_MANY = 200  # composites or nodes, beyond which it pays to count before building on


def expand(network: "Network", limits: Limits) -> Blueprint:
    """Make and check the blueprint of a network."""
    if not network._entries:
        raise InputError("the network has no nodes")
    expansion = _Expansion(network, limits)
    with PausedCollector():
        expansion.unfold(network, "", ())
        blueprint = expansion.finish()
        check_wiring(blueprint)
        check_attributes(blueprint, expansion.reading)
    return blueprint


class _Expansion:
    def __init__(self, network: "Network", limits: Limits) -> None:
        self.network = network
        self.limits = limits
        self.built: dict[
            str, tuple[Network, str | None]
        ] = {}  # each composite's parts and entrance
        self.sizes: dict[Hashable, int] | None = None  # of like composites, once counted
        self.reading: list[tuple[str, str, Expression]] = []  # by node and setting
        self.levels_read = 0
        self.nodes: dict[str, Process] = {}
        self.given: dict[int, Any] = {}  # by the id of its converted copy
        self.groups: dict[str, dict[str, Any]] = {}
        self.entrances: dict[str, Wire] = {}  # of composites
        self.owners: dict[int, tuple[Any, set[int]]] = {}  # the templates given a mutable object

    def unfold(self, network: "Network", scope: str, path: tuple[str, ...]) -> None:
        for short, entry in network._entries.items():
            name = scope + short
            self._foresee(name, entry.copies or 1)
            members = [name]
            if entry.copies is not None:
                members = [f"{name}[{place}]" for place in range(entry.copies)]
                self._group(name, "count", entry.template, members)
            if isinstance(entry.template, Composite):
                large = len(members) * least_nodes(entry.template) > _MANY
                for member in members:
                    if self.sizes is None and (large or len(self.built) > _MANY):
                        self.sizes = {}
                        self._count(self.network, "", (), self.sizes)
                    before = len(self.nodes)
                    self._build(network, member, entry.template, path)
                    if member == members[0]:
                        self._foresee(name, (len(self.nodes) - before) * (len(members) - 1))
            else:
                self.nodes.update(dict.fromkeys(members, entry.template))
                self.given[id(entry.template)] = entry.given
                self._note_owner(entry, bool(scope))

    def finish(self) -> Blueprint:
        added = set(map(id, self.given.values()))
        resolved: dict[int, tuple[Process, list[tuple[str, str]]]] = {}
        edges: list[tuple[str, str, str]] = []
        for name, template in self.nodes.items():
            if id(template) not in resolved:
                resolved[id(template)] = self._resolve(name, template)
                if not is_shipped(type(template)):
                    _check_references(name, self.given[id(template)], added)
                    set_values(resolved[id(template)][0], {GIVEN: self.given[id(template)]})
            self._foresee_wires(len(edges) + len(resolved[id(template)][1]), f"[nodes.{name}] ")
            edges += [(name, port, target) for port, target in resolved[id(template)][1]]
        nodes = {name: resolved[id(template)][0] for name, template in self.nodes.items()}
        shared = tuple(value for value, owners in self.owners.values() if len(owners) > 1)
        return Blueprint(nodes, edges, self.groups, shared, self.limits)

    def _group(self, name: str, sort: str, template: Any, members: list[str]) -> None:
        self.groups[name] = {"sort": sort, "type": type(template).__name__, "members": members}

    def _foresee(self, name: str, more: int) -> None:
        if len(self.nodes) + more > self.limits.nodes:
            raise InputError(
                f"[nodes.{name[:200]}] takes the network past {self.limits.nodes:,} nodes. "
                'If that is meant, raise the limit "nodes".'
            )

    def _foresee_wires(self, wires: int, place: str) -> None:
        most = _WIRES_PER_NODE * self.limits.nodes
        if wires > most:
            raise InputError(
                f"{place}takes the network past {most:,} wires. If that is meant, raise the limit "
                f'"nodes", which allows {_WIRES_PER_NODE} wires each.'
            )

    def _count(
        self, network: "Network", scope: str, path: tuple[str, ...], sizes: dict[Hashable, int]
    ) -> int:
        """Count the nodes, or fewer: build one of each set of like composites, and no large one."""
        total = 0
        for short, entry in network._entries.items():
            name, size = scope + short, 1
            if (
                isinstance(entry.template, Composite)
                and (size := least_nodes(entry.template)) <= _MANY
            ):
                key = likeness(entry.template)
                if key not in sizes:
                    first = name if entry.copies is None else f"{name}[0]"
                    inner, _ = self._parts(network, first, entry.template, path)
                    deeper = (*path, type(entry.template).__name__)
                    sizes[key] = self._count(inner, first + ".", deeper, sizes)
                size = sizes[key]
            total += size * (entry.copies or 1)
            self._foresee(name.partition(".")[0], total - len(self.nodes))
        return total

    def _parts(
        self, outer: "Network", name: str, composite: Composite, path: tuple[str, ...]
    ) -> "tuple[Network, str | None]":
        if name in self.built:
            return self.built[name]
        cls = type(composite)
        if len(path) >= self.limits.nesting:
            raise InputError(
                f"[nodes.{name.partition('.')[0]}] nests templates over {self.limits.nesting} deep "
                f"({' in '.join(path[:-4:-1])} in ...). Does one contain itself? If not, raise the "
                'limit "nesting".'
            )
        if "__attrs_attrs__" not in vars(cls) and declares_fields(cls):
            raise InputError(f"[nodes.{name}] {cls.__name__} has fields, so it needs @attrs.define")
        inner = outer._inside(name + ".")
        try:
            entrance = composite.build(inner)
        except (ValueError, TypeError) as error:
            if isinstance(error, InputError) and str(error).startswith("[nodes."):
                raise
            raise InputError(f"[nodes.{name}] {error}") from error
        if not inner._entries:
            raise InputError(f"[nodes.{name}] {cls.__name__}.build adds no parts")
        self.built[name] = inner, entrance
        return inner, entrance

    def _build(
        self, outer: "Network", name: str, composite: Composite, path: tuple[str, ...]
    ) -> None:
        cls = type(composite)
        inner, entrance = self._parts(outer, name, composite, path)
        self._group(name, "composite", composite, [f"{name}.{part}" for part in inner._entries])
        first = len(self.nodes)
        self.unfold(inner, name + ".", (*path, cls.__name__))
        entrance = f"{name}.{next(iter(inner._entries)) if entrance is None else entrance}"
        if entrance not in self.nodes and entrance not in self.groups:
            raise InputError(f"[nodes.{name}] build must return None or the name of a part")
        wire = self.entrances[name] = Wire(self.entrances.get(entrance, entrance))
        last = reversed(self.nodes)
        wire.parts = tuple(next(last) for _ in range(len(self.nodes) - first))[::-1]

    def _note_owner(self, entry: "Entry", is_part: bool) -> None:
        if is_shipped(type(entry.template)):
            return
        for field in fields_of(type(entry.template)):
            value = getattr(entry.template, field.name)
            # Parts are often evolved from one template, which would share its private state.
            private = is_part and isinstance(field.default, attrs.Factory)  # type: ignore[arg-type]
            if not (value is field.default or private or is_immutable(value)):
                self.owners.setdefault(id(value), (value, set()))[1].add(id(entry.given))

    def _resolve(self, name: str, template: Process) -> tuple[Process, list[tuple[str, str]]]:
        twin = copy.copy(template)
        wires: list[tuple[str, str]] = []
        for field in changed_fields(template):
            value = getattr(template, field.name)
            try:
                if field.port and value is not None:
                    keys: list[str] = []
                    value = self._follow(value, keys)
                    set_values(twin, {field.name: value})
                    targets = dict.fromkeys(keys) if keys else ()
                    wires += [
                        (field.key, str(x)) for x in (*targets, *names_in(value)) if x in self.nodes
                    ]
                if next(expressions_in(value), None) is not None:
                    value = with_levels(value, partial(self._find_level, name))
                    set_values(twin, {field.name: value})
                    self.reading += [(name, field.key, each) for each in expressions_in(value)]
            except InputError as error:
                raise InputError(f"[nodes.{name}] {field.key}: {error}") from None
        return twin, wires

    def _find_level(self, reader: str, level: LevelOf) -> LevelOf:
        scope = (
            level.node.scope if isinstance(level.node, Wire) else reader[: reader.rfind(".") + 1]
        )
        names = [scope + level.node]
        if names[0] not in self.nodes and names[0] not in self.groups:
            owner, _, figure = names[0].rpartition(".")
            if owner in self.nodes:  # such as clerks.wait.mean, which is known only at the end
                parts_with_level({owner: self.nodes[owner]}, LevelOf(owner, figure))
            raise self._no_node(level.node, scope)
        for name in names:
            names += self.groups[name]["members"] if name in self.groups else []
            self._foresee_wires(len(names) + self.levels_read, "")
        self.levels_read += len(names)
        parts = {name: self.nodes[name] for name in names if name in self.nodes}
        return LevelOf(names[0], level.level, parts_with_level(parts, level))

    def _follow(self, value: Any, keys: list[str]) -> Any:
        """Put full names in place of a port's. Those that are keys of tables go in `keys` too."""
        if isinstance(value, Wire) and value.scope + value in self.nodes:
            return value.scope + value
        if isinstance(value, Wire):
            targets = self._look_up(value)
            if len(targets) > 1:
                raise InputError(
                    f'"{value}" is a group of {len(targets)} nodes. Name one, such as '
                    f'"{value}[0]", or put a Router before them.'
                )
            return targets[0]
        if isinstance(value, Mapping):
            table = {self._follow(key, keys): self._follow(x, keys) for key, x in value.items()}
            if len(table) < len(value):
                raise InputError("has two keys that stand for the same node")
            keys += [new for old, new in zip(value, table, strict=True) if isinstance(old, Wire)]
            return table
        if isinstance(value, list | tuple):
            followed: list[Any] = []
            for member in value:
                followed += (
                    self._look_up(member)
                    if isinstance(member, Wire)
                    else [self._follow(member, keys)]
                )
                self._foresee_wires(len(followed), "")
            return followed if isinstance(value, list) else tuple(followed)
        return value

    def _look_up(self, wire: Wire) -> list[str]:
        name = wire.scope + wire
        if name in self.nodes:
            return [name]
        if name not in self.groups:
            raise self._no_node(wire, wire.scope)
        members = [name] if name in self.entrances else self.groups[name]["members"]
        targets = [self.entrances.get(member, member) for member in members]
        if targets[0] not in self.nodes:
            raise InputError(
                f'"{wire}" is entered at {targets[0]}, a group of nodes. Its template needs a '
                "Router as its first part."
            )
        return targets

    def _no_node(self, name: str, scope: str) -> InputError:
        known = [*self.groups, *self.nodes]
        near = [each.removeprefix(scope) for each in known if each.startswith(scope)]
        where = f" in {scope[:-1]}" if scope else ""
        advice = suggest(name, near[:5000])
        if scope and (name in self.nodes or name in self.groups):
            advice = "A template reaches a node outside it only through one of its own ports."
        return InputError(f'there is no node "{name[:100]}"{where}. {advice}')


def _check_references(name: str, given: Process, added: set[int]) -> None:
    values = values_of(given)
    own = {id(given), *(id(value) for value in values.values() if not is_immutable(value))}
    for key, value in values.items():
        listed = value.values() if isinstance(value, dict) else value
        for each in listed if isinstance(value, dict | list | tuple | set) else [value]:
            if id(each) in added and each is not given:
                raise InputError(
                    f"[nodes.{name}] {key}: holds another node's template, which never runs: each "
                    "replication runs a copy. Give a Port with that node's name, and send it "
                    "signals or use self.level_of."
                )
            if own.intersection(map(id, captives(each))):
                raise InputError(
                    f"[nodes.{name}] {key}: holds a function that acts on the template, though "
                    "each replication runs a copy. Use a method, or make the function in start()."
                )
