"""Machines that fail, spares that replace them, and one repairer."""

import attrs

from actorsim import Duration, Port, Process, Signal, on


@attrs.define
class Plant(Process):
    """Keeps `machines` running, and crashes when one fails with no spare at hand."""

    life: Duration
    workshop: Port
    machines: int = 4
    spares: int = 3

    def start(self) -> None:
        for _ in range(self.machines):
            self.send(self, "failure", after=self.draw(self.life))

    @on("failure")
    def replace(self, signal: Signal) -> None:
        if self.spares == 0:
            self.record("crash_time", self.now)
            self.stop()
            return
        self.spares -= 1
        self.send(self, "failure", after=self.draw(self.life))
        self.pass_on(self.workshop, self.new_customer())

    @on("customer")
    def shelve(self, signal: Signal) -> None:
        self.spares += 1
        self.dispose(signal.payload)
