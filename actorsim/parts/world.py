"""What the nodes of one replication share."""

from typing import Any, final

from actorsim.errors import SimulationError
from actorsim.kernel.engine import Kernel
from actorsim.kernel.failures import WholeMessage
from actorsim.model.distributions.streams import Seeds
from actorsim.native import Settable, cold, compiled, exposed, inline
from actorsim.parts.customer import Customer
from actorsim.parts.visit import Recycler
from actorsim.stats.ledger import Ledger


@compiled
@final
class World:
    """The kernel, the key of the random streams, and the count of customers."""

    kernel: Kernel
    recycler: Recycler
    created: int
    inside: int
    most_inside: int
    left: Settable[int]
    goal: Settable[int]  # the run stops when `left` reaches this
    draining: Settable[bool]
    may_deadlock: Settable[bool]  # nodes that block form a cycle
    began: Settable[float]  # when statistics were last reset
    no_ledger: Ledger  # stays empty: for spawned processes, which count under their parent
    seeds: Seeds
    nodes: list[Any]  # those that report statistics, in order
    visit_observers: Settable[list[Any] | None]
    bottlenecks: list[Any]  # the nodes that can bring customers elsewhere to a standstill

    def __init__(self, kernel: Kernel, seed: int, replication: int) -> None:
        self.kernel = kernel
        self.seeds = Seeds(seed, replication)
        self.nodes = []
        self.bottlenecks = []
        self.may_deadlock = True
        self.most_inside = kernel.limits.customers
        self.goal = -1
        self.no_ledger = Ledger(0.0)
        self.recycler = Recycler()

    @inline
    def new_customer(self) -> Customer:
        """Let a customer into the network."""
        if self.inside >= self.most_inside:
            raise self._crowded()
        self.created += 1
        self.inside += 1
        return self.recycler.customer(self, self.created, self.kernel.now)

    @inline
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

    @cold
    def stranger(self, customer: Customer) -> SimulationError:
        """Refuse a customer that is not in this network."""
        if customer.world is not self:
            return SimulationError(f"customer {customer.id} belongs to another simulation")
        return SimulationError(
            f"customer {customer.id} has already left the network. To send a customer two ways, "
            "use a Fork or make a new customer."
        )

    @cold
    def _crowded(self) -> SimulationError:
        return WholeMessage(
            f"{self.inside:,} customers are in the network at once{self.fullest()}. They come "
            "faster than they leave, or a process of yours does not dispose of them. If that is "
            'meant, raise the limit "customers".'
        )

    @exposed
    @cold
    def fullest(self) -> str:
        """Say where most customers are, as the end of a sentence."""
        held, name = max([(node.crowd(), node.name) for node in self.nodes])
        return f", {held:,} of them at {name}" if held else ""
