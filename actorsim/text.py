"""Turning numbers and users' words into text that stays text."""

import math
import re
import shlex
import sys
import unicodedata
from collections.abc import Sequence


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would otherwise obey."""
    if text.isprintable():
        return text
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char) in ("Cc", "Cf", "Cs", "Zl", "Zp") else char
        for char in text
    )


def quoted(value: object, limit: int = 60) -> str:
    """Quote a user's text, shortened so that it can't flood the message."""
    text = str(value)
    return f'"{printable(text if len(text) <= limit else text[: limit - 3] + "...")}"'


def command_line(words: Sequence[str]) -> str:
    """Join words as this system's shell would have them typed."""
    if sys.platform != "win32":
        return shlex.join(words)
    # cmd knows no single quotes, and PowerShell takes a bare comma or @ for its own.
    return " ".join(
        word
        if re.fullmatch(r"[\w=:./\\+-]+", word)
        else '"' + re.sub(r'(\\*)("|$)', lambda m: 2 * m[1] + 2 * m[2], word) + '"'
        for word in words
    )


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    risky = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if risky else text


def format_time(time: float) -> str:
    """Write a time with all its meaningful digits and no trailing zeros."""
    return f"{time:.15g}"


def format_number(value: float | None, digits: int = 4) -> str:
    """Round to `digits` significant digits, but keep every digit before the point."""
    if value is None or math.isnan(value):
        return "-"
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e15 else f"{value:.{digits}g}"


def format_percent(share: float) -> str:
    """Write a share that was chosen, such as a confidence, with all its digits."""
    return f"{share * 100:.12g}%"


def some(names: Sequence[str], most: int = 5) -> str:
    """List the first few, and count the rest."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def width(text: str) -> int:
    """Count the columns that `text` takes on a terminal."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in "WF")
        for char in text
    )


def align(rows: Sequence[Sequence[str]], sides: str = "") -> str:
    """Lay rows out in columns; `sides` has "<" or ">" for each column, "<" by default."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(width, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        padded = []
        for index, cell in enumerate(row):
            gap = " " * (widths[index] - width(cell))
            padded.append(gap + cell if sides[index : index + 1] == ">" else cell + gap)
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)
