"""The checks on a whole network: before it runs, and before it runs to its end."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from actorsim.distributions import Distribution
from actorsim.errors import InputError
from actorsim.kernel.handlers import ANY_SIGNAL
from actorsim.network.blueprint import Blueprint
from actorsim.processes import Generator
from actorsim.processes.builtin import BuiltIn

_DURATIONS = (
    "interarrival",
    "service",
    "delay",
    "interval",
    "patience",
    "uptime",
    "repair",
    "timeout",
)


def check_wiring(blueprint: Blueprint) -> None:
    """Refuse a port that leads to a node which can't take what it sends."""
    nodes = blueprint.nodes
    senders: defaultdict[str, list[str]] = defaultdict(list)
    for name, port, target in blueprint.edges:
        senders[target] += [] if port in getattr(nodes[name], "_references", ()) else [name]
        if port in ("to", "rejected", "reneged", "incomplete") and nodes[name]._built_in:
            handlers = nodes[target]._handlers
            if "customer" not in handlers and ANY_SIGNAL not in handlers:
                raise InputError(
                    f"[nodes.{name}] {port}: {target} is a {type(nodes[target]).__name__}, which "
                    f"takes no customers. It handles only: {', '.join(sorted(handlers))}"
                )
    for name, template in nodes.items():
        if isinstance(template, BuiltIn):
            try:
                template._check_wiring(nodes, senders[name])
            except InputError as error:
                raise InputError(f"[nodes.{name}] {error}") from None


def check_ends(blueprint: Blueprint, *, draining: bool) -> None:
    """Refuse to wait for the end of a network that has none."""
    nodes = blueprint.nodes
    if not draining:
        for name, template in nodes.items():
            reason = template._endless() if isinstance(template, BuiltIn) else None
            if reason:
                raise InputError(f'the run would never end: {name} {reason}. Set "until".')
    exits = {name: t._exits() for name, t in nodes.items() if isinstance(t, BuiltIn)}
    before = defaultdict(list)
    for name, targets in exits.items():
        for target in targets:
            before[target].append(name)
    free = _reached([None, *(name for name in nodes if name not in exits)], before)
    sources = [name for name, template in nodes.items() if isinstance(template, Generator)]
    for name in _reached(sources, exits):
        if name not in free and not isinstance(nodes[name], Generator):
            advice = 'Leave out "drain".' if draining else 'Set "until".'
            raise InputError(
                f"the run would never end: customers at {name} go round for ever. {advice}"
            )


def check_resolution(blueprint: Blueprint, resolution: float) -> None:
    """Refuse durations that rounding to the resolution would distort."""
    for name, template in {id(t): (name, t) for name, t in blueprint.nodes.items()}.values():
        if template._built_in:
            for key, scale in _too_fine(template, resolution):
                raise InputError(
                    f"[nodes.{name}] {key}: times of about {scale:.3g} are too small for "
                    f'resolution = {resolution:g}. Set a smaller "resolution", or measure time in '
                    "a smaller unit."
                )


def _too_fine(template: Any, resolution: float) -> Iterator[tuple[str, float]]:
    for key in _DURATIONS:
        value = getattr(template, key, None)
        if value is not None:
            for each in value.values() if isinstance(value, dict) else [value]:
                if isinstance(each, Distribution) and _distorted(each, resolution):
                    yield key, each.mean
    if 0 < (getattr(template, "cycle", None) or 0) < 10 * resolution:
        yield "cycle", template.cycle
    for _, rate in (template.rates or ()) if isinstance(template, Generator) else ():
        if rate * resolution > 0.1:
            yield "rates", 1 / rate


def _distorted(distribution: Distribution, resolution: float) -> bool:
    mean = distribution.mean
    if not 0 < mean < 50 * resolution:
        return False
    values = distribution.outcomes or ([1] if distribution.whole else None)
    if values is None:
        return mean < 10 * resolution  # rounding errors cancel out, as long as they are small
    errors = [abs(value - round(value / resolution) * resolution) for value in values]
    return bool(sum(errors) > 0.01 * sum(values))


def _reached(starts: Iterable[Any], steps: Mapping[Any, Iterable[Any]]) -> dict[Any, None]:
    found = dict.fromkeys(starts)
    unseen = list(found)
    while unseen:
        for name in steps.get(unseen.pop(), ()):
            if name not in found:
                found[name] = None
                unseen.append(name)
    return found
