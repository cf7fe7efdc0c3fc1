"""Following causes backwards through a file that can only be read forwards."""

from collections import deque
from collections.abc import Iterator

from actorsim.errors import InputError
from actorsim.text import format_time
from actorsim.tracing.events import Event
from actorsim.tracing.reader import LineBlock, Reader, field_pattern

KEPT_BLOCKS = 192
"""How much of the file, up to a signal, is held while its causes are looked for: 48 MB."""


def chain_of_causes(reader: Reader, signal_id: int) -> Iterator[Event]:
    """Yield a signal, its cause, that one's cause and so on.

    A pass stops at the wanted signal with the blocks before it in hand. Most causes are near, so
    they are found there; one that is not starts another, shorter pass.
    """
    wanted: int | None = signal_id
    before: int | None = None
    while wanted is not None:
        window = _window_up_to(reader, wanted, before)
        if not window:
            if before is None:
                raise InputError(_absence(reader, wanted))
            reader.warn(f"does not hold signal {wanted}, so the chain of causes stops short")
            return
        while window and wanted is not None:
            block = window.pop()
            before = block.first_line
            if not field_pattern("id", wanted).search(block.data):
                continue
            for event in reversed(reader.parse(block)):
                if event["event"] == "signal" and event["id"] == wanted:
                    yield event
                    wanted = event["cause"]


def _window_up_to(reader: Reader, signal_id: int, before: int | None) -> deque[LineBlock]:
    window: deque[LineBlock] = deque(maxlen=KEPT_BLOCKS)
    pattern = field_pattern("id", signal_id)
    for block in reader.blocks():
        if before is not None and block.first_line >= before:
            break
        window.append(block)
        if pattern.search(block.data):
            for event in reader.parse(block):
                if event["event"] == "signal" and event["id"] == signal_id:
                    return window
                if event["event"] == "cancel" and event["id"] == signal_id and before is None:
                    by = "" if event["cause"] is None else f" while {event['cause']} was handled"
                    raise InputError(
                        f"{reader.name}: signal {signal_id} was never delivered. "
                        f"It was cancelled at t={format_time(event['time'])}{by}."
                    )
    window.clear()
    return window


def _absence(reader: Reader, signal_id: int) -> str:
    message = f"{reader.name} holds no delivery of a signal with id {signal_id}"
    return f"{message}; it was written with filters" if reader.header.get("filters") else message
