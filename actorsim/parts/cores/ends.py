"""The cores of Sink and Measure, which only look at what the network does."""

from typing import Any

from actorsim.errors import SimulationError
from actorsim.kernel.signal import Signal
from actorsim.parts import topics
from actorsim.parts.customer import check_kinds
from actorsim.parts.node import Node


class Drain(Node):
    """The core of Sink."""

    def prepare(self) -> None:
        self.count = self.ledger.count("count")
        self.lifetime = self.ledger.tally("lifetime")
        self.kinds: dict[str, Any] = {}

    def take(self, signal: Signal) -> None:
        customer = self.customer_of(signal)
        lifetime = self.kernel.now - customer.created
        self.count.value += 1
        self.lifetime.add(lifetime)
        kind = customer.label
        if kind is not None:
            if kind not in self.kinds:
                check_kinds(kind, len(self.kinds))
                names = f"count[{kind}]", f"lifetime[{kind}]"
                self.kinds[kind] = self.ledger.count(names[0]), self.ledger.tally(names[1])
            count, tally = self.kinds[kind]
            count.value += 1
            tally.add(lifetime)
        self.dispose(customer)

    def state(self) -> dict[str, Any]:
        return {"count": self.count.value}


class Sampler(Node):
    """The core of Measure: asks each target, and tallies the sum of their answers."""

    def prepare(self) -> None:
        self.interval = self.streams.stream("interval", self.process.interval)
        self.values = self.ledger.tally("value")
        self.asked = self.answers = 0
        self.sum = 0.0

    def connect(self) -> None:
        self.quantity = self.process.quantity
        self.targets = []
        self.custom_parts = []  # of composites, which are asked if they track the quantity
        for name in self.process.target:
            parts: Any = self.members(name)
            for part in parts:
                if len(parts) == 1 or self.quantity in part.process._levels():
                    self.targets.append(part)
                elif not part.process._built_in:
                    self.custom_parts.append(part)

    def begin(self) -> None:
        self._schedule()
        Node.begin(self)

    def close(self) -> None:
        self.cancel_timers(topics.SAMPLE)

    def retune(self, name: str) -> None:
        self.streams.stream("interval", self.process.interval)

    def handle(self, signal: Signal) -> None:
        if signal.topic is topics.SAMPLE:
            if signal.origin is not self:
                raise self.not_own(signal)
            asked = self.targets + [p for p in self.custom_parts if self.quantity in p.figures()]
            self.asked = len(asked)
            for target in asked:
                self.send(target, topics.QUESTION, self.quantity, topics.ASKING)
            self._schedule()
        elif signal.topic is topics.ANSWER:
            self._note(signal.payload)
        else:
            Node.handle(self, signal)

    def _note(self, answer: Any) -> None:
        if not hasattr(answer, "__float__") or answer - answer != 0:
            raise SimulationError(f"an answer must be a finite number, not {answer!r:.60}")
        self.sum += float(answer)
        self.answers += 1
        if self.answers == self.asked:
            self.values.add(self.sum)
            self.answers = 0
            self.sum = 0.0

    def _schedule(self) -> None:
        timer = self.send_after(self, topics.SAMPLE, None, self.interval.draw(), topics.ARRIVING)
        self.kernel.put_in_background(timer)

    def state(self) -> dict[str, Any]:
        return {"samples": self.values.count}
