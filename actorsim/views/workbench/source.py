"""The scenario's file, which is trusted, and text from the page, which is not."""

import contextlib
import hashlib
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from actorsim.errors import InputError
from actorsim.files import write_atomically
from actorsim.scenario.decoding import decode, file_guard, read_bytes
from actorsim.scenario.document import MAX_MEGABYTES, parse_document
from actorsim.scenario.messages import located, quoted

if TYPE_CHECKING:
    from actorsim.scenario import Scenario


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
            content = read_bytes(self.path, MAX_MEGABYTES, "Put long lists in a data file.")
            text = decode(content).text
        return attrs.evolve(
            self,
            text=_normal(text),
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

    def load(self, text: str, values: Mapping[str, str]) -> "Scenario":
        """Build a scenario that runs no code, and reads no outside file, that the file doesn't."""
        from actorsim.scenario.loader import load_document

        document = parse_document(_normal(text))
        for entry in document.imports:
            if not self.allow_imports:
                raise InputError(f"imports {quoted(entry)}, and imports are switched off")
            if entry not in self._imports():
                raise InputError(
                    f"imports {quoted(entry)} can't be added here, since it would run code. "
                    "Add it to the file in an editor."
                )
        folder = self.path.resolve().parent
        named: list[Path] | None = None

        def confine(path: Path) -> None:
            nonlocal named
            real = _real(path)
            if not real.is_relative_to(folder):
                named = self._files() if named is None else named
                if real not in named:
                    raise InputError(
                        f"{quoted(path.name)} is outside the scenario's folder, so it can't be "
                        "added here. Add it to the file in an editor."
                    )

        trusted = text == self.text and values == self.values
        with _guarded(None if trusted else confine):
            return load_document(document, self.path, values)

    def _imports(self) -> list[str]:
        try:
            return parse_document(self.text).imports
        except InputError:
            return []

    def _files(self) -> list[Path]:
        """List the files that the scenario on disk names, up to its first error."""
        from actorsim.scenario.loader import load_document

        named: list[Path] = []
        with contextlib.suppress(InputError), _guarded(lambda path: named.append(_real(path))):
            document = parse_document(self.text)
            if self.allow_imports or not document.imports:
                load_document(document, self.path, self.values)
        return named


def _normal(text: str) -> str:
    return unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", text))


def _real(path: Path) -> Path:
    try:
        return path.resolve()
    except (OSError, ValueError, RuntimeError):
        raise InputError(f"{quoted(path.name)} is not a possible file name") from None


@contextlib.contextmanager
def _guarded(guard: Callable[[Path], None] | None) -> Iterator[None]:
    token = file_guard.set(guard)
    try:
        yield
    finally:
        file_guard.reset(token)
