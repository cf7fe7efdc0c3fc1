"""Finding the nodes of a network for which a formula holds exactly."""

import math
from collections.abc import Sequence

import numpy as np

from actorsim.errors import InputError
from actorsim.model.about import about
from actorsim.model.distributions import Constant
from actorsim.nodes.internals import blocks
from actorsim.theory.classes import Class, Flows, is_exponential, is_random
from actorsim.theory.custom import Figures, disturbed
from actorsim.theory.networks import mva
from actorsim.theory.reading import Reading
from actorsim.theory.stations import erlang_a, mg1, mmc, priority
from actorsim.theory.steady import SteadyState, by_littles_law
from actorsim.theory.traffic import Traffic

_PLAIN = {"to", "rejected", "reneged", "service", "servers", "discipline"}
_ROOM = {"capacity", "waiting_room"}
# These look at no service time, so the number present is the same under each.
_BLIND = ("fifo", "lifo", "random", "priority")

_PRESENT = "present"  # no metric: the number at a station, a Buffer's machines included

Values = dict[str, float]


def exact_values(
    traffic: Traffic, warmup: float, resolution: float, figures: Figures | None = None
) -> Values:
    """Return the exact steady-state value of every metric that has one.

    Poisson streams stay Poisson through stations of product form, loops of them included. One
    other station can be solved at the end of such a part, and nothing behind it. Where there is
    a custom process, the `figures` of the run must show that it has kept to its ports.
    """
    try:
        with np.errstate(all="ignore"):
            return _values(traffic, warmup, resolution, disturbed(traffic, figures))
    except (InputError, ArithmeticError):  # Figures beyond a float's range have no formula.
        return {}


def _values(traffic: Traffic, warmup: float, resolution: float, spoiled: set[str]) -> Values:
    nodes = traffic.nodes
    if any(map(blocks, traffic.blueprint.templates.values())):  # Blocking acts upstream too.
        return {}
    shortest = 1e4 * resolution  # Rounded times are no longer exponential.
    if any(
        0 < load.service < shortest or load.rate * shortest > 1
        for name, load in traffic.loads.items()
        if nodes[name].serves
    ):
        return {}
    values = _closed(traffic, warmup, spoiled)
    undisturbed = not spoiled
    for group in traffic.groups:
        fed = spoiled.isdisjoint(group)
        states = [_product_form(nodes[name], traffic.flows[name]) for name in group if fed]
        solved = fed and not any(
            math.isnan(traffic.loads[n].rate) for n in group if nodes[n].serves
        )
        if solved and None not in states:
            for name, state in zip(group, states, strict=True):
                values.update({f"{name}.{key}": x for key, x in (state or {}).items()})
            continue
        spoiled.update(target for name in group for target in traffic.after[name])
        if solved and not traffic.is_loop(group) and nodes[group[0]].serves:
            try:
                state = _station(nodes[group[0]], traffic.flows[group[0]])
            except InputError:  # no steady state, or too many states
                continue
            values.update({f"{group[0]}.{key}": x for key, x in state.items()})
    for name, node in nodes.items():
        if node.type == "sample" and is_exponential(node.template.interval):
            parts = [
                part for port in node.template.target for part in getattr(port, "parts", [port])
            ]
            sampled = [values.get(f"{part}.{node.template.quantity}.mean") for part in parts]
            values[f"{name}.value.mean"] = sum(math.nan if x is None else x for x in sampled)
    if undisturbed:
        values.update(_lifetime(traffic, values))
    return {name: value for name, value in values.items() if math.isfinite(value)}


def _lifetime(traffic: Traffic, values: Values) -> Values:
    """Apply Little's law to a network that is solved throughout, and has one way out."""
    present = created = 0.0
    for name, node in traffic.nodes.items():
        if node.service is not None:
            present += values.get(f"{name}.{_PRESENT}", math.nan) if node.unlimited else math.nan
        elif _product_form(node, traffic.flows[name]) is None:
            return {}
        created += math.fsum(node.creates.values())
    if not created:
        return {}
    return {
        f"{name}.lifetime.mean": present / created
        for name, node in traffic.nodes.items()
        if about(type(node.template)).role == "sink"
        and node.type
        and math.isclose(math.fsum(traffic.flows[name].values()), created)
    }


