"""The Router: a choice between ways."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

from actorsim.errors import InputError
from actorsim.model.about import About, Metric, about
from actorsim.model.declarations import Port, Share, Wire
from actorsim.model.distributions.base import shares
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import Process, shipped
from actorsim.parts.cores.switch import Switch
from actorsim.parts.customer import Customer

Policy = Literal["random", "round_robin", "fewest", "fewest_waiting", "kind"]


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Router(Receiver):
    """Sends each customer one of several ways, in no time. A subclass may override `route`."""

    to: Sequence[Port | None] | Mapping[str, Port | None]
    """The ways: a list, or a table by kind in which "*" stands for all other kinds."""
    policy: Policy | None = None
    """By default "random" for a list, and "kind" for a table. The fewest break ties at random."""
    probabilities: Sequence[Share] | None = None
    """For "random": the chance of each way. They are equal if not given."""

    __about__ = About(
        metrics=[
            Metric("routed", "count", "Customers sent each way, as routed[node]"),
            Metric("left", "count", "Customers sent out of the network"),
        ],
        flows={"to": "routed[{}]"},
        theory="router",
    )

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
        chances = self.probabilities or [1] * len(ports)
        return [port for port, chance in zip(ports, chances, strict=True) if chance]
