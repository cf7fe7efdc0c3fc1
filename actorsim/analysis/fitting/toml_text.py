"""Writing TOML in which names from a log stay text."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from actorsim.analysis.fitting.findings import wrapped
from actorsim.text import printable


def string(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(c if c.isprintable() else f"\\U{ord(c):08X}" for c in escaped) + '"'


def key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else string(text)


def comment(text: str) -> str:
    return wrapped(text, "# ")


def inline_table(entries: Mapping[str, str]) -> str:
    return f"{{ {', '.join(f'{key(name)} = {value}' for name, value in entries.items())} }}"


def array(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"


def commented_rows(rows: Iterable[tuple[str, str]]) -> str:
    """Write a list with an item and its comment on each line."""
    rows = list(rows)
    width = max(len(item) for item, _ in rows) + 1
    lines = (f"    {item + ',':<{width}}  # {printable(note)}\n" for item, note in rows)
    return f"[\n{''.join(lines)}]"


def node_name(text: str) -> str:
    """Spell a name so that a node may have it: without points, brackets and control characters."""
    plain = "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)
    return plain.translate(str.maketrans(".[]", "_()")).strip() or "_"