def _product_form(node: Reading, flows: Flows) -> Values | None:
    """Return a node's values if Poisson streams into it leave it as Poisson streams."""
    template = node.template
    if node.opaque:
        return None
    if node.type == "source":
        plain = node.given <= {"to", "interarrival", "kind", "priority", "attributes"}
        return (
            {}
            if plain and is_exponential(template.interarrival) and flows == node.creates
            else None
        )
    if node.type == "router":
        random = template.policy in (None, "random", "kind")
        return {} if random and "chances by kind" not in node.given else None
    if node.service is None:
        return {} if node.type in ("pass", "sample", "machine", "relabel") else None
    if not flows:
        return {}
    rate = math.fsum(flows.values())
    mean = _mean(node, flows)
    if not _has_product_form(node, list(flows)) or rate * mean >= node.servers * (1 - 1e-12):
        return None
    if node.servers == math.inf or mean == 0:
        return _named(node, by_littles_law(rate, 0.0, mean, node.servers))
    return _named(node, mmc(rate, 1 / mean, node.servers))


def _has_product_form(node: Reading, classes: Sequence[Class]) -> bool:
    services = [node.service_of(who) for who in classes]
    if not all(map(is_random, services)):
        return False
    if node.type == "delay":
        return True
    if not node.given <= _PLAIN:
        return False
    discipline = node.template.discipline
    if node.servers == math.inf or discipline == "sharing":
        return True
    ranked = discipline == "priority" and len({rank for _, rank in classes}) > 1
    return discipline in _BLIND and not ranked and _one_exponential(node, classes)


def _one_exponential(node: Reading, classes: Sequence[Class]) -> bool:
    services = [node.service_of(who) for who in classes]
    return all(is_exponential(each) and each == services[0] for each in services)


def _mean(node: Reading, flows: Flows) -> float:
    return sum(flow * node.mean_service(who) for who, flow in flows.items()) / sum(flows.values())


def _variance(node: Reading, flows: Flows) -> float:
    mean = _mean(node, flows)
    spread = 0.0
    for who, flow in flows.items():
        service = node.service_of(who)
        spread += flow * (service.variance + (service.mean - mean) ** 2) if service else math.nan
    return spread / sum(flows.values())


def _station(node: Reading, flows: Flows) -> Values:
    """Solve a Queue with Poisson arrivals that is not of product form."""
    queue = node.template
    if node.opaque or queue.discipline not in _BLIND or not flows:
        return {}
    if not all(is_random(node.service_of(who)) for who in flows):
        return {}
    rate, mean, extra = math.fsum(flows.values()), _mean(node, flows), node.given - _PLAIN
    memoryless = _one_exponential(node, list(flows))
    if not extra and node.servers == 1:
        if queue.discipline == "priority":
            return _by_priority(node, flows)
        return _named(node, mg1(rate, mean, _variance(node, flows)))
    if not extra and memoryless:
        return _named(node, mmc(rate, 1 / mean, node.servers))
    if node.type == "queue" and extra and extra <= _ROOM and mean > 0 and node.servers < math.inf:
        room = queue.capacity if "capacity" in extra else node.servers + queue.waiting_room
        if memoryless or room == node.servers:  # Erlang B holds for any service time.
            state = mmc(rate, 1 / mean, node.servers, room)
            return {**_named(node, state), "loss": state.loss}
    impatient = node.type == "queue" and extra == {"patience"} and is_exponential(queue.patience)
    if impatient and memoryless:
        state = erlang_a(rate, 1 / mean, queue.servers, 1 / queue.patience.mean)
        values = {**_named(node, state), "abandonment": state.abandonment}
        # The formula's times are over everyone, and the metrics' over those who are served.
        return {key: x for key, x in values.items() if key not in ("wait.mean", "sojourn.mean")}
    return {}


