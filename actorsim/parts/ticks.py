"""A signal that a process sends itself again and again."""

from typing import final

from actorsim.kernel.actor import Actor
from actorsim.kernel.signal import Signal
from actorsim.native import compiled, exposed, public


@compiled
@final
class Ticks:
    """A signal that a process gets again and again, from `Process.send_every`."""

    actor: Actor
    signal: Signal
    start: float
    period: float
    count: int

    def __init__(self) -> None:
        raise TypeError("ticks are made by Process.send_every")

    def follow(self, actor: Actor, first: Signal, start: float, period: float) -> None:
        self.actor = actor
        self.signal = first
        self.start = start
        self.period = period
        first.note = self

    @public
    def cancel(self) -> None:
        """Stop ticking."""
        self.actor.kernel.cancel(self.signal)

    @exposed
    def delivered(self) -> None:
        last = self.signal
        self.count += 1
        time = self.start + self.count * self.period  # not a running sum, which would drift
        self.signal = self.actor.send_at(self.actor, last.topic, last.payload, time, last.priority)
        self.signal.note = self
