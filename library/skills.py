"""Servers who can each serve some kinds of customer."""

from collections.abc import Mapping, Sequence

import attrs

from actorsim import Composite, Duration, InputError, Network, Pool, Port, Queue, Router
from actorsim.parameters import Count, Patience

from .tables import check_names, for_kind


@attrs.define(kw_only=True)
class SkillRouting(Composite):
    """A Pool for each group of agents, and a Queue for each kind of customer (`KIND_line`).

    A customer takes an agent from the first of its groups that has one free. An agent who comes
    free takes whoever has waited longest among those whom it can serve.
    """

    agents: Mapping[str, Count]
    """How many agents each group has."""
    skills: Mapping[str, Sequence[str]]
    """For each kind, the groups that can serve it, in order of preference."""
    service: Duration | Mapping[str, Duration]
    """The time of one service, or a table of them by kind."""
    patience: Patience | Mapping[str, Patience] | None = None
    """How long a customer waits before giving up, or a table of that by kind."""
    to: Port | None = None
    """Where served customers go."""
    reneged: Port | None = None
    """Where customers go who give up."""

    def build(self, net: Network) -> None:
        if not self.skills or not all(self.skills.values()):
            raise InputError("skills: needs one or more kinds, and one or more groups for each")
        lines = {kind: f"{'other' if kind == '*' else kind}_line" for kind in self.skills}
        net.add("router", Router(to=lines))
        for kind, groups in self.skills.items():
            check_names("skills", groups, "agents", self.agents)
            line = Queue(
                needs=[{group: 1} for group in groups],
                service=for_kind("service", self.service, kind),
                patience=for_kind("patience", self.patience, kind),
                to=self.to,
                reneged=self.reneged,
            )
            net.add(lines[kind], line)
        for group, size in self.agents.items():
            net.add(group, Pool(size=size))
