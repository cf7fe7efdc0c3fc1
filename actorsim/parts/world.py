"""What the nodes of one replication share."""

from typing import Any

from actorsim.errors import SimulationError
from actorsim.kernel.engine import Kernel
from actorsim.kernel.failures import WholeMessage
from actorsim.parts.customer import Customer, Maker


class World:
    """The kernel, the key of the random streams, and the count of customers."""

    def __init__(self, kernel: Kernel, seed: int, replication: int) -> None:
        self.kernel = kernel
        self.seed = seed
        self.replication = replication
        self.nodes: list[Any] = []  # those that report statistics, in order
        self.visit_observers: list[Any] | None = None
        self.may_deadlock = True
        self.began = 0.0  # when statistics were last reset
        self.created = 0
        self.inside = 0
        self.most_inside = kernel.limits.customers
        self.left = 0
        self.goal = -1  # the run stops when `left` reaches this
        self.draining = False
        self.maker = Maker()

    def new_customer(self) -> Customer:
        """Let a customer into the network."""
        if self.inside >= self.most_inside:
            raise self._crowded()
        self.created += 1
        self.inside += 1
        return self.maker.customer(self, self.created, self.kernel.now)

    def dismiss(self, customer: Customer) -> None:
        """Take a customer out of the network."""
        if customer.world is not self or not customer.inside:
            raise self.stranger(customer)
        customer.inside = False
        self.inside -= 1
        if not customer.derived:
            self.left += 1
            if self.left == self.goal:
                self.kernel.stop()
        if self.draining and self.inside == 0:
            self.kernel.end_with_instant()

    def stranger(self, customer: Customer) -> SimulationError:
        """Refuse a customer that is not in this network."""
        if customer.world is not self:
            return SimulationError(f"customer {customer.id} belongs to another simulation")
        return SimulationError(
            f"customer {customer.id} has already left the network. To send a customer two ways, "
            "use a Fork or make a new customer."
        )

    def _crowded(self) -> SimulationError:
        return WholeMessage(
            f"{self.inside:,} customers are in the network at once{self.fullest()}. They come "
            "faster than they leave, or a process of yours does not dispose of them. If that is "
            'meant, raise the limit "customers".'
        )

    def fullest(self) -> str:
        """Say where most customers are, as the end of a sentence."""
        held, name = max([(node.crowd(), node.name) for node in self.nodes])
        return f", {held:,} of them at {name}" if held else ""
