"""The Router: a choice between ways."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, cast, final

import attrs

from actorsim.errors import InputError, SimulationError, suggest
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About, Metric, about
from actorsim.model.declarations import Condition, Port, Share, Wire
from actorsim.model.distributions import uniform
from actorsim.model.distributions.base import shares
from actorsim.model.distributions.streams import Stream
from actorsim.native import compiled, exposed, inline
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import Process, runs, shipped
from actorsim.parts.branch import Branch, Odds
from actorsim.parts.customer import Customer
from actorsim.parts.draws import Draws, KindTable
from actorsim.parts.node import Node

Policy = Literal["random", "round_robin", "fewest", "fewest_waiting", "kind"]


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Router(Receiver):
    """Sends each customer one of several ways, in no time. A subclass may override `route`."""

    to: Sequence[Port | None] | Mapping[str, Port | None]
    """The ways: a list, or a table by kind in which "*" stands for all other kinds."""
    policy: Policy | None = None
    """By default "random" for a list, and "kind" for a table. The fewest break ties at random."""
    probabilities: Sequence[Share] | Mapping[str, Sequence[Share]] | None = None
    """For "random": the chance of each way, or a table of them by kind. By default equal."""
    when: Sequence[Condition] | None = None
    """Conditions: the first that holds picks the way at its place. One more way is the "else"."""

    __about__ = About(
        metrics=[
            Metric("routed", "count", "Customers sent each way, as routed[node]"),
            Metric("left", "count", "Customers sent out of the network"),
        ],
        flows={"to": "routed[{}]"},
        theory="router",
    )

    _relays = True
    _tunable = ("probabilities",)
    _yielding = ("when",)

    def route(self, customer: Customer) -> str | None:
        """Hook: the member of `to` that a customer goes to, or None to leave."""
        node: Any = self._runner()
        return node.route(customer)  # type: ignore[no-any-return]

    def _check(self) -> None:
        if not self.to:
            raise InputError("to: must name at least one node")
        if self.policy is not None and (self.policy == "kind") != isinstance(self.to, Mapping):
            shape = "a table by kind" if self.policy == "kind" else "a list"
            raise InputError(f'policy = "{self.policy}" needs {shape} as "to"')
        if self.when is not None:
            if self.policy or self.probabilities is not None or isinstance(self.to, Mapping):
                raise InputError('"when" needs a list as "to", and no "policy" or "probabilities"')
            if not self.when:
                raise InputError("when: must have at least one condition")
        if self.probabilities is not None:
            if self.policy not in (None, "random") or isinstance(self.to, Mapping):
                raise InputError('"probabilities" have a meaning only with policy = "random"')
            if not any(isinstance(port, Wire) for port in self.to):  # else a name may be a group
                self._check_probabilities()

    def _check_probabilities(self) -> None:
        if not self._chances():
            raise InputError("probabilities: the table by kind is empty")
        for place, chances in self._chances().items():
            try:
                shares(chances, len(self.to))
            except InputError as error:
                raise InputError(f"probabilities: {place}{error}") from None

    def _chances(self) -> dict[str, Sequence[float]]:
        if isinstance(self.probabilities, Mapping):
            return {f"{kind}: ": chances for kind, chances in self.probabilities.items()}
        return {"": [1] * len(self.to) if self.probabilities is None else self.probabilities}

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        if self.probabilities is not None:
            self._check_probabilities()
        if self.when is not None and len(self.to) - len(self.when) not in (0, 1):
            raise InputError(
                f'"to" has {len(self.to)} ways for {len(self.when)} conditions in "when". Give a '
                "way for each, and one more for everyone else."
            )
        if self.policy in ("fewest", "fewest_waiting"):
            self._check_countable(nodes)

    def _check_countable(self, nodes: Mapping[str, Process]) -> None:
        for port in self.to:
            parts = [nodes[name] for name in getattr(port, "parts", [port]) if name is not None]
            if not any(
                "in_system" in about(type(part)).levels or not part._built_in for part in parts
            ):
                raise InputError(
                    f'policy = "{self.policy}" counts customers, but {port or "the way out"} '
                    "holds none"
                )

    def _exits(self) -> Sequence[str | None]:
        ports = list(self.to.values() if isinstance(self.to, Mapping) else self.to)
        if "route" in self._hooks:
            return [*ports, None]
        by_way = zip(ports, *self._chances().values(), strict=True)
        return [port for port, *chances in by_way if any(chances)]


_CHANCE = uniform(0, 1)


@runs(Router)
@compiled
@final
class RouterNode(Node):
    """Chooses a branch for each customer, and lets blocking through."""

    branches: list[Branch]
    odds: Odds | None
    odds_by_kind: KindTable | None
    chance: Stream
    by_kind: KindTable | None
    by_port: dict[str | None, Branch] | None  # for the hook `route`
    conditions: list[Draws] | None
    counted: list[list[Node]] | None  # for the fewest: the nodes of each branch
    waiting_only: bool
    turn: int

    def connect(self) -> None:
        settings: Router = self.settings()
        ports = list(settings.to.values() if isinstance(settings.to, Mapping) else settings.to)
        self.chance = self.streams.stream("policy", _CHANCE)
        self.branches = [Branch(self, port) for port in ports]
        if isinstance(settings.to, Mapping):
            self.by_kind = KindTable("to", dict(zip(settings.to, self.branches, strict=True)))
        elif settings.when is not None:
            numbered = enumerate(settings.when)
            self.conditions = [Draws(self, f"when[{place}]", each) for place, each in numbered]
        elif settings.policy in ("fewest", "fewest_waiting"):
            self.counted = [self.members(port) for port in ports]
            self.waiting_only = settings.policy == "fewest_waiting"
        elif settings.policy != "round_robin":
            self.retune("probabilities")
        if "route" in settings._hooks:
            self.by_port = dict(zip(ports, self.branches, strict=True))

    def retune(self, name: str) -> None:
        chances = self.process.probabilities
        if isinstance(chances, Mapping):
            self.odds = None
            odds = {kind: Odds(chances[kind]) for kind in chances}
            self.odds_by_kind = KindTable("probabilities", odds)
        elif self.process.policy in (None, "random") and not (self.conditions or self.by_kind):
            self.odds = Odds(chances or [1.0] * len(self.branches))

    @on("customer")
    @inline
    def arrive(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        branch = self._choose(customer) if self.by_port is None else self._ask(customer)
        branch.routed.value += 1
        self.relay(branch.target, customer, signal, self.conditions is not None)

    @exposed
    def route(self, customer: Any) -> str | None:
        """Return the port that the policy chooses."""
        if not isinstance(customer, Customer):
            raise SimulationError(f"expected a customer, not {customer!r:.60}")
        return self._choose(customer).port

    def _ask(self, customer: Customer) -> Branch:
        ports = self.by_port or {}
        port = self.process.route(customer)
        if port is None and None not in ports:
            ports[None] = Branch(self, None)
        if not (port is None or isinstance(port, str)) or port not in ports:
            hint = suggest(port, [name for name in ports if name is not None])
            raise SimulationError(f"route must return one of self.to, not {port!r:.60}. {hint}")
        return ports[port]

    @inline
    def _choose(self, customer: Customer) -> Branch:
        if self.odds is not None:
            return self.branches[self.odds.pick(self.chance.draw())]
        if self.odds_by_kind is not None:
            odds = cast(Odds, self.odds_by_kind.of(customer))
            return self.branches[odds.pick(self.chance.draw())]
        if self.by_kind is not None:
            return cast(Branch, self.by_kind.of(customer))
        if self.conditions is not None:
            return self._first_that_holds(self.conditions, customer)
        if self.counted is not None:
            return self._fewest(self.counted)
        self.turn += 1
        return self.branches[(self.turn - 1) % len(self.branches)]

    @inline
    def _first_that_holds(self, conditions: list[Draws], customer: Customer) -> Branch:
        for place in range(len(conditions)):
            if conditions[place].holds(customer):
                return self.branches[place]
        if len(self.branches) == len(conditions):
            raise SimulationError(
                f'no condition of "when" holds for {customer!r}. Give "to" one more way, for '
                "everyone else."
            )
        return self.branches[len(conditions)]

    def _fewest(self, counted: list[list[Node]]) -> Branch:
        least = 0.0
        tied: list[Branch] = []
        for place in range(len(counted)):
            members: list[Node] = counted[place]
            load = 0.0
            for member in members:
                load += member.load(self.waiting_only, members)
            if not tied or load < least:
                least = load
                tied = [self.branches[place]]
            elif load == least:
                tied.append(self.branches[place])
        return tied[min(int(self.chance.draw() * len(tied)), len(tied) - 1)]
