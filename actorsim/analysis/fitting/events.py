"""Logs with a row for each event, as in process mining: XES files, and pairing into visits."""

import re
from collections import defaultdict, deque
from collections.abc import Callable
from xml.parsers import expat

import numpy as np

from actorsim.analysis.fitting.sample import Floats, Ints
from actorsim.errors import InputError
from actorsim.scenario.data.cells import Cell, Key, Table, fold, tidy

_MOST_KEYS = 60
ARRIVES, STARTS, ENDS, GIVES_UP = range(4)
TRANSITIONS = {
    fold(word): stage
    for stage, words in enumerate(
        (
            "schedule scheduled enable enabled arrive arrived",
            "start started",
            "complete completed end finished",
            "withdraw ate_abort pi_abort",
        )
    )
    for word in words.split()
}


def is_xes(content: bytes) -> bool:
    head = content[:4000].replace(b"\0", b"")
    return bool(
        re.match(rb"[\xef\xbb\xbf\xff\xfe]*\s*<", head) and re.search(rb"<(\w+:)?log\b", head)
    )


def read_xes(content: bytes, pulse: Callable[[float], object]) -> Table:
    """Return a row for each event. The attributes of its trace are named case:KEY."""
    table = Table([], {}, None, [])
    parser = expat.ParserCreate()
    open_elements: list[str] = []
    case: dict[str, str] = {}
    events: list[tuple[int, dict[str, str]]] = []
    words: dict[str, Cell] = {}

    def began(tag: str, attributes: dict[str, str]) -> None:
        tag, parent = tag.rpartition(":")[2], open_elements[-1] if open_elements else ""
        open_elements.append(tag)
        if tag == "event":
            events.append((parser.CurrentLineNumber, {}))
        elif parent == "event":
            events[-1][1][attributes.get("key", "")] = attributes.get("value", "")
        elif parent == "trace":
            case[f"case:{attributes.get('key')}"] = attributes.get("value", "")

    def ended(_tag: str) -> None:
        if open_elements.pop() not in ("trace", "log"):
            return
        case.setdefault("case:concept:name", f"trace {len(table.rows)}")
        for line, event in events:
            event |= case
            for name in [name for name in event if name not in table.columns]:
                if len(table.columns) < _MOST_KEYS:
                    table.columns[name] = [""] * len(table.rows)
            for key, column in table.columns.items():
                text = event.get(str(key), "")
                column.append(text if len(text) > 18 else words.setdefault(text, text))
            table.rows.append(line)
        events.clear()
        case.clear()

    def declared(*_details: object) -> None:
        raise InputError("declares XML entities, which could unpack to any size")

    parser.StartElementHandler, parser.EndElementHandler = began, ended
    parser.EntityDeclHandler = parser.AttlistDeclHandler = declared
    try:
        for start in range(0, len(content), 1 << 22):
            parser.Parse(content[start : start + (1 << 22)])
            pulse(start / len(content))
        parser.Parse(b"", True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise (
            error if isinstance(error, InputError) else InputError(f"is not valid XES: {error}")
        ) from None
    if not table.rows:
        raise InputError("has no events")
    return table


def select(table: Table, names: list[Key]) -> Table:
    headers = list(table.columns)
    folded = {fold(str(header)): header for header in headers}
    columns = {}
    for name in names:
        header = headers[name - 1] if isinstance(name, int) else folded[fold(name)]
        columns[name] = [tidy(cell) for cell in table.columns[name if name in headers else header]]
    return Table(table.rows, columns, None, [])


def pair_events(customer: Ints, node: Ints, stage: Ints, time: Floats) -> Ints:
    """Return for each visit the events of its arrival, start and end. -1 stands for none."""
    visits: list[list[int]] = []
    unfinished: dict[tuple[int, int], deque[list[int]]] = defaultdict(deque)
    order = np.lexsort((time, customer))
    order = order[stage[order] >= 0]
    keys = zip(customer[order].tolist(), node[order].tolist(), strict=True)
    for event, key, step in zip(order.tolist(), keys, stage[order].tolist(), strict=True):
        slot, earlier = min(step, ENDS), unfinished[key]
        visit = next((each for each in earlier if slot and each[slot] < 0), None)
        if visit is None:
            visits.append(visit := [-1, -1, -1])
            earlier.append(visit)
        visit[slot] = event
        if slot == ENDS:
            earlier.remove(visit)
            if not earlier:
                del unfinished[key]
    return np.array(visits, dtype=np.int64).reshape(-1, 3)
