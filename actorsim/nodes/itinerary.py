"""The Itinerary: a list of stops for each kind of customer."""

from collections.abc import Mapping, Sequence
from typing import final

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.about import About, Metric
from actorsim.model.declarations import Port
from actorsim.native import compiled
from actorsim.nodes.builtin import Receiver, guard_fields
from actorsim.nodes.process import runs, shipped
from actorsim.parts.branch import Branch
from actorsim.parts.customer import Customer, Tie
from actorsim.parts.draws import KindTable
from actorsim.parts.node import Node


@shipped
@attrs.define(kw_only=True, field_transformer=guard_fields)
class Itinerary(Receiver):
    """Sends each customer to the next stop on the list of its kind. The stops send it back here.

    `customer.step` is the number of the stop, from 1.
    """

    routes: Mapping[str, Sequence[Port]]
    """The stops by kind, where "*" stands for all other kinds."""
    to: Port | None = None
    """Where a customer goes after its last stop."""

    __about__ = About(
        metrics=[
            Metric("routed", "count", "Customers sent each way, as routed[node]"),
            Metric("left", "count", "Customers sent out of the network"),
        ],
        flows={"routes": "routed[{}]", "to": "routed[{}]"},
        theory="itinerary",
    )

    _relays = True

    def _check(self) -> None:
        if not self.routes:
            raise InputError("routes: must have a list of stops for at least one kind")

    def _exits(self) -> Sequence[str | None]:
        return [*(stop for stops in self.routes.values() for stop in stops), self.to]


@compiled
@final
class Progress(Tie):
    """How far a customer has come on one itinerary, which may be a stop of another."""

    itinerary: Node
    step: int
    outer_step: int
    ended: bool


@compiled
@final
class Ride:
    """The stops of one itinerary that a batch makes for its members."""

    progress: Progress
    boarded: int  # the step at which the batch was made

    def __init__(self, batch: Customer, first: Progress) -> None:
        """Put a batch where its first member is."""
        self.progress = Progress()
        self.progress.itinerary = first.itinerary
        self.progress.step = self.boarded = first.step
        self.progress.outer_step = first.outer_step
        batch.tie(self.progress)

    def credit(self, member: Customer) -> None:
        """Move a member on by as many stops as its batch has made."""
        ways: list[Progress] = itineraries_of(member)
        for own in ways:
            if own.itinerary is self.progress.itinerary:
                if self.progress.ended:
                    member.step = own.outer_step
                    member.untie(own)
                elif self.progress.step > self.boarded:
                    own.step += self.progress.step - self.boarded
                    member.step = own.step


@compiled
def itineraries_of(customer: Customer) -> list[Progress]:
    """List a customer's progress on each itinerary that it is on, the outermost first."""
    return [tie for tie in customer.ties or () if isinstance(tie, Progress)]


@runs(Itinerary)
@compiled
@final
class ItineraryNode(Node):
    routes: KindTable
    end_of_route: Branch

    def connect(self) -> None:
        settings: Itinerary = self.settings()
        routes = {
            kind: [Branch(self, stop) for stop in stops] for kind, stops in settings.routes.items()
        }
        self.routes = KindTable("routes", routes)
        self.end_of_route = Branch(self, settings.to)

    @on("customer")
    def arrive(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        stops: list[Branch] = self.routes.of(customer)
        progress = self._progress_of(customer)
        branch = self.end_of_route
        if progress.step < len(stops):
            branch = stops[progress.step]
            progress.step += 1
            customer.step = progress.step
        else:
            customer.step = progress.outer_step
            customer.untie(progress)
            progress.ended = True
        branch.routed.value += 1
        self.relay(branch.target, customer, signal, False)

    def _progress_of(self, customer: Customer) -> Progress:
        progress: Progress
        for tie in customer.ties or ():
            if isinstance(tie, Progress):
                progress = tie
                if progress.itinerary is self:
                    return progress
        progress = Progress()
        progress.itinerary = self
        progress.outer_step = customer.step
        customer.tie(progress)
        return progress
