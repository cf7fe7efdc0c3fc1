"""The kernel's side of a process: its handlers, and the checked ways to send."""

import math
from typing import Any

from actorsim import native
from actorsim.errors import SimulationError, suggest
from actorsim.kernel import failures
from actorsim.kernel.engine import Kernel
from actorsim.kernel.handlers import ANY_SIGNAL, Handler
from actorsim.kernel.signal import Address, Signal, Topic
from actorsim.native import compiled, inline
from actorsim.text import format_time


@compiled
class Actor(Address):
    """Runs one process. Subclasses keep the typed state of the built-in process types."""

    kernel: Kernel
    timed: int  # signals sent with a delay
    vanished: int  # those whose delay was rounded to nothing
    handlers: dict[str, Handler]

    def attach(self, kernel: Kernel, handlers: dict[str, Handler]) -> None:
        """Join a simulation."""
        self.kernel = kernel
        self.handlers = handlers
        kernel.enter(self)

    @inline
    def receive(self, signal: Signal) -> None:
        handler = native.recall(signal.topic.handlers, self.handlers)
        if handler is None:
            handler = self._handler_of(signal)
        handler(self.process, signal)

    def _handler_of(self, signal: Signal) -> Any:
        handler = self.handlers.get(signal.topic.name)
        if handler is None:
            handler = self.handlers.get(ANY_SIGNAL)
            if handler is None:
                raise failures.unhandled(signal, self.handlers)
        signal.topic.handlers = native.remember(signal.topic.handlers, self.handlers, handler)
        return handler

    def find(self, name: str) -> Address:
        """Look up a process by name."""
        address: Address | None = self.kernel.directory.get(name)
        if address is None:
            hint = suggest(name, self.kernel.directory)
            raise SimulationError(f'there is no process "{name}". {hint}')
        return address

    @inline
    def send(self, target: Address, topic: Topic, payload: Any, priority: int) -> Signal:
        """Send a signal that arrives at this instant."""
        return self.kernel.post(self, target, topic, payload, self.kernel.now, priority)

    @inline
    def send_after(
        self, target: Address, topic: Topic, payload: Any, delay: float, priority: int
    ) -> Signal:
        """Send a signal that arrives after a delay."""
        now = self.kernel.now
        time = native.snap(
            now + delay, self.kernel.scale, self.kernel.step_size, self.kernel.steps_per_unit
        )
        self.timed += 1
        if not (delay > 0.0 and now < time < math.inf):
            self._check_delay(target, topic, delay, time)
            time = now
        return self.kernel.post(self, target, topic, payload, time, priority)

    def send_at(
        self, target: Address, topic: Topic, payload: Any, time: float, priority: int
    ) -> Signal:
        """Send a signal that arrives at a time."""
        kernel = self.kernel
        rounded = kernel.round(time)
        if not (time >= kernel.now or rounded >= kernel.now) or time == math.inf:
            why = "in the past" if time < kernel.now else "no time on the clock"
            problem = f"at {format_time(time)}, which is {why}"
            raise failures.bad_time(topic.name, target.name, problem)
        time = rounded if rounded > kernel.now else kernel.now
        return kernel.post(self, target, topic, payload, time, priority)

    def _check_delay(self, target: Address, topic: Topic, delay: float, time: float) -> None:
        if not (delay >= 0.0 and time < math.inf):
            problem = f"with the delay {delay:g}: a delay must be a finite number, 0 or more"
            raise failures.bad_time(topic.name, target.name, problem)
        if delay <= self.kernel.now * 1e-15:  # none, or what is left over from a subtraction
            self.timed -= 1
            return
        self.vanished += 1
        if self.vanished >= 20 and 2 * self.vanished > self.timed:
            raise failures.too_fine(self.name, self.kernel.resolution)
