"""What flows through a network."""

from numbers import Real
from typing import TYPE_CHECKING, Any, final

from actorsim.errors import SimulationError
from actorsim.native import compiled, exposed, inline

if TYPE_CHECKING:
    from actorsim.parts.node import Node


@compiled
@final
class Customer:
    """A job, part, call or patient. Make one with `Process.new_customer`.

    `id` counts from 1 in order of creation, and `created` is when.
    """

    __slots__ = (
        *("created", "derived", "extras", "id", "inside"),
        *("label", "rank", "step", "ties", "world"),
    )

    id: int
    created: float
    rank: float
    step: int  # its stop on an Itinerary, from 1; 0 if it is on none
    inside: bool
    derived: bool  # a part from a Fork, or a batch
    label: str | None
    extras: dict[str, Any] | None
    ties: "list[Tie] | None"
    world: Any

    def __init__(self) -> None:
        raise TypeError("customers are made by Process.new_customer")

    @inline
    def fill(self, id: int, created: float) -> None:
        self.inside = True
        self.id = id
        self.created = created
        self.rank = 0.0
        self.step = 0
        self.derived = False

    def clear(self) -> None:
        self.label = None
        self.extras = None
        self.ties = None

    @property
    def kind(self) -> str | None:
        """The class of customer that selects service, route and metrics; None if it has none."""
        return self.label

    @kind.setter
    def kind(self, kind: str | None) -> None:
        if not (kind is None or (isinstance(kind, str) and kind)):
            raise SimulationError(f"a customer's kind must be a word or None, not {kind!r}")
        self.label = None if kind is None else str.__str__(kind)

    @property
    def priority(self) -> float:
        """Lower goes first, where the discipline is "priority"."""
        if self.rank % 1.0 == 0.0:
            return int(self.rank)
        return self.rank

    @priority.setter
    def priority(self, priority: float) -> None:
        if not (type(priority) is float or isinstance(priority, Real)) or priority - priority != 0:
            raise SimulationError(f"a customer's priority must be a number, not {priority!r}")
        self.rank = float(priority)

    @property
    def attributes(self) -> dict[str, Any]:
        """Whatever else the model wants the customer to carry."""
        if self.extras is None:
            self.extras = {}
        return self.extras

    def tie(self, tie: "Tie") -> None:
        if self.ties is None:
            self.ties = []
        self.ties.append(tie)

    def untie(self, tie: "Tie") -> None:
        if self.ties is not None:
            self.ties.remove(tie)
            self.ties = self.ties or None

    def __copy__(self) -> "Customer":
        raise TypeError("a customer can't be copied. Use Process.new_customer, or a Fork.")

    def __hash__(self) -> int:
        return self.id  # not the address, or the order of a set would change from run to run

    def __repr__(self) -> str:
        return f"<customer {self.id}{'' if self.label is None else ': ' + self.label}>"


@compiled
class Tie:
    """Something that goes along with a customer, and must be told when that leaves."""

    def sever(self, node: "Node", customer: Customer) -> None:
        """The customer has left the network at a node."""

    @exposed
    def relatives(self) -> list[Customer]:
        """List the other customers that this one stands for."""
        return []


def check_kinds(kind: str, known: int) -> None:
    """Refuse one more kind at a node that has many, since each has its own metrics."""
    if known >= 1000:
        raise SimulationError(
            f'"{kind}" is one of over 1,000 kinds here. Put what is particular to a customer '
            "into its attributes."
        )
