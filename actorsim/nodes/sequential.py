"""Processes written as one generator function."""

import inspect
from collections.abc import Generator
from typing import Any

from actorsim.errors import InputError, SimulationError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.dropped_calls import check_generator_calls
from actorsim.nodes.process import Process, shipped
from actorsim.parts.cores.script import Script


@shipped
class Sequential(Process):
    """A process whose behaviour is `run`, which yields `hold(...)` and `wait(...)`.

    A signal that comes while it does not wait for it is kept until it does. `@on` handlers work
    beside `run`. A spawned Sequential retires when `run` ends.
    """

    _core = Script

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if cls.run is not Sequential.run and not inspect.isgeneratorfunction(cls.run):
            raise InputError(
                f"{cls.__name__}.run must be a generator function: write yield self.hold(...) "
                "or yield self.wait(...) in it"
            )
        check_generator_calls(cls)

    def run(self) -> Generator[None, Any, None]:
        """Hook: the behaviour, from the start of the process."""
        raise SimulationError(f"{type(self).__name__} needs a method run(self)")

    def hold(self, duration: Any, customer: Any = None) -> None:
        """`yield self.hold(...)` lets a time, or one drawn from a distribution, pass.

        With a `customer`, the hold shows in that customer's journey in a trace.
        """
        if type(duration) is not float:
            duration = float(self.draw(duration, customer))
        self._script().hold(duration, customer)

    def wait(self, *names: str, timeout: Any = None) -> None:
        """`signal = yield self.wait(...)` takes the next signal of these names, or of any.

        It gives None if the `timeout` passes first.
        """
        for name in names:
            if not isinstance(name, str):
                raise SimulationError(
                    f"wait takes names of signals, not {name!r:.60}. To let time pass, use hold."
                )
        self._script().wait(names, None if timeout is None else float(self.draw(timeout)))

    def backlog(self, name: str) -> int:
        """Count the signals of a name that have come and not yet been taken."""
        return self._script().backlog(name)

    @on("*", "question")
    def _keep(self, signal: Signal) -> None:
        self._handle(signal)

    def _script(self) -> Script:
        return self._runner()  # type: ignore[return-value]
