"""Classic event scheduling: one process holds all the state, and each handler is an event."""

import attrs

from actorsim import Duration, Process, Signal, on


@attrs.define
class TwoQueues(Process):
    """Two queues in a row, each of which rejects customers when it is full."""

    gap: Duration
    services: list[Duration]
    capacities: list[int]
    present: list[int] = attrs.field(factory=lambda: [0, 0], init=False)

    def start(self) -> None:
        self.send(self, "arrival", after=self.draw(self.gap))

    @on("arrival")
    def arrival(self, signal: Signal) -> None:
        self.enter(0)
        self.send(self, "arrival", after=self.draw(self.gap))

    @on("departure")
    def departure(self, signal: Signal) -> None:
        queue = signal.payload
        self.change(queue, -1)
        if self.present[queue] > 0:
            self.serve(queue)
        if queue == 0:
            self.enter(1)

    def enter(self, queue: int) -> None:
        full = self.present[queue] == self.capacities[queue]
        self.record(f"loss{queue + 1}", full)
        if not full:
            self.change(queue, +1)
            if self.present[queue] == 1:
                self.serve(queue)

    def serve(self, queue: int) -> None:
        self.send(self, "departure", queue, after=self.draw(self.services[queue]))

    def change(self, queue: int, step: int) -> None:
        self.present[queue] += step
        self.track(f"in_system{queue + 1}", self.present[queue])
