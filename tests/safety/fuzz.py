"""Fuzz one of the parsers with atheris, which has to be installed first.

    python tests/safety/fuzz.py expression -max_total_time=180

Options after the parser's name go to libFuzzer. An input that raises anything but an
ActorsimError, or takes over ten seconds, stops the run and is saved in the current folder.
"""

import sys
import tempfile
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parents[1]))
with atheris.instrument_imports(include=["actorsim", "tomllib"]):
    from safety.parsers import PARSERS, WORDS, feed

if __name__ == "__main__":
    name = sys.argv[1]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "corpus").mkdir()
        for index, sample in enumerate(PARSERS[name].samples):
            (folder / "corpus" / str(index)).write_bytes(sample)
        entries = ("".join(f"\\x{byte:02x}" for byte in word) for word in WORDS)
        (folder / "words").write_text("".join(f'"{entry}"\n' for entry in entries))
        options = [f"-dict={folder / 'words'}", "-timeout=10", "-max_len=2000", *sys.argv[2:]]
        atheris.Setup(
            [sys.argv[0], str(folder / "corpus"), *options],
            lambda content: feed(name, content, folder),
        )
        atheris.Fuzz()
