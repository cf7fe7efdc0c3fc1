"""The core of Router."""

from itertools import accumulate
from sys import intern

from actorsim.errors import SimulationError, suggest
from actorsim.kernel.signal import Signal
from actorsim.model.distributions import uniform
from actorsim.parts import draws
from actorsim.parts.customer import Customer
from actorsim.parts.node import Node
from actorsim.stats.ledger import Count

_UNIT = uniform(0, 1)


class Branch:
    """One way out of a Router."""

    def __init__(
        self, port: str | None, target: Node | None, routed: Count, members: list[Node]
    ) -> None:
        self.port = port
        self.target = target
        self.routed = routed
        self.members = members  # whose customers count, if the policy seeks the fewest
        self.threshold = 1.0  # the probability of this branch or an earlier one


class Switch(Node):
    """Chooses a branch for each customer, and lets blocking through."""

    def connect(self) -> None:
        template = self.process
        table = template.to if isinstance(template.to, dict) else None
        self.policy = intern(template.policy or ("random" if table is None else "kind"))
        self.chance = self.streams.stream("policy", _UNIT)
        self.turn = 0
        self.branches: list[Branch] = []
        ports = template.to if table is None else table.values()
        for port in ports:
            routed = self.ledger.count("left" if port is None else f"routed[{port}]")
            members = self.members(port) if self.policy.startswith("fewest") else []
            self.branches.append(Branch(port, self.port(port), routed, members))
        self.by_kind = None if table is None else dict(zip(table, self.branches, strict=True))
        self.by_port = None
        if "route" in template._hooks:
            self.by_port = dict(zip(ports, self.branches, strict=True))
        self.retune("probabilities")

    def retune(self, name: str) -> None:
        weights = self.process.probabilities or [1.0] * len(self.branches)
        sums = list(accumulate(weights))
        for place in range(len(sums)):
            self._branch(place).threshold = sums[place] / sums[-1]

    def take(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        branch = self._choose(customer) if self.by_port is None else self._ask(customer)
        branch.routed.value += 1
        self.relay(branch.target, customer, self.offer_of(signal))

    def route(self, customer: Customer) -> str | None:
        """Return the port that the policy chooses."""
        if not isinstance(customer, Customer):
            raise SimulationError(f"expected a customer, not {customer!r:.60}")
        return self._choose(customer).port

    def _ask(self, customer: Customer) -> Branch:
        ports = self.by_port or {}
        port = self.process.route(customer)
        if port is None and None not in ports:
            ports[None] = Branch(None, None, self.ledger.count("left"), [])
        if not (port is None or isinstance(port, str)) or port not in ports:
            hint = suggest(port, [name for name in ports if name is not None])
            raise SimulationError(f"route must return one of self.to, not {port!r:.60}. {hint}")
        return ports[port]

    def _choose(self, customer: Customer) -> Branch:
        if self.policy == "random":
            return self._at_random()
        if self.by_kind is not None:
            return draws.for_kind(self.by_kind, "to", customer)  # type: ignore[no-any-return]
        if self.policy == "round_robin":
            self.turn += 1
            return self._branch((self.turn - 1) % len(self.branches))
        return self._fewest(self.policy == "fewest_waiting")

    def _at_random(self) -> Branch:
        chance = self.chance.draw()
        low = 0
        high = len(self.branches) - 1
        while low < high:
            middle = (low + high) >> 1
            if chance < self._branch(middle).threshold:
                high = middle
            else:
                low = middle + 1
        return self._branch(low)

    def _fewest(self, waiting_only: bool) -> Branch:
        least = 0.0
        tied: list[Branch] = []
        for branch in self.branches:
            load = 0.0
            for member in branch.members:
                load += member.load(waiting_only, branch.members)
            if not tied or load < least:
                least = load
                tied = [branch]
            elif load == least:
                tied.append(branch)
        return tied[min(int(self.chance.draw() * len(tied)), len(tied) - 1)]

    def _branch(self, place: int) -> Branch:
        return self.branches[place]
