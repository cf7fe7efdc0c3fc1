"""Chunks as lines of text: exact to the bit, checked, and safe to read, which a pickle is not."""

import base64
import json
import zlib
from typing import Any

import numpy as np

from actorsim.experiment.results.columns import Array, Chunk, Course, Extras

FORMAT = 1


def line_of_chunk(key: str, chunk: Chunk) -> bytes:
    """Return a CRC-32 in hexadecimal, a space, and the JSON that it is of."""
    entry = {
        "lane": key,
        "first": chunk.first,
        "fingerprints": chunk.fingerprints,
        "metrics": chunk.debuts,
        "counts": sorted(chunk.counts),
        "columns": chunk.values.shape[1],
        "extras": {
            number: {
                "warnings": extras.warnings,
                "trend": plain_course(extras.trend),
                "series": plain_course(extras.series),
                "histograms": extras.histograms,
                "samples": {name: list(map(_text, each)) for name, each in extras.samples.items()},
            }
            for number, extras in chunk.extras.items()
        },
    }
    # The values are most of the line, and need no escaping, so they are kept from the encoder.
    head = json.dumps(entry, separators=(",", ":")).encode()
    body = b'%s,"values":"%s"}' % (
        head[:-1],
        base64.b64encode(chunk.values.astype("<f8", order="C").data),
    )
    return b"%08x %s\n" % (zlib.crc32(body), body)


def chunk_from_line(line: bytes) -> tuple[str, Chunk] | None:
    """Return the key and the chunk of a line, or None if it is damaged."""
    body = line[9:].rstrip()
    if line[:8] != b"%08x" % zlib.crc32(body):
        return None
    try:
        entry = json.loads(body)
        extras = {
            int(number): Extras(
                tuple(table["warnings"]),
                course_from(table["trend"]),
                course_from(table["series"]),
                {
                    name: [(value, count) for value, count in rows]
                    for name, rows in table["histograms"].items()
                },
                {
                    name: [_numbers(text).reshape(-1, 2) for text in texts]
                    for name, texts in table.get("samples", {}).items()
                },
            )
            for number, table in entry["extras"].items()
        }
        values = _numbers(entry["values"]).reshape(len(entry["metrics"]), entry["columns"])
        counts = frozenset(entry["counts"])
        first = int(entry["first"])
        chunk = Chunk(first, list(entry["fingerprints"]), entry["metrics"], counts, values, extras)
        return str(entry["lane"]), chunk
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        return None


def plain_course(course: Course | None) -> dict[str, Any] | None:
    """Return a course as JSON can hold it."""
    if course is None:
        return None
    levels = {name: _text(values) for name, values in course.levels.items()}
    return {"start": course.start, "end": course.end, "levels": levels}


def course_from(table: dict[str, Any] | None) -> Course | None:
    """Undo `plain_course`."""
    if table is None:
        return None
    levels = {name: _numbers(text) for name, text in table["levels"].items()}
    return Course(float(table["start"]), float(table["end"]), levels)


def _text(values: Array) -> str:
    return base64.b64encode(values.astype("<f8").tobytes()).decode()


def _numbers(text: str) -> Array:
    return np.frombuffer(base64.b64decode(text), "<f8").astype(np.float64)
