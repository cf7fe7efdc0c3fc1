"""The folder that keeps replications as they finish, so that a run can be resumed."""

import contextlib
import json
import os
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from actorsim.errors import InputError
from actorsim.experiment.results.columns import Chunk
from actorsim.experiment.settings import Settings
from actorsim.experiment.storage.codec import FORMAT, chunk_from_line, line_of_chunk
from actorsim.experiment.storage.identity import identify
from actorsim.experiment.storage.released import released_digest
from actorsim.experiment.workers.worker import versions
from actorsim.files import StrPath, try_lock, write_atomically
from actorsim.stats.questions import HIDDEN

HEADER = "experiment.json"
LOG = "replications.log"
SUMMARY = "summary.json"
ANSWER = "search.json"
"""What a search writes in place of a summary."""

_SAME_NUMBERS = ("0.1.0",)
"""Earlier versions whose replications are those that this one makes."""
_DIGEST = 2
"""The way in which the model is hashed. 0.1.0 wrote no number."""
_LITTER = ("Thumbs.db", "desktop.ini")  # what Windows leaves in a folder that was looked at
_DIFFERENT = "of a different model: a parameter, a node, its data or its code has changed"


@contextlib.contextmanager
def open_folder(
    path: StrPath, settings: Mapping[str, Any], model: object
) -> Iterator["ResultFolder"]:
    """Open the folder of a run. One that holds other settings or another model is refused."""
    with contextlib.closing(ResultFolder(path, settings, model)) as folder:
        try:
            yield folder
        except (KeyboardInterrupt, OSError) as error:
            error.add_note(f"Finished replications are kept in {path}: the same run resumes.")
            raise


class ResultFolder:
    """An open folder. Only one run at a time can have it.

    Where the digest can't prove that the model is the same, what is stored is unconfirmed: it must
    be run again and compared before it is used, and nothing is written until then.
    """

    def __init__(self, folder: StrPath, settings: Mapping[str, Any], model: object) -> None:
        self.folder = Path(folder)
        identity = identify(model)
        self._header = {
            "format": FORMAT,
            "versions": versions(),
            "settings": settings,
            "model": identity.digest,
            "digest": _DIGEST,
        }
        try:
            self._check()
            self.folder.mkdir(parents=True, exist_ok=True)
            self._log = open(self.folder / LOG, "ab", buffering=0)  # noqa: SIM115
        except OSError as error:
            raise InputError(f"cannot keep results in {folder}: {error.strerror}") from None
        try:
            if not try_lock(self._log):
                raise InputError(f"another run is writing to {self.folder}")
            stored = self._check()  # Again, now that no other run can interfere.
            if stored is None:
                self._log.truncate(0)
            self._chunks, self._length = read_log(self.folder)
            proved = identity.complete
            if stored is not None and "digest" not in stored:
                proved = stored.get("model", "") == released_digest(model)
            self._unconfirmed = set() if proved else set(self._chunks)
            self._held_back: list[tuple[str, Chunk]] = []
            self._outdated = stored != self._header
            self._synced = time.monotonic()
            self.confirm(())
        except BaseException:
            self._log.close()
            raise

    def stored(self, key: str) -> list[Chunk]:
        """Return what earlier runs stored under a key."""
        return self._chunks.get(key, [])

    def unconfirmed(self, key: str) -> list[range]:
        """Return the numbers under a key that must be run again and compared."""
        spans: list[range] = []
        chunks = self._chunks[key] if key in self._unconfirmed else []
        for chunk in sorted(chunks, key=lambda chunk: chunk.first):
            if spans and chunk.first <= spans[-1].stop:
                spans[-1] = range(spans[-1].start, max(spans[-1].stop, chunk.end))
            else:
                spans.append(range(chunk.first, chunk.end))
        return spans

    def compare(self, key: str, again: Chunk | None) -> None:
        """Refuse the folder unless replications gave what is stored. None means a failure."""
        if again is None or not all(_agree(chunk, again) for chunk in self._chunks[key]):
            raise self._refusal(_DIFFERENT)

    def confirm(self, keys: Iterable[str]) -> None:
        """Note that all under these keys has been compared."""
        self._unconfirmed.difference_update(keys)
        if not self._unconfirmed:
            self._log.truncate(self._length)  # a line that was cut short
            if self._outdated:
                self._write(HEADER, self._header)
            for key, chunk in self._held_back:
                self.add(key, chunk)

    def add(self, key: str, chunk: Chunk) -> None:
        """Append replications."""
        if self._unconfirmed:
            self._held_back.append((key, chunk))
            return
        rest = memoryview(line_of_chunk(key, chunk))
        with self._naming(LOG):
            while rest:
                rest = rest[self._log.write(rest) :]
            if time.monotonic() > self._synced + 5:
                os.fsync(self._log.fileno())
                self._synced = time.monotonic()

    def finish(self, summary: dict[str, Any]) -> None:
        """Mark the run as complete, with all that the replications do not tell."""
        if self._unconfirmed:  # This run never came to them.
            raise self._refusal(_DIFFERENT)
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

    def _refusal(self, difference: str) -> InputError:
        return InputError(
            f"{self.folder} holds results {difference}. Choose another folder, or delete it."
        )

    def _check(self) -> dict[str, Any] | None:
        """Refuse a folder that holds something else, and return its header if it has one."""
        if not (self.folder / HEADER).exists():
            names = os.listdir(self.folder) if self.folder.exists() else []
            others = [x for x in names if x not in (LOG, *_LITTER) and not x.startswith(".")]
            if others or (LOG in names and (self.folder / LOG).stat().st_size):
                raise InputError(
                    f"{self.folder} holds other files. Results need a new or empty folder."
                )
            return None
        stored = read_json(self.folder, HEADER)
        if difference := _difference(stored, self._header):
            raise self._refusal(difference)
        return stored


