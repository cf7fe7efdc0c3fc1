"""Classic event scheduling: one list for all signals. The oracle for the other schedulers."""

from collections import deque
from heapq import heapify, heappop, heappush

from actorsim.kernel.scheduler import REMEMBERED, Scheduler
from actorsim.kernel.signal import Address, Signal


class SingleScheduler(Scheduler):
    """Keeps every signal in one heap, and skips the cancelled ones."""

    def __init__(self) -> None:
        self.heap: list[tuple[float, int, int, Signal]] = []
        self.cancelled = 0  # since the last sweep
        self.history: deque[Signal] = deque(maxlen=REMEMBERED)

    def push(self, signal: Signal) -> None:
        heappush(self.heap, (signal.time, signal.priority, signal.id, signal))

    def pop(self, limit: float) -> Signal | None:
        while self.heap and self.heap[0][0] <= limit:
            signal = heappop(self.heap)[3]
            if signal.pending:
                self.history.append(signal)
                return signal
        return None

    def remove(self, signal: Signal) -> None:
        self.cancelled += 1
        if 2 * self.cancelled > len(self.heap):
            self.heap = [entry for entry in self.heap if entry[3].pending]
            heapify(self.heap)
            self.cancelled = 0

    def signals(self, address: Address | None) -> list[Signal]:
        pending = (entry[3] for entry in self.heap if entry[3].pending)
        return [signal for signal in pending if address is None or signal.target is address]

    def recent(self) -> list[Signal]:
        return list(self.history)
