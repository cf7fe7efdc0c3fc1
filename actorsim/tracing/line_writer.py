"""The lines that a trace file has most of, written without making an event first.

Each is, byte for byte, what the json module writes for the event that source.py makes.
"""

import json
from collections.abc import Callable
from json.encoder import encode_basestring_ascii
from typing import Any, Final, final

from actorsim.kernel.signal import Signal
from actorsim.native import compiled, exposed
from actorsim.parts.customer import Customer
from actorsim.tracing.payloads import customer_details, plain
from actorsim.tracing.source import Escape

_BILLION: Final = 1_000_000_000
_REMEMBERED: Final = 30_000  # of each sort of text, since a model may make up names without end
_FEW: Final = 100  # so many values, or letters in one, are never cut short in a payload

encode = json.JSONEncoder(check_circular=False, allow_nan=False).encode
quote = encode_basestring_ascii


@compiled
@final
class LineWriter:
    """Hands lines to `write`, made of pieces of text that it remembers."""

    _output: Callable[[str], object]
    _now: float
    _now_text: str
    _names: dict[str, str]
    _labels: dict[tuple[str | None, float], str]

    def __init__(self, write: Callable[[str], object]) -> None:
        self._output = write
        self._now_text = "0.0"
        self._names = {}
        self._labels = {}

    @exposed
    def delivered(self, signal: Signal) -> None:
        self._write_signal("signal", signal, signal.time, signal.cause_id, "")

    @exposed
    def cancelled(self, signal: Signal, time: float, cause: int) -> None:
        self._write_signal("cancel", signal, time, cause, f', "due": {time_text(signal.time)}')

    @exposed
    def left(self, process: str, time: float, cause: Signal, customer: Customer) -> None:
        self._write(
            f'{{"event": "left", "time": {self._clock(time)}, "process": {self._name(process)}, '
            f'"signal": {self._name(cause.topic.name)}, "cause": {cause.id}, '
            f'"customer": {customer.id}}}\n'
        )

    def _write_signal(self, event: str, signal: Signal, time: float, cause: int, more: str) -> None:
        now: str = self._clock(time)
        sent: str = now if signal.sent == time else time_text(signal.sent)
        sender: str = "null" if signal.origin is None else self._name(signal.origin.name)
        caused_by: str = f"{cause}" if cause else "null"
        number: str = "null"
        details: str = "null"
        if type(signal.payload) is Customer:
            customer: Customer = signal.payload
            number = f"{customer.id}"
            details = self._details(customer)
        elif signal.payload is not None:
            details = simple_text(signal.payload) or encode(plain(signal.payload))
        self._write(
            f'{{"event": "{event}", "id": {signal.id}, "time": {now}, '
            f'"signal": {self._name(signal.topic.name)}, "sender": {sender}, '
            f'"receiver": {self._name(signal.target.name)}, "sent": {sent}, '
            f'"cause": {caused_by}, "customer": {number}, "payload": {details}{more}}}\n'
        )

    def _write(self, line: str) -> None:
        try:
            self._output(line)
        except OSError as error:
            raise Escape(error) from None

    def _clock(self, time: float) -> str:
        if time != self._now:
            self._now = time
            self._now_text = time_text(time)
        return self._now_text

    def _name(self, name: str) -> str:
        text: str | None = self._names.get(name)
        if text is None:
            text = quote(name)
            if len(self._names) < _REMEMBERED:
                self._names[name] = text
        return text

    def _details(self, customer: Customer) -> str:
        label: str = self._label(customer) if customer.label or customer.rank else ""
        if not customer.extras:
            return f"{{{label}}}" if label else "null"
        pairs: list[str] = []
        for name, value in customer.extras.items():
            text: str = simple_text(value)
            if not text or type(name) is not str or len(name) > _FEW or len(pairs) > _FEW:
                return encode(customer_details(customer))
            pairs.append(f"{self._name(name)}: {text}")
        return f'{{{label}{", " if label else ""}"attributes": {{{", ".join(pairs)}}}}}'

    def _label(self, customer: Customer) -> str:
        key = (customer.label, customer.rank)
        text: str | None = self._labels.get(key)
        if text is None:
            text = _kind_and_priority(customer)
            if len(self._labels) < _REMEMBERED:
                self._labels[key] = text
        return text


@compiled
def time_text(time: float) -> str:
    """Return `repr(time)`, but sooner for a time that is a whole number of billionths."""
    # In this range repr has no exponent, and there are at most 15 digits, which a float keeps.
    if 1e-4 <= time < 1e6:
        billionths: int = int(time * 1e9 + 0.5)
        if billionths / 1e9 == time:
            whole: int = billionths // _BILLION
            rest: int = billionths % _BILLION
            text: str = f"{whole}.{rest:09d}"
            return text if rest % 10 else text.rstrip("0") if rest else f"{whole}.0"
    return repr(time)


@compiled
def simple_text(value: Any) -> str:
    """Write an ordinary number or a short text as JSON. Return "" for anything else."""
    if (type(value) is float or type(value) is int) and -1e300 < value < 1e300:
        return repr(value)
    return quote(value) if type(value) is str and len(value) <= _FEW else ""


def _kind_and_priority(customer: Customer) -> str:
    details = customer_details(customer) or {}
    details.pop("attributes", None)
    return encode(details)[1:-1]
