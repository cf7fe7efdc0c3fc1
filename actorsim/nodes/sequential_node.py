"""Driving the generator function of a Sequential with signals."""

import math
from collections import deque
from typing import Any, Final, cast, final

from actorsim import native
from actorsim.errors import SimulationError
from actorsim.kernel import failures
from actorsim.kernel.engine import delivery_order
from actorsim.kernel.handlers import on
from actorsim.kernel.process import BaseProcess
from actorsim.kernel.signal import Signal, Topic, find_topic
from actorsim.native import compiled, hot, inline
from actorsim.nodes.stock import StockNode
from actorsim.parts import topics
from actorsim.parts.abilities import retire
from actorsim.parts.customer import Customer
from actorsim.parts.holding import Holding
from actorsim.parts.node import Node
from actorsim.parts.shared_resource import SharedResource
from actorsim.parts.visit import Visit, new_claim

WAKE: Final[Topic] = find_topic("wake")
ENDED: Final[Topic] = find_topic("ended")
INTERRUPT: Final[Topic] = find_topic("interrupt")


class Interrupt(Exception):
    """Raised in a Sequential where it waits, by `interrupt` or by a Pool that takes its units.

    `cause` is what the other process gave, or "preempted", "shift" or "breakdown". `remaining` is
    the time that was left of a `hold`.
    """

    def __init__(self, cause: Any = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remaining = 0.0


@compiled
@final
class SequentialNode(Node):
    """Resumes `run` when what it waits for has come, and keeps other signals for later."""

    steps: Any  # the generator, until it ends
    running: bool
    paused: bool  # it has said what it waits for, and the pause is not over
    at_once: bool  # what it waits for was already there
    over: bool
    result: Any  # what the yield gives when the pause ends; at the end, what `run` returned
    timer: Signal | None
    awaited: tuple[str, ...] | None  # empty for any signal
    inbox: dict[str, deque[Signal]] | None
    wanted: set[str] | None
    claim: Visit | None  # at a Pool or a Stock, which is its `blocker`
    held: list[Visit] | None  # the claims that Pools have granted
    predecessor: Node | None  # the process whose end it waits for

    def begin(self) -> None:
        super().begin()
        if self.index >= 0:
            self.steps = self.process.run()
            self._resume(None, None)

    def end(self) -> None:
        super().end()
        self.over = True
        wanted = self.wanted or ()
        for name in self.inbox or ():
            if self.backlog(name) and name not in wanted and "*" not in wanted:
                who = self.name if self.parent is None else f"a process of {self.parent.name}"
                self.kernel.warn(f'{who} got "{name}", but its run() never waited for that')

    def wind_up(self) -> None:
        self._stop_waiting()
        claims: list[Visit] | None = self.held
        self.held = None
        if claims is not None:
            for claim in claims:
                self.give_back(claim)
        super().wind_up()

    def hold(self, duration: float, payload: Any) -> None:
        self._pause()
        if duration != math.inf:
            self.timer = self.send_after(self, WAKE, payload, duration, topics.FREEING)

    def wait(self, names: tuple[str, ...], timeout: float) -> None:
        self._pause()
        self.awaited = names
        if self.wanted is None:
            self.wanted = set()
        self.wanted.update(names or ("*",))
        if self._kept() is None:
            self._give_up_after(timeout)

    def backlog(self, name: str) -> int:
        return 0 if self.inbox is None else len(self.inbox.get(name, ()))

    def acquire(self, pool: SharedResource, amount: float, priority: float, timeout: float) -> None:
        if amount > pool.resource.highest() > 0:
            raise SimulationError(f"the amount {amount:g} is above the size of {pool.name}")
        pool.add_claim(self._new_claim(pool, min(amount, 2.0**62), priority))
        if pool.due is None and (pool.preempt is None or pool.resource.idle >= amount):
            pool.allocate()
        else:  # work that ends at this instant must not be preempted
            pool.ask()
        if not self.at_once:
            self._give_up_after(timeout)

    def release(self, pool: SharedResource) -> None:
        if self.over:  # as from a `finally`, when the generator is thrown away
            return
        claims: list[Visit] = self.held or []
        self.held = [claim for claim in claims if claim.blocker is not pool]
        if len(self.held) == len(claims):
            raise SimulationError(f"{self.name} holds nothing of {pool.name}, so it can't release")
        for claim in claims:
            if claim.blocker is pool:
                self.give_back(claim)
                self.cancel_timer(claim)  # an interrupt that would now come too late

    def use_stock(self, stock: StockNode, amount: float, taking: bool, timeout: float) -> None:
        claim = self._new_claim(stock, amount, 0.0)
        if taking:
            stock.take_when_there(claim)
        else:
            stock.put_when_room(claim)
        if not self.at_once:
            self._give_up_after(timeout)

    def granted(self, visit: Visit) -> None:
        self.claim = None
        if visit.holdings is not None:
            claims: list[Visit] | None = self.held
            self.held = [visit]
            if claims:
                self.held[:0] = [each for each in claims if each.holdings or each.timer is not None]
        self._wake(topics.GRANTED, True)

    def outlived(self, other: Node) -> None:
        self.predecessor = None
        self._wake(ENDED, other.result if isinstance(other, SequentialNode) else None)

    def interrupt(self, visit: Visit, how: str, cause: str) -> None:
        self.give_back(visit)
        visit.timer = self.order_interrupt(visit.blocker or self, cause)

    def order_interrupt(self, sender: Node, cause: Any) -> Signal | None:
        """Have `Interrupt` raised at this instant, after whatever ends at it."""
        if self.over or self.index < 0:
            return None
        signal = sender.send(self, INTERRUPT, cause, topics.FREEING + 1)
        signal.note = Interrupt(cause)
        return signal

    def receive(self, signal: Signal) -> None:
        if signal is self.timer or (signal.topic is INTERRUPT and signal.note is not None):
            self.take_signal(signal)  # past any handler of the user's
            self.changed()
        else:
            super().receive(signal)

    @on("*", "question")
    def take_signal(self, signal: Signal) -> None:
        if type(signal.payload) is Customer and signal.origin is not self:
            self.kernel.induced = True
        if signal is self.timer:
            self.timer = None
            result = self.result if self.claim is None else False
            self._stop_waiting()
            self._resume(result, None)
        elif signal.topic is INTERRUPT and isinstance(signal.note, Interrupt):
            self._raise_inside(signal)
        elif self._awaits(signal):
            self._stop_waiting()
            self._resume(signal, None)
        elif signal.topic is topics.QUESTION and "question" not in (self.wanted or ()):
            self.answer(signal)
        else:
            self._keep(signal)

    def _holds(self) -> bool:
        return self.awaited is None and self.claim is None and self.predecessor is None

    def _awaits(self, signal: Signal) -> bool:
        if self.awaited is None:
            return False
        if self.awaited:
            return signal.topic.name in self.awaited
        return signal.topic is not topics.QUESTION

    def _raise_inside(self, signal: Signal) -> None:
        error = signal.note
        claims: list[Visit] = self.held or []
        for claim in claims:
            if claim.timer is signal:
                claim.timer = None
        if self.timer is not None and self.timer.topic is WAKE:
            error.remaining = self.timer.time - self.kernel.now
        elif self.timer is None and self._holds():
            error.remaining = math.inf
        if self.steps is not None:
            self._stop_waiting()
            self._resume(None, error)

    def _keep(self, signal: Signal) -> None:
        name = signal.topic.name
        if self.steps is None:
            raise failures.WholeMessage(
                f'{self.name} got "{name}" from {signal.sender_name or "outside"}, '
                "but its run() has ended"
            )
        if self.inbox is None:
            self.inbox = {}
        if name not in self.inbox:
            self.inbox[name] = deque()
        self.inbox[name].append(signal)
        if self.backlog(name) > self.kernel.most_pending:
            raise SimulationError(
                f'{self.backlog(name):,} "{name}" signals wait to be taken by run(). If '
                'that is meant, raise the limit "pending_signals".'
            )

    @inline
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

    @inline
    def _pause(self) -> None:
        if not self.running:
            raise SimulationError("hold and wait belong in run(). In a handler, send with after=.")
        if self.paused:
            raise _not_yielded()
        self.paused = True

    def _new_claim(self, source: Node, amount: float, priority: float) -> Visit:
        self._pause()
        self.claim = new_claim(self, amount, priority, self.kernel.now)
        self.claim.blocker = source
        return self.claim

    @inline
    def _give_up_after(self, timeout: float) -> None:
        if timeout != math.inf:
            self.timer = self.send_after(self, topics.TIMEOUT, None, timeout, topics.GIVING_UP)

    def _wake(self, topic: Topic, result: Any) -> None:
        self.result = result
        if self.running:
            self.at_once = True
        else:
            self._stop_waiting()
            self.timer = self.send(self, topic, None, topics.FREEING)

    @inline
    def _stop_waiting(self) -> None:
        if self.timer is not None:
            self.kernel.cancel(self.timer)
            self.timer = None
        claim = self.claim
        if claim is not None and claim.blocker is not None:
            self.claim = None
            claim.blocker.withdraw(claim)
        if self.predecessor is not None and self.predecessor.successors is not None:
            self.predecessor.successors.remove(self)
            self.predecessor = None

    def _await_end(self, process: Any) -> None:
        if not isinstance(process, BaseProcess) or self.paused:
            raise _wrong_yield(process)
        awaited: BaseProcess = process
        other = cast(Node, awaited._running())
        if other is self or other.kernel is not self.kernel:
            raise SimulationError(f"{self.name} can't wait for the end of {other.name}")
        self.paused = True
        if other.index < 0 or (isinstance(other, SequentialNode) and other.over):
            self.running = True
            self.outlived(other)
            self.running = False
        else:
            self.predecessor = other
            other.successors = [*(other.successors or ()), self]

    @hot
    def _resume(self, value: Any, error: Any) -> None:
        steps = self.steps
        while steps is not None and self.index >= 0:
            self.paused = self.at_once = False
            self.awaited = self.result = None
            self.running = True
            try:
                outcome = native.resume(steps, value) if error is None else _throw(steps, error)
            finally:
                self.running = False
            if outcome is not None:
                if outcome[0]:
                    self.result = outcome[1]
                    break
                self._await_end(outcome[1])
            elif not self.paused:
                raise _wrong_yield(None)
            value, error = self.result, None
            if not self.at_once:
                kept = self._kept()
                if kept is None:
                    return
                value = kept.popleft()
        self.steps = None
        if self.paused and self.index >= 0:
            raise _not_yielded()
        if self.parent is not None:
            retire(self)
        else:
            self.over = True
            self.wind_up()

    def waiting(self) -> list[Visit]:
        return [] if self.claim is None or self.timer is not None else [self.claim]

    def holdings(self) -> list[Holding]:
        claims: list[Visit] = self.held or []
        return [holding for claim in claims for holding in claim.holdings or ()]

    def can_move(self, outlook: Any) -> bool:
        if self.timer is not None:
            return True
        holdings: list[Holding] = self.holdings()
        for holding in holdings:
            if holding.pool.interrupts:
                return True
        if self.claim is None:  # only a signal, or the end of another process, can wake it
            return bool(outlook.changes(self))
        if isinstance(self.claim.blocker, SharedResource):
            pool: SharedResource = self.claim.blocker
            return pool.preempt is not None or pool.can_supply(int(self.claim.amount), outlook)
        return bool(outlook.changes(self.claim.blocker))

    def crowd(self) -> int:
        return self.expected + self.backlog("customer")

    def state(self) -> dict[str, Any]:
        doing = "ended" if self.steps is None else "holds" if self._holds() else "waits"
        return {"run": doing, "backlog": sum([self.backlog(name) for name in self.inbox or ()])}


def _throw(steps: Any, error: BaseException) -> tuple[bool, Any] | None:
    return native.outcome_of(steps.throw, error)


def _wrong_yield(yielded: Any) -> SimulationError:
    return SimulationError(
        f"run() must yield self.hold(...) or self.wait(...), not {yielded!r:.60}. "
        'To call another generator, write "yield from".'
    )


def _not_yielded() -> SimulationError:
    return SimulationError('hold or wait was called without "yield" before it')
