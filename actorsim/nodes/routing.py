"""Router and Delay: the way from one node to the next."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.declarations import Duration, Port, Share, Wire
from actorsim.model.distributions.base import shares
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import Process
from actorsim.parts.cores.switch import Switch
from actorsim.parts.customer import Customer
from actorsim.parts.queueing.rules import Rules
from actorsim.parts.queueing.station import Station

Policy = Literal["random", "round_robin", "fewest", "fewest_waiting", "kind"]


@attrs.define(kw_only=True, field_transformer=guard_fields)
class Router(Receiver):
    """Sends each customer one of several ways, in no time. A subclass may override `route`."""

    to: Sequence[Port | None] | Mapping[str, Port | None]
    """The ways: a list, or a table by kind in which "*" stands for all other kinds."""
    policy: Policy | None = None
    """By default "random" for a list, and "kind" for a table. The fewest break ties at random."""
    probabilities: Sequence[Share] | None = None
    """For "random": the chance of each way. They are equal if not given."""

    _core = Switch
    _relays = True
    _tunable = ("probabilities",)

    def route(self, customer: Customer) -> str | None:
        """Hook: the member of `to` that a customer goes to, or None to leave."""
        core: Any = self._runner()
        return core.route(customer)  # type: ignore[no-any-return]

    def _check(self) -> None:
        if not self.to:
            raise InputError("to: must name at least one node")
        if self.policy is not None and (self.policy == "kind") != isinstance(self.to, Mapping):
            shape = "a table by kind" if self.policy == "kind" else "a list"
            raise InputError(f'policy = "{self.policy}" needs {shape} as "to"')
        if self.probabilities is not None:
            if self.policy not in (None, "random") or isinstance(self.to, Mapping):
                raise InputError('"probabilities" have a meaning only with policy = "random"')
            if not any(isinstance(port, Wire) for port in self.to):  # else a name may be a group
                self._check_probabilities()

    def _check_probabilities(self) -> None:
        try:
            shares(self.probabilities, len(self.to))
        except InputError as error:
            raise InputError(f"probabilities: {error}") from None

    def _check_wiring(self, nodes: Mapping[str, Process], senders: Sequence[str]) -> None:
        if self.probabilities is not None:
            self._check_probabilities()
        for port in self.to if self.policy in ("fewest", "fewest_waiting") else ():
            parts = [nodes[name] for name in getattr(port, "parts", [port]) if name is not None]
            if not any("in_system" in part._levels() or not part._built_in for part in parts):
                raise InputError(
                    f'policy = "{self.policy}" counts customers, but {port or "the way out"} '
                    "holds none"
                )

    def _exits(self) -> Sequence[str | None]:
        ports = list(self.to.values() if isinstance(self.to, Mapping) else self.to)
        if "route" in self._hooks:
            return [*ports, None]
        chances = self.probabilities or [1] * len(ports)
        return [port for port, chance in zip(ports, chances, strict=True) if chance]


@attrs.define(kw_only=True, field_transformer=guard_fields)
class Delay(Receiver):
    """Holds every customer for a time, with no limit on their number."""

    delay: Duration | Mapping[str, Duration]
    """How long, or a table of that by kind."""
    to: Port | None = None
    """Where the customers go."""

    _core = Station
    _tunable = ("delay",)

    @on("ready", "accepted")
    def _tend(self, signal: Signal) -> None:
        self._handle(signal)

    def _rules(self) -> Rules:
        shown = frozenset({"sojourn", "in_system"})
        return Rules(shown, self.delay, "delay", servers=math.inf, to=self.to)

    def _levels(self) -> tuple[str, ...]:
        return "in_system", "blocked"
