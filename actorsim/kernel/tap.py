"""An observer's filter, in the form that the kernel tests for each delivery."""

import re
from typing import Any, final

from actorsim.kernel.observer import Observer, name_pattern
from actorsim.kernel.signal import Address, Signal, Topic
from actorsim.native import Bits, compiled


@compiled
@final
class Tap:
    """Decides what one observer is told."""

    observer: Observer
    bit: Bits
    start: float
    end: float
    pattern: Any
    names: Any
    verdicts: dict[Topic, bool]

    def __init__(self, observer: Observer, bit: Bits) -> None:
        self.observer = observer
        self.bit = bit
        self.start = observer.start
        self.end = observer.end
        names = observer.signals
        self.names = re.compile(name_pattern(names, parts=False)) if names else None
        self.verdicts = {}
        self.pattern = re.compile(name_pattern(observer.processes)) if observer.processes else None

    def mark(self, address: Address) -> None:
        """Note on a new process whether the filter takes it."""
        if self.pattern is None or self.pattern.match(address.name):
            address.watched |= self.bit

    def takes(self, time: float, watched: Bits, topic: Topic | None) -> bool:
        if not (watched & self.bit and self.start <= time <= self.end):
            return False
        if self.names is None or topic is None:
            return self.names is None
        verdict = self.verdicts.get(topic)
        if verdict is None:
            verdict = self.names.match(topic.name) is not None
            if len(self.verdicts) < 10_000:  # a model may make up names without end
                self.verdicts[topic] = verdict
        return verdict

    def takes_signal(self, time: float, signal: Signal) -> bool:
        watched = signal.target.watched
        if signal.origin is not None:
            watched |= signal.origin.watched
        return self.takes(time, watched, signal.topic)
