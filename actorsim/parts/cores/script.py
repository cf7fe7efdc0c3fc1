"""The core of Sequential: drives a generator function with signals."""

from collections import deque
from typing import Any

from actorsim.errors import SimulationError
from actorsim.kernel import failures
from actorsim.kernel.engine import delivery_order
from actorsim.kernel.signal import Signal
from actorsim.parts import topics
from actorsim.parts.customer import Customer
from actorsim.parts.node import Node


class Script(Node):
    """Resumes `run` when its timer or an awaited signal comes, and keeps the others for later."""

    def prepare(self) -> None:
        self.steps: Any = None
        self.paused = False  # hold or wait has been called, and the pause is not over
        self.awaited: tuple[str, ...] | None = None  # empty for any signal, None while it holds
        self.timer: Signal | None = None
        self.inbox: dict[str, deque[Signal]] = {}
        self.wanted: set[str] = set()
        self.running = False

    def begin(self) -> None:
        Node.begin(self)
        if self.index >= 0:
            self.steps = self.process.run()
            self._resume(None)

    def end(self) -> None:
        Node.end(self)
        for name, signals in self.inbox.items():
            if signals and name not in self.wanted and "*" not in self.wanted:
                who = self.name if self.parent is None else f"a process of {self.parent.name}"
                self.kernel.warn(f'{who} got "{name}", but its run() never waited for that')

    def hold(self, duration: Any, payload: Any) -> None:
        self._pause()
        self.timer = self.send_after(self, topics.WAKE, payload, duration, topics.FREEING)

    def wait(self, names: tuple[str, ...], timeout: Any) -> None:
        self._pause()
        self.awaited = names
        self.wanted.update(names or ("*",))
        if timeout is not None and self._kept() is None:
            self.timer = self.send_after(self, topics.TIMEOUT, None, timeout, topics.GIVING_UP)

    def backlog(self, name: str) -> int:
        return len(self.inbox.get(name, ()))

    def handle(self, signal: Signal) -> None:
        name = signal.topic.name
        if type(signal.payload) is Customer and signal.origin is not self:
            self.kernel.induced = True
        if signal is self.timer:
            self.timer = None
            self._resume(None)
        elif self.awaited is not None and (
            name in self.awaited if self.awaited else signal.topic is not topics.QUESTION
        ):
            if self.timer is not None:
                self.kernel.cancel(self.timer)
                self.timer = None
            self._resume(signal)
        elif signal.topic is topics.QUESTION and name not in self.wanted:
            Node.handle(self, signal)
        elif self.steps is None:
            raise failures.WholeMessage(
                f'{self.name} got "{name}" from {signal.sender_name or "outside"}, '
                "but its run() has ended"
            )
        else:
            if name not in self.inbox:
                self.inbox[name] = deque()
            self.inbox[name].append(signal)
            if len(self.inbox[name]) > self.kernel.limits.pending_signals:
                raise SimulationError(
                    f'{len(self.inbox[name]):,} "{name}" signals wait to be taken by run(). If '
                    'that is meant, raise the limit "pending_signals".'
                )

    def receive(self, signal: Signal) -> None:
        if signal is self.timer:
            self.handle(signal)
        else:
            Node.receive(self, signal)

    def _pause(self) -> None:
        if not self.running:
            raise SimulationError("hold and wait belong in run(). In a handler, send with after=.")
        if self.paused:
            raise _not_yielded()
        self.paused = True

    def _kept(self) -> Any:
        """Return the signals of the awaited name that has been kept longest, if any."""
        oldest: Any = None
        if self.inbox and self.awaited is not None:
            for name in self.awaited or self.inbox:
                signals = self.inbox.get(name)
                if signals and (
                    oldest is None or delivery_order(signals[0]) < delivery_order(oldest[0])
                ):
                    oldest = signals
        return oldest

    def _resume(self, signal: Signal | None) -> None:
        steps = self.steps
        while steps is not None and self.index >= 0:
            self.paused = False
            self.awaited = None
            self.running = True
            try:
                yielded = steps.send(signal)
            except StopIteration:
                break
            finally:
                self.running = False
            if yielded is not None or not self.paused:
                raise SimulationError(
                    f"run() must yield self.hold(...) or self.wait(...), not {yielded!r:.60}. "
                    'To call another generator, write "yield from".'
                )
            kept = self._kept()
            if kept is None:
                return
            signal = kept.popleft()
        self.steps = None
        if self.paused and self.index >= 0:
            raise _not_yielded()
        if self.parent is not None:
            self.process._retire()

    def crowd(self) -> int:
        return self.expected + self.backlog("customer")

    def state(self) -> dict[str, Any]:
        doing = "ended" if self.steps is None else "holds" if self.awaited is None else "waits"
        return {"run": doing, "backlog": sum([len(kept) for kept in self.inbox.values()])}


def _not_yielded() -> SimulationError:
    return SimulationError('hold or wait was called without "yield" before it')
