"""Testing one process alone."""

from typing import Any, NamedTuple

import attrs

from actorsim.errors import InputError
from actorsim.kernel import Signal, on
from actorsim.kernel.engine import delivery_order
from actorsim.model.annotations import fields_of
from actorsim.model.declarations import names_in
from actorsim.network import Network, Simulation
from actorsim.nodes import Customer, Process

__all__ = ["Bench", "Sent"]


class Sent(NamedTuple):
    """A signal that the process has sent to another, and when that arrived."""

    time: float
    to: str
    name: str
    payload: Any = None


@attrs.define
class _Neighbour(Process):
    heard: list[Sent] = attrs.field(factory=list, init=False)

    @on("*", "question")
    def hear(self, signal: Signal) -> None:
        self.heard.append(Sent(self.now, self.name, signal.name, signal.payload))


class Bench:
    """Runs one process, named "process", with a listener behind each name in its ports.

    Signals come from "bench", which is thus where replies go.
    """

    def __init__(self, process: Process, *, seed: int = 1) -> None:
        if not isinstance(process, Process):
            raise InputError(f"a Bench needs a Process, not {process!r:.60}")
        self.sent: list[Sent] = []
        """What has arrived at the listeners so far, in order."""
        ports = [getattr(process, field.name) for field in fields_of(type(process)) if field.port]
        listeners = [
            name for name in dict.fromkeys(["bench", *names_in(ports)]) if name != "process"
        ]
        network = Network()
        network.add("process", process)
        for name in listeners:
            network.add(name, _Neighbour())
        self._simulation = Simulation(network, seed)
        for name in listeners:
            self._simulation[name].heard = self.sent
        self.process: Any = self._simulation["process"]
        """The running process, whose state a test can read."""

    @property
    def now(self) -> float:
        """The simulated time."""
        return self._simulation.now

    @property
    def pending(self) -> list[Sent]:
        """The signals still on their way, the process's own timers among them."""
        signals = [signal for _, each in self._simulation.process_list() for signal in each]
        signals.sort(key=delivery_order)
        return [Sent(each.time, each.receiver_name, each.name, each.payload) for each in signals]

    def customer(self, kind: str | None = None, priority: float = 0, **attributes: Any) -> Customer:
        """Make a customer to send."""
        bench: Process = self._simulation["bench"]
        return bench.new_customer(kind, priority, **attributes)

    def send(self, name: str, payload: Any = None, *, after: float = 0) -> None:
        """Send the process a signal, and deliver all that is due now."""
        self._simulation["bench"].send("process", name, payload, after=after)
        self.advance(0)

    def advance(self, duration: float) -> None:
        """Let time pass."""
        self._simulation.run(until=self.now + duration)

    def metrics(self) -> dict[str, float]:
        """Return the process's figures so far, by their own names, such as "wait.mean"."""
        figures = self._simulation.metrics()
        return {name.removeprefix("process."): value for name, value in figures.items()}

    def finish(self) -> None:
        """End the run, with the process's `finish` hook."""
        self._simulation.finish()
