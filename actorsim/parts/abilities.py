"""What a process can do beyond signals: draw, keep statistics, handle customers, spawn."""

import math
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

from actorsim import native
from actorsim.errors import InputError, SimulationError
from actorsim.kernel.engine import Abandon
from actorsim.kernel.process import BaseProcess
from actorsim.kernel.signal import Signal, stable_key
from actorsim.native import compiled, hot, inline, public
from actorsim.parts.customer import Customer
from actorsim.parts.draws import Drawer
from actorsim.parts.node import Node
from actorsim.parts.ticks import Ticks
from actorsim.stats.ledger import Ledger

if TYPE_CHECKING:
    import numpy as np

P = TypeVar("P", bound=BaseProcess)

_UNSET = object()


@compiled
class Abilities(BaseProcess):
    """The compiled part of `Process`."""

    def __cinit__(self) -> None:
        undeclared = type(self)._undeclared  # type: ignore[attr-defined]
        if undeclared:
            raise InputError(
                f"{undeclared} declares fields, so it needs @attrs.define on the line above its "
                "class statement"
            )

    @property
    def random(self) -> "np.random.Generator":
        """This process's own NumPy generator."""
        return self._keeper().streams.random()

    @property
    def draining(self) -> bool:
        """Whether `until` has passed, and the run only waits for its customers to leave."""
        return self._node().world.draining

    @public
    @hot
    def draw(self, distribution: Any, customer: Customer | None = None) -> Any:
        """Draw the next value. A table by kind or an `attribute(...)` needs the `customer`."""
        keeper = self._keeper()
        if keeper.usual is not None and keeper.usual.distribution is distribution:
            return keeper.usual.draw_value()
        if keeper.drawer is None:
            keeper.drawer = Drawer(keeper)
        value = keeper.drawer.draw(self, keeper is not self._actor, distribution, customer)
        if keeper.usual is None and keeper.drawer.known:
            keeper.usual = keeper.drawer.known[0]
        return value

    @public
    @hot
    def record(self, name: str, value: float) -> None:
        """Add an observation to `name.mean`, `.variance`, `.max`, `.p50` and `.p95`."""
        number = finite(name, value)
        self._ledger().tally(name).add(number)

    @public
    def track(self, name: str, level: float) -> None:
        """Set a level, for its time average `name.mean` and its `.max`. It is 0 until first set.

        The levels of spawned processes add up, under the node that spawned them.
        """
        node = self._node()
        number = finite(name, level)
        gauge = self._ledger().gauge(name)
        if node.parent is not None or node.tracked is not None:
            if node.tracked is None:
                node.tracked = {}
            before = node.tracked.get(name, 0.0)
            node.tracked[name] = number
            number += gauge.value - before
        gauge.set(node.kernel.now, number)
        self._keeper().changed()

    @public
    @hot
    def increment(self, name: str, by: float = 1) -> None:
        """Add to the counter `name`. `name.rate` is that per unit of time."""
        number = finite(name, by)
        total = self._ledger().total(name)
        total.value += number
        if type(by) is not int:
            total.whole = False

    @public
    def level_of(self, node: "str | BaseProcess", quantity: str = "in_system") -> float:
        """Read a level of this or another node at once, as a Measure would by asking."""
        other = cast(Node, self._address(self._running(), node, "question"))
        return other.level(quantity)  # type: ignore[no-any-return]

    @public
    def send_every(
        self,
        period: float,
        name: str,
        payload: Any = None,
        *,
        first: float | None = None,
        priority: int = 0,
    ) -> Ticks:
        """Send this process a signal every `period`, from the time `first` or one period on."""
        node = self._node()
        step = finite("period", period)
        if not step >= node.kernel.resolution:
            raise SimulationError(
                f'the period {step:g} must be at least the "resolution", {node.kernel.resolution:g}'
            )
        node.plain = False  # only `receive` sends the next tick
        start = node.kernel.now + step if first is None else finite("first", first)
        ticks: Ticks = Ticks.__new__(Ticks)
        ticks.follow(node, self._send(self, name, payload, None, start, priority), start, step)
        return ticks

    @public
    def new_customer(
        self, kind: str | None = None, priority: float = 0, **attributes: Any
    ) -> Customer:
        """Let a new customer into the network.

        While a run drains, this ends the handler instead, unless a customer has led to that:
        so a custom source stops.
        """
        node = self._node()
        if node.world.draining and node.kernel.current is not None:
            if not (node.kernel.induced or node.process._built_in):
                raise Abandon
            node.kernel.warn(f"{self._keeper().name} made customers while the run drained")
        customer = node.world.new_customer()
        if kind is not None:
            customer.kind = kind
        if type(priority) is not int or priority:
            customer.priority = priority
        if attributes:
            customer.extras = attributes
        return customer

    @public
    def pass_on(self, to: "str | BaseProcess | None", customer: Customer) -> None:
        """Send a customer on now. At a port that is not wired, it leaves the network."""
        if to is None:
            self._node().dispose(_as_customer(customer))
        else:
            self._send(to, "customer", customer, None, None, 0)

    @public
    @hot
    def dispose(self, customer: Customer) -> None:
        """Let a customer leave the network here."""
        self._node().dispose(_as_customer(customer))

    @public
    def spawn(self, process: P, name: str | None = None) -> P:
        """Start a new process now, named `this.name`, and return it.

        A custom process adds to this node's statistics and draws from its streams.
        """
        keeper = self._keeper()
        fresh: Any = process
        if not isinstance(fresh, Abilities) or cast(Abilities, process)._actor is not None:
            raise SimulationError(f"spawn needs a new process, not {process!r:.60}")
        keeper.spawned += 1
        if name is None:
            full_name = f"{keeper.name}.{type(process).__name__.lower()}[{keeper.spawned}]"
        else:
            full_name = f"{keeper.name}.{name}"
        child = _new_child(keeper, full_name, process)
        child.connect()
        child.get_ready()
        child.begin()
        return process

    @public
    def retire(self) -> None:
        """End this process: run `finish`, and cancel the signals on their way to it."""
        retire(self._node())

    @public
    def _values(self) -> dict[str, Any]:
        """Return the fields and any other attributes."""
        values = {}
        for field in getattr(self, "__attrs_attrs__", ()):
            value = getattr(self, field.name, _UNSET)
            if value is not _UNSET:
                values[field.name] = value
        values.update(self.__dict__)
        values.pop("_actor", None)
        return values

    @public
    def _fill(self, values: dict[str, Any]) -> Self:
        for name in values:
            native.set_plainly(self, name, values[name])
        return self

    @public
    def _take(self, signal: Signal) -> None:
        own = self._own(signal)
        if own.note is not None and own.topic.name != "customer":  # it would lose its visit
            raise SimulationError(f'"{own.name}" is a timer, and brings no arriving customer')
        self._node().arrive(own)

    @public
    def _handle(self, signal: Signal) -> None:
        self._node().handle(self._own(signal))

    @public
    def _inject(self, name: str, payload: Any, time: float, priority: int) -> Signal:
        signal = self._send(self, name, payload, None, time, priority)
        signal.origin = None
        return signal

    @public
    def _runner(self) -> Node:
        return self._node()

    @public
    def _read(self, quantity: str) -> int:
        return int(self._node().level(quantity))

    @inline
    def _node(self) -> Node:
        return cast(Node, self._running())

    @inline
    def _keeper(self) -> Node:
        node = self._node()
        return node if node.parent is None else node.parent

    @inline
    def _ledger(self) -> Ledger:
        keeper = self._keeper()
        if keeper.custom is None:
            keeper.custom = Ledger(keeper.world.began)
            keeper.custom.equip = keeper.ledger.equip
        return keeper.custom


