"""The streams that values are drawn from, one for each parameter of each node."""

from array import array
from copy import deepcopy
from typing import Any, Final, final

import numpy as np

from actorsim import native
from actorsim.errors import SimulationError
from actorsim.model.distributions.base import Distribution
from actorsim.model.distributions.foreign import SciPy
from actorsim.model.distributions.independent import INDEPENDENT
from actorsim.model.distributions.listed import Attribute, Constant, Listed, Sequence
from actorsim.model.distributions.seeding import SharedGenerator, digest, make_generator
from actorsim.native import Doubles, Footprint, compiled, exposed, inline

_NOTHING: Final[Any] = array("d")
# Any other distribution might keep the generator, or look inside it.
_SHARING = frozenset(INDEPENDENT) - {SciPy}


@compiled
@final
class Seeds:
    """What the streams of one replication have in common."""

    key: str
    shared: SharedGenerator | None

    def __init__(self, seed: Any, replication: int) -> None:
        self.choose(seed, replication)
        self.shared = _shared_generator()

    @exposed
    def choose(self, seed: Any, replication: int) -> None:
        """Set the replication, before any stream has drawn."""
        self.key = f"{seed}\0{replication}\0"


def _shared_generator() -> SharedGenerator | None:
    return SharedGenerator() if native.COMPILED else None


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
    position: Any  # in the shared generator, until it needs one of its own
    own: "np.random.Generator | None"
    labels: tuple[Any, ...] | None
    seeds: Seeds
    node: str
    name: str

    def __init__(self, seeds: Seeds, node: str, name: str, distribution: Distribution) -> None:
        self.seeds = seeds
        self.node = node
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
    @inline
    def draw_value(self) -> Any:
        """Return the next value as the float, int or text that it stands for."""
        value = self.draw()
        if self.labels is not None:
            return self.labels[native.truncate(value)]
        if self.whole:
            return native.truncate(value) if -1e18 < value < 1e18 else int(value)
        return value

    @inline
    def exhausted(self) -> bool:
        """Tell whether this is a sequence that has run out."""
        return self.next == self.size and not self.refill()

    @inline
    def mark_footprint(self, footprint: Footprint) -> None:
        footprint.mark(self, 56)
        footprint.mark_value(self.values, self.next)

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
        shared = self.seeds.shared
        if shared is not None and self.own is None and type(distribution) in _SHARING:
            if self.position is None:
                self.position = shared.bits.first_position(digest(self._key()))
            shared.bits.use(self.position)
            block = distribution.sample(shared.generator, size)
        elif isinstance(distribution, Attribute):
            raise SimulationError(f"{distribution!r} needs a customer, and none is at hand here")
        elif isinstance(distribution, Sequence):
            block = distribution.stretch(self.drawn, size)
        else:
            block = distribution.sample(self.generator(), size)
        block = np.ascontiguousarray(block, float)
        if block.ndim != 1:
            raise SimulationError(f'the distribution of "{self.name}" must give a row of numbers')
        self._use(block.data, 0)
        self.drawn += self.size
        return self.size > 0

    @exposed
    def generator(self) -> "np.random.Generator":
        """Return a generator of its own, which goes on from where this stream has got to."""
        if self.own is None:
            self.own = make_generator(self._key())
            if self.position is not None and self.seeds.shared is not None:
                self.own.bit_generator.state = self.seeds.shared.bits.state_at(self.position)
        return self.own

    def _key(self) -> str:
        return f"{self.seeds.key}{self.node}\0{self.name}"

    def _use(self, block: Any, next: int) -> None:
        self.block = block
        self.values = native.doubles(block)
        self.size = len(block)
        self.next = next

    def __deepcopy__(self, memo: dict[int, Any]) -> "Stream":
        twin = Stream(deepcopy(self.seeds, memo), self.node, self.name, self.distribution)
        twin.position = deepcopy(self.position, memo)
        twin.own = deepcopy(self.own, memo)
        twin.drawn = self.drawn
        twin._use(self.block, self.next)  # a block is never written to, so it can be shared
        return twin


@compiled
@final
class Streams:
    """The streams of one node, keyed by (seed, replication, node, parameter)."""

    seeds: Seeds
    node: str
    named: dict[str, Stream]
    own: "np.random.Generator | None"

    def __init__(self, seeds: Seeds, node: str) -> None:
        self.seeds = seeds
        self.node = node
        self.named = {}

    @exposed
    def stream(self, name: str, distribution: Distribution) -> Stream:
        """Return the stream of a parameter, following this distribution."""
        stream: Stream | None = self.named.get(name)
        if stream is None:
            stream = self.named[name] = Stream(self.seeds, self.node, name, distribution)
        elif stream.distribution is not distribution and stream.distribution != distribution:
            stream.follow(distribution)
        return stream

    def random(self) -> "np.random.Generator":
        """Return the node's generator for free use, apart from those of its parameters."""
        if self.own is None:
            self.own = make_generator(f"{self.seeds.key}{self.node}\0")
        return self.own
