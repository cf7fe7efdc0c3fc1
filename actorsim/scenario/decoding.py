"""Reading a user's file, of bounded size and in whatever encoding it was saved."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from actorsim.errors import InputError, suggest

# UTF-32's little-endian mark begins with UTF-16's, so it has to be tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp932", "gb18030", "cp949", "cp950", "cp874", "cp850", "mac-roman"),
)
# Python counts these as text encodings, but no editor saves in them and some take quadratic time.
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")
_SAMPLE = 200_000

file_guard: ContextVar[Callable[[Path], None] | None] = ContextVar("file_guard", default=None)
"""Is told each file that a scenario names, before it is read, and may refuse it by raising."""


class Decoded(NamedTuple):
    text: str
    guessed: str | None
    """The code page, where nothing in the file said which it is."""


def locate(folder: Path, name: str) -> Path:
    """Find a file that a scenario names, also if it was named on another operating system."""
    path = _spelling_that_exists(folder, name)
    if guard := file_guard.get():
        guard(path)
    return path


def _spelling_that_exists(folder: Path, name: str) -> Path:
    try:
        for spelling in (name, name.replace("\\", "/"), unicodedata.normalize("NFD", name)):
            if (folder / spelling).exists():
                return folder / spelling
    except OSError:
        pass  # Reading the file reports why.
    return folder / name


def read_bytes(path: Path, megabytes: float, advice: str, *, pipes: bool = False) -> bytes:
    """Read a whole file, or refuse it with `advice` if it is larger than `megabytes`."""
    limit = int(megabytes * 1e6)
    try:
        if path.is_dir():
            raise InputError("is a folder, not a file")
        if not pipes and path.exists() and not path.is_file():
            raise InputError("is a device or a pipe, not a file")
        content = bytearray()
        with open(path, "rb") as file:
            too_large = path.stat().st_size > limit
            while not too_large and (block := file.read(1 << 20)):
                content += block
                too_large = len(content) > limit
    except FileNotFoundError:
        raise InputError(f"there is no such file. {_similar_file(path)}".strip()) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("is not a possible file name") from None
    if too_large:
        raise InputError(f"is larger than the limit of {megabytes:g} MB. {advice}")
    return bytes(content)


def _similar_file(path: Path) -> str:
    try:
        names = sorted(other.name for other in path.parent.iterdir())
    except OSError:
        return ""
    advice = suggest(path.name, names)
    return advice if advice.startswith("Did") else ""


def decode(content: bytes, encoding: str | None = None, *, expect: str = "") -> Decoded:
    """Turn a file into text. `expect` is a word in it, which can tell code pages apart."""
    encoding = _marked(content) or encoding or _unmarked_utf16(content)
    guessed = None
    if encoding is None:
        try:
            content.decode("utf-8")
        except UnicodeDecodeError:
            guessed = None if _mostly_utf8(content) else _code_page(content, expect)
    encoding = encoding or guessed or "utf-8"
    try:
        if codecs.lookup(encoding).name in _NOT_FOR_FILES:
            raise LookupError
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(f"line {line} is not valid {encoding}. Save the file as UTF-8.") from None
    except (LookupError, ValueError):
        advice = suggest(encoding, ("utf-8", "utf-16", *CODE_PAGES))
        raise InputError(f'there is no encoding "{encoding}". {advice}') from None
    if "\0" in text:
        raise InputError("is not a text file")
    # Files joined end to end keep their marks, and DOS programs close a file with Ctrl-Z.
    return Decoded(text.replace("\ufeff", "").removesuffix("\x1a"), guessed)


def _marked(content: bytes) -> str | None:
    return next((name for mark, name in _MARKS if content.startswith(mark)), None)


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _mostly_utf8(content: bytes) -> bool:
    # One damaged byte is worth reporting. As a code page, every accent would come out wrong.
    text = content[:_SAMPLE].decode("utf-8", "replace")
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    return foreign > 2 * text.count("\ufffd")


def _code_page(content: bytes, expect: str) -> str:
    head = content[:_SAMPLE]
    if b"\0" in head:
        raise InputError("is not a text file")
    if not expect.isascii():
        for page in CODE_PAGES:
            if expect.casefold() in head.decode(page, "replace").casefold():
                return page
    # A detector has little to go on in a few accents, and mostly takes them for another language.
    # Other scripts show as whole words of high bytes.
    words = re.findall(rb"[\x80-\xff]{3}[^\r\n]{0,200}", head)
    if words:
        import charset_normalizer

        best = charset_normalizer.from_bytes(head, cp_isolation=list(CODE_PAGES[:-2])).best()
        if best is not None:
            return best.encoding
    # These five bytes mean nothing in the Western code page.
    return "cp850" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"
