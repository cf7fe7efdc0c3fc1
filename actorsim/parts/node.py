"""The running side of a process: its ports, streams and statistics."""

from numbers import Real
from typing import Any

from actorsim.errors import SimulationError, suggest
from actorsim.kernel import failures
from actorsim.kernel.actor import Actor
from actorsim.kernel.signal import Signal, Topic
from actorsim.model.distributions.streams import Stream, Streams
from actorsim.parts import topics
from actorsim.parts.customer import Customer, Visit
from actorsim.parts.draws import Drawer
from actorsim.parts.world import World
from actorsim.stats.ledger import Ledger
from actorsim.stats.level import Gauge, Level


class Node(Actor):
    """Runs a custom process as it is. Each built-in type has a subclass with its typed state."""

    def __init__(
        self, world: World, name: str, key: int, process: Any, may_block: bool, depth: int
    ) -> None:
        self.name = name
        self.key = key
        self.process = process
        self.expected = 0
        self.world = world
        self.may_block = may_block  # a customer sent here may have to stay where it is
        self.offering = min(topics.STAFFING + 1 + depth, topics.PULLING)  # the priority of offers
        self.plain = process._plain
        self.streams = Streams(world.seed, world.replication, name)
        self.drawer: Drawer | None = None
        self.usual: Stream | None = None  # the first that `draw` used, kept nearer at hand
        self.parent: Node | None = None  # of a spawned process: whose statistics it adds to
        self.spawned = 0
        self.ledger = Ledger(world.began)  # the built-in type's figures
        self.custom: Ledger | None = None  # those from record, track and increment
        self.tracked: dict[str, float] | None = None
        self.attach(world.kernel, process._handlers)
        process._bind(self)
        self.prepare()

    def prepare(self) -> None:
        """Set up the state, from the parameters."""

    def connect(self) -> None:
        """Look up the ports, now that every node exists."""

    def begin(self) -> None:
        """Send the first signals, and run the `start` hook."""
        self.process.start()

    def close(self) -> None:
        """Stop generating and sampling: the run is about to drain."""

    def end(self) -> None:
        """Run the `finish` hook."""
        self.process.finish()

    def retune(self, name: str) -> None:
        """Take up the new value of a parameter that may change during a run."""

    def receive(self, signal: Signal) -> None:
        if isinstance(signal.payload, Customer) and signal.origin is not self:
            self.kernel.induced = True  # so what follows from this is no source
        if signal.note is not None and not isinstance(signal.note, Visit):
            signal.note.delivered()
        Actor.receive(self, signal)
        if signal.note is not None and signal.topic is topics.CUSTOMER:
            self.accept(self.offer_of(signal))

    def handle(self, signal: Signal) -> None:
        """Do what the built-in type does with a signal."""
        if signal.topic is topics.CUSTOMER:
            self.take(signal)
        elif signal.topic is topics.QUESTION:
            self._answer(signal)
        else:
            raise failures.unhandled(signal, self.handlers)

    def _answer(self, signal: Signal) -> None:
        if signal.origin is None:
            raise SimulationError('a "question" from outside has no one to answer to')
        level = self.level("in_system" if signal.payload is None else signal.payload)
        self.send(signal.origin, topics.ANSWER, level, topics.ARRIVING)

    def take(self, signal: Signal) -> None:
        """Do what the built-in type does with an arriving customer."""
        raise failures.unhandled(signal, self.handlers)

    def port(self, name: str | None) -> "Node | None":
        """Return the node behind a port, or None where customers leave."""
        return None if name is None else self.find(name)  # type: ignore[return-value]

    def members(self, name: Any) -> "list[Node]":
        """Return the node behind a port or, for a composite, all its parts."""
        found: Any = [self.find(part) for part in getattr(name, "parts", None) or [name]]
        return found  # type: ignore[no-any-return]

    def cancel_timers(self, topic: Topic) -> None:
        """Cancel the signals of one name that are on their way here."""
        for signal in self.kernel.scheduler.signals(self):
            if signal.topic is topic:
                self.kernel.cancel(signal)

    def customer_of(self, signal: Signal) -> Customer:
        """Return the customer that a signal brings."""
        if type(signal.payload) is not Customer:
            self._refuse_payload(signal)
        customer = signal.payload
        if customer.world is not self.world or not customer.inside:
            raise self.world.stranger(customer)
        return customer  # type: ignore[no-any-return]

    def _refuse_payload(self, signal: Signal) -> None:
        raise SimulationError(
            f"the payload must be a customer, not {signal.payload!r:.60}. "
            "Make one with self.new_customer()."
        )

    def offer_of(self, signal: Signal) -> Visit | None:
        """Take the visit that waits for this signal's customer to be accepted, if there is one."""
        if type(signal.note) is not Visit:
            return None
        visit, signal.note = signal.note, None
        return visit

    def visit_of(self, signal: Signal) -> Visit:
        """Take the visit that one of the built-in types' own signals is about."""
        visit = self.offer_of(signal)
        if visit is None:
            raise self.not_own(signal)
        return visit

    def not_own(self, signal: Signal) -> SimulationError:
        """Refuse a signal that only the built-in types may send."""
        return SimulationError(f'"{signal.name}" is a signal that only built-in types send')

    def pass_on(self, target: "Node | None", customer: Customer) -> None:
        """Send a customer who does not wait for room, or let it leave."""
        if target is None:
            self.dispose(customer)
        else:
            self.kernel.post(self, target, topics.CUSTOMER, customer, self.kernel.now, 0)

    def offer(self, target: "Node", visit: Visit) -> None:
        """Send a customer who stays with `visit.host` until there is room."""
        self.send(target, topics.CUSTOMER, visit.customer, self.offering).note = visit

    def accept(self, offer: Visit | None) -> None:
        """Tell the node that made an offer that its customer has moved on."""
        if offer is not None:
            offer.blocker = None
            if offer.host is not None:
                self.send(offer.host, topics.ACCEPTED, offer.customer, topics.FREEING).note = offer

    def relay(self, target: "Node | None", customer: Customer, offer: Visit | None) -> None:
        """Pass a customer through, so that blocking reaches the node that it came from."""
        if offer is not None and target is not None and target.may_block:
            self.offer(target, offer)
        else:
            self.accept(offer)
            self.pass_on(target, customer)

    def hand_over(self, target: "Node | None", customer: Customer) -> None:
        """Send a customer who will wait in front of a full node, without holding up this one."""
        if target is None or not target.may_block:
            self.pass_on(target, customer)
        else:
            visit = self.world.maker.visit(customer, self.kernel.now)
            visit.host = None
            self.offer(target, visit)

    def dispose(self, customer: Customer) -> None:
        """Let a customer leave the network here."""
        self.world.dismiss(customer)
        if self.kernel.taps is not None:
            self.kernel.tell_left(self, customer)
        if customer.ties is not None:
            self._sever(customer)

    def _sever(self, customer: Customer) -> None:
        ties, customer.ties = customer.ties, None
        for tie in ties or ():
            tie.sever(self, customer)

    def share_levels(self) -> None:
        """Note this node's own part of each tracked level, before spawned processes add theirs."""
        if self.tracked is None:
            figures = {} if self.custom is None else self.custom.figures
            self.tracked = {
                name: figures[name].value for name in figures if isinstance(figures[name], Gauge)
            }

    def level(self, quantity: str) -> float:
        """Answer a question with a tracked level, or else a numeric attribute."""
        figures = self.figures()
        figure = figures.get(quantity)
        if isinstance(figure, (Gauge, Level)):
            return figure.value
        value = getattr(self.process, quantity, None) if isinstance(quantity, str) else None
        if isinstance(value, Real):
            return value  # type: ignore[return-value]
        known = [name for name in figures if isinstance(figures[name], (Gauge, Level))]
        raise SimulationError(
            f'{self.name} has no level "{quantity}". Track it from start(), as in '
            f'self.track("{quantity}", 0). {suggest(quantity, known)}'.rstrip()
        )

    def load(self, waiting_only: bool, parts: "list[Node]") -> float:
        """Count the customers here and on their way, as one of the `parts` of a Router's branch."""
        quantity = "queue_length" if waiting_only else "in_system"
        if (self.process._built_in or len(parts) > 1) and quantity not in self.figures():
            return self.expected
        return self.level(quantity) + self.expected

    def crowd(self) -> int:
        """Count the customers known to be here, for a message."""
        return self.expected

    def waits_for(self) -> "list[Node] | None":
        """List the nodes of which one must move before this one can; None if it is not stuck."""
        return None

    def state(self) -> dict[str, Any]:
        """Show the built-in type's state."""
        return {}

    def figures(self) -> dict[str, Any]:
        """Return the tallies and levels by name."""
        if self.custom is None:
            return self.ledger.figures
        return self.ledger.figures | self.custom.figures

    def reset(self, now: float) -> None:
        """Forget the statistics so far."""
        self.ledger.reset(now)
        if self.custom is not None:
            self.custom.reset(now)

    def report_totals(self, prefix: str, metrics: dict[str, float]) -> None:
        """Write the built-in type's counts and tallies."""
        self.ledger.report_totals(prefix, metrics)

    def report_averages(self, prefix: str, now: float, metrics: dict[str, float]) -> None:
        """Write the built-in type's time averages."""
        self.ledger.report_averages(prefix, now, metrics)
