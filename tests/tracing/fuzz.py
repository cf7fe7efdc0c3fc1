"""Fuzz the trace reader and its queries with atheris, which has to be installed first.

    python tests/tracing/fuzz.py -max_total_time=180

An input that raises anything but an InputError stops the run and is saved in the current folder.
"""

import random
import sys
import tempfile
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parents[1]))
with atheris.instrument_imports(include=["actorsim.tracing", "actorsim.text"]):
    from damaged_traces import SOUND, ask_everything, damage

    from actorsim.tracing import reader


def mutate(data, most, seed):
    rng = random.Random(seed)
    return atheris.Mutate(data, most) if rng.random() < 0.3 else damage(data, rng)[:most]


def feed(data):
    reader.BLOCK_BYTES = (300, 1 << 18)[len(data) % 2]
    path.write_bytes(data)
    ask_everything(path)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        path, corpus = Path(scratch, "trace"), Path(scratch, "corpus")
        corpus.mkdir()
        (corpus / "sound").write_bytes(SOUND)
        options = [str(corpus), "-timeout=10", "-max_len=5000", *sys.argv[1:]]
        atheris.Setup([sys.argv[0], *options], feed, custom_mutator=mutate)
        atheris.Fuzz()
