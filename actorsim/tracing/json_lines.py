"""Writing events to a file, as JSON Lines."""

import gzip
import io
import json
import os
from contextlib import ExitStack
from typing import Any

from actorsim.errors import InputError
from actorsim.files import StrPath, in_place
from actorsim.kernel import Signal
from actorsim.nodes import Customer
from actorsim.tracing.events import Event
from actorsim.tracing.payloads import customer_details
from actorsim.tracing.source import delivery_event

_BUFFER_BYTES = 1 << 16
_REMEMBERED = 4096  # of each sort of text, since a model may make up names without end

_encode = json.JSONEncoder(check_circular=False, allow_nan=False).encode


class JsonLinesFile:
    """A trace file, gzipped if its name ends in .gz. `cleanup` gets the closing of it."""

    def __init__(self, path: StrPath, cleanup: ExitStack) -> None:
        # Not atomically: what was written before a crash is what the user needs most.
        try:
            file: Any = cleanup.enter_context(open(in_place(path), "wb", _BUFFER_BYTES))  # noqa: SIM115
        except OSError as error:
            raise InputError(f"cannot write {os.fsdecode(path)}: {error.strerror}") from None
        if os.fsdecode(path).casefold().endswith(".gz"):
            # No name and no date, so that equal runs give equal files.
            file = cleanup.enter_context(gzip.GzipFile("", "wb", 2, file, mtime=0))
        self._write = cleanup.enter_context(io.TextIOWrapper(file, "ascii", newline="")).write
        self._times: dict[float, str] = {}
        self._routes: dict[tuple[str, str | None, str], str] = {}
        self._details: dict[tuple[str | None, float], str] = {}

    def write(self, event: Event) -> None:
        self._write(_encode(event) + "\n")

    def write_delivery(self, signal: Signal) -> None:
        """Write what `write` would for a delivery, from pieces of text that are made only once."""
        payload = signal.payload
        if payload is None:
            customer, details = "null", "null"
        elif type(payload) is Customer:
            customer, details = str(payload.id), self._details_of(payload)
        else:
            self.write(delivery_event(signal))
            return
        # A signal was sent at the time of an earlier delivery, and many share an instant.
        time = self._times.get(signal.time) or self._new_time(signal.time)
        sent = self._times.get(signal.sent) or self._new_time(signal.sent)
        names = (signal.name, signal.sender_name, signal.receiver_name)
        route = self._routes.get(names) or self._new_route(names)
        self._write(
            f'{{"event": "signal", "id": {signal.id}, "time": {time}, {route}, "sent": {sent}, '
            f'"cause": {signal.cause or "null"}, "customer": {customer}, "payload": {details}}}\n'
        )

    def _new_time(self, time: float) -> str:
        if len(self._times) >= _REMEMBERED:
            self._times.clear()
        text = self._times[time] = repr(time)
        return text

    def _new_route(self, names: tuple[str, str | None, str]) -> str:
        if len(self._routes) >= _REMEMBERED:
            self._routes.clear()
        fields = dict(zip(("signal", "sender", "receiver"), names, strict=True))
        text = self._routes[names] = _encode(fields)[1:-1]
        return text

    def _details_of(self, customer: Customer) -> str:
        if customer.attributes:
            return _encode(customer_details(customer))
        key = (customer.kind, customer.priority)
        text = self._details.get(key)
        if text is None:
            if len(self._details) >= _REMEMBERED:
                self._details.clear()
            text = self._details[key] = _encode(customer_details(customer))
        return text
