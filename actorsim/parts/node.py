"""The running side of a process: its ports, and the customers who pass."""

import re
from typing import TYPE_CHECKING, Any, cast

from actorsim.errors import SimulationError
from actorsim.kernel import failures
from actorsim.kernel.handlers import on
from actorsim.kernel.observer import name_pattern
from actorsim.kernel.process import BaseProcess
from actorsim.kernel.signal import Signal, Topic
from actorsim.model.distributions.streams import Stream, Streams
from actorsim.native import Bits, Footprint, Settable, cold, compiled, exposed, hot, inline
from actorsim.parts import topics
from actorsim.parts.customer import Customer, Tie
from actorsim.parts.draws import Drawer
from actorsim.parts.ticks import Ticks
from actorsim.parts.visit import Visit
from actorsim.parts.waiter import Waiter
from actorsim.parts.world import World
from actorsim.stats.ledger import Ledger
from actorsim.stats.table import MetricTable

if TYPE_CHECKING:
    from actorsim.parts.needs import Needs
    from actorsim.parts.visit_questions import VisitQuestions


@compiled
class Node(Waiter):
    """Runs a custom process as it is. Each built-in type has a subclass with its typed state."""

    world: World
    may_block: bool  # a customer sent here may have to stay where it is
    offering: int  # the priority of its offers
    present: dict[Visit, None] | None  # the visits going on, if an observer wants them
    questions: "Settable[VisitQuestions | None]"
    needs: "Needs | None"
    direct: bool  # no handler of a user's stands before `handle`
    usual: Stream | None  # the first that `draw` used, kept nearer at hand
    parent: "Node | None"  # of a spawned process: whose statistics it adds to
    streams: Streams
    drawer: Drawer | None
    spawned: int
    successors: "list[Node] | None"  # the processes that wait for its end
    visit_observers: list[Any]
    records_servers: bool

    def __init__(
        self, world: World, name: str, key: Bits, process: Any, may_block: bool, depth: int
    ) -> None:
        self.may_block = may_block
        self.offering = min(topics.STAFFING + 1 + depth, topics.PULLING)
        self.streams = Streams(world.seeds, name)
        self.ledger = Ledger(world.began)
        self.enter(world, name, key, process)

    def enter(self, world: World, name: str, key: Bits, process: Any) -> None:
        """Join a simulation."""
        self.name = name
        self.key = key
        self.process = process
        self.world = world
        self.plain = self.direct = process._plain
        self.attach(world.kernel, process._handlers)
        cast(BaseProcess, process)._bind(self)
        if world.visit_observers is not None:
            self.choose_observers()
        self.prepare()

    def settings(self) -> Any:
        """Return the process, as far as its parameters are those of its built-in type."""
        return self.process._settings() if self.process._own_names else self.process

    def prepare(self) -> None:
        """Set up the state, from the parameters."""

    @exposed
    def connect(self) -> None:
        """Look up the ports, now that every node exists."""

    @exposed
    def get_ready(self) -> None:
        """Do what must be done before any node begins."""

    @exposed
    def begin(self) -> None:
        """Send the first signals, and run the `start` hook."""
        self.process.start()

    @exposed
    @cold
    def close(self) -> None:
        """Stop generating and sampling: the run is about to drain."""

    @exposed
    def end(self) -> None:
        """Report the visits that are still going on, and run the `finish` hook."""
        if self.present is not None:
            for visit in list(self.present):
                self._report(visit)
        self.process.finish()

    def wind_up(self) -> None:
        """Give up what it holds or claims, and let those go on who wait for its end."""
        successors: list[Node] | None = self.successors
        self.successors = None
        if successors is not None:
            for successor in successors:
                successor.outlived(self)

    def outlived(self, other: "Node") -> None:
        """Note the end of a process that this one waits for."""

    @exposed
    @cold
    def retune(self, name: str) -> None:
        """Take up the new value of a parameter that may change during a run."""

    @hot
    def receive(self, signal: Signal) -> None:
        if isinstance(signal.note, Ticks):
            signal.note.delivered()
        if self.direct:
            self.handle(signal)
        else:
            if isinstance(signal.payload, Customer) and signal.origin is not self:
                self.kernel.induced = True  # so what follows from this is no source
            super().receive(signal)
            if signal.note is not None and signal.topic is topics.CUSTOMER:
                self.accept(self.offer_of(signal))
        if self.watches is not None and signal.topic is not topics.RECHECK:
            self.changed()

    def mark_footprint(self, footprint: Footprint) -> None:
        footprint.mark(self, 216)
        footprint.mark(self.process, 64)
        if self.usual is not None:
            self.usual.mark_footprint(footprint)

    @on("*")
    def refuse(self, signal: Signal) -> None:
        raise failures.unhandled(signal, self.handlers)

    @on("question")
    def answer(self, signal: Signal) -> None:
        if signal.origin is None:
            raise SimulationError('a "question" from outside has no one to answer to')
        level = self.level("in_system" if signal.payload is None else signal.payload)
        self.send(signal.origin, topics.ANSWER, level, topics.ARRIVING)

    def arrive(self, signal: Signal) -> None:
        """Do what the built-in type does with an arriving customer."""
        self.refuse(signal)

    def port(self, name: str | None) -> "Node | None":
        """Return the node behind a port, or None where customers leave."""
        return None if name is None else cast(Node, self.find(name))

    @cold
    def members(self, name: Any) -> "list[Node]":
        """Return the node behind a port or, for a composite, all its parts."""
        return [cast(Node, self.find(part)) for part in getattr(name, "parts", None) or [name]]

    @cold
    def cancel_timers(self, topic: Topic) -> None:
        """Cancel the signals of one name that are on their way here."""
        signals: list[Signal] = self.kernel.scheduler.signals(self)
        for signal in signals:
            if signal.topic is topic:
                self.kernel.cancel(signal)

    def cancel_timer(self, visit: Visit) -> None:
        if visit.timer is not None:
            self.kernel.cancel(visit.timer)
            visit.timer.note = None
            visit.timer = None

    @inline
    def customer_of(self, signal: Signal) -> Customer:
        """Return the customer that a signal brings."""
        if type(signal.payload) is not Customer:
            self._refuse_payload(signal)
        customer = cast(Customer, signal.payload)
        if customer.world is not self.world or not customer.inside:
            raise self.world.stranger(customer)
        return customer

    @cold
    def _refuse_payload(self, signal: Signal) -> None:
        raise SimulationError(
            f"the payload must be a customer, not {signal.payload!r:.60}. "
            "Make one with self.new_customer()."
        )

    @inline
    def offer_of(self, signal: Signal) -> Visit | None:
        """Take the visit that waits for this signal's customer to be accepted, if there is one."""
        if type(signal.note) is not Visit:
            return None
        visit: Visit = signal.note
        signal.note = None
        return visit

    @inline
    def visit_of(self, signal: Signal) -> Visit:
        """Take the visit that one of the built-in types' own signals is about."""
        visit = self.offer_of(signal)
        if visit is None:
            raise self.not_own(signal)
        return visit

    @cold
    def not_own(self, signal: Signal) -> SimulationError:
        """Refuse a signal that only the built-in types may send."""
        return SimulationError(f'"{signal.name}" is a signal that only built-in types send')

    @inline
    def pass_on(self, target: "Node | None", customer: Customer) -> None:
        """Send a customer who does not wait for room, or let it leave."""
        if target is None:
            self.dispose(customer)
        else:
            self.kernel.post(self, target, topics.CUSTOMER, customer, self.kernel.now, 0)

    def offer(self, target: "Node", visit: Visit) -> None:
        """Send a customer who stays with `visit.host` until there is room."""
        self.send(target, topics.CUSTOMER, visit.customer, self.offering).note = visit

    @inline
    def accept(self, offer: Visit | None) -> None:
        """Tell the node that made an offer that its customer has moved on."""
        if offer is not None:
            offer.blocker = None
            if offer.host is not None:
                self.send(offer.host, topics.ACCEPTED, offer.customer, topics.FREEING).note = offer

    @inline
    def relay(
        self, target: "Node | None", customer: Customer, signal: Signal, urgent: bool
    ) -> None:
        """Pass a customer through, so that blocking reaches the node that it came from.

        One who is `urgent` stays ahead of the instant's other arrivals, also at the next relay.
        """
        offer = self.offer_of(signal)
        if offer is not None and target is not None and target.may_block:
            self.offer(target, offer)
        elif target is not None and (urgent or signal.priority == topics.ROUTED):
            self.accept(offer)
            self.send(target, topics.CUSTOMER, customer, topics.ROUTED)
        else:
            self.accept(offer)
            self.pass_on(target, customer)

    def hand_over(self, target: "Node | None", customer: Customer) -> None:
        """Send a customer who will wait in front of a full node, without holding up this one."""
        if target is None or not target.may_block:
            self.pass_on(target, customer)
        else:
            visit = self.world.recycler.visit(customer, self.kernel.now)
            visit.host = None
            self.offer(target, visit)

    @inline
    def dispose(self, customer: Customer) -> None:
        """Let a customer leave the network here."""
        self.world.dismiss(customer)
        if self.kernel.taps is not None:
            self.kernel.tell_left(self, customer)
        if customer.ties is not None:
            self._sever(customer)

    def _sever(self, customer: Customer) -> None:
        ties: list[Tie] = customer.ties or []
        customer.ties = None
        for tie in ties:
            tie.sever(self, customer)

    @exposed
    @cold
    def choose_observers(self) -> None:
        """Find the observers that want this node's visits."""
        self.visit_observers = []
        for observer in self.world.visit_observers or ():
            patterns = observer.visit_nodes
            if re.match(name_pattern(patterns), self.name) if patterns else self.process._recorded:
                self.visit_observers.append(observer)
                self.records_servers = self.records_servers or bool(patterns)
        if self.visit_observers and self.present is None:
            self.present = {}

    @inline
    def open_visit(self, customer: Customer) -> Visit:
        visit = self.world.recycler.visit(customer, self.kernel.now)
        if self.present is not None:
            self.present[visit] = None
        return visit

    @inline
    def close_visit(self, visit: Visit, outcome: str) -> None:
        if self.present is not None:
            visit.left = self.kernel.now
            visit.ending = outcome
            self.present.pop(visit, None)
            self._report(visit)

    def close_waiting_visit(self, visit: Visit) -> None:
        """End a visit that was all waiting, at a node that keeps its own statistics."""
        if self.present is not None:
            visit.started = visit.finished = self.kernel.now
            visit.waited = self.kernel.now - visit.arrived
            self.close_visit(visit, "served")

    def _report(self, visit: Visit) -> None:
        for observer in self.visit_observers:
            observer.visited(self.name, visit)

    def report(self, table: MetricTable, frozen: tuple[Any, Any] | None) -> None:
        if type(self) is not Node or self.custom is not None:  # else it has no figures
            super().report(table, frozen)

    def load(self, waiting_only: bool, parts: "list[Node]") -> float:
        """Count the customers here and on their way, as one of the `parts` of a Router's branch."""
        quantity = "queue_length" if waiting_only else "in_system"
        if (self.process._built_in or len(parts) > 1) and quantity not in self.figures():
            return self.expected
        return float(self.level(quantity) + self.expected)
