"""A short, seeded share of what fuzz.py does at length."""

import random
import re
import warnings

import pytest
from safety.parsers import PARSERS, WORDS, feed


def feed_and_name(name, content, folder):
    try:
        feed(name, content, folder)
    except Exception as error:
        error.add_note(f"The input: {content!r}")
        raise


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
        feed_and_name(name, mutated(rng.choice(PARSERS[name].samples), rng), tmp_path)


ODD_VALUES = [
    *("0", "-1", "0.5", "1e-300", "1e300", "inf", "-inf", "nan", "true", "9223372036854775807"),
    *("''", "'a'", "'door'", "'None'", "'2 ** 100'", "[]", "[0]", "[[]]", "[[1e300, 1e300]]"),
    *("{}", "{x = 1}", "{type = 'Sink'}", "[{type = 'Generator', interarrival = 1}]"),
    *('''"choice(['x'])"''', '''"attribute('x')"''', "'sequence([1])'", "'constant(inf)'"),
]
_VALUE = re.compile(rb'(?<== )(?:"[^"]*"|[\d.]+|\[[^=]*\])|(?<=\[)\d+|(?<=, )\d+')


def with_odd_values():
    for sample in PARSERS["scenario"].samples:
        for value in _VALUE.finditer(sample):
            for odd in ODD_VALUES:
                yield sample[: value.start()] + odd.encode() + sample[value.end() :]


def test_any_value_in_any_setting_runs_or_is_refused_with_a_message(tmp_path):
    for content in random.Random(1).sample(list(with_odd_values()), 600):
        feed_and_name("scenario", content, tmp_path)
