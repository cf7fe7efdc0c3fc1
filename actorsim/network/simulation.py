"""One replication of a network."""

import math
from collections.abc import Callable, Sequence
from numbers import Integral, Real
from typing import Any

from actorsim.errors import InputError, SimulationError, suggest
from actorsim.kernel import Kernel, Limits, Observer, Signal
from actorsim.kernel.engine import in_order
from actorsim.kernel.observer import overrides
from actorsim.kernel.schedulers import make_scheduler
from actorsim.network import readings
from actorsim.network.blueprint import Blueprint
from actorsim.network.copying import copy_simulation
from actorsim.network.ending import Watchdog, final_checks
from actorsim.network.garbage import PausedCollector
from actorsim.network.keeping import Keeper
from actorsim.network.network import Network
from actorsim.network.rounding import check_resolution, lost_ties
from actorsim.network.standstill import check_standstill
from actorsim.network.wiring import check_ends
from actorsim.nodes.internals import is_built_in
from actorsim.parts.world import World
from actorsim.stats.questions import Questions
from actorsim.stats.table import MetricTable

_NO_QUESTIONS = Questions()


class Simulation:
    """One replication, run by hand. Its processes have started when it is made."""

    def __init__(
        self,
        network: Network | Blueprint,
        seed: int = 1,
        *,
        replication: int = 1,
        warmup: float = 0,
        scheduler: str | None = None,
        resolution: float = 1e-9,
        observers: Sequence[Observer] = (),
        limits: Limits | None = None,
        table: MetricTable | None = None,  # an experiment's, which says what else is to be kept
    ) -> None:
        if not (limits is None or isinstance(limits, Limits)):
            raise InputError(f"limits must be a Limits object, not {limits!r:.60}")
        if not isinstance(network, (Network, Blueprint)):
            raise InputError(f"a Simulation needs a Network, not {network!r:.60}")
        if not isinstance(observers, (list, tuple)):
            raise InputError("observers must be a list of Observer objects")
        self.seed = _whole("seed", seed, 0)
        self.replication = _whole("replication", replication, 1)
        if not 1e-100 <= _time("resolution", resolution) <= 1e100:
            raise InputError(f"resolution must be above 0, not {resolution:g}")
        blueprint = network.blueprint(limits) if isinstance(network, Network) else network
        check_resolution(blueprint, resolution)
        self._blueprint = blueprint
        self._kernel = kernel = Kernel(
            make_scheduler(scheduler), float(resolution), limits or blueprint.limits, observers
        )
        self._world = world = World(kernel, self.seed, self.replication)
        self._whole_warmup: float = kernel.round(_time("warmup", warmup))
        self._table = MetricTable(_NO_QUESTIONS) if table is None else table
        world.may_deadlock = blueprint.may_deadlock
        world.visit_observers = [each for each in observers if overrides(each, "visited")] or None
        shared: dict[int, Any] = {}
        with PausedCollector():
            nodes = [
                factory.node_class(world, name, key, factory.make(shared), may_block, depth)
                for name, key, factory, may_block, depth in blueprint.plan
            ]
            world.nodes.extend(nodes)
            for node in nodes:
                node.connect()
            self._start()

    def _start(self) -> None:
        """Start the nodes, which have been made and connected."""
        kernel, questions = self._kernel, self._table.questions
        self._warmup = self._whole_warmup or None
        self._goal = -1
        self._averages: readings.Frozen | None = None  # once the run drains
        self._finished = False
        nodes = self._world.nodes[:]  # without those that are spawned meanwhile
        for node in nodes:
            node.get_ready()
        asked = questions.asked or questions.periods
        self._keeper = Keeper(self._world, self._table) if asked else None
        for observer in kernel.observers:
            observer.began(self)
        for node in nodes:
            kernel.call(node, node.begin, "start")

    @property
    def now(self) -> float:
        """The simulated time."""
        return self._kernel.now

    @property
    def fingerprint(self) -> str:
        """A hash of the time, receiver and name of every signal delivered so far."""
        return f"{self._kernel.digest:016x}"

    @property
    def warnings(self) -> list[str]:
        """What may make this replication's figures misleading."""
        return list(self._kernel.warnings)

    @property
    def processes(self) -> dict[str, Any]:
        """The running processes by name."""
        return {name: node.process for name, node in self._kernel.directory.items()}

    @property
    def on_pulse(self) -> Callable[[], object] | None:
        """A function to call every few thousand signals, such as for a progress bar."""
        return self._kernel.on_pulse

    @on_pulse.setter
    def on_pulse(self, function: Callable[[], object] | None) -> None:
        self._kernel.on_pulse = function

    def __getitem__(self, name: str) -> Any:
        """Return a running process by its full name."""
        return self._node(name).process

    def state(self, name: str) -> dict[str, Any]:
        """Show the levels and the changing fields of a process."""
        return readings.state(self._node(name))

    def servers(self, name: str) -> dict[str, float] | None:
        """Count a node's servers or resources as idle, busy, blocked, broken and off duty."""
        return self._node(name).census()  # type: ignore[no-any-return]

    def process_list(self) -> list[tuple[str, list[Signal]]]:
        """List the processes that have signals, by their first, each with its signal list."""
        lists: dict[str, list[Signal]] = {}
        for signal in in_order(self._kernel.scheduler.signals(None)):
            lists.setdefault(signal.receiver_name, []).append(signal)
        return list(lists.items())

    def send(
        self, to: str, name: str, payload: Any = None, *, after: float = 0, priority: int = 0
    ) -> Signal:
        """Send a signal from outside the model."""
        self._check_open()
        time = self.now + _time("after", after)
        return self._node(to).process._inject(name, payload, time, priority)  # type: ignore[no-any-return]

    def step(self) -> Signal | None:
        """Deliver the next signal and return it, or None if there is none."""
        self._check_open()
        if self._warmup is not None:
            signal = self._kernel.advance(_before(self._warmup), False, True)
            if signal is not None or not self._kernel.pending:
                return signal
            self._end_warmup()
        return self._kernel.advance(math.inf, False, True)

    def run(self, until: float | None = None) -> None:
        """Deliver the signals up to and at `until`; without it, until none is left."""
        self._check_open()
        kernel = self._kernel
        if until is None:
            if self._goal < 0:
                check_ends(self._blueprint, draining=False)
            with Watchdog(
                self._world, self._blueprint, active=self._goal >= 0 or not self._has_custom()
            ):
                self._advance(math.inf, True)
            return
        end = kernel.round(_time("until", until))
        if end < kernel.now:
            raise InputError(f"until = {end:g} is in the past: the clock is at {kernel.now:g}")
        try:
            self._advance(end, False)
        except SimulationError:
            if self._world.inside >= self._world.most_inside:  # perhaps behind a deadlock
                check_standstill(self._world, self._blueprint, kernel.warn)
            raise
        kernel.move_clock(end)

    def complete(
        self, until: float | None = None, drain: bool = False, customers: int | None = None
    ) -> None:
        """Run a whole replication, with the `finish` hooks.

        With `drain`, sources stop at `until` and the run goes on until all customers have left.
        With `customers`, it ends once so many have left after the warm-up.
        """
        self._check_open()
        if drain:
            if until is None:
                raise InputError('"drain" needs "until", the time at which the sources stop')
            check_ends(self._blueprint, draining=True)
        if customers is not None:
            self._goal = _whole("customers", customers, 1)
            self._world.goal = -1 if self._warmup is not None else self._goal
        self.run(until)
        if drain and not self._kernel.stopped:
            self._drain()
        self.finish()

    def finish(self) -> None:
        """End the replication here, and run the `finish` hooks."""
        self._check_open()
        self._finished = True
        for node in list(self._kernel.directory.values()):
            if node.index >= 0:
                self._kernel.call(node, node.end, "finish")  # type: ignore[attr-defined]
        if self._warmup is not None:
            self._kernel.warn(
                f"a replication ended before its warm-up of {self._warmup:g}, so it has no figures"
            )
        if warning := lost_ties(self._blueprint, self._kernel.resolution, self.now):
            self._kernel.warn(warning)
        final_checks(self._world, self._blueprint, self._goal)

    def metrics(self) -> dict[str, float]:
        """Return every figure so far, by name. One with no observations is NaN."""
        figures = readings.metrics(self._world, self._table, self._averages)
        unmeasured = self._finished and self._warmup is not None
        return dict.fromkeys(figures, math.nan) if unmeasured else figures

    def write_row(self) -> None:
        """Add the figures so far to the experiment's table."""
        self._table.begin_row()
        readings.report(self._world, self._table, self._averages)
        if self._keeper is not None:
            self._keeper.report()
        self._table.end_row(not self._finished or self._warmup is None)

    def areas(self) -> dict[str, float]:
        """Return the integral of every level over time, since the statistics began."""
        return readings.areas(self._world)

    def histograms(self) -> dict[str, list[tuple[float, int]]]:
        """Return the (value, count) pairs of every tally."""
        return readings.histograms(self._world)

    def reset_statistics(self) -> None:
        """Forget the figures so far, as the end of a warm-up does."""
        self._world.began = self.now
        self._world.left = 0
        for node in self._world.nodes:
            node.reset(self.now)
        if self._keeper is not None:
            self._keeper.reset(self.now)

    def copy(self, observers: Sequence[Observer] = ()) -> "Simulation":
        """Return an independent copy, which goes on exactly like this one unless it is changed."""
        self._kernel.check_idle()
        return copy_simulation(self, observers)

    def __copy__(self) -> "Simulation":
        return self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> "Simulation":
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a Simulation can't be pickled. Copy it in memory with its copy().")

    def __repr__(self) -> str:
        return f"<simulation at t={self.now:g}: {self._kernel.pending:,} signals pending>"

    def _node(self, name: str) -> Any:
        directory = self._kernel.directory
        if not isinstance(name, str) or name not in directory:
            group = self._blueprint.groups.get(name) if isinstance(name, str) else None
            hint = suggest("", group["members"]) if group else suggest(name, directory)
            raise InputError(f'there is no process "{name}". {hint}')
        return directory[name]

    def _check_open(self) -> None:
        self._kernel.check_idle()
        if self._finished:
            raise SimulationError("this simulation has finished, so it can't go on")

    def _has_custom(self) -> bool:
        return not all(is_built_in(node.process) for node in self._world.nodes)

    def _advance(self, end: float, open_ended: bool) -> None:
        kernel = self._kernel
        if self._warmup is not None and self._warmup <= end:
            self._deliver(_before(self._warmup), open_ended)
            if kernel.stopped or (open_ended and not kernel.has_work()):
                return
            self._end_warmup()
        self._deliver(end, open_ended)

    def _deliver(self, end: float, open_ended: bool) -> None:
        """Deliver the signals up to and at a time, with a stop at each border between periods."""
        kernel, keeper = self._kernel, self._keeper
        while keeper is not None and keeper.border <= end and keeper.border < math.inf:
            kernel.advance(_before(keeper.border), open_ended, False)
            if kernel.stopped or (open_ended and not kernel.has_work()):
                return
            keeper.pass_border()
        kernel.advance(end, open_ended, False)

    def _end_warmup(self) -> None:
        if not self._kernel.stopped and self._warmup is not None:
            self._kernel.move_clock(self._warmup)
            self._warmup = None
            self._world.goal = self._goal
            self.reset_statistics()

    def _drain(self) -> None:
        world = self._world
        self._averages = {node.name: node.freeze(self._table) for node in world.nodes}
        if self._keeper is not None:
            self._keeper.stop_timing()
        world.draining = True
        for node in world.nodes:
            node.close()
        if world.created == 0 and self._kernel.foreground and self._has_custom():
            self._kernel.warn('"drain" waits for customers, but none was made (new_customer)')
        if world.inside:
            with Watchdog(world, self._blueprint, active=True):
                self._deliver(math.inf, True)


def _before(time: float) -> float:
    """The signals at the very end of the warm-up count, so its horizon is just short of them."""
    return math.nextafter(time, -math.inf)


def _time(name: str, value: Any) -> float:
    is_number = type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))
    if not is_number or not 0 <= value < 1e300:
        raise InputError(f"{name} must be a finite number, 0 or more, not {value!r:.60}")
    return float(value)


def _whole(name: str, value: Any, least: int) -> int:
    is_whole = type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))
    if not is_whole or value < least or (name != "seed" and value >= 2**62):
        raise InputError(f"{name} must be a whole number from {least}, not {value!r:.60}")
    return int(value)
