"""The traffic equations: how many customers reach each node, and the load that they bring."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from actorsim.model.about import about
from actorsim.network import Blueprint
from actorsim.network.blueprint import reached
from actorsim.theory.classes import PLAIN, Class, Flows, for_kind, mean_of
from actorsim.theory.graph import components
from actorsim.theory.pools import Demand, demands
from actorsim.theory.reading import Reading, Routes, read

_LARGEST_LOOP = 2000
_BESIDE = "without those whom {} turns away"


@attrs.frozen
class Load:
    """What is offered to one station in the long run. What can't be worked out is NaN."""

    rate: float
    service: float
    servers: float
    remark: str
    """Why the figures are rough or missing; empty if they are exact."""
    unlimited: bool
    """Whether everyone who arrives stays until served."""

    @property
    def work(self) -> float:
        """The offered load: how many servers the arrivals would keep busy."""
        return 0.0 if self.rate == 0 else self.rate * self.service

    @property
    def load(self) -> float:
        """The offered load per server."""
        return self.work / self.servers if self.servers else math.inf * self.work

    @property
    def known(self) -> bool:
        """Whether there is a load at all."""
        return not math.isnan(self.load)

    @property
    def over(self) -> bool:
        """Whether the line is sure to have no steady state."""
        return self.unlimited and not self.remark and self.load >= 1 - 1e-12


