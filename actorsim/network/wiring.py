"""The checks on a whole network: before it runs, and before it runs to its end."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from actorsim.errors import InputError
from actorsim.kernel.handlers import ANY_SIGNAL
from actorsim.model.about import about
from actorsim.model.distributions import Sequence
from actorsim.network.blueprint import Blueprint, reached
from actorsim.nodes import Generator, Process
from actorsim.nodes.builtin import BuiltIn


def check_wiring(blueprint: Blueprint) -> None:
    """Refuse a port that leads to a node which can't take what it sends."""
    nodes = blueprint.nodes
    senders: defaultdict[str, list[str]] = defaultdict(list)
    for name, port, target in blueprint.edges:
        senders[target] += [] if port in about(type(nodes[name])).references else [name]
        if port in about(type(nodes[name])).flows:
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
    _check_rows(blueprint.templates.values())


def _check_rows(templates: Collection[Process]) -> None:
    """Warn of a sequence that is out of step with a log from the same data file."""
    replays = [each.replay for each in templates if isinstance(each, Generator) and each.replay]
    for log in {replay._origin for replay in replays} - {None}:
        for template in templates:
            for value in template._values().values():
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
            reason = template._endless() if isinstance(template, BuiltIn) else None
            if reason:
                raise InputError(f'the run would never end: {name} {reason}. Set "until".')
    exits = {name: t._exits() for name, t in nodes.items() if isinstance(t, BuiltIn)}
    before = defaultdict(list)
    for name, targets in exits.items():
        for target in targets:
            before[target].append(name)
    free = reached([None, *(name for name in nodes if name not in exits)], before)
    sources = [name for name, template in nodes.items() if isinstance(template, Generator)]
    for name in reached(sources, exits):
        if name not in free and not isinstance(nodes[name], Generator):
            advice = 'Leave out "drain".' if draining else 'Set "until".'
            raise InputError(
                f"the run would never end: customers at {name} go round for ever. {advice}"
            )
    blueprint.checked[key] = True
