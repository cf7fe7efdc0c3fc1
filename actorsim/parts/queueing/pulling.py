"""A buffer, and the machines that pull from it."""

from collections import deque

from actorsim.errors import SimulationError
from actorsim.kernel.signal import Signal
from actorsim.parts import topics
from actorsim.parts.customer import Visit
from actorsim.parts.node import Node
from actorsim.parts.queueing.host import Host
from actorsim.parts.queueing.station import Station

_INF = float("inf")


class Store(Host):
    """The core of Buffer: gives each customer to the machine that asked first."""

    def prepare(self) -> None:
        Host.prepare(self)
        self.requests: deque[Node] = deque()
        self.asking = 0

    def connect(self) -> None:
        Host.connect(self)
        self.machines = [self.port(name) for name in self.process.to]
        for machine in self.machines:
            if not isinstance(machine, Puller):
                raise SimulationError("a Buffer can only feed Machines")
            machine.feed_from(self)

    def handle(self, signal: Signal) -> None:
        if signal.topic is topics.RENEGE:
            self.renege(self.visit_of(signal))
        elif signal.topic is topics.REQUEST or signal.topic is topics.WITHDRAW:
            if not isinstance(signal.origin, Puller):
                raise self.not_own(signal)
            if signal.topic is topics.REQUEST:
                self.requests.append(signal.origin)
            elif signal.origin in self.requests:
                self.requests.remove(signal.origin)
            self.asking = len(self.requests)
            self.dispatch()
        else:
            Host.handle(self, signal)

    def spare(self) -> int:
        return self.asking

    def admit(self, visit: Visit) -> None:
        patience = _INF if self.patience is None else self.patience.duration(visit.customer)
        if self.asking and self.line.size == 0:
            self._give(visit)
        else:
            visit.key = visit.customer.rank if self.by_priority else 0.0
            visit.order = -visit.order if self.latest_first else visit.order
            self.enqueue(visit, patience)

    def dispatch(self) -> None:
        while True:
            while self.asking and self.line.size > 0:
                self._give(self.dequeued(self.line.pop()))
            blocked = self.let_in_blocked()
            if blocked is None:
                break
            self.admit(blocked)

    def _give(self, visit: Visit) -> None:
        visit.started = visit.finished = self.kernel.now
        self.let_out(visit)
        self.asking -= 1
        self.send(self.requests.popleft(), topics.CUSTOMER, visit.customer, topics.PULLING)

    def waits_for(self) -> list[Node] | None:
        return None if self.impatient else self.machines  # type: ignore[return-value]


class Puller(Station):
    """The core of Machine: asks its buffer for a customer whenever it could start one."""

    def prepare(self) -> None:
        Station.prepare(self)
        self.all.bridges = True
        self.store: Store | None = None
        self.asked = False

    def feed_from(self, store: Store) -> None:
        self.store = store

    def admit(self, visit: Visit) -> None:
        self.asked = False
        Station.admit(self, visit)

    def dispatch(self) -> None:
        Station.dispatch(self)
        wanted = self.crew.idle > 0 and self.expected == 0
        due = self.clocked and self.change_due()
        if wanted != self.asked and self.store is not None and not due:
            self.asked = wanted
            topic = topics.REQUEST if wanted else topics.WITHDRAW
            self.send(self.store, topic, None, topics.FREEING)

    def waits_for_clock(self) -> bool:
        store = self.store
        if store is not None and (store.line.size > 0 or store.held_back() > 0):
            return self.most_servers() > self.blocked.size
        return Station.waits_for_clock(self)
