"""The messages for a run that goes wrong."""

import os
from collections import Counter
from collections.abc import Iterable

from actorsim.errors import ActorsimError, SimulationError
from actorsim.kernel.limits import Limits
from actorsim.kernel.signal import Signal
from actorsim.text import align, format_time

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class WholeMessage(SimulationError):
    """A failure whose text needs only the time put before it."""


def explain(
    error: BaseException,
    time: float,
    process: str,
    hook: str,
    signal: Signal | None,
    recent: list[Signal],
) -> BaseException:
    """Make the error that a user sees of one that came out of a handler or a hook."""
    clock = f"t={format_time(time)}"
    if isinstance(error, WholeMessage):
        failure = SimulationError(f"{clock}: {error}")
    elif isinstance(error, SimulationError) and type(error) is not SimulationError:
        failure = type(error)(f"{clock}: {error}")
    else:
        where = f"in {hook}()"
        if signal is not None:
            where = f'handling "{signal.name}" from {signal.sender_name or "outside"}'
        kind = "" if isinstance(error, ActorsimError) else f"{type(error).__name__}: "
        failure = SimulationError(f"{clock}: {process}, {where}: {kind}{error}")
    failure.time = time
    failure.recent = _lines(recent)
    failure.user_traceback = _user_traceback(error)
    return failure


def cause_of(error: BaseException) -> BaseException | None:
    """Return the error to chain, which is worth showing only if it came through users' code."""
    return error if _user_traceback(error) else None


def unhandled(signal: Signal, accepted: Iterable[str]) -> SimulationError:
    return WholeMessage(
        f'{signal.receiver_name} got "{signal.name}" from {signal.sender_name or "outside"}, '
        f"but handles only: {', '.join(sorted(accepted))}"
    )


def bad_time(topic: str, receiver: str, problem: str) -> SimulationError:
    return SimulationError(f'"{topic}" can\'t be sent to {receiver} {problem}')


def not_running(process: object) -> SimulationError:
    return SimulationError(
        f"this {type(process).__name__} is not running. Send first signals from start(), and "
        'reach a running process as simulation["name"]: the one given to Network.add is only its '
        "template."
    )


def retired(receiver: str, topic: str) -> SimulationError:
    return SimulationError(f'{receiver} has retired, so it can\'t get "{topic}"')


def too_fine(process: str, resolution: float) -> SimulationError:
    return WholeMessage(
        f"most delays of {process} round to nothing at resolution = {resolution:g}. "
        'Set a smaller "resolution", or measure time in a smaller unit.'
    )


def standstill(recent: list[Signal], limits: Limits) -> SimulationError:
    names = dict.fromkeys(signal.receiver_name for signal in recent)
    return WholeMessage(
        f"the clock has stood still for over {limits.signals_per_instant:,} signals, the last "
        f"between {', '.join(names)}. Put a delay into this loop, or raise the limit "
        '"signals_per_instant".'
    )


def too_many_signals(pending: list[Signal], limits: Limits) -> SimulationError:
    sample = pending[:: len(pending) // 10_000 + 1]
    (receiver, name), _ = Counter((s.receiver_name, s.name) for s in sample).most_common(1)[0]
    return WholeMessage(
        f'{limits.pending_signals:,} signals are pending, above all "{name}" for {receiver}. They '
        'are sent faster than they arrive; if that is meant, raise the limit "pending_signals".'
    )


def _lines(signals: list[Signal]) -> tuple[str, ...]:
    rows = [
        (format_time(s.time), f"#{s.id}", s.sender_name or "outside", "->", s.receiver_name, s.name)
        for s in signals
    ]
    return tuple(align(rows, ">>").splitlines())


def _user_traceback(error: BaseException) -> str:
    import traceback

    summary = traceback.TracebackException.from_exception(error)
    # Compiled frames name their file relative to the project.
    own = (_PACKAGE, "actorsim/", f"actorsim{os.sep}", "<stringsource>")
    summary.stack[:] = [frame for frame in summary.stack if not frame.filename.startswith(own)]
    return "".join(summary.format()) if summary.stack else ""
