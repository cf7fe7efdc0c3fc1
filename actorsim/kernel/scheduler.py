"""What the kernel asks of a scheduler."""

from typing import Any

from actorsim.kernel.signal import Address, Signal, Topic

REMEMBERED = 16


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
        signal = Signal.__new__(Signal)
        signal.fill(origin, target, topic, payload)
        signal.time = time
        signal.priority = priority
        signal.id = id
        self.push(signal)
        return signal

    def push(self, signal: Signal) -> None:
        """Add a signal."""
        raise NotImplementedError

    def pop(self, limit: float) -> Signal | None:
        """Remove and return the first signal, unless it is due after `limit`."""
        raise NotImplementedError

    def remove(self, signal: Signal) -> None:
        """Forget a signal that has just been cancelled."""
        raise NotImplementedError

    def signals(self, address: Address | None) -> list[Signal]:
        """List the pending signals of one process, or of all, in any order."""
        raise NotImplementedError

    def recent(self) -> list[Signal]:
        """List the last signals popped, at most REMEMBERED, oldest first."""
        raise NotImplementedError
