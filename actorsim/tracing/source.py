"""The observer that turns what the kernel tells into the events of a trace."""

from collections.abc import Callable
from typing import Any

from actorsim.kernel import Observer, Signal
from actorsim.model.about import about
from actorsim.nodes import Customer
from actorsim.tracing.events import Event
from actorsim.tracing.payloads import as_text, customer_details, plain
from actorsim.tracing.selection import EventFilter


class Escape(BaseException):
    """Ends a run from an observer, with an error that the kernel would blame on the model."""

    def __init__(self, error: Exception | None) -> None:
        self.error = error


class EventSource(Observer):
    """Hands each event that a selection keeps to `emit`."""

    def __init__(self, selection: EventFilter, emit: Callable[[Event], None]) -> None:
        self._selection = selection
        self._emit = emit
        self.processes = selection.processes.patterns
        self.start, self.end = selection.start, selection.end
        self.signals = selection.signals.patterns

    def delivered(self, signal: Signal) -> None:
        self._emit(_describe(signal))

    def cancelled(self, signal: Signal, time: float, cause: Signal | None) -> None:
        event = _describe(signal)
        event.update(event="cancel", time=time, due=signal.time, cause=cause and cause.id)
        self._emit(event)

    def logged(
        self, process: str, time: float, cause: Signal | None, message: str, fields: dict[str, Any]
    ) -> None:
        # A line that names a customer is about that one, whichever signal is being handled.
        subjects = filter(_is_customer, (*fields.values(), cause and cause.payload))
        event = _note("log", process, time, cause, next(subjects, None))
        self._emit({**event, "message": as_text(message), "fields": plain(fields)})

    def left(self, process: str, time: float, cause: Signal | None, customer: Any) -> None:
        # That a customer leaves on reaching a sink goes without saying.
        if cause is None or not reaches_sink(cause, customer):
            self._emit(_note("left", process, time, cause, customer))


def _note(kind: str, process: str, time: float, cause: Signal | None, customer: Any) -> Event:
    return {
        "event": kind,
        "time": time,
        "process": process,
        "signal": cause and cause.name,
        "cause": cause and cause.id,
        "customer": customer and customer.id,
    }


def reaches_sink(signal: Signal, customer: Customer) -> bool:
    """Tell whether a signal brings a customer to a sink."""
    brings = signal.payload is customer and signal.name == "customer"
    return brings and about(type(signal.receiver)).role == "sink"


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
