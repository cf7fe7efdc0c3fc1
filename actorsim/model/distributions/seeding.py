"""From a stream's key to its NumPy generator."""

from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator
from numpy.random.bit_generator import ISeedSequence


class HashedSeed(ISeedSequence):
    """Seeds a bit generator from a hash of the key, several times faster than SeedSequence."""

    def __init__(self, key: str) -> None:
        self.key = key

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        digest = blake2b(self.key.encode("utf-8", "surrogatepass")).digest()
        return np.frombuffer(digest, "<u8" if dtype is np.uint64 else "<u4", n_words).astype(dtype)


def make_generator(key: str) -> Generator:
    """Return the generator that belongs to a key; other keys give independent ones."""
    return Generator(PCG64(HashedSeed(key)))  # type: ignore[arg-type]
