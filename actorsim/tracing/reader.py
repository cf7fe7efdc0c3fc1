"""Reading a trace file block by block, so that its size never matters."""

import gzip
import json
import os
import re
import stat
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from typing import NamedTuple

from actorsim.errors import InputError
from actorsim.files import StrPath
from actorsim.text import printable
from actorsim.tracing.events import FORMAT, Event, TraceWarning, fault_in

BLOCK_BYTES = 1 << 18
LONGEST_LINE = 1 << 24


class LineBlock(NamedTuple):
    """Whole lines, not yet parsed, and the number of the first in its file."""

    first_line: int
    data: bytes


def field_pattern(key: str, number: int) -> re.Pattern[bytes]:
    """Find blocks that may hold a field's value; searching is far cheaper than parsing."""
    return re.compile(rb'"%b"\s*:\s*%d\b' % (key.encode(), number))


def ends_before(block: LineBlock, time: float) -> bool:
    """Tell from its last line alone that a block is all earlier than `time`."""
    try:
        return bool(json.loads(block.data.rpartition(b"\n")[2])["time"] < time)
    except (ValueError, RecursionError, LookupError, TypeError):
        return False


class Reader:
    """A trace on disk, plain or gzipped. Each pass over it opens it afresh."""

    def __init__(self, path: StrPath) -> None:
        self.path = path
        self.name = printable(os.fsdecode(path))
        self._warned: set[str] = set()
        with self._open() as file:
            try:
                line = file.readline(LONGEST_LINE)
            except EOFError:
                raise InputError(f"{self.name} is cut off within its first line") from None
        self.header = self._check_header(line)

    def blocks(self) -> Iterator[LineBlock]:
        """Yield what follows the header, and warn if the file ends before the run did."""
        number, rest, last = 2, b"", None
        with self._open() as file:
            file.readline(LONGEST_LINE)
            broken = False
            while not broken:
                data, broken = _read_block(file)
                if not data:
                    break
                whole, newline, rest = (rest + data).rpartition(b"\n")
                if len(rest) > LONGEST_LINE:
                    raise InputError(f"{self.name}, line {number}: too long for a line of a trace")
                if newline:
                    last = LineBlock(number, whole)
                    yield last
                    number += whole.count(b"\n") + 1
        if _is_object(rest):
            last, rest = LineBlock(number, rest), b""
            yield last
            number += 1
        # Only actorsim's own writer is known to close a trace with an "end" line.
        unfinished = "version" in self.header and not _is_end(last)
        if broken or rest.strip() or unfinished:
            self.warn(f"is cut off; read up to its last whole line, line {number - 1}")

    def parse(self, block: LineBlock) -> list[Event]:
        """Turn a block into events, or name the line that is damaged."""
        try:
            # One call for the block takes half the time of a call for each line.
            events: list[Event] = json.loads(b"[%b]" % block.data.replace(b"\n", b","))
            if len(events) == block.data.count(b"\n") + 1 and not any(map(fault_in, events)):
                return events
        except (ValueError, RecursionError):
            pass
        lines = enumerate(block.data.split(b"\n"), block.first_line)
        return [self._parse_line(number, line) for number, line in lines if line.strip()]

    def warn(self, problem: str) -> None:
        """Warn once, however many passes a query makes."""
        if problem not in self._warned:
            self._warned.add(problem)
            warnings.warn(f"{self.name} {problem}", TraceWarning, stacklevel=3)

    def _parse_line(self, number: int, line: bytes) -> Event:
        try:
            event: Event = json.loads(line)
            fault = fault_in(event)
        except (ValueError, RecursionError):
            fault = "it is not JSON"
        if fault:
            raise InputError(f"{self.name}, line {number} is not a line of a trace: {fault}")
        return event

    @contextmanager
    def _open(self) -> Iterator[BufferedIOBase]:
        try:
            if not stat.S_ISREG(os.stat(self.path).st_mode):
                kind = "a folder" if os.path.isdir(self.path) else "a pipe or a device"
                raise InputError(f"cannot read {self.name}: it is {kind}, not a file")
            with open(self.path, "rb") as file:
                if file.peek(2).startswith(b"\x1f\x8b"):
                    with gzip.GzipFile(fileobj=file) as unpacked:
                        yield unpacked
                else:
                    yield file
        except (gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"{self.name} is a damaged gzip file: {error}") from None
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {error.strerror}") from None

    def _check_header(self, line: bytes) -> Event:
        header: Event = json.loads(line) if _is_object(line) else {}
        version = header.get("format")
        reason = ""
        if not line:
            reason = "it is empty"
        elif line.startswith((b"\xff\xfe", b"\xfe\xff")):
            reason = "it has been saved as UTF-16, and a trace is UTF-8"
        elif line.split()[:3] == [b"time", b"id", b"sender"]:
            reason = 'it holds the lines for people that "--trace -" prints'
        elif "points" in header:
            reason = "it holds the results of a run"
        elif type(version) is not int or version < 1 or header.get("event", "header") != "header":
            reason = 'its first line is not a header with "format"'
        elif version > FORMAT:
            raise InputError(
                f"{self.name} is a trace of format {version}, and this version of actorsim "
                f"reads format {FORMAT}. Upgrade actorsim to read it."
            )
        elif not _is_names(header.get("processes", [])):
            reason = 'the "processes" of its header are not a list of names'
        if reason:
            raise InputError(
                f"{self.name} is not a trace: {reason}. "
                'Write one with "actorsim run SCENARIO --trace FILE.jsonl".'
            )
        return header


def _read_block(file: BufferedIOBase) -> tuple[bytes, bool]:
    """Return the next bytes, and whether a gzip stream broke off after them."""
    data = bytearray()
    try:
        # read() would drop what it had unpacked before the break; read1() loses nothing.
        while len(data) < BLOCK_BYTES and (piece := file.read1(BLOCK_BYTES - len(data))):
            data += piece
    except EOFError:
        return bytes(data), True
    return bytes(data), False


def _is_object(line: bytes) -> bool:
    try:
        return isinstance(json.loads(line), dict)
    except (ValueError, RecursionError):
        return False


def _is_end(block: LineBlock | None) -> bool:
    line = block.data.rstrip().rpartition(b"\n")[2] if block else b""
    return _is_object(line) and json.loads(line).get("event") == "end"


def _is_names(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(name, str) for name in value)
