"""The streams that values are drawn from, one for each parameter of each node."""

from array import array
from copy import deepcopy
from typing import Any, final

import numpy as np

from actorsim import native
from actorsim.errors import SimulationError
from actorsim.model.distributions.base import Distribution
from actorsim.model.distributions.listed import Attribute, Constant, Listed, Sequence
from actorsim.model.distributions.seeding import make_generator
from actorsim.native import Doubles, compiled, exposed, inline

_NOTHING = array("d")


@compiled
@final
class Stream:
    """Values of one distribution, drawn in blocks that grow as the stream is used."""

    values: Doubles
    next: int
    size: int
    drawn: int
    whole: bool
    distribution: Distribution
    block: Any
    random: "np.random.Generator | None"
    labels: tuple[Any, ...] | None
    key: str
    name: str

    def __init__(self, key: str, name: str, distribution: Distribution) -> None:
        self.key = key
        self.name = name
        self.follow(distribution)

    def follow(self, distribution: Distribution) -> None:
        """Draw from another distribution from now on."""
        self.distribution = distribution
        self.whole = distribution.whole
        labelled = isinstance(distribution, Listed) and distribution.labelled
        self.labels = distribution.outcomes if labelled else None
        self.drawn = 0
        self._use(_NOTHING, 0)

    @inline
    def draw(self) -> float:
        """Return the next value as a float."""
        if self.next == self.size:
            self._refill_or_fail()
        self.next += 1
        native.prefetch(self.values, self.next + 8)
        return self.values[self.next - 1]

    def _refill_or_fail(self) -> None:
        if not self.refill():
            raise SimulationError(
                f'the sequence of "{self.name}" has run out after {self.drawn} values. '
                "Give it more, or cycle=True."
            )

    @exposed
    def draw_value(self) -> Any:
        """Return the next value as the float, int or text that it stands for."""
        value = self.draw()
        if self.labels is not None:
            return self.labels[int(value)]
        if self.whole:
            return int(value)
        return value

    @inline
    def exhausted(self) -> bool:
        """Tell whether this is a sequence that has run out."""
        return self.next == self.size and not self.refill()

    def refill(self) -> bool:
        distribution = self.distribution
        # Small blocks save memory where there are many streams, and large ones time where few.
        size = 1024 if self.drawn > 8192 else 256 if self.drawn else 64
        if isinstance(distribution, Constant):
            if self.size:
                self.next = 0
            else:
                self._use(array("d", [distribution.value]) * size, 0)
            return True
        if isinstance(distribution, Attribute):
            raise SimulationError(f"{distribution!r} needs a customer, and none is at hand here")
        if isinstance(distribution, Sequence):
            block = distribution.stretch(self.drawn, size)
        else:
            if self.random is None:
                self.random = make_generator(self.key + self.name)
            block = distribution.sample(self.random, size)
        block = np.ascontiguousarray(block, float)
        if block.ndim != 1:
            raise SimulationError(f'the distribution of "{self.name}" must give a row of numbers')
        self._use(block.data, 0)
        self.drawn += self.size
        return self.size > 0

    def _use(self, block: Any, next: int) -> None:
        self.block = block
        self.values = native.doubles(block)
        self.size = len(block)
        self.next = next

    def __deepcopy__(self, memo: dict[int, Any]) -> "Stream":
        twin = Stream(self.key, self.name, self.distribution)
        twin.random = deepcopy(self.random, memo)
        twin.drawn = self.drawn
        twin._use(self.block, self.next)  # a block is never written to, so it can be shared
        return twin


@compiled
@final
class Streams:
    """The streams of one node, keyed by (seed, replication, node, parameter)."""

    key: str
    named: dict[str, Stream]
    own: "np.random.Generator | None"

    def __init__(self, seed: int, replication: int, node: str) -> None:
        self.key = f"{seed}\0{replication}\0{node}\0"
        self.named = {}

    @exposed
    def stream(self, name: str, distribution: Distribution) -> Stream:
        """Return the stream of a parameter, following this distribution."""
        stream: Stream | None = self.named.get(name)
        if stream is None:
            stream = self.named[name] = Stream(self.key, name, distribution)
        elif stream.distribution is not distribution and stream.distribution != distribution:
            stream.follow(distribution)
        return stream

    def random(self) -> "np.random.Generator":
        """Return the node's generator for free use, apart from those of its parameters."""
        if self.own is None:
            self.own = make_generator(self.key)
        return self.own
