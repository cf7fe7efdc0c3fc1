"""A signal, its name, and the address that it goes to."""

from hashlib import blake2b
from typing import Any

from actorsim.text import format_time

_MOST_TOPICS = 10_000  # names that a model makes up as it runs must not pile up
_topics: dict[str, "Topic"] = {}


def stable_key(text: str) -> int:
    """Hash text to 56 bits, the same in every interpreter."""
    digest = blake2b(text.encode("utf-8", "surrogatepass"), digest_size=7).digest()
    return int.from_bytes(digest, "little")


def find_topic(name: str) -> "Topic":
    """Return the one Topic for a signal name."""
    topic = _topics.get(name)
    if topic is None:
        topic = Topic(name)
        if len(_topics) < _MOST_TOPICS:
            _topics[name] = topic
    return topic


class Topic:
    """A signal name, prepared so that a delivery neither compares nor hashes text."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.key = stable_key(f"signal {name}")
        self.expected = 0  # 1 if receivers keep count of these while they are on their way

    def __reduce__(self) -> tuple[Any, ...]:
        return find_topic, (self.name,)


class Address:
    """Where signals are delivered: the kernel's view of a process."""

    def __init__(self, name: str, key: int, process: Any) -> None:
        self.name = name
        self.key = key
        self.process = process
        self.index = -1  # of its signal list; negative while it is not in a simulation
        self.expected = 0
        self.plain = False  # `handle` takes every signal, so `receive` need not look for a handler
        self.watched = 0  # a bit for each observer whose filter takes this process

    def receive(self, signal: "Signal") -> None:
        """Act on a signal."""
        raise NotImplementedError

    def handle(self, signal: "Signal") -> None:
        """Act on a signal as the process's built-in type does."""
        raise NotImplementedError

    def waits_for_clock(self) -> bool:
        """Tell whether a background signal will give this process work to do."""
        return False


class Signal:
    """A message from one process to another, or to itself, due at `time`.

    `id` counts from 1 in order of sending, `sent` is when, and `pending` is true until the signal
    is delivered or cancelled. Signals come from `Process.send` and are read-only.
    """

    def __init__(self) -> None:
        raise TypeError("signals are made by Process.send")

    def fill(self, origin: Address | None, target: Address, topic: Topic, payload: Any) -> None:
        self.origin = origin
        self.target = target
        self.topic = topic
        self.payload = payload
        self.note: Any = None  # what the sender wants back with the signal; never traced
        self.id = self.cause_id = self.priority = 0
        self.time = self.sent = 0.0
        self.pending = self.induced = False
        self.foreground = 1  # 0 for a signal that does not keep a run alive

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
