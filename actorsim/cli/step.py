"""`actorsim step`: run one replication a delivery at a time."""

import contextlib
import math
import shlex
import signal
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import click

from actorsim.cli.options import scenario_options, time_of
from actorsim.cli.terminal import say
from actorsim.errors import InputError, suggest
from actorsim.experiment.settings import Settings
from actorsim.network import Simulation
from actorsim.text import format_time
from actorsim.tracing.selection import EventFilter
from actorsim.tracing.source import Escape
from actorsim.tracing.stepper import Goal, Stepper

if TYPE_CHECKING:
    from actorsim.scenario import Scenario

_HELP = """\
  s, step [N]               make one delivery (so does Enter), or N
  t, time T                 run to a time
  n, signal NAME [PROCESS]  run to the next such signal; Ctrl-C stops the search
  q, quit"""
_WORDS = {"s": "step", "t": "time", "n": "signal", "q": "quit", "h": "help", "?": "help"}
_FAR = 1e299


@click.command("step")
@click.option(
    "--steps", type=click.IntRange(min=0), metavar="N", help="Print N steps without asking."
)
@click.option("--from", "begin", metavar="TIME", help="First run to this time.")
@click.option(
    "--process", metavar="PATTERN", multiple=True, help="Show only this process. May be repeated."
)
@click.option("--seed", type=int, metavar="N", help="Choose other random numbers.")
@click.option(
    "--replication", type=click.IntRange(min=1), default=1, metavar="N", help="Which one (1)."
)
@scenario_options
def command(
    scenario: "Scenario",
    steps: int | None,
    begin: str | None,
    process: tuple[str, ...],
    seed: int | None,
    replication: int,
) -> None:
    """Show the process list and each process's state after every delivery."""
    settings = Settings.read(scenario.settings, {} if seed is None else {"seed": seed})
    start = None if begin is None else time_of("--from", begin, scenario)
    if start is not None and not 0 <= start < math.inf:
        raise InputError(f"--from must be a time of 0 or more, not {start:g}")
    session = _Session(steps, Goal(steps=0) if start is None else Goal(time=start), process)
    simulation = Simulation(
        scenario.network,
        settings.seed,
        replication=replication,
        # A warm-up changes no signal, except that "customers" are counted from its end.
        warmup=settings.warmup if settings.customers and settings.warmup != "auto" else 0,
        scheduler=settings.scheduler,
        resolution=settings.resolution,
        observers=[session.stepper],
        limits=scenario.limits,
    )
    session.conduct(lambda: _complete(simulation, settings))


def _complete(simulation: Simulation, settings: Settings) -> None:
    try:
        simulation.complete(settings.until, settings.drain, settings.customers)
    except InputError:
        if settings.until is not None or settings.drain:
            raise
        simulation.run(_FAR)  # A model without an end can't be run, but it can be stepped.


class _Session:
    """Prints each pause, and finds out how far to go next."""

    def __init__(self, steps: int | None, first: Goal, shown: tuple[str, ...]) -> None:
        self.stepper = Stepper(first, self._pause, shown)
        self._asks = steps is None
        self._steps_left = steps or 0
        self._greeted = False
        self._running = False

    def conduct(self, run: Callable[[], None]) -> None:
        try:
            with self._interruptible():
                run()
        except Escape as escape:
            if escape.error is not None:
                raise escape.error from None
        else:
            print(f"{self.stepper.view()}\n\nThe run has ended.")

    @contextlib.contextmanager
    def _interruptible(self) -> Iterator[None]:
        if not (self._asks and sys.stdin and sys.stdin.isatty()):
            yield
            return
        with contextlib.suppress(ImportError):
            import readline  # noqa: F401 (gives input() editing and history)
        self._running = True
        before = signal.signal(signal.SIGINT, self._interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, before)

    def _interrupt(self, *_: Any) -> None:
        # A second Ctrl-C gets out of a handler that never returns.
        if not self._running:
            raise KeyboardInterrupt
        self._running, self._steps_left = False, 0
        self.stepper.goal = Goal(steps=0)

    def _pause(self) -> Goal:
        try:
            print(f"{self.stepper.view()}\n")
            goal = self._next_goal()
        except Exception as error:
            raise Escape(error) from None
        self._running = True
        return goal

    def _next_goal(self) -> Goal:
        while not self._steps_left:
            if not self._asks:
                raise Escape(None)
            try:
                if goal := self._obey(self._read()):
                    return goal
            except InputError as error:
                say(f"error: {error}")
        self._steps_left -= 1
        return Goal(steps=1)

    def _read(self) -> list[str]:
        self._running = False
        if not self._greeted:
            self._greeted = True
            sys.stdout.flush()
            say(_HELP)
        try:
            line = input("step> " if sys.stdin.isatty() else "") if sys.stdin else "quit"
        except EOFError:
            line = "quit"
        try:
            return shlex.split(line) or ["step"]
        except ValueError:
            raise InputError("a quotation mark is not closed") from None

    def _obey(self, words: list[str]) -> Goal | None:
        word = _WORDS.get(words[0].casefold(), words[0].casefold())
        match word, words[1:]:
            case "quit" | "exit", _:
                raise Escape(None)
            case "help", _:
                say(_HELP)
            case "step", []:
                self._steps_left = 1
            case ("step", [count]) | (count, []) if count.isdecimal() and len(count) < 16:
                self._steps_left = int(count)
            case "time", [text]:
                return Goal(time=self._later(text))
            case "signal", [name, *processes]:
                selection = EventFilter(processes, name)
                selection.check_processes(list(self.stepper.simulation.processes))
                return Goal(match=selection)
            case "step" | "time" | "signal", _:
                raise InputError(f"the commands are:\n{_HELP}")
            case _:
                raise InputError(f'there is no command "{word}". {suggest(word, _WORDS.values())}')
        return None

    def _later(self, text: str) -> float:
        with contextlib.suppress(ValueError):
            if float(text) >= self.stepper.clock:
                return float(text)
        raise InputError(f'give a time from {format_time(self.stepper.clock)} on, not "{text}"')
