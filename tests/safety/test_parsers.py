"""A short, seeded share of what fuzz.py does at length."""

import random
import warnings

import pytest
from safety.parsers import PARSERS, WORDS, feed


def mutated(content, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice((0, 0, 1, 2, 8))
        piece = rng.choice((b"", rng.choice(WORDS), rng.choice(WORDS), rng.randbytes(1)))
        content = content[:start] + piece + content[end:]
    return content


@pytest.mark.parametrize("name", PARSERS)
def test_every_sample_is_valid_before_it_is_damaged(name, tmp_path):
    with warnings.catch_warnings(action="ignore"):
        for sample in PARSERS[name].samples:
            PARSERS[name].read(sample, tmp_path)


@pytest.mark.parametrize(
    ("name", "tries"), [("expression", 1000), ("column", 500), ("workbook", 30), ("scenario", 400)]
)
def test_damaged_input_is_read_or_refused_with_a_message(name, tries, tmp_path):
    rng = random.Random(1)
    for _ in range(tries):
        content = mutated(rng.choice(PARSERS[name].samples), rng)
        try:
            feed(name, content, tmp_path)
        except Exception as error:
            error.add_note(f"The input: {content!r}")
            raise
