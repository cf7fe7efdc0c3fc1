"""The reference scheduler: a signal list for each process, and a heapdict as the process list."""

from collections import defaultdict, deque
from heapq import heapify, heappop, heappush

from heapdict import heapdict

from actorsim.kernel.scheduler import REMEMBERED, Scheduler
from actorsim.kernel.signal import Address, Signal

Entry = tuple[float, int, int, Signal]


class HeapdictScheduler(Scheduler):
    """Takes the first signal of the first process, then sorts that process back in."""

    def __init__(self) -> None:
        self.signal_lists: defaultdict[int, list[Entry]] = defaultdict(list)
        self.process_list = heapdict()  # process index -> the first entry of its signal list
        self.cancelled: defaultdict[int, int] = defaultdict(int)
        self.history: deque[Signal] = deque(maxlen=REMEMBERED)

    def push(self, signal: Signal) -> None:
        process = signal.target.index
        entry = (signal.time, signal.priority, signal.id, signal)
        signal_list = self.signal_lists[process]
        heappush(signal_list, entry)
        if signal_list[0] is entry:
            if len(signal_list) > 1:
                del self.process_list[process]  # faster than letting the assignment do it
            self.process_list[process] = entry

    def pop(self, limit: float) -> Signal | None:
        try:
            process, first = self.process_list.popitem()
        except (IndexError, KeyError):  # it is empty
            return None
        if first[0] > limit:
            self.process_list[process] = first
            return None
        signal_list = self.signal_lists[process]
        signal = heappop(signal_list)[3]
        if signal_list:
            self._sort_in(process)
        self.history.append(signal)
        return signal

    def remove(self, signal: Signal) -> None:
        # A cancelled signal stays in its list until it comes first, or until half are cancelled.
        process = signal.target.index
        signal_list = self.signal_lists[process]
        self.cancelled[process] += 1
        if signal_list[0][3] is signal:
            del self.process_list[process]
            self._sort_in(process)
        elif 2 * self.cancelled[process] > len(signal_list):
            signal_list[:] = [entry for entry in signal_list if entry[3].pending]
            heapify(signal_list)
            self.cancelled[process] = 0

    def signals(self, address: Address | None) -> list[Signal]:
        lists = self.signal_lists
        chosen = lists.values() if address is None else [lists[address.index]]
        return [entry[3] for signal_list in chosen for entry in signal_list if entry[3].pending]

    def recent(self) -> list[Signal]:
        return list(self.history)

    def _sort_in(self, process: int) -> None:
        signal_list = self.signal_lists[process]
        while signal_list:
            if signal_list[0][3].pending:
                self.process_list[process] = signal_list[0]
                return
            heappop(signal_list)
            self.cancelled[process] -= 1
