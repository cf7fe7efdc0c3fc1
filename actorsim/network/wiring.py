"""The checks on a whole network: before it runs, and before it runs to its end."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from actorsim.errors import InputError
from actorsim.kernel.handlers import ANY_SIGNAL
from actorsim.model.about import about
from actorsim.model.distributions import Sequence
from actorsim.network.blueprint import Blueprint, reached
from actorsim.nodes import ArrivalLog, Process, internals


def check_wiring(blueprint: Blueprint) -> None:
    """Refuse a port that leads to a node which can't take what it sends."""
    nodes = blueprint.nodes
    senders: defaultdict[str, list[str]] = defaultdict(list)
    for name, port, target in blueprint.edges:
        said = about(type(nodes[name]))
        if port not in said.references:
            senders[target].append(name)
        if port in said.flows:
            handlers = internals.signals_handled(nodes[target])
            if "customer" not in handlers and ANY_SIGNAL not in handlers:
                raise InputError(
                    f"[nodes.{name}] {port}: {target} is a {type(nodes[target]).__name__}, which "
                    f"takes no customers. It handles only: {', '.join(sorted(handlers))}"
                )
    for name, template in nodes.items():
        try:
            internals.check_neighbours(template, nodes, senders[name])
        except InputError as error:
            raise InputError(f"[nodes.{name}] {error}") from None
    _check_rows(blueprint.templates.values())


def _check_rows(templates: Collection[Process]) -> None:
    """Warn of a sequence that is out of step with a log from the same data file."""
    replays = [getattr(each, "replay", None) for each in templates]
    for log in {each._origin for each in replays if isinstance(each, ArrivalLog)} - {None}:
        for template in templates:
            for value in internals.values_of(template).values():
                for each in value.values() if isinstance(value, Mapping) else [value]:
                    if isinstance(each, Sequence) and each._origin is not None:
                        each._origin.check_follows(log)


def check_ends(blueprint: Blueprint, *, draining: bool) -> None:
    """Refuse to wait for the end of a network that has none."""
    key = "drains" if draining else "ends"
    if key in blueprint.checked:
        return
    nodes = blueprint.nodes
    if not draining:
        for name, template in nodes.items():
            if reason := internals.why_endless(template):
                raise InputError(f'the run would never end: {name} {reason}. Set "until".')
    exits = {name: internals.exits(template) for name, template in nodes.items()}
    before = defaultdict(list)
    for name, targets in exits.items():
        for target in targets:
            before[target].append(name)
    free = reached([None], before)
    sources = {name: None for name, each in nodes.items() if about(type(each)).role == "source"}
    for name in reached(sources, exits):
        if name is not None and name not in free and name not in sources:
            advice = 'Leave out "drain".' if draining else 'Set "until".'
            raise InputError(
                f"the run would never end: customers at {name} go round for ever. {advice}"
            )
    blueprint.checked[key] = True
