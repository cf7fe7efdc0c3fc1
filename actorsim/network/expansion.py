"""From a network to its blueprint: composites and counts become plain nodes, ports full names."""

import copy
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs

from actorsim.errors import InputError, suggest
from actorsim.kernel import Limits
from actorsim.model.annotations import declares_fields, fields_of
from actorsim.model.declarations import Wire, is_shipped, names_in
from actorsim.model.state import captives, is_immutable
from actorsim.network.blueprint import Blueprint
from actorsim.network.composite import Composite
from actorsim.network.garbage import PausedCollector
from actorsim.network.wiring import check_wiring
from actorsim.nodes import Process
from actorsim.nodes.factory import GIVEN
from actorsim.nodes.internals import set_values, values_of

if TYPE_CHECKING:
    from actorsim.network.network import Entry, Network

_WIRES_PER_NODE = 4


def expand(network: "Network", limits: Limits) -> Blueprint:
    """Make and check the blueprint of a network."""
    if not network._entries:
        raise InputError("the network has no nodes")
    expansion = _Expansion(limits)
    with PausedCollector():
        expansion.unfold(network, "", ())
        blueprint = expansion.finish()
        check_wiring(blueprint)
    return blueprint


class _Expansion:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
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
                for member in members:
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

    def _build(
        self, outer: "Network", name: str, composite: Composite, path: tuple[str, ...]
    ) -> None:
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
        for field in fields_of(type(template)):
            if field.port and getattr(template, field.name) is not None:
                try:
                    value = self._follow(getattr(template, field.name))
                except InputError as error:
                    raise InputError(f"[nodes.{name}] {field.key}: {error}") from None
                set_values(twin, {field.name: value})
                wires += [
                    (field.key, str(target)) for target in names_in(value) if target in self.nodes
                ]
        return twin, wires

    def _follow(self, value: Any) -> Any:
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
            return {key: self._follow(member) for key, member in value.items()}
        if isinstance(value, list | tuple):
            followed: list[Any] = []
            for member in value:
                followed += (
                    self._look_up(member) if isinstance(member, Wire) else [self._follow(member)]
                )
                self._foresee_wires(len(followed), "")
            return followed if isinstance(value, list) else tuple(followed)
        return value

    def _look_up(self, wire: Wire) -> list[str]:
        name = wire.scope + wire
        if name in self.nodes:
            return [name]
        if name not in self.groups:
            known = [*self.groups, *self.nodes]
            near = [each.removeprefix(wire.scope) for each in known if each.startswith(wire.scope)]
            where = f" in {wire.scope[:-1]}" if wire.scope else ""
            raise InputError(
                f'there is no node "{wire[:100]}"{where}. {suggest(wire, near[:5000])}'
            )
        members = [name] if name in self.entrances else self.groups[name]["members"]
        targets = [self.entrances.get(member, member) for member in members]
        if targets[0] not in self.nodes:
            raise InputError(
                f'"{wire}" is entered at {targets[0]}, a group of nodes. Its template needs a '
                "Router as its first part."
            )
        return targets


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
