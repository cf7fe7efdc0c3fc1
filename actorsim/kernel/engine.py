"""The clock, and the loop that delivers signals."""

from collections.abc import Callable, Sequence
from typing import Any, Final, final

from actorsim import native
from actorsim.errors import InputError, SimulationError
from actorsim.kernel import failures
from actorsim.kernel.limits import Limits
from actorsim.kernel.observer import Observer, overrides
from actorsim.kernel.scheduler import Scheduler
from actorsim.kernel.signal import Address, Signal, Topic
from actorsim.kernel.tap import Tap
from actorsim.native import Bits, Settable, cold, compiled, exposed, hot, inline

_PULSE: Final = 4096  # deliveries between looks at Ctrl-C, progress and the clock


class Abandon(BaseException):
    """Ends the handler that is running, and nothing else."""


@compiled
@final
class Kernel:
    """Delivers signals by (time, priority, order of sending)."""

    now: float
    horizon: float  # the loop delivers nothing later than this
    scheduler: Scheduler
    fast: "native.CompiledScheduler | None"  # the same, if it is the one whose calls C can inline
    current: Signal | None
    cause: int
    sent: int
    pending: int
    foreground: int  # pending signals that keep an open-ended run alive
    most_pending: int
    most_nodes: int
    countdown: int
    digest: Bits
    taps: list[Tap] | None
    scale: float
    step_size: float
    steps_per_unit: float
    induced: bool  # a mark that a handler can set, and that all it causes inherits
    open_ended: bool
    busy: bool
    stopped: bool
    failed: bool
    resolution: float
    limits: Limits
    directory: dict[str, Address]
    ports: list[Any] | None  # a memo of `directory`
    topics: list[Any] | None  # a memo of `find_topic`
    clock_watchers: list[Address]
    free_indices: list[int]
    indices: int
    last_pulse: float
    standstill: int
    on_pulse: Settable[Callable[[], object] | None]
    warnings: list[str]
    observers: Sequence[Observer]

    def __init__(
        self, scheduler: Scheduler, resolution: float, limits: Limits, observers: Sequence[Observer]
    ) -> None:
        self.use(scheduler)
        self.resolution = resolution
        self.step_size, self.steps_per_unit = _as_ratio(resolution)
        self.scale = self.steps_per_unit / self.step_size
        self.limits = limits
        self.most_pending = limits.pending_signals
        self.most_nodes = limits.nodes
        self.directory = {}
        self.clock_watchers = []
        self.free_indices = []
        self.countdown = _PULSE
        self.last_pulse = -1.0
        self.warnings = []
        self.observers = ()
        if observers:
            self.observe(observers)

    @exposed
    def use(self, scheduler: Scheduler) -> None:
        """Take an empty scheduler, while no signal is pending."""
        self.scheduler = scheduler
        self.fast = scheduler if native.is_compiled_scheduler(scheduler) else None

    @exposed
    @cold
    def observe(self, observers: Sequence[Observer]) -> None:
        """Replace the observers."""
        if len(observers) > 64 or not all([isinstance(each, Observer) for each in observers]):
            raise InputError("observers must be a list of at most 64 Observer objects")
        self.observers = observers
        calls = ("delivered", "cancelled", "logged", "left")
        tapped = [each for each in observers if overrides(each, *calls)]
        self.taps = [Tap(each, 2**place) for place, each in enumerate(tapped)] or None
        for address in self.directory.values():
            self._mark(address)

    def enter(self, address: Address) -> None:
        """Give a process a signal list, and make it known by name."""
        if self.free_indices:
            address.index = self.free_indices.pop()
        else:
            address.index = self.indices
            self.indices += 1
        self.directory[address.name] = address
        self._mark(address)

    def leave(self, address: Address) -> None:
        """Take a process out, with the signals that it was still to get."""
        # An observer of the cancelling may send it more, or retire it first.
        while address.index >= 0:
            signals = self.scheduler.signals(address)
            if signals:
                for signal in in_order(signals):
                    self.cancel(signal)
            else:
                del self.directory[address.name]
                self.free_indices.append(address.index)
                address.index = -1
                if address.remembered:
                    self.ports = None

    @exposed
    @inline
    def round(self, time: float) -> float:
        """Round a time to the resolution."""
        return native.snap(time, self.scale, self.step_size, self.steps_per_unit)

    @hot
    def post(
        self,
        origin: Address | None,
        target: Address,
        topic: Topic,
        payload: Any,
        time: float,
        priority: int,
    ) -> Signal:
        """Schedule a signal for a time that is already rounded, and not in the past."""
        if target.index < 0 or self.pending >= self.most_pending:
            self._refuse(target, topic)
        self.sent += 1
        signal: Signal
        if self.fast is not None:
            signal = self.fast.add_signal(origin, target, topic, payload, time, priority, self.sent)
        else:
            signal = self.scheduler.add(origin, target, topic, payload, time, priority, self.sent)
        signal.cause_id = self.cause
        signal.sent = self.now
        signal.pending = True
        signal.foreground = True
        signal.induced = self.induced
        self.pending += 1
        self.foreground += 1
        target.expected += topic.expected
        return signal

    def put_in_background(self, signal: Signal) -> None:
        """Keep a pending signal from holding an open-ended run open."""
        self.foreground -= signal.foreground
        signal.foreground = False

    def cancel(self, signal: Signal) -> bool:
        """Withdraw a signal, and tell whether it was still pending."""
        if not signal.pending:
            return False
        self._settle(signal)
        self.scheduler.remove(signal)
        if self.taps is not None:
            for tap in self.taps:
                if tap.takes_signal(self.now, signal):
                    tap.observer.cancelled(signal, self.now, self.current)
        return True

    def log(self, address: Address, message: str, fields: dict[str, Any]) -> None:
        """Pass a process's log line to the observers."""
        if self.taps is not None:
            topic = None if self.current is None else self.current.topic
            for tap in self.taps:
                if tap.takes(self.now, address.watched, topic):
                    tap.observer.logged(address.name, self.now, self.current, message, fields)

    def tell_left(self, address: Address, customer: Any) -> None:
        """Tell the observers that a customer has left the network at a process."""
        if self.taps is not None:
            topic = None if self.current is None else self.current.topic
            for tap in self.taps:
                if tap.takes(self.now, address.watched, topic):
                    tap.observer.left(address.name, self.now, self.current, customer)

    @exposed
    @cold
    def warn(self, message: str) -> None:
        """Add a warning to the result, once."""
        if len(self.warnings) < 100 and message not in self.warnings:
            self.warnings.append(message)

    @exposed
    def stop(self) -> None:
        """End the run when the present handler returns."""
        self.stopped = True
        self.horizon = -1.0

    def end_with_instant(self) -> None:
        """End the present `advance` when the signals of this instant have been delivered."""
        self.horizon = min(self.horizon, self.now)

    @exposed
    def advance(self, horizon: float, open_ended: bool, once: bool) -> Signal | None:
        """Deliver the signals up to `horizon`, or only the first, which is then returned.

        An open-ended run also ends when only background signals are left.
        """
        self.check_idle()
        self.horizon = -1.0 if self.stopped else horizon
        self.open_ended = open_ended
        self.busy = True
        try:
            while True:
                try:
                    self._loop(once)
                except Abandon:
                    if not once:
                        continue
                return self.current if once else None
        except BaseException as error:
            # Between deliveries the state is whole, so a run can go on after Ctrl-C there.
            if self.current is None:
                raise
            self.failed = True
            if not isinstance(error, Exception):
                raise
            raise self.explain(error, self.current.target, "") from failures.cause_of(error)
        finally:
            self.busy = False
            self.current = None
            self.cause = 0
            self.induced = False

    @exposed
    def call(self, address: Address, hook: Callable[[], object], name: str) -> None:
        """Run a process's `start` or `finish` with the guards that a handler has."""
        self.check_idle()
        self.busy = True
        try:
            hook()
        except BaseException as error:
            self.failed = True
            if not isinstance(error, Exception):
                raise
            raise self.explain(error, address, name) from failures.cause_of(error)
        finally:
            self.busy = False

    @cold
    def explain(self, error: BaseException, address: Address, hook: str) -> BaseException:
        """Say when and where an error happened."""
        recent = self.scheduler.recent()
        return failures.explain(error, self.now, address.name, hook, self.current, recent)

    @exposed
    def check_idle(self) -> None:
        """Refuse to be driven from inside a handler, or after one has failed half-way."""
        if self.busy:
            raise SimulationError("a simulation can't be run or copied from inside its own handler")
        if self.failed:
            raise SimulationError("this simulation failed in a handler, so it can't go on")

    @exposed
    def has_work(self) -> bool:
        """Tell whether an open-ended run would go on."""
        return self.foreground > 0 or (self.pending > 0 and self._clock_matters())

    @exposed
    def move_clock(self, time: float) -> None:
        """Let time pass to an instant before which no signal is pending."""
        if not self.stopped and time > self.now:
            self.now = time

    def __deepcopy__(self, memo: dict[int, Any]) -> "Kernel":
        raise TypeError("signals and customers can be copied only with their whole simulation")

    @hot
    def _loop(self, once: bool) -> None:
        signal: Signal | None
        while True:
            self.countdown -= 1
            if self.countdown < 0:
                self._pulse()
            if self.foreground == 0 and self.open_ended and not self._clock_matters():
                self.current = None
                return
            if self.fast is not None:
                signal = self.fast.pop_signal(self.horizon)
            else:
                signal = self.scheduler.pop(self.horizon)
            self.current = signal
            if signal is None:
                return
            self.now = signal.time
            self.cause = signal.id
            self.induced = signal.induced
            self._settle(signal)
            key: Bits = signal.target.key + signal.topic.key
            self.digest = native.mix(self.digest, signal.time, key)
            if self.taps is not None:
                self._tell_delivered(signal)
            if signal.target.plain:
                signal.target.handle(signal)
            else:
                signal.target.receive(signal)
            if once:
                return

    def _tell_delivered(self, signal: Signal) -> None:
        if self.taps is not None:
            for tap in self.taps:
                if tap.takes_signal(signal.time, signal):
                    tap.observer.delivered(signal)

    @cold
    def _refuse(self, target: Address, topic: Topic) -> None:
        if target.index < 0:
            raise failures.retired(target.name, topic.name)
        raise failures.too_many_signals(self.scheduler.signals(None), self.limits)

    @inline
    def _settle(self, signal: Signal) -> None:
        signal.pending = False
        self.pending -= 1
        self.foreground -= signal.foreground
        signal.target.expected -= signal.topic.expected

    def _clock_matters(self) -> bool:
        for watcher in self.clock_watchers:
            if watcher.waits_for_clock():
                return True
        return False

    def _mark(self, address: Address) -> None:
        address.watched = 0
        if self.taps is not None:
            for tap in self.taps:
                tap.mark(address)

    def _pulse(self) -> None:
        self.countdown = _PULSE
        if self.current is not None:
            self.standstill = self.standstill + _PULSE if self.now == self.last_pulse else 0
            self.last_pulse = self.now
            if self.standstill > self.limits.signals_per_instant:
                raise failures.standstill(self.scheduler.recent(), self.limits)
        self.current = None
        native.check_interrupt()
        if self.on_pulse is not None:
            self.on_pulse()


def _as_ratio(resolution: float) -> tuple[int, int]:
    """Give whole numbers, so that 3 steps of 0.1 come to the float that is written 0.3."""
    if resolution < 1.0 and abs(round(1.0 / resolution) * resolution - 1.0) < 1e-15:
        return 1, round(1.0 / resolution)  # also for the likes of 1 / 3600
    from decimal import Decimal

    return Decimal(repr(resolution)).as_integer_ratio()


def in_order(signals: list[Signal]) -> list[Signal]:
    """Sort signals as they will be delivered."""
    return sorted(signals, key=delivery_order)


def delivery_order(signal: Signal) -> tuple[float, int, int]:
    """Return the key by which signals are delivered."""
    return signal.time, signal.priority, signal.id
