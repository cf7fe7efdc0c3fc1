"""The load on the resources that several nodes share."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from actorsim.model.about import about
from actorsim.network.blueprint import reached
from actorsim.theory.classes import mean_of

if TYPE_CHECKING:
    from actorsim.theory.traffic import Traffic


class Demand(NamedTuple):
    """What one node asks of a pool in the long run."""

    node: str
    rate: float
    work: float
    """How many of the resources it would keep in use."""
    remark: str
    left_out: Sequence[str] = ()


def demands(traffic: "Traffic") -> Mapping[str, list[Demand]]:
    """List for each pool what is asked of it."""
    found: dict[str, list[Demand]] = {
        name: [] for name, node in traffic.nodes.items() if node.type == "pool"
    }
    if not found:
        return found
    users: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for sender, _, receiver in traffic.blueprint.edges:
        if receiver in found:
            users[receiver][sender] = None
    for pool, names in users.items():
        found[pool] = [demand for name in names for demand in _demands_of(traffic, name, pool)]
    return found


def _demands_of(traffic: "Traffic", name: str, pool: str) -> Iterator[Demand]:
    node = traffic.nodes[name]
    if node.opaque:
        yield Demand(name, math.nan, math.nan, f"depends on what {name} does")
        return
    if getattr(node.template, "repairer", None) == pool:
        servers = 1 if node.type == "machine" else node.template.servers
        repair = mean_of(node.template.repair)
        rate = servers / (mean_of(node.template.uptime) + repair)
        yield Demand(name, rate, rate * repair, f"if {name} never idles or waits for a repair")
    if any(pool in choice for choice in node.needs):
        rate = traffic.rate(name)
        remark = node.remark(name) if node.type != "acquire" or not node.unlimited else ""
        if node.type == "acquire":
            work, left_out = _held(traffic, name, pool), ["its holders' waits"]
        else:
            work, left_out = traffic.work(name), node.left_out
        if len(node.needs) > 1:
            remark = f"if {name} always gets its first choice"
        amount = node.needs[0].get(pool, 0)
        yield Demand(
            name, rate * bool(amount), work * amount, traffic.doubt(name) or remark, left_out
        )


def _held(traffic: "Traffic", start: str, pool: str) -> float:
    """Add up the work between taking and giving back, if only holders come there."""
    onward = {
        name: [] if _releases(traffic, name, pool) else targets
        for name, targets in traffic.after.items()
    }
    inside = {name for name in reached(onward[start], onward) if name != start}
    working = {name for name in inside if traffic.nodes[name].service is not None}
    outside = [x for name in onward if name != start and name not in inside for x in onward[name]]
    outside += [x for name in inside if not onward[name] for x in traffic.after[name]]
    others = reached([name for name in outside if name != start], {**onward, start: []})
    return math.fsum(map(traffic.work, working)) if working.isdisjoint(others) else math.nan


def _releases(traffic: "Traffic", name: str, pool: str) -> bool:
    node = traffic.nodes[name]
    ports = about(type(traffic.blueprint.nodes[name])).references
    return node.type == "pass" and any(getattr(node.template, port) == pool for port in ports)
