"""A signal, its name, and the address that it goes to."""

from hashlib import blake2b
from typing import Any, Final, final

from actorsim.native import Bits, Footprint, Settable, compiled, exposed
from actorsim.text import format_time

_MOST_TOPICS: Final = 10_000  # names that a model makes up as it runs must not pile up
_HASHER: Final[Any] = blake2b(digest_size=7)
_topics: Final[dict[str, "Topic"]] = {}


@compiled
@exposed
def stable_key(text: str) -> int:
    """Hash text to 56 bits, the same in every interpreter."""
    hasher = _HASHER.copy()  # faster than making one
    hasher.update(text.encode("utf-8", "surrogatepass"))
    digest: bytes = hasher.digest()
    key: int = 0
    for place in range(7):
        byte: int = digest[place]
        key |= byte << (8 * place)
    return key


@compiled
@exposed
def find_topic(name: str) -> "Topic":
    """Return the one Topic for a signal name."""
    topic: Topic | None = _topics.get(name)
    if topic is None:
        topic = Topic(name)
        if len(_topics) < _MOST_TOPICS:
            _topics[name] = topic
    return topic


@compiled
@final
class Topic:
    """A signal name, prepared so that a delivery neither compares nor hashes text."""

    name: str
    key: Bits
    expected: Settable[int]  # 1 if receivers keep count of these while they are on their way
    handlers: list[Any] | None  # a memo: its handler, by a class's table of handlers

    def __init__(self, name: str) -> None:
        self.name = name
        self.key = stable_key(f"signal {name}")

    def __deepcopy__(self, memo: dict[int, Any]) -> "Topic":
        return self


@compiled
class Address:
    """Where signals are delivered: the kernel's view of a process."""

    key: Bits
    index: int  # of its signal list; negative while it is not in a simulation
    expected: int  # the counted signals that are on their way to it
    plain: bool  # `handle` takes every signal, so `receive` need not look for a handler
    remembered: bool  # it may be in the kernel's memo of ports
    watched: Bits  # a bit for each observer whose filter takes this process
    name: str
    process: Any

    def receive(self, signal: "Signal") -> None:
        """Act on a signal."""
        raise NotImplementedError

    def handle(self, signal: "Signal") -> None:
        """Act on a signal as the process's built-in type does."""
        raise NotImplementedError

    def mark_footprint(self, footprint: Footprint) -> None:
        """Note the memory that its next signal will need. Only large networks ask."""

    def waits_for_clock(self) -> bool:
        """Tell whether a background signal will give this process work to do."""
        return False


@compiled
@final
class Signal:
    """A message from one process to another, or to itself, due at `time`.

    `id` counts from 1 in order of sending, `sent` is when, and `pending` is true until the signal
    is delivered or cancelled. Signals come from `Process.send` and are read-only.
    """

    time: float
    id: int
    priority: int
    target: Address
    topic: Topic
    payload: Any
    note: Any  # what the sender wants back with the signal; never traced
    origin: Address | None
    sent: float
    cause_id: int
    pending: bool
    foreground: bool  # false for a signal that does not keep a run alive
    induced: bool
    # For the compiled scheduler: the place in its signal list, and among all signals.
    place: int
    home: int

    def __init__(self) -> None:
        raise TypeError("signals are made by Process.send")

    @property
    def name(self) -> str:
        """What kind of signal this is; it selects the handler."""
        return "" if self.topic is None else self.topic.name

    @property
    def sender(self) -> Any:
        """The process that sent it, or None if it came from outside the model."""
        return None if self.origin is None else self.origin.process

    @property
    def receiver(self) -> Any:
        """The process that it goes to."""
        return None if self.target is None else self.target.process

    @property
    def sender_name(self) -> str | None:
        """The sender's name, or None if the signal came from outside the model."""
        return None if self.origin is None else self.origin.name

    @property
    def receiver_name(self) -> str:
        """The receiver's name."""
        return "" if self.target is None else self.target.name

    @property
    def cause(self) -> int | None:
        """The id of the signal that was being handled when this one was sent, if any."""
        return self.cause_id if self.cause_id else None

    def __copy__(self) -> "Signal":
        return self  # a twin would claim this one's place in the scheduler

    def __repr__(self) -> str:
        route = f"{self.sender_name or 'outside'} -> {self.receiver_name}"
        return f"<signal {self.id} at t={format_time(self.time)}: {route}: {self.name}>"
