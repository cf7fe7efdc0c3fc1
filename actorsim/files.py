"""Writing result files so that a crash never leaves half of one, on any system."""

import contextlib
import os
import stat
import sys
import threading
import time
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, TextIO

from actorsim.errors import InputError

StrPath = str | os.PathLike[str]

_FAR_BYTE = 2**40


def check_writable(path: StrPath) -> None:
    """Refuse a path that can't be written, so that no run is wasted on it."""
    target = Path(path)
    try:
        if target.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if is_stream(target):
            return
        if len(target.name) > 255:  # Windows takes such a file for one that is not there yet.
            raise InputError(f"cannot write {path}: its name is too long")
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: the folder {target.parent} does not exist")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        if target.exists() and sys.platform == "win32":
            target.open("ab").close()  # fails while a spreadsheet has it open
        draft = _draft_of(target.resolve())
        draft.touch()
        draft.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


@contextlib.contextmanager
def write_atomically(path: StrPath) -> Iterator[TextIO]:
    """Open a UTF-8 file that replaces `path` only once the block has ended without an error.

    The new file has the permissions of the old. A pipe, a device or stdout is written in place.
    """
    text: dict[str, Any] = {"encoding": "utf-8", "errors": "backslashreplace", "newline": ""}
    if is_stream(path):
        with open(in_place(path), "w", **text) as stream:
            yield stream
        return
    target = Path(path).resolve()
    draft = _draft_of(target)
    try:
        with open(_create_like(target, draft), "w", **text) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def is_stream(path: StrPath) -> bool:
    """Tell whether a path is a pipe, a device or an open descriptor, which must not be replaced."""
    if _descriptor(path) is not None:
        return True
    if sys.platform == "win32" and os.path.abspath(path).startswith("\\\\.\\"):  # NUL, CON, pipes
        return True
    return os.path.exists(path) and not os.path.isfile(path)


def in_place(path: StrPath) -> StrPath | int:
    """Return what to give to `open`, so that /dev/stdout goes on where the shell left it.

    Opened by its name, a file behind it would be emptied, even after `>>`.
    """
    descriptor = _descriptor(path)
    if descriptor is None:
        return path
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError, OSError, ValueError):
            stream.flush()
    return os.dup(descriptor)


def file_key(path: StrPath) -> object:
    """Return what is equal for two names of one file, whether or not it exists yet."""
    real = os.path.realpath(path)
    with contextlib.suppress(OSError):
        status = os.stat(real)
        if status.st_ino:
            return status.st_dev, status.st_ino
    # Windows and macOS usually ignore letter case, and macOS the way in which accents are composed.
    blind = sys.platform in ("win32", "darwin")
    return unicodedata.normalize("NFC", real).casefold() if blind else real


def try_lock(file: IO[bytes]) -> bool:
    """Lock an open file until it is closed or this process ends. False if another has it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            # A lock there keeps readers out too, so it is on a byte that the file never reaches.
            os.lseek(file.fileno(), _FAR_BYTE, os.SEEK_SET)
            try:
                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            finally:
                os.lseek(file.fileno(), 0, os.SEEK_END)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # Some network file systems have no locks.
    return True


def _descriptor(path: StrPath) -> int | None:
    """Return the descriptor of this process that a path stands for, if it does."""
    name = os.path.abspath(path)
    folders = {"/dev/fd", os.path.realpath("/proc/self/fd")}
    for _ in range(8):  # /dev/stdout is a link to one of them, and there may be links to that.
        folder, last = os.path.split(name)
        if last.isdecimal() and os.path.realpath(folder) in folders:
            return int(last)
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    # As in `--csv all.log >> all.log`.
    for descriptor in (1, 2):
        with contextlib.suppress(OSError):
            status = os.fstat(descriptor)
            if stat.S_ISREG(status.st_mode) and os.path.samestat(status, os.stat(path)):
                return descriptor
    return None


def _draft_of(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{os.getpid()}.{threading.get_native_id()}.part")


def _create_like(target: Path, draft: Path) -> int:
    """Create the draft, which at no time is open to more people than the file that it replaces."""
    draft.unlink(missing_ok=True)
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    if sys.platform == "win32" or not target.exists():
        return os.open(draft, flags, 0o666)
    old, descriptor = target.stat(), os.open(draft, flags, 0o600)
    mode = stat.S_IMODE(old.st_mode) & 0o777
    with contextlib.suppress(OSError):  # Only root may give a file away.
        os.fchown(descriptor, old.st_uid, -1)
    try:
        os.fchown(descriptor, -1, old.st_gid)
    except OSError:
        mode &= ~0o070 | (mode & 0o007) << 3  # Another group gets no more than everyone.
    with contextlib.suppress(OSError):  # Some file systems have no modes.
        os.fchmod(descriptor, mode)
    return descriptor


def _replace(draft: Path, target: Path) -> None:
    # On Windows a virus scanner or an indexer may hold either file for a moment.
    pauses = (0.05, 0.2, 1.0) if sys.platform == "win32" else ()
    for pause in pauses:
        try:
            os.replace(draft, target)
            return
        except PermissionError:
            time.sleep(pause)
    os.replace(draft, target)
