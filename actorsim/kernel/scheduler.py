"""What the kernel asks of a scheduler."""

from typing import Any

from actorsim.kernel.signal import Address, Signal, Topic
from actorsim.native import compiled, exposed

REMEMBERED = 16


@compiled
class Scheduler:
    """Holds pending signals and gives them back by (time, priority, order of sending)."""

    def add(
        self,
        origin: Address | None,
        target: Address,
        topic: Topic,
        payload: Any,
        time: float,
        priority: int,
        id: int,
    ) -> Signal:
        """Make a signal, perhaps out of one that nothing refers to any more, and push it."""
        signal: Signal = Signal.__new__(Signal)
        signal.origin = origin
        signal.target = target
        signal.topic = topic
        signal.payload = payload
        signal.note = None
        signal.time = time
        signal.priority = priority
        signal.id = id
        self.push(signal)
        return signal

    @exposed
    def push(self, signal: Signal) -> None:
        """Add a signal."""
        raise NotImplementedError

    @exposed
    def pop(self, limit: float) -> Signal | None:
        """Remove and return the first signal, unless it is due after `limit`."""
        raise NotImplementedError

    @exposed
    def remove(self, signal: Signal) -> None:
        """Forget a signal that has just been cancelled."""
        raise NotImplementedError

    @exposed
    def signals(self, address: Address | None) -> list[Signal]:
        """List the pending signals of one process, or of all, in any order."""
        raise NotImplementedError

    @exposed
    def recent(self) -> list[Signal]:
        """List the last signals popped, at most REMEMBERED, oldest first."""
        raise NotImplementedError
