"""The core of Generator."""

from typing import Any

from actorsim.errors import SimulationError
from actorsim.kernel.signal import Signal
from actorsim.model.distributions import Sequence, exponential
from actorsim.model.distributions.streams import Stream
from actorsim.parts import topics
from actorsim.parts.cores.labelling import Labeller
from actorsim.parts.customer import Customer
from actorsim.parts.node import Node
from actorsim.parts.timetable import Timetable

_INF = float("inf")


class Source(Node):
    """Makes customers at drawn gaps, at listed times, or at a rate that changes."""

    def prepare(self) -> None:
        template = self.process
        self.generated = self.ledger.count("generated")
        self.remaining = 2**62 if template.limit == _INF else template.limit
        self.closes = self.kernel.round(template.closes)
        self.clock: float = template.opens  # for rates: the last arrival, before rounding
        self.row = 0
        self.replay = template.replay
        self.times = template.times if self.replay is None else self.replay.times
        self.gaps: Stream | None = None
        self.rates: Timetable | None = None
        if template.interarrival is not None:
            self.gaps = self.streams.stream("interarrival", template.interarrival)
        elif template.rates is not None:
            self.rates = Timetable(template.rates, template.cycle)
            self.effort = self.streams.stream("rates", exponential(mean=1))
        self.batch = None
        if template.batch is not None:
            self.batch = self.streams.stream("batch", template.batch)
        self.labeller = None
        if template.kind is not None or template.priority is not None or template.attributes:
            self.labeller = Labeller(self.streams, template)
        self.finite: list[Stream] | None = [
            stream
            for name, stream in self.streams.named.items()
            if isinstance(stream.distribution, Sequence) and name in ("kind", "priority")
        ] or None

    def connect(self) -> None:
        self.to = self.port(self.process.to)

    def begin(self) -> None:
        opens = self.clock
        if self.gaps is not None:
            if not self.gaps.exhausted():
                self._arrive_at(opens + self.gaps.draw())
        else:
            if self.times is not None:
                while self.row < len(self.times) and self.times[self.row] < opens:
                    self.row += 1
            elif self.rates is not None:
                if self.rates.cycle:
                    self.rates.skip_laps(opens // self.rates.cycle)
                while self.rates.ends <= opens:
                    self.rates.step()
            self._schedule()
        Node.begin(self)

    def close(self) -> None:
        self.remaining = 0
        self.cancel_timers(topics.GENERATE)

    def retune(self, name: str) -> None:
        self.streams.stream("interarrival", self.process.interarrival)

    def handle(self, signal: Signal) -> None:
        if signal.topic is not topics.GENERATE:
            Node.handle(self, signal)
        elif signal.origin is self:
            self._generate()
        else:
            raise self.not_own(signal)

    def _generate(self) -> None:
        size = 1 if self.batch is None else self._batch_size()
        while size > 0 and self.remaining > 0 and (self.finite is None or self._has_labels()):
            size -= 1
            self.remaining -= 1
            self.generated.value += 1
            customer = self.world.new_customer()
            if self.replay is not None:
                self._replay(customer)
            if self.labeller is not None:
                self.labeller.label(customer)
            self.pass_on(self.to, customer)
        self.row += 1
        self._schedule()

    def _schedule(self) -> None:
        if self.gaps is not None:
            if self.remaining > 0 and (self.gaps.next < self.gaps.size or self.gaps.refill()):
                gap = self.gaps.draw()
                if self.closes == _INF or self.kernel.round(self.kernel.now + gap) <= self.closes:
                    self.send_after(self, topics.GENERATE, None, gap, topics.ARRIVING)
        else:
            self._follow_plan()

    def _follow_plan(self) -> None:
        if self.rates is not None:
            self._arrive_at(self._next_poisson(self.rates))
        elif self.row < len(self.times):
            self._arrive_at(self.times[self.row])

    def _arrive_at(self, time: float) -> None:
        if self.remaining > 0 and time < _INF and self.kernel.round(time) <= self.closes:
            self.send_at(self, topics.GENERATE, None, time, topics.ARRIVING)

    def _next_poisson(self, rates: Timetable) -> float:
        # Spends a unit exponential on the area under the rate, so changes of rate are exact.
        effort = self.effort.draw()
        turns = 0
        while rates.value == 0.0 or effort > rates.value * (rates.ends - self.clock):
            if rates.ends == _INF:
                return _INF
            effort -= rates.value * (rates.ends - self.clock)
            self.clock = rates.ends
            rates.step()
            if rates.row == 0:
                turns += 1
                if turns > 3:  # so far out that floats can't tell the rows apart
                    return self.clock
                laps = effort // rates.area_of_cycle()
                effort = max(effort - laps * rates.area_of_cycle(), 0.0)
                rates.skip_laps(laps)
                self.clock = rates.lap * rates.cycle
        self.clock += effort / rates.value
        return self.clock

    def _batch_size(self) -> int:
        if self.batch is None or self.batch.exhausted():
            self.remaining = 0
            return 0
        size = self.batch.draw()
        if not 0.0 <= size < 1e18:
            raise SimulationError(f"a batch can't have {size:g} customers")
        if min(size, self.remaining) > self.world.most_inside:
            raise SimulationError(
                f"a batch of {size:,.0f} is more than the {self.world.most_inside:,} customers "
                'allowed at once. If that is meant, raise the limit "customers".'
            )
        return int(size)

    def _has_labels(self) -> bool:
        for stream in self.finite or ():
            if stream.exhausted():
                self.remaining = 0
        return self.remaining > 0

    def _replay(self, customer: Customer) -> None:
        log: Any = self.replay
        if log.kinds is not None:
            customer.kind = log.kinds[self.row]
        if log.priorities is not None:
            customer.priority = log.priorities[self.row]
        for name, values in log.attributes.items():
            customer.attributes[name] = values[self.row]

    def state(self) -> dict[str, Any]:
        return {"generated": self.generated.value}
