"""The folder that keeps replications as they finish, so that a run can be resumed."""

import contextlib
import json
import os
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from actorsim.errors import InputError
from actorsim.experiment.results.columns import Chunk
from actorsim.experiment.storage.codec import FORMAT, chunk_from_line, line_of_chunk
from actorsim.files import StrPath, write_atomically

HEADER = "experiment.json"
LOG = "replications.log"
SUMMARY = "summary.json"


class ResultFolder:
    """An open folder. Only one run at a time can have it."""

    def __init__(self, folder: StrPath, identity: dict[str, Any]) -> None:
        self.folder = Path(folder)
        try:
            self._check(identity)
            self.folder.mkdir(parents=True, exist_ok=True)
            self._log = open(self.folder / LOG, "ab", buffering=0)  # noqa: SIM115
        except OSError as error:
            raise InputError(f"cannot keep results in {folder}: {error.strerror}") from None
        try:
            self._lock()
            if not self._check(identity):  # Again, now that no other run can interfere.
                self._log.truncate(0)
                self._write(HEADER, {"format": FORMAT, **identity})
            self._chunks, length = read_log(self.folder)
            self._log.truncate(length)
        except BaseException:
            self._log.close()
            raise
        self._synced = time.monotonic()

    def take(self, key: str) -> list[Chunk]:
        """Return what earlier runs stored under a key."""
        return self._chunks.pop(key, [])

    def add(self, key: str, chunk: Chunk) -> None:
        """Append replications. A line that is cut short is dropped on the next start."""
        rest = memoryview(line_of_chunk(key, chunk))
        with self._naming(LOG):
            while rest:
                rest = rest[self._log.write(rest) :]
            if time.monotonic() > self._synced + 5:
                os.fsync(self._log.fileno())
                self._synced = time.monotonic()

    def finish(self, summary: dict[str, Any]) -> None:
        """Mark the run as complete, with all that the replications do not tell."""
        with self._naming(LOG):
            os.fsync(self._log.fileno())
        self._write(SUMMARY, summary)

    def close(self) -> None:
        """Let another run have the folder."""
        self._log.close()

    def _write(self, name: str, content: dict[str, Any]) -> None:
        with self._naming(name), write_atomically(self.folder / name) as file:
            file.write(json.dumps(content, allow_nan=False) + "\n")

    @contextlib.contextmanager
    def _naming(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            error.filename = str(self.folder / name)
            raise

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._log, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another run is writing to {self.folder}") from None
            except OSError:
                pass  # Some network file systems have no locks.

    def _check(self, identity: dict[str, Any]) -> bool:
        """Refuse a folder that holds something else, and tell whether it holds this run."""
        if not (self.folder / HEADER).exists():
            names = os.listdir(self.folder) if self.folder.exists() else []
            others = [name for name in names if name != LOG and not name.startswith(".")]
            if others or (LOG in names and (self.folder / LOG).stat().st_size):
                raise InputError(
                    f"{self.folder} holds other files. Results need a new or empty folder."
                )
            return False
        difference = _difference(read_json(self.folder, HEADER), identity)
        if difference:
            raise InputError(
                f"{self.folder} holds results {difference}. Choose another folder, or delete it."
            )
        return True


def _difference(stored: dict[str, Any], identity: dict[str, Any]) -> str:
    for part, words in (("versions", "from another version"), ("settings", "with other settings")):
        table = stored.get(part)
        for name, value in identity[part].items():
            before = table.get(name) if isinstance(table, dict) else None
            if json.dumps(before) != json.dumps(value):  # The order of a sweep's names counts.
                return f"{words} ({name} was {json.dumps(before):.80}, is {json.dumps(value):.80})"
    if stored.get("model") != identity["model"]:
        return "of a different model: a parameter, a node, its data or its code has changed"
    return ""


def read_json(folder: Path, name: str) -> dict[str, Any]:
    """Read one of a folder's JSON files, and check its format number."""
    try:
        content = json.loads((folder / name).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {folder / name}: {error.strerror}") from None
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or "format" not in content:
        raise InputError(f"{folder / name} is damaged, or was not written by actorsim")
    if content["format"] != FORMAT:
        raise InputError(
            f"{folder / name} has format {content['format']!r:.20}, and this version of actorsim "
            f"reads format {FORMAT}"
        )
    return content


def read_log(folder: Path) -> tuple[dict[str, list[Chunk]], int]:
    """Return the sound chunks by key, and the length of the log up to its last whole line."""
    chunks: dict[str, list[Chunk]] = defaultdict(list)
    length = 0
    with open(folder / LOG, "rb") as file:
        for line in file:
            if line.endswith(b"\n"):
                length += len(line)
                if entry := chunk_from_line(line):
                    chunks[entry[0]].append(entry[1])
    return chunks, length