def _by_priority(node: Reading, flows: Flows) -> Values:
    ranks = sorted({rank for _, rank in flows})
    levels = [{who: flow for who, flow in flows.items() if who[1] == rank} for rank in ranks]
    states = priority(
        [math.fsum(level.values()) for level in levels],
        [_mean(node, level) for level in levels],
        [_variance(node, level) for level in levels],
    )
    waits = {rank: state.wait for rank, state in zip(ranks, states, strict=True)}

    def together(some: Flows) -> SteadyState:
        rate = math.fsum(some.values())
        wait = sum(flow * waits[rank] for (_, rank), flow in some.items()) / rate
        return by_littles_law(rate, wait, _mean(node, some), 1)

    values = _named(node, together(flows))
    for kind in dict.fromkeys(kind for kind, _ in flows):
        state = together({who: flow for who, flow in flows.items() if who[0] == kind})
        values.update({f"wait[{kind}].mean": state.wait, f"sojourn[{kind}].mean": state.sojourn})
    return values


def _named(node: Reading, state: SteadyState) -> Values:
    """Give a steady state the names of a node's metrics."""
    line = {"wait.mean": state.wait, "queue_length.mean": state.queue_length}
    if node.type == "buffer":
        return {**line, "throughput": state.throughput, _PRESENT: state.in_system}
    values = {
        _PRESENT: state.in_system,
        "in_system.mean": state.in_system,
        "sojourn.mean": state.sojourn,
        "throughput": state.throughput,
    }
    if node.type == "queue" and node.servers < math.inf:
        values["utilisation"] = state.utilisation
    if node.type == "queue" and node.template.discipline != "sharing":
        values.update(line)
    return values


def _closed(traffic: Traffic, warmup: float, spoiled: set[str]) -> Values:
    """Solve each loop that a fixed number of identical customers enter and never leave."""
    values: Values = {}
    feeders: dict[str, list[str]] = {}
    for name, targets in traffic.after.items():
        for target in targets:
            feeders.setdefault(target, []).append(name)
    for group in filter(traffic.is_loop, traffic.groups):
        members = set(group)
        sources = [x for name in group for x in feeders[name] if x not in members]
        if len(sources) == 1 and len(group) <= 200 and spoiled.isdisjoint([*group, *sources]):
            source = traffic.nodes[sources[0]]
            if 0 < (count := _population(source, warmup)) <= 5000:
                values.update(_circulate(traffic, group, (source.template.kind, 0.0), count))
    return values


def _population(source: Reading, warmup: float) -> int:
    """Return how many customers a node creates, if it is done by the warm-up's end, or else 0."""
    allowed = {"to", "times", "interarrival", "limit", "batch", "kind"}
    template = source.template
    if source.type != "source" or not source.given <= allowed:
        return 0
    if not isinstance(template.batch, Constant | None) or not isinstance(template.kind, str | None):
        return 0
    batch = 1 if template.batch is None else int(template.batch.value)
    if "times" in source.given and "limit" not in source.given:
        return len(template.times) * batch if max(template.times, default=0) <= warmup else 0
    if "limit" in source.given and batch == 1 and isinstance(template.interarrival, Constant):
        return int(template.limit) if template.limit * template.interarrival.value <= warmup else 0
    return 0


def _circulate(traffic: Traffic, group: Sequence[str], who: Class, customers: int) -> Values:
    nodes = [traffic.nodes[name] for name in group]
    for node in nodes:
        routes = node.type == "router" and node.template.policy in (None, "random")
        if (
            node.opaque
            or "chances by kind" in node.given
            or not (routes or (_has_product_form(node, [who]) and node.mean_service(who)))
        ):
            return {}
    if not any(is_exponential(node.service_of(who)) for node in nodes):
        return {}  # With fixed times alone, customers who start together stay together.
    routing = traffic.routing(group, who)
    if np.abs(routing.sum(axis=1) - 1).max() > 1e-9:
        return {}
    balance = routing.T - np.eye(len(group))
    balance[0] = 1
    try:
        visits = np.linalg.solve(balance, np.eye(len(group))[0])
    except np.linalg.LinAlgError:
        return {}
    stations = [place for place, node in enumerate(nodes) if node.service is not None]
    if not stations or visits.min() < 1e-12:
        return {}
    states = mva(
        customers,
        [1 / nodes[place].mean_service(who) for place in stations],
        visits[stations].tolist(),
        [nodes[place].servers for place in stations],
    )
    return {
        f"{group[place]}.{key}": value
        for place, state in zip(stations, states, strict=True)
        for key, value in _named(nodes[place], state).items()
    }
