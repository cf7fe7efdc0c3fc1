"""From the bytes of a scenario file to its checked top-level tables."""

import datetime
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

import attrs

from actorsim.errors import InputError, suggest
from actorsim.model.expressions.syntax import DECIMAL_COMMA_HINT
from actorsim.scenario.decoding import decode, read_bytes
from actorsim.scenario.messages import quoted, warn

MAX_MEGABYTES = 4
MAX_NESTING = 32

_KEYS: dict[str, tuple[type, str]] = {
    "title": (str, "text in quotes"),
    "time_unit": (str, 'text in quotes, such as "minutes"'),
    "imports": (list, 'a list, such as ["machines.py"]'),
    "include": (list, 'a list, such as ["wards.toml"]'),
    "parameters": (dict, "a table: [parameters]"),
    "run": (dict, "a table: [run]"),
    "limits": (dict, "a table: [limits]"),
    "measures": (dict, "a table: [measures]"),
    "optimise": (dict, "a table: [optimise]"),
    "templates": (dict, "tables such as [templates.Ward], in single brackets"),
    "nodes": (dict, "tables such as [nodes.door], in single brackets"),
}
# tomllib needs quadratic time and memory for a key of many parts.
_LONG_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{MAX_NESTING}}}"""
)
_SKIPPED = (
    r'''"""(?:[^\\]|\\.)*?(?:"{3,5}|\\?\Z)|\'\'\'.*?(?:'{3,5}|\Z)'''
    r"""|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|#[^\n]*+"""
)
_BARE_WORD = re.compile(rf"{_SKIPPED}|(?P<word>[\w-]++)|(?P<space>[^\S \t\n])", re.DOTALL)
_AFTER_KEY = re.compile(r"\s*+[.=\]]")
_COMMA_DECIMALS = re.compile(r"[\[(] ?\d++(?:,\d++)?+(?:, \d++(?:,\d++)?+)++ ?[\])]")


@attrs.frozen
class Document:
    """A scenario as written: nothing in it is evaluated yet."""

    text: str
    title: str = ""
    time_unit: str | None = None
    imports: list[str] = attrs.Factory(list)
    parameters: dict[str, Any] = attrs.Factory(dict)
    run: dict[str, Any] = attrs.Factory(dict)
    limits: dict[str, Any] = attrs.Factory(dict)
    nodes: dict[str, dict[str, Any]] = attrs.Factory(dict)
    include: list[str] = attrs.Factory(list)
    templates: dict[str, Any] = attrs.Factory(dict)
    measures: dict[str, Any] = attrs.Factory(dict)
    optimise: dict[str, Any] = attrs.Factory(dict)


def read_document(path: Path, *, needs_nodes: bool = True) -> Document:
    advice = "Put long lists in a data file and read them with column(...)."
    text, guessed = decode(read_bytes(path, MAX_MEGABYTES, advice, pipes=True))
    text = unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", text))
    document = parse_document(text, needs_nodes=needs_nodes)
    if guessed:
        warn(f"{path} is not UTF-8 and was read as {guessed}. If names look wrong, save as UTF-8.")
    for match in _COMMA_DECIMALS.finditer(re.sub(r"#.*", "", text)):
        if re.search(r"\d,\d", match[0]):
            count = match[0].count(",") + 1
            warn(f"{path}: {quoted(match[0])} is read as {count} numbers. {DECIMAL_COMMA_HINT}")
            break
    return document


