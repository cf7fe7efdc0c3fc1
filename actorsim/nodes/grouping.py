"""Fork, Join, Batch and Unbatch: one customer as several, and several as one."""

import math
from collections.abc import Sequence

import attrs

from actorsim.errors import InputError
from actorsim.kernel.handlers import on
from actorsim.kernel.signal import Signal
from actorsim.model.declarations import Duration, Port, Size
from actorsim.nodes.builtin import Receiver, check_drawable, guard_fields
from actorsim.parts.cores.batching import Packer, Unpacker
from actorsim.parts.cores.forking import Joiner, Splitter


@attrs.define(kw_only=True, field_transformer=guard_fields)
class Fork(Receiver):
    """Sends a part of each customer every way at once.

    A part is a new customer with the kind, priority, attributes and age of the whole.
    """

    to: Sequence[Port]
    """The branches."""

    _core = Splitter

    def _check(self) -> None:
        if not self.to:
            raise InputError("to: must name at least one node")

    def _exits(self) -> Sequence[str | None]:
        return self.to


@attrs.define(kw_only=True, field_transformer=guard_fields)
class Join(Receiver):
    """Waits for all the parts from a Fork, then sends the whole customer on."""

    to: Port | None = None
    """Where the customers go."""
    incomplete: Port | None = None
    """Where a customer goes if one of its parts left the network on the way."""

    _core = Joiner

    @on("lost")
    def _tend(self, signal: Signal) -> None:
        self._handle(signal)

    def _exits(self) -> Sequence[str | None]:
        return [self.to] if self.incomplete is None else [self.to, self.incomplete]

    def _levels(self) -> tuple[str, ...]:
        return ("in_system",)


@attrs.define(kw_only=True, field_transformer=guard_fields)
class Batch(Receiver):
    """Gathers customers, and sends them on as one.

    The batch has the best priority and the greatest age among them, and the attribute `size`.
    """

    size: Size = math.inf
    """How many make a full batch."""
    timeout: Duration | None = None
    """How long after its first member has come a batch leaves, full or not."""
    kind: str | None = None
    """The batch's kind. By default that of its first member."""
    to: Port | None = None
    """Where the batches go."""

    _core = Packer

    @on("timeout")
    def _tend(self, signal: Signal) -> None:
        self._handle(signal)

    def _check(self) -> None:
        if self.size == math.inf and self.timeout is None:
            raise InputError('needs a "size", a "timeout" or both')
        check_drawable("timeout", self.timeout)

    def _levels(self) -> tuple[str, ...]:
        return ("in_system",)


@attrs.define(kw_only=True, field_transformer=guard_fields)
class Unbatch(Receiver):
    """Sends on the members of each batch, in the order in which they came."""

    to: Port | None = None
    """Where the members go."""

    _core = Unpacker
