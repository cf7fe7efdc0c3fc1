"""A generator, a queue and a measure, written with nothing but Process."""

from collections import deque

import attrs

from actorsim import Customer, Duration, Port, Process, Signal, on


@attrs.define
class OwnGenerator(Process):
    """Sends a customer after each gap."""

    gap: Duration
    to: Port

    def start(self) -> None:
        self.send(self, "generate", after=self.draw(self.gap))

    @on("generate")
    def generate(self, signal: Signal) -> None:
        self.send(self.to, "customer", self.new_customer())
        self.send(self, "generate", after=self.draw(self.gap))


@attrs.define
class OwnQueue(Process):
    """Serves one customer at a time, in order of arrival."""

    service: Duration
    to: Port | None = None
    present: deque[tuple[Customer, float]] = attrs.field(factory=deque, init=False)

    @on("customer")
    def arrive(self, signal: Signal) -> None:
        self.present.append((signal.payload, self.now))
        self.track("in_system", len(self.present))
        if len(self.present) == 1:
            self.serve()

    @on("ready")
    def depart(self, signal: Signal) -> None:
        customer, arrived = self.present.popleft()
        self.track("in_system", len(self.present))
        self.record("sojourn", self.now - arrived)
        self.pass_on(self.to, customer)
        if self.present:
            self.serve()

    @on("question")
    def answer(self, signal: Signal) -> None:
        self.reply(signal, "answer", len(self.present))

    def serve(self) -> None:
        customer, arrived = self.present[0]
        self.record("wait", self.now - arrived)
        self.send(self, "ready", customer, after=self.draw(self.service))


@attrs.define
class OwnMeasure(Process):
    """Asks its target, now and then, how many customers it has."""

    interval: Duration
    target: Port

    def start(self) -> None:
        self.send(self, "sample", after=self.draw(self.interval))

    @on("sample")
    def ask(self, signal: Signal) -> None:
        self.send(self.target, "question")
        self.send(self, "sample", after=self.draw(self.interval))

    @on("answer")
    def note(self, signal: Signal) -> None:
        self.record("value", signal.payload)
