"""Compressed data files, whose size counts once they are unpacked."""

import io
import re
import zipfile
from typing import Any

from actorsim.errors import InputError
from actorsim.scenario.data.cells import RAISE_THE_LIMIT

ZIP = b"PK\x03\x04"


def too_large(megabytes: float) -> InputError:
    return InputError(f"unpacks to more than the limit of {megabytes:g} MB. {RAISE_THE_LIMIT}")


def unpack(content: bytes, megabytes: float) -> bytes:
    """Return what is inside a gzip, bzip2, xz or zip file. Anything else stays as it is."""
    unpacked = bytearray()
    try:
        if (file := _open(content)) is None:
            return content
        with file:
            while len(unpacked) <= megabytes * 1e6 and (block := file.read(1 << 18)):
                unpacked += block
    except MemoryError:
        raise
    except Exception as error:  # Each format has exceptions of its own.
        raise InputError(f"is compressed, but damaged or cut short ({str(error)[:100]})") from None
    if len(unpacked) > megabytes * 1e6:
        raise too_large(megabytes)
    return bytes(unpacked)


def _open(content: bytes) -> Any:
    if content.startswith(b"\x1f\x8b"):
        import gzip

        return gzip.open(io.BytesIO(content))
    if re.match(rb"BZh[1-9]1AY", content):
        import bz2

        return bz2.open(io.BytesIO(content))
    if content.startswith(b"\xfd7zXZ\0"):
        import lzma

        return lzma.open(io.BytesIO(content))
    if content.startswith(ZIP) and zipfile.is_zipfile(io.BytesIO(content)):
        archive = zipfile.ZipFile(io.BytesIO(content))
        names = [n for n in archive.namelist() if not (n.endswith("/") or n.startswith("__MACOSX"))]
        if len(names) == 1:  # A workbook is a zip file of many parts.
            return archive.open(names[0])
    return None