class Traffic:
    """The flow of each class of customer into each node of a network."""

    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint = blueprint
        readings = {id(each): read(each, blueprint.nodes) for each in blueprint.templates.values()}
        self.nodes: dict[str, Reading] = {n: readings[id(t)] for n, t in blueprint.nodes.items()}
        self.after: dict[str, list[str]] = {name: [] for name in self.nodes}
        for sender, port, receiver in blueprint.edges:
            references = about(type(blueprint.nodes[sender])).references
            if not (self.nodes[sender].type and port in references):
                self.after[sender].append(receiver)
        self.groups = components(self.after)
        self.flows: dict[str, Flows] = {name: {} for name in self.nodes}
        self._remarks: dict[str, str] = {}
        self._unknown: set[str] = set()
        self._tours: dict[tuple[str, Class], Routes] = {}
        loads: dict[str, Load] = {}
        for group in self.groups:
            self._solve(group)
            loads.update({name: self._load(name) for name in group if self.nodes[name].serves})
            self._pass_on(group, loads)
        for pool, asked in demands(self).items():
            self._add_pool(pool, asked, loads)
        self.loads: Mapping[str, Load] = {name: loads[name] for name in self.nodes if name in loads}

    def rate(self, name: str) -> float:
        """Return the rate at which customers come to a node, or NaN if it is not known."""
        flows = self.flows[name]
        unknown = name in self._unknown or (name in self._remarks and not flows)
        return math.nan if unknown else math.fsum(flows.values())

    def work(self, name: str) -> float:
        """Return how many servers the customers of a node would keep busy."""
        node = self.nodes[name]
        service = node.template.service if node.type == "machine" else node.service
        work = [x * mean_of(for_kind(service, kind)) for (kind, _), x in self.flows[name].items()]
        return math.nan if math.isnan(self.rate(name)) else math.fsum(work) / node.together

    def doubt(self, name: str) -> str:
        """Say why the flow into a node is not exact, if it is not."""
        return self._remarks.get(name, "")

    def routes(self, name: str, who: Class) -> Routes:
        """Return where a class goes from a node, over all its visits, with the chances."""
        return self._tours.get((name, who), self.nodes[name].routes(who))

    def is_loop(self, group: Sequence[str]) -> bool:
        """Tell whether customers can come back to the nodes of a group."""
        return len(group) > 1 or group[0] in self.after[group[0]]

    def routing(self, group: Sequence[str], who: Class) -> Any:
        """Return the matrix of the chances to go from one node of a group to another."""
        places = {name: place for place, name in enumerate(group)}
        matrix = np.zeros((len(group), len(group)))
        for name, row in places.items():
            for target, chance in self.routes(name, who):
                if target is not None and target in places:
                    matrix[row, places[target]] += chance
        return matrix

    def _solve(self, group: Sequence[str]) -> None:
        """Turn the flows from upstream into the whole flows of a group."""
        for name in group:
            for who, flow in self.nodes[name].creates.items():
                if flow > 0:
                    self.flows[name][who] = self.flows[name].get(who, 0.0) + flow
        if not self.is_loop(group):
            return
        members, rough = set(group), ""
        guides = [name for name in group if self.nodes[name].stops is not None]
        for name in group:
            node = self.nodes[name]
            if name in self._unknown:
                self._doubt(group, self._remarks[name], unknown=True)
            elif node.opaque or node.type == "relabel" or name in guides[1:]:
                self._doubt(group, f"depends on what {name} does", unknown=True)
            elif not rough and members.intersection(node.overflows):
                self._doubt(group, rough := _BESIDE.replace("{}", name))
            elif not rough and (rough := self._remarks.get(name) or node.remark(name)):
                self._doubt(group, rough)
            if name in self._unknown:
                return
        if len(group) > _LARGEST_LOOP:
            self._doubt(group, "in a loop too large to solve", unknown=True)
            return
        for who in dict.fromkeys(who for name in group for who in self.flows[name]):
            for guide in guides:
                self._tours[guide, who] = self._tour(group, guide, who)
            entering = np.array([self.flows[name].get(who, 0.0) for name in group])
            flows = _through(self.routing(group, who), entering)
            if flows is None:
                self._doubt(group, "customers circulate for ever", unknown=True)
                return
            for name, flow in zip(group, flows.tolist(), strict=True):
                if flow > 0:
                    self.flows[name][who] = flow

    def _tour(self, group: Sequence[str], guide: str, who: Class) -> Routes:
        """Weigh each stop of a list by the chance of coming back from all the stops before it."""
        node = self.nodes[guide]
        self._tours[guide, who] = ()
        routing = self.routing(group, who)
        weights: list[tuple[str | None, float]] = []
        back: dict[str, float] = {}
        chance = 1.0
        for stop in for_kind(node.stops, who[0]) or ():
            if stop not in back:
                entering = np.array([name == stop for name in group], float)
                flows = _through(routing, entering) if stop in group else None
                back[stop] = 0.0 if flows is None else float(flows[group.index(guide)])
            weights.append((stop, chance))
            chance *= back[stop]
        weights.append((node.template.to, chance))
        total = math.fsum(weight for _, weight in weights)
        return [(stop, weight / total) for stop, weight in weights]

    def _add_pool(self, pool: str, asked: Sequence[Demand], loads: dict[str, Load]) -> None:
        rate = math.fsum(each.rate for each in asked)
        work = math.fsum(each.work for each in asked)
        node = self.nodes[pool]
        remark = next((each.remark for each in asked if each.remark), node.own_remark)
        if math.isnan(work):
            remark = remark or "depends on the run"
        else:
            remark = _without(remark, [words for each in asked for words in each.left_out])
        load = loads[pool] = Load(rate, work / rate if rate else 0.0, node.servers, remark, True)
        if load.load > 1 + 1e-12:
            behind = reached([x for each in asked for x in self.after[each.node]], self.after)
            for name in behind.keys() & loads.keys():
                remark = loads[name].remark or f"at most: {pool} can't keep up"
                loads[name] = attrs.evolve(loads[name], remark=remark)

    def _load(self, name: str) -> Load:
        node, flows, rate = self.nodes[name], self.flows[name], self.rate(name)
        weights = flows if rate > 0 else {PLAIN: 1.0}
        work = sum(flow * node.mean_service(who) for who, flow in weights.items())
        service = work / sum(weights.values()) / node.together
        remark = _without(self._remarks.get(name) or node.own_remark, node.left_out)
        return Load(rate, service, node.servers, remark, node.unlimited)

    def _pass_on(self, group: Sequence[str], loads: dict[str, Load]) -> None:
        members = set(group)
        for name in group:
            node = self.nodes[name]
            if name in loads and loads[name].load > 1 + 1e-12 and node.unlimited:
                held_back = f"at most: {name} can't keep up"
                worst = max(group, key=lambda each: loads[each].load if each in loads else 0)
                for other in members.intersection(loads) - {worst}:
                    loads[other] = attrs.evolve(
                        loads[other], remark=loads[other].remark or held_back
                    )
                for member in group:
                    self._remarks.setdefault(member, held_back)
                break
        for name in group:
            node, onward = self.nodes[name], [x for x in self.after[name] if x not in members]
            self._doubt(node.overflows, _BESIDE.replace("{}", name))
            if name in self._unknown:
                self._doubt(onward, self._remarks[name], unknown=True)
            elif node.opaque:
                self._doubt(onward, f"depends on what {name} does", unknown=True)
            elif remark := self._remarks.get(name) or node.remark(name):
                self._doubt(onward, remark)
            for who, flow in node.leaving(self.flows[name]).items():
                for target, chance in self.routes(name, who):
                    if target is not None and target not in members and chance > 0:
                        self.flows[target][who] = self.flows[target].get(who, 0.0) + flow * chance

    def _doubt(self, names: Sequence[str], remark: str, unknown: bool = False) -> None:
        for name in names:
            if name not in self._remarks or (unknown and name not in self._unknown):
                self._remarks[name] = remark
            if unknown:
                self._unknown.add(name)


def _without(remark: str, left_out: Sequence[str]) -> str:
    """Add to a remark what a load leaves out, which makes it no upper bound."""
    if not left_out:
        return remark
    words = f"not counting {' or '.join(dict.fromkeys(left_out))}"
    return (
        f"roughly: {words}; {remark.removeprefix('at most: ')}" if remark else f"at least: {words}"
    )


def _through(routing: Any, entering: Any) -> Any:
    """Solve the traffic equations, or return None if customers never get out."""
    reached = entering > 0
    while (further := (routing[reached].sum(axis=0) > 0) & ~reached).any():
        reached |= further
    inner = routing[np.ix_(reached, reached)]
    flows = np.zeros(len(entering))
    try:
        flows[reached] = np.linalg.solve(np.eye(len(inner)) - inner.T, entering[reached])
    except np.linalg.LinAlgError:
        return None
    return flows if flows.min() >= 0 and flows.max() < 1e12 * entering.max() else None
