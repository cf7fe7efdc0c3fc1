"""Sensors that share one radio channel without listening first."""

import attrs

from actorsim import Duration, Port, Process, Signal, on


@attrs.define
class Sensor(Process):
    """Sleeps, sends one message, and sleeps again."""

    gateway: Port
    sleep: Duration
    airtime: float = 1

    def start(self) -> None:
        self.send(self, "wake", after=self.draw(self.sleep))

    @on("wake")
    def transmit(self, signal: Signal) -> None:
        self.send(self.gateway, "begin")
        self.send(self.gateway, "end", after=self.airtime)
        self.send(self, "wake", after=self.airtime + self.draw(self.sleep))


@attrs.define
class Gateway(Process):
    """Receives a message only if no other overlaps it."""

    on_air: int = attrs.field(default=0, init=False)
    garbled: bool = attrs.field(default=False, init=False)

    @on("begin")
    def begin(self, signal: Signal) -> None:
        self.garbled = self.on_air > 0
        self.on_air += 1

    @on("end")
    def end(self, signal: Signal) -> None:
        self.on_air -= 1
        self.increment("lost" if self.garbled else "received")