def _difference(stored: dict[str, Any], header: dict[str, Any]) -> str:
    parts = {
        "versions": ("from another version", {"scipy": header["versions"].get("scipy")}),
        "settings": ("with other settings", Settings().plain()),
    }
    for part, (words, unwritten) in parts.items():
        # An earlier version did not write what it did not know of.
        table = {**unwritten, **stored[part]} if isinstance(stored.get(part), dict) else {}
        for name, value in header[part].items():
            before = table.get(name)
            if name == "actorsim" and before in _SAME_NUMBERS:
                continue
            if json.dumps(before) != json.dumps(value):  # The order of a sweep's names counts.
                return f"{words} ({name} was {json.dumps(before):.80}, is {json.dumps(value):.80})"
    return _DIFFERENT if "digest" in stored and stored.get("model") != header["model"] else ""


def _agree(stored: Chunk, again: Chunk) -> bool:
    """Tell whether the replications that both have are the same, apart from rounding."""
    first, end = max(stored.first, again.first), min(stored.end, again.end)
    if first >= end:
        return True
    stored, again = stored.part(first, end), again.part(first, end)
    if list(stored.fingerprints) != list(again.fingerprints):
        return False
    if stored.values.shape[1] != again.values.shape[1]:
        return False
    # A part of a chunk also has the names that only earlier replications brought.
    ours, theirs = (dict(zip(x.debuts, x.values, strict=True)) for x in (again, stored))
    for name in ours.keys() ^ theirs.keys():
        row = ours[name] if name in ours else theirs[name]
        if name.endswith(HIDDEN):  # An earlier release did not keep them.
            continue
        if (np.nan_to_num(row) != name.endswith(".share[0]")).any() and not np.isnan(row).all():
            return False
    return all(
        np.allclose(ours[name], theirs[name], rtol=1e-9, atol=1e-12, equal_nan=True)
        for name in ours.keys() & theirs.keys()
    )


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
