"""Processes written as one generator function."""

import inspect
import math
from collections.abc import Generator
from typing import Any, cast

from actorsim.errors import InputError, SimulationError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.dropped_calls import check_generator_calls
from actorsim.native import compiled, hot, inline, public
from actorsim.nodes.process import Process, runs, shipped
from actorsim.nodes.sequential_node import SequentialNode
from actorsim.nodes.stock import StockNode
from actorsim.parts.abilities import Abilities, finite
from actorsim.parts.shared_resource import SharedResource


@compiled
class Steps(Abilities):
    """The compiled part of `Sequential`: what `run` can yield."""

    @public
    @hot
    def hold(self, duration: Any, customer: Any = None) -> None:
        """`yield self.hold(...)` lets a time, or one drawn from a distribution, pass.

        With a `customer`, the hold shows in that customer's journey in a trace.
        """
        if type(duration) is not float:
            duration = float(self.draw(duration, customer))
        _node_of(self).hold(duration, customer)

    @public
    def wait(self, *names: str, timeout: Any = None) -> None:
        """`signal = yield self.wait(...)` takes the next signal of these names, or of any.

        It gives None if the `timeout` passes first.
        """
        for name in names:
            if not isinstance(name, str):
                raise SimulationError(
                    f"wait takes names of signals, not {name!r:.60}. To let time pass, use hold."
                )
        _node_of(self).wait(names, _time_limit(self, timeout))

    @public
    def backlog(self, name: str) -> int:
        """Count the signals of a name that have come and not yet been taken."""
        return _node_of(self).backlog(name)

    @public
    @hot
    def acquire(
        self, pool: str, amount: int = 1, *, priority: float = 0, timeout: Any = None
    ) -> None:
        """`yield self.acquire(pool)` waits for units of a Pool. It gives False after `timeout`."""
        units = finite("amount", amount)
        if units < 1.0 or units % 1.0:
            raise SimulationError(f'"amount" must be a whole number from 1, not {amount!r}')
        rank = finite("priority", priority)
        _node_of(self).acquire(_pool(self, pool), units, rank, _time_limit(self, timeout))

    @public
    @hot
    def release(self, pool: str) -> None:
        """Give back all that this process holds of a Pool. The end of `run` does so too."""
        _node_of(self).release(_pool(self, pool))

    @public
    def take(self, stock: str, amount: Any = 1, *, timeout: Any = None) -> None:
        """`yield self.take(stock, amount)` waits for an amount. It gives False after `timeout`."""
        source = _stock(self, stock)
        _node_of(self).use_stock(source, _amount(self, amount), True, _time_limit(self, timeout))

    @public
    def put(self, stock: str, amount: Any = 1, *, timeout: Any = None) -> None:
        """`yield self.put(stock, amount)` waits for room. It gives False after `timeout`."""
        target = _stock(self, stock)
        _node_of(self).use_stock(target, _amount(self, amount), False, _time_limit(self, timeout))

    @public
    def interrupt(self, process: "str | Sequential", cause: Any = None) -> bool:
        """Raise `Interrupt` where another process waits. Return False if that one has ended."""
        other = self._address(self._running(), process, "interrupt")
        if not isinstance(other, SequentialNode):
            raise SimulationError(f"{other.name} is not a Sequential, so send it a signal instead")
        target: SequentialNode = other
        return target.order_interrupt(_node_of(self), cause) is not None


@compiled
@inline
def _node_of(process: Steps) -> SequentialNode:
    return cast(SequentialNode, process._running())


@compiled
@inline
def _time_limit(process: Steps, timeout: Any) -> float:
    return math.inf if timeout is None else float(process.draw(timeout))


@compiled
def _amount(process: Steps, amount: Any) -> float:
    number = finite("amount", process.draw(amount))
    if number < 0.0:
        raise SimulationError(f'"amount" must be 0 or more, not {number:g}')
    return number


@compiled
@inline
def _pool(process: Steps, name: Any) -> SharedResource:
    node = process._address(process._running(), name, "acquire")
    if not isinstance(node, SharedResource):
        raise SimulationError(f"{node.name} is a {type(node.process).__name__}, not a Pool")
    return node


@compiled
def _stock(process: Steps, name: Any) -> StockNode:
    node = process._address(process._running(), name, "take")
    if not isinstance(node, StockNode):
        raise SimulationError(f"{node.name} is a {type(node.process).__name__}, not a Stock")
    return node


@shipped
class Sequential(Process, Steps):
    """A process whose behaviour is `run`, which yields `hold(...)`, `wait(...)` and the like.

    A signal that comes while it does not wait for it is kept until it does. `@on` handlers work
    beside `run`. A spawned Sequential retires when `run` ends.
    """

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if cls.run is not Sequential.run and not inspect.isgeneratorfunction(cls.run):
            raise InputError(
                f"{cls.__name__}.run must be a generator function: write yield self.hold(...) "
                "or yield self.wait(...) in it"
            )
        check_generator_calls(cls)

    def run(self) -> Generator[Any, Any, Any]:
        """Hook: the behaviour, from the start of the process."""
        raise SimulationError(f"{type(self).__name__} needs a method run(self)")

    @on("*", "question")
    def _keep(self, signal: Signal) -> None:
        self._handle(signal)


runs(Sequential)(SequentialNode)
