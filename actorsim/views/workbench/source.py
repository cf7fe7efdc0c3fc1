"""The scenario's file: reading it, and saving the page's text to it."""

import hashlib
import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path

import attrs

from actorsim.errors import InputError
from actorsim.files import write_atomically
from actorsim.scenario.decoding import decode, read_bytes
from actorsim.scenario.messages import located

_MOST_MEGABYTES = 4


@attrs.frozen
class Source:
    """A scenario file as it was at one moment, and what the command line said about it."""

    path: Path
    values: Mapping[str, str]
    allow_imports: bool
    text: str = ""
    version: str = ""
    """A hash of the file's bytes."""
    newline: str = "\n"

    def reread(self) -> "Source":
        """Return the file as it is now."""
        with located(f"{self.path}:"):
            content = read_bytes(self.path, _MOST_MEGABYTES, "Put long lists in a data file.")
            text = decode(content).text
        return attrs.evolve(
            self,
            text=normalised(text),
            version=hashlib.sha256(content).hexdigest(),
            newline="\r\n" if "\r\n" in text else "\n",
        )

    def save(self, text: str, version: str) -> "Source":
        """Replace the file, unless it is no longer the `version` that the text began as."""
        with write_atomically(self.path) as file:
            file.write(text.replace("\n", self.newline))
            # As late as can be: only the renaming follows.
            if self.reread().version != version:
                raise InputError(f"{self.path.name} has been changed by another program.")
        return self.reread()


def normalised(text: str) -> str:
    """Return text with the line ends and accents that a scenario is read with."""
    return unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", text))