@compiled
@inline
def _as_customer(customer: Any) -> Customer:
    if not isinstance(customer, Customer):
        raise SimulationError(f"expected a customer, not {customer!r:.60}")
    return customer


@compiled
def _new_child(keeper: Node, name: str, process: Any) -> Node:
    world, directory = keeper.world, keeper.kernel.directory
    node_class = process._spawns_as
    built_in = node_class is None and process._built_in
    if name in directory or (built_in and any([each.name == name for each in world.nodes])):
        raise SimulationError(f'there is already a process "{name}"')
    if len(directory) >= keeper.kernel.most_nodes:
        raise SimulationError(
            f"{len(directory):,} processes are alive at once. Retire those that are done, or "
            'raise the limit "nodes".'
        )
    node_class = node_class or process._ready_to_spawn()
    child: Node
    if built_in:
        child = node_class(world, name, stable_key(name), process, False, 0)
        world.nodes.append(child)
    else:
        child = node_class.__new__(node_class)
        child.parent = keeper
        child.streams = keeper.streams
        child.ledger = world.no_ledger
        child.enter(world, name, stable_key(name), process)
        keeper.share_levels()
    return child  # type: ignore[no-any-return]


@compiled
def retire(node: Node) -> None:
    """End a process."""
    if node.index < 0:
        return
    node.kernel.leave(node)
    node.end()
    node.wind_up()
    if node.parent is not None and node.tracked is not None:
        for name in node.tracked:
            Abilities.track(node.process, name, 0.0)
    if node.parent is not None:
        node.world.recycler.bury(node)


@compiled
@inline
def finite(name: str, value: Any) -> float:
    if type(value) is float or type(value) is int or hasattr(value, "__float__"):
        number = float(value)
        if -math.inf < number < math.inf:
            return number
    raise SimulationError(f'"{name}" needs a finite number, not {value!r:.60}')
