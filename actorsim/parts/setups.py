"""The time that a server takes to change from one kind of customer to another."""

from typing import TYPE_CHECKING, Any, final

from actorsim.native import compiled
from actorsim.parts.customer import Customer
from actorsim.parts.draws import Draws, for_kind
from actorsim.parts.roster import Unit
from actorsim.stats.ledger import Count
from actorsim.stats.tally import Tally

if TYPE_CHECKING:
    from actorsim.parts.node import Node


@compiled
@final
class Setups:
    """Draws setups by the new kind, or by the old and then the new."""

    by_old_kind: dict[str, Draws]
    count: Count
    times: Tally

    def __init__(self, node: "Node", setup: Any) -> None:
        if isinstance(setup, dict) and isinstance(next(iter(setup.values())), dict):
            self.by_old_kind = {old: Draws(node, f"setup[{old}]", setup[old]) for old in setup}
        else:
            self.by_old_kind = {"*": Draws(node, "setup", setup)}
        self.count = node.ledger.count("setups")
        self.times = node.ledger.tally("setup")

    def time_before(self, unit: Unit, customer: Customer) -> float:
        """Return the setup that a server has yet to make for a customer."""
        if unit.used and unit.kind != customer.label:
            draws: Draws = for_kind(self.by_old_kind, "setup", unit.kind, "the customer before")
            unit.setup_left = draws.duration(customer)
            self.count.value += 1
            self.times.add(unit.setup_left)
        unit.used = True
        unit.kind = customer.label
        return unit.setup_left
