"""The observer that turns what the kernel tells into the events of a trace."""

from collections.abc import Callable
from typing import Any

from actorsim.kernel import Observer, Signal
from actorsim.processes import Customer, Sink
from actorsim.tracing.events import Event
from actorsim.tracing.payloads import as_text, customer_details, plain
from actorsim.tracing.selection import Selection


class Escape(BaseException):
    """Ends a run from an observer, with an error that the kernel would blame on the model."""

    def __init__(self, error: Exception | None) -> None:
        self.error = error


class Recorder(Observer):
    """Hands each event that a selection keeps to `emit`."""

    def __init__(self, selection: Selection, emit: Callable[[Event], None]) -> None:
        self._selection = selection
        self._emit = emit
        self.processes = selection.processes.patterns
        self.start, self.end = selection.start, selection.end
        # The kernel compares whole signal names only, so wildcards are left to `_wanted`.
        names = selection.signals.patterns
        self.signals = () if any("*" in name or "?" in name for name in names) else names
        self._wanted = selection.signals

    def delivered(self, signal: Signal) -> None:
        if self._wanted[signal.name]:
            self._emit(_describe(signal))

    def cancelled(self, signal: Signal, time: float, cause: Signal | None) -> None:
        if self._wanted[signal.name]:
            event = _describe(signal)
            event.update(event="cancel", time=time, due=signal.time, cause=cause and cause.id)
            self._emit(event)

    def logged(
        self, process: str, time: float, cause: Signal | None, message: str, fields: dict[str, Any]
    ) -> None:
        name = None if cause is None else cause.name
        if self._wanted[name]:
            # A line that names a customer is about that one, whichever signal is being handled.
            subjects = (*fields.values(), cause and cause.payload)
            customer = next((each.id for each in subjects if _is_customer(each)), None)
            self._emit(
                {
                    "event": "log",
                    "time": time,
                    "process": process,
                    "signal": name,
                    "cause": cause and cause.id,
                    "customer": customer,
                    "message": as_text(message),
                    "fields": plain(fields),
                }
            )

    def left(self, process: str, time: float, cause: Signal | None, customer: Any) -> None:
        name = None if cause is None else cause.name
        # That a customer leaves at a Sink goes without saying.
        if self._wanted[name] and not (cause is not None and isinstance(cause.receiver, Sink)):
            self._emit(
                {
                    "event": "left",
                    "time": time,
                    "process": process,
                    "signal": name,
                    "cause": cause and cause.id,
                    "customer": customer.id,
                }
            )


def _is_customer(value: object) -> bool:
    # Not isinstance, which would run a proxy's own __class__.
    return issubclass(type(value), Customer)


def _describe(signal: Signal) -> Event:
    payload, customer = signal.payload, None
    if type(payload) is Customer or (payload is not None and _is_customer(payload)):
        customer, payload = payload.id, customer_details(payload)
    elif payload is not None:
        payload = plain(payload)
    return {
        "event": "signal",
        "id": signal.id,
        "time": signal.time,
        "signal": signal.name,
        "sender": signal.sender_name,
        "receiver": signal.receiver_name,
        "sent": signal.sent,
        "cause": signal.cause,
        "customer": customer,
        "payload": payload,
    }
