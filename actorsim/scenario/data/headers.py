"""Finding where a table begins and how its cells are parted: by its header, or without one."""

import functools
import re
from collections import Counter
from collections.abc import Mapping, Sequence

import attrs

from actorsim.errors import InputError, suggest
from actorsim.scenario.data.cells import Key, Row, as_text, fold, is_empty, tidy
from actorsim.scenario.data.durations import read_duration
from actorsim.scenario.data.lines import SPACED
from actorsim.scenario.data.numerals import is_number
from actorsim.scenario.data.timestamps import split_stamp
from actorsim.scenario.messages import quoted

Heads = Mapping[str, list[Row]]
"""The first rows of a file, for each delimiter or sheet."""


@attrs.frozen(slots=False)
class Header:
    source: str
    """The delimiter or the sheet."""
    row: int
    """The row after which the data begin."""
    cells: list[str]
    """The names of the columns, which are empty if the file has none."""

    @property
    def labels(self) -> int:
        """Count the words, of which a header has more than a title or a row of data."""
        return sum(not re.match(r"[-+]?\d|$", cell) for cell in self.cells)

    def matches(self, name: Key) -> list[int]:
        if isinstance(name, int):
            return [name - 1] if name <= len(self.cells) else []
        alike = self._places.get(fold(name), [])
        return [index for index in alike if self.cells[index] == name] or alike

    @functools.cached_property
    def _places(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for index, cell in enumerate(self.cells):
            if cell:
                places.setdefault(fold(cell), []).append(index)
        return places


def candidates(heads: Heads) -> list[Header]:
    """Return every row that may be the header."""
    found = []
    for source, head in heads.items():
        # Any sentence splits at its spaces, so such a header has to fit the rows below it.
        width = _usual_width(head[1:]) if source in SPACED else None
        for number, cells in head:
            if width is None or len(cells) == width > 1:
                found.append(Header(source, number, [as_text(tidy(cell)) for cell in cells]))
    return found


def by_names(heads: Heads, names: Sequence[Key]) -> list[Header]:
    """Return every row that has all the names, the likeliest header first."""
    rows = candidates(heads)
    found = [row for row in rows if all(map(row.matches, names))]
    if found:
        return sorted(found, key=lambda row: (row.source in SPACED, -row.labels))
    if not any(any(row.cells) for row in rows):
        raise InputError("is empty")
    nearest = max(rows, key=lambda row: (sum(bool(row.matches(n)) for n in names), row.labels))
    name = next(name for name in names if not nearest.matches(name))
    if isinstance(name, int):
        raise InputError(f"has no column {name}, only {len(nearest.cells)}")
    advice = (
        "The file needs a header: a row that names the columns. Or choose the column by its "
        "place, such as 1."
    )
    if nearest.labels:
        advice = suggest(name, [cell[:60] for cell in nearest.cells if cell])
    raise InputError(f"has no column {quoted(name)}. {advice}")


def by_places(heads: Heads, places: Sequence[int], decimal: str | None) -> list[Header]:
    """Return the readings of a file whose columns are chosen by place, the likeliest first."""
    readings = []
    for source, head in heads.items():
        rows = [(number, [as_text(tidy(cell)) for cell in cells]) for number, cells in head]
        rows = [(number, cells) for number, cells in rows if any(cells)]
        first = next((i for i, (_, cells) in enumerate(rows) if _has_data(cells, places)), None)
        if first is not None:
            data = rows[first:]
            width = _usual_width(data)
            above = rows[first - 1][1] if first else []
            names = above if len(above) == width else [""] * width
            misfits = sum(len(cells) != width or not _all_values(cells) for _, cells in data)
            readings.append((misfits, Header(source, data[0][0] - 1, names), data))
    if not readings:
        filled = any(cell != "" for head in heads.values() for _, cells in head for cell in cells)
        raise InputError(f"has no numbers or times in column {places[0]}" if filled else "is empty")
    readings.sort(key=lambda reading: reading[0])
    best = [reading for reading in readings if reading[0] == readings[0][0]]
    whole = next((reading for reading in best if len(reading[1].cells) == 1), None)
    parted = next((reading for reading in best if len(reading[1].cells) > 1), None)
    chosen = parted or readings[0]
    if whole and parted and parted[1].source in (",", *SPACED):
        texts = [cells[0] for _, cells in whole[2]]
        if readings[0][0] == 0 and all(map(is_number, texts)) and not any(parted[1].cells):
            if not (decimal and parted[1].source == ","):
                one, two = ("decimal=','", "','") if "," in texts[0] else ("delimiter=';'", "' '")
                raise InputError(
                    f"row {whole[2][0][0]}: {quoted(texts[0])} is one number with {one}, and "
                    f"several with delimiter={two}. Add one of these options."
                )
            chosen = whole if decimal == "," else parted
        elif _is_value(texts[0]) and not any(parted[1].cells):
            chosen = whole
    return [chosen[1], *(header for _, header, _ in readings if header is not chosen[1])]


def _usual_width(rows: Sequence[Row]) -> int:
    widths = Counter(len(cells) for _, cells in rows if cells)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _has_data(cells: list[str], places: Sequence[int]) -> bool:
    if len(cells) < max(places) or cells[0].startswith("#"):
        return False
    # A faulty or missing first value must be reported, and not pass for a header.
    wanted = [cells[place - 1] for place in places]
    if any(re.match(r"[-+−]?[.,]?\d", cell) or _is_value(cell) for cell in wanted):
        return True
    return all(map(is_empty, wanted)) and (any(wanted) or any(map(_is_value, cells)))


def _all_values(cells: list[str]) -> bool:
    return all(_is_value(cell) or not re.search(r"\d[\s,;|]|[\s,;|]\d", cell) for cell in cells)


def _is_value(text: str) -> bool:
    if not 0 < len(text) <= 100:
        return False
    try:
        return bool(is_number(text) or split_stamp(text) or read_duration(text, "h:m") is not None)
    except InputError:
        return True