def parse_document(text: str, *, needs_nodes: bool = True) -> Document:
    tables: dict[str, Any] = {}
    for written, value in parse_toml(text).items():
        key = written.casefold().replace("optimize", "optimise")
        if key not in _KEYS:
            raise InputError(f"has no setting {quoted(written)}. {_where_it_belongs(key, value)}")
        if key in tables:
            raise InputError(f"has {key} twice, in different letter case")
        if key in ("imports", "include") and isinstance(value, str):
            value = [value]
        if not isinstance(value, _KEYS[key][0]):
            raise InputError(f"{key} must be {_KEYS[key][1]}")
        tables[key] = value
    for key in ("imports", "include"):
        if not all(isinstance(entry, str) for entry in tables.get(key, ())):
            raise InputError(f"{key} must be {_KEYS[key][1]}")
    if needs_nodes and not tables.get("nodes"):
        raise InputError('has no nodes. Add a table such as [nodes.door] with type = "Generator".')
    for name, node in tables.get("nodes", {}).items():
        if not isinstance(node, dict):
            raise InputError(f"[nodes] {quoted(name)} must be a table: [nodes.NAME]")
    for table in ("parameters", "run"):
        for key in ("time_unit", "imports"):
            if key in tables.get(table, ()):
                raise InputError(f"[{table}] {key} belongs at the top, before the first table")
    return Document(text, **tables)


def _where_it_belongs(key: str, value: object) -> str:
    if isinstance(value, dict) and "type" in value:
        return f"For a node, write [nodes.{key[:60]}]."
    if key in ("until", "warmup", "drain", "replications", "seed"):
        return "It belongs under [run]."
    return suggest(key, _KEYS)


def parse_toml(text: str) -> dict[str, Any]:
    """Read TOML, in which keys may also have accents without being quoted."""
    if _LONG_KEY.search(text):
        raise InputError(f"has a key of more than {MAX_NESTING} parts")
    try:
        tables = tomllib.loads(text if text.isascii() else _BARE_WORD.sub(_quote_key, text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text)) from None
    except RecursionError:
        raise InputError(f"is nested more than {MAX_NESTING} levels deep") from None
    except ValueError:
        raise InputError("has a number that is too large") from None
    check_value(tables, "")
    return tables


def _quote_key(match: re.Match[str]) -> str:
    if match["space"]:  # A no-break space, pasted from a web page.
        return " "
    word = match["word"]
    if word and not word.isascii() and _AFTER_KEY.match(match.string, match.end()):
        return f'"{word}"'
    return match[0]


def _explain(message: str, text: str) -> str:
    reason, _, place = message.rpartition(" (at ")
    found = re.match(r"line (\d+)", place)
    if not found:
        return f"is not valid TOML: {reason[:200]} at the end of the file"
    line = text.split("\n")[int(found[1]) - 1].strip()
    hint = ""
    if re.search("[“”„‘’]", line):  # noqa: RUF001
        hint = ' Use straight quotes: ".'
    elif re.search(r"=\s*-?\d+,\d", line[:200]):
        hint = f" {DECIMAL_COMMA_HINT}"
    elif "overwrite" in reason or "twice" in reason:
        hint = " It is given twice."
    elif "\\" in line:
        hint = " Write a path with / instead of \\."
    elif re.search(r"=\s*(True|False|TRUE|FALSE)\b", line[:200]):
        hint = " Write true and false in small letters."
    elif re.search(r"=\s*-?\.\d", line[:200]):
        hint = " Write a digit before the point: 0.5."
    elif re.search(r'=\s*"[^"]*\("', line[:200]):
        hint = " Inside double quotes use single ones: \"column('log.csv', 'service')\"."
    elif re.search(r"""=\s*[^\s"'\[{]""", line[:200]):
        hint = " Text and expressions go in quotes."
    return f"line {found[1]} is not valid TOML: {reason[:200]} in {quoted(line, 100)}.{hint}"


def check_value(value: object, place: str, depth: int = 0) -> None:
    """Refuse what TOML allows and no setting can use."""
    if depth > MAX_NESTING:
        raise InputError(f"{place} is nested more than {MAX_NESTING} levels deep")
    if isinstance(value, dict):
        for key, item in value.items():
            check_value(item, f"{place}.{key[:60]}".lstrip("."), depth + 1)
    elif isinstance(value, list):
        for item in value:
            check_value(item, place, depth + 1)
    elif isinstance(value, int) and abs(value) >= 2**128:
        raise InputError(f"{place} is too large")
    elif isinstance(value, datetime.date | datetime.time):
        raise InputError(
            f"{place} is a date or a time of day. Give a number of time units, "
            'or a time of day in quotes: "08:00".'
        )
