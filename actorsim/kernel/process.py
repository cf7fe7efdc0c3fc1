"""What every process can do with signals and time."""

from collections.abc import Iterable
from operator import index
from typing import Any, cast

from actorsim import native
from actorsim.errors import SimulationError
from actorsim.kernel import failures
from actorsim.kernel.actor import Actor
from actorsim.kernel.signal import Address, Signal, Topic, find_topic
from actorsim.native import compiled, exposed, hot, inline, public


@compiled
class BaseProcess:
    """The part of `Process` that knows only signals and time."""

    _actor: Actor | None

    @public
    def start(self) -> None:
        """Hook: runs once, before the first signal. Send the first signals from here."""

    @public
    def finish(self) -> None:
        """Hook: runs once, when the replication ends or the process retires."""

    @property
    def name(self) -> str:
        """This process's full name in the network."""
        return self._running().name

    @property
    def now(self) -> float:
        """The simulated time."""
        return self._running().kernel.now

    @public
    def send(
        self,
        to: "str | BaseProcess",
        name: str,
        payload: Any = None,
        *,
        after: float | None = None,
        at: float | None = None,
        priority: int = 0,
    ) -> Signal:
        """Send a signal to a port or a process, due now, `after` a delay or `at` a time.

        Of signals due at one instant the lowest `priority` goes first, then the first sent.
        """
        return self._send(to, name, payload, after, at, priority)

    @public
    def send_all(
        self,
        to: "Iterable[str | BaseProcess]",
        name: str,
        payload: Any = None,
        *,
        after: float | None = None,
        at: float | None = None,
        priority: int = 0,
    ) -> list[Signal]:
        """Send the same signal to every member of a list port."""
        members = [to] if to is None or isinstance(to, str | BaseProcess) else to
        return [self._send(member, name, payload, after, at, priority) for member in members]

    @public
    def reply(
        self,
        signal: Signal,
        name: str,
        payload: Any = None,
        *,
        after: float | None = None,
        at: float | None = None,
        priority: int = 0,
    ) -> Signal:
        """Send a signal to the sender of `signal`."""
        origin = self._own(signal).origin
        if origin is None:
            raise SimulationError(f'"{signal.name}" came from outside, so no one can be replied to')
        return self._send(origin.process, name, payload, after, at, priority)

    @public
    def cancel(self, signal: Signal) -> bool:
        """Withdraw a signal. Return False if it had already been delivered or cancelled."""
        return self._running().kernel.cancel(self._own(signal))

    @public
    def reschedule(
        self, signal: Signal, *, after: float | None = None, at: float | None = None
    ) -> Signal:
        """Cancel a pending signal and send it anew for another time. Keep the one returned."""
        old = self._own(signal)
        if not old.pending:
            raise SimulationError(f'"{old.name}" is no longer pending; send a new signal')
        if old.note is not None and not hasattr(old.note, "delivered"):
            raise SimulationError(
                f'"{old.name}" belongs to a built-in type, which alone may move it'
            )
        moved = self._send(old.target.process, old.topic.name, old.payload, after, at, old.priority)
        moved.note = old.note
        self._running().kernel.cancel(old)
        return moved

    @public
    def log(self, message: str, /, **fields: Any) -> None:
        """Add a line to the trace, with the time, this process and the signal being handled."""
        actor = self._running()
        actor.kernel.log(actor, message, fields)

    @public
    def warn(self, message: str) -> None:
        """Add a warning to the result."""
        actor = self._running()
        actor.kernel.warn(f"{actor.name}: {message}")

    @public
    def stop(self) -> None:
        """End the replication as soon as this handler returns."""
        self._running().kernel.stop()

    @exposed
    def _bind(self, actor: Actor) -> None:
        self._actor = actor

    @public
    def _bound(self) -> Actor | None:
        return self._actor

    @inline
    def _running(self) -> Actor:
        actor = self._actor
        if actor is None:
            raise failures.not_running(self)
        return actor

    @hot
    def _send(self, to: Any, name: Any, payload: Any, after: Any, at: Any, priority: Any) -> Signal:
        actor = self._running()
        topic = cast(Topic, native.recall(actor.kernel.topics, name))
        if topic is None:
            topic = _topic(actor, name)
        target: Address = actor if to is self else self._address(actor, to, name)
        rank: int = priority if type(priority) is int else index(priority)
        if not -1_000_000_000 <= rank <= 1_000_000_000:
            raise SimulationError(f"a signal's priority must be within ±1e9, not {rank}")
        if at is not None:
            if after:
                raise SimulationError(f'"{name}" was given both after= and at=. Give one.')
            return actor.send_at(target, topic, payload, _number("at", at), rank)
        if after is None:
            return actor.send(target, topic, payload, rank)
        return actor.send_after(target, topic, payload, _number("after", after), rank)

    @inline
    def _address(self, actor: Actor, to: Any, name: str) -> Address:
        if isinstance(to, str):
            known = cast(Address, native.recall(actor.kernel.ports, to))
            if known is None:
                known = actor.find(to)
                actor.kernel.ports = native.remember(actor.kernel.ports, to, known)
                known.remembered = True
            return known
        if isinstance(to, BaseProcess):
            other: BaseProcess = to
            target = other._running()
            if target.kernel is not actor.kernel:
                raise SimulationError(f"{target.name} belongs to another simulation")
            return target
        if to is None:
            raise SimulationError(
                f'"{name}" was sent on a port that is not wired. Name a node for that port, or '
                "use self.pass_on(port, customer), which lets a customer leave there."
            )
        hint = " For a list port, use send_all." if isinstance(to, list | tuple) else ""
        raise SimulationError(f'"{name}" must be sent to a port or a process, not {to!r}.{hint}')

    def _own(self, signal: Any) -> Signal:
        if not isinstance(signal, Signal):
            raise SimulationError(f"expected a signal, not {signal!r}")
        own: Signal = signal
        target: Any = own.target
        if not isinstance(target, Actor) or target.kernel is not self._running().kernel:
            raise SimulationError(f"{own!r} belongs to another simulation")
        return own


@compiled
def _topic(actor: Actor, name: Any) -> Topic:
    if not isinstance(name, str):
        raise SimulationError(f"a signal's name must be text, not {name!r}")
    topic = find_topic(name if type(name) is str else str.__str__(name))
    actor.kernel.topics = native.remember(actor.kernel.topics, name, topic)
    return topic


@compiled
@inline
def _number(key: str, value: Any) -> float:
    if type(value) is not float and not hasattr(value, "__float__"):
        raise SimulationError(
            f"{key}= must be a number, not {value!r}. For a distribution, use self.draw(...)."
        )
    return float(value)
