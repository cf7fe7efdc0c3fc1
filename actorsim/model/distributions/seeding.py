"""From a stream's key to its NumPy generator."""

from functools import cached_property
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator, SeedSequence
from numpy.random.bit_generator import ISpawnableSeedSequence

from actorsim import native

_DIGEST_BYTES = 64


class HashedSeed(ISpawnableSeedSequence):
    """Seeds a bit generator from a hash of the key, several times faster than SeedSequence.

    Whatever else is asked of it, such as children, comes from a SeedSequence made of that hash.
    """

    def __init__(self, key: str) -> None:
        self.key = key

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        if dtype is np.uint64 and n_words == 4 and np.little_endian:  # what PCG64 asks for
            return np.frombuffer(bytearray(self._digest()), dtype, 4)
        wide = np.dtype(dtype).itemsize == 8
        if n_words * (8 if wide else 4) > _DIGEST_BYTES:
            return self._sequence.generate_state(n_words, dtype)
        return np.frombuffer(self._digest(), "<u8" if wide else "<u4", n_words).astype(dtype)

    def spawn(self, n_children: int) -> Any:
        return self._sequence.spawn(n_children)

    def __getattr__(self, name: str) -> Any:
        if name in ("entropy", "spawn_key", "pool", "pool_size", "n_children_spawned", "state"):
            return getattr(self._sequence, name)
        raise AttributeError(name)

    @cached_property
    def _sequence(self) -> SeedSequence:
        return SeedSequence(int.from_bytes(self._digest(), "little"))

    def _digest(self) -> bytes:
        return digest(self.key)


def digest(key: str) -> bytes:
    """Hash a stream's key to its seed."""
    return blake2b(key.encode("utf-8", "surrogatepass")).digest()


def make_generator(key: str) -> Generator:
    """Return the generator that belongs to a key; other keys give independent ones."""
    return Generator(PCG64(HashedSeed(key)))


class SharedGenerator:
    """Stands in for `make_generator` where the generator is used once and not kept."""

    def __init__(self) -> None:
        self.bits = native.UNIT.SharedBits()
        self.generator = Generator(self.bits)

    def __deepcopy__(self, memo: dict[int, Any]) -> "SharedGenerator":
        return SharedGenerator()
