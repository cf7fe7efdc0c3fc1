"""Finding the line of a scenario that an error message is about."""

import re

_TABLE = re.compile(r"\[(\w+(?:\.[^\]\[]+)?)(?:\[\d+\][^\]]*)?\] (.*)", re.DOTALL)
_HEADER = re.compile(r"\s*\[([^\[\],=]+)\]\s*(#.*)?")
_KEY = re.compile(r"""\s*["']?([^\s"'=.#]+)["']?\s*[=.]""")
_AT_NODE = re.compile(r"t=\S+ ([^\s.\[:]+)")
_QUOTED = re.compile(r'"([^"]+)"')


def line_of(message: str, text: str) -> int | None:
    """Return the number of the line, or None if the message names no place."""
    lines = text.split("\n")
    if found := re.match(r"line (\d+)", message):
        return int(found[1])
    if message.endswith("at the end of the file"):
        return len(text.rstrip().split("\n"))
    table, rest = "", message
    if found := _TABLE.match(message):
        table, rest = found[1], found[2]
    elif found := _AT_NODE.match(message):
        table, rest = f"nodes.{found[1]}", ""
    places = _places(lines)
    # A part of a composite is reported under a longer name than its table has.
    while table and not any(place[: len(table) + 1] in (table, f"{table}.") for place in places):
        table = table.rpartition(".")[0]
    keys = [*re.findall(r"^\w+", rest), *_QUOTED.findall(rest)[:1]]
    if " no type " in rest:
        keys.insert(0, "type")
    candidates = [*(f"{table}.{key}".lstrip(".") for key in keys), table]
    return next((places[each] for each in candidates if each in places), None)


def _places(lines: list[str]) -> dict[str, int]:
    """Return the first line of each table and each key, by its dotted name."""
    places: dict[str, int] = {}
    table = ""
    for number, line in enumerate(lines, 1):
        if found := _HEADER.fullmatch(line):
            table = ".".join(part.strip().strip("\"'") for part in found[1].split("."))
            places.setdefault(table, number)
        elif found := _KEY.match(line):
            places.setdefault(f"{table}.{found[1]}".lstrip("."), number)
    return places
