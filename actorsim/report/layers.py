"""Layered layout from left to right, after Sugiyama: columns, their order, then heights."""

from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from itertools import combinations, pairwise
from math import inf
from typing import Literal, NamedTuple

import attrs

Spot = tuple[float, float]

_SWEEPS = 4
_SLIGHT = 1e-3
_LABEL_HEIGHT = 26


class Stretch(NamedTuple):
    """A level part of an arrow. Curves join one to the next."""

    start: float
    end: float
    y: float
    backward: bool = False


@attrs.define(eq=False)
class Item:
    """A rectangle to be placed, or, with no size, a place that an arrow passes."""

    width: float = 0
    height: float = 0
    side: Literal["left", "right", None] = None
    """The border that it must lie on."""
    column: int = 0
    x: float = 0
    """Its left side."""
    y: float = 0
    """Its middle."""
    before: list["_Tie"] = attrs.Factory(list)
    after: list["_Tie"] = attrs.Factory(list)


@attrs.frozen
class _Tie:
    """A neighbour in the next column, and how far below it an item would lie for a level arrow."""

    item: Item
    offset: float
    weight: float


@attrs.define(eq=False)
class Arrow:
    """Leaves the right side of `tail` and enters the left side of `head`."""

    tail: Item
    head: Item
    leaves: float = 0
    """How far below the middle of `tail`."""
    enters: float = 0
    label_width: float = 0
    weight: float = 1
    """How much it matters that it runs level."""
    backward: bool = False
    course: list[Stretch] = attrs.Factory(list)
    label: Spot = (0, 0)


def arrange(items: Sequence[Item], arrows: Sequence[Arrow]) -> tuple[float, float]:
    """Place items and route arrows, and return the width and height that they take."""
    _assign_columns(items, arrows)
    stops = {arrow: _stops(arrow) for arrow in arrows}
    everything = [*items, *(stop for each in stops.values() for stop in each)]
    columns: list[list[Item]] = [[] for _ in range(max(item.column for item in everything) + 1)]
    for item in everything:
        columns[item.column].append(item)
    _untangle(columns)
    _level(columns)
    _straighten(columns, stops)
    top = min(item.y - item.height / 2 for item in everything)
    for item in everything:
        item.y -= top
    spans = _space(columns, arrows)
    for arrow in arrows:
        _route(arrow, stops[arrow], spans)
    width = spans[-1][1] + _turning_room(arrows, len(columns) - 1, tails=True)
    return width, max(item.y + item.height / 2 for item in everything)


def _assign_columns(items: Sequence[Item], arrows: Sequence[Arrow]) -> None:
    """Put items in even columns, which leaves the odd ones for labels."""
    _mark_backward(items, arrows)
    earlier: dict[Item, list[Item]] = {item: [] for item in items}
    later: dict[Item, list[Item]] = {item: [] for item in items}
    for arrow in arrows:
        if not arrow.backward:
            earlier[arrow.head].append(arrow.tail)
            later[arrow.tail].append(arrow.head)
    first = 2 * any(item.side == "left" for item in items)
    order = list(TopologicalSorter(earlier).static_order())
    for item in order:
        start = 0 if item.side == "left" else first
        item.column = max((other.column + 2 for other in earlier[item]), default=start)
    last = max(item.column for item in items if item.side is None)
    for item in items:
        if item.side == "right":
            item.column = last + 2
    for item in reversed(order):
        if item.side is None and len(later[item]) > len(earlier[item]):
            item.column = min(other.column for other in later[item]) - 2


def _mark_backward(items: Sequence[Item], arrows: Sequence[Arrow]) -> None:
    """Break each loop at the arrow that leads back to where a search from the sources has been."""
    leaving: dict[Item, list[Arrow]] = {item: [] for item in items}
    for arrow in arrows:
        leaving[arrow.tail].append(arrow)
    entered = {arrow.head for arrow in arrows if arrow.head is not arrow.tail}
    on_path: dict[Item, bool] = {}

    def visit(item: Item) -> None:
        on_path[item] = True
        for arrow in leaving[item]:
            arrow.backward = on_path.get(arrow.head, False)
            if arrow.head not in on_path:
                visit(arrow.head)
        on_path[item] = False

    for item in sorted(items, key=entered.__contains__):
        if item not in on_path:
            visit(item)


def _stops(arrow: Arrow) -> list[Item]:
    """Give an arrow a place in each column that it passes, from left to right."""
    tail, head = arrow.tail, arrow.head
    if arrow.backward:
        stops = [Item(column=column) for column in range(head.column, tail.column + 1)]
        # It has no end to pull it into place, so it follows the neighbours of its ends.
        stops[0].before += [attrs.evolve(tie, weight=_SLIGHT**2) for tie in head.before]
        stops[-1].after += [attrs.evolve(tie, weight=_SLIGHT**2) for tie in tail.after]
        chain, weight = stops, _SLIGHT
    else:
        stops = [Item(column=column) for column in range(tail.column + 1, head.column)]
        chain, weight = [tail, *stops, head], arrow.weight / len(stops)
    if arrow.label_width:
        holder = _label_stop(arrow, stops)
        holder.width, holder.height = arrow.label_width, _LABEL_HEIGHT
    for left, right in pairwise(chain):
        offset = (arrow.leaves if left is tail else 0) - (arrow.enters if right is head else 0)
        right.before.append(_Tie(left, offset, weight))
        left.after.append(_Tie(right, -offset, weight))
    return stops


def _label_stop(arrow: Arrow, stops: Sequence[Item]) -> Item:
    return stops[len(stops) // 2 if arrow.backward else 0]


def _untangle(columns: list[list[Item]]) -> None:
    """Sort each column by where its neighbours are, and keep the order with fewest crossings."""
    places = {item: float(place) for column in columns for place, item in enumerate(column)}

    def place_of(tie: _Tie) -> float:
        return places[tie.item] + tie.offset / 10_000

    def crossings() -> int:
        total = 0
        for column in columns:
            ends = [(places[item], place_of(tie)) for item in column for tie in item.before]
            total += sum((a - c) * (b - d) < 0 for (a, b), (c, d) in combinations(ends, 2))
        return total

    best, fewest = [list(column) for column in columns], None
    for sweep in range(2 * _SWEEPS + 1):
        for column in columns[:: -1 if sweep % 2 else 1]:
            keys = {}
            for item in column:
                ties = item.after if sweep % 2 else item.before
                if ties:
                    keys[item] = sum(map(place_of, ties)) / len(ties)
            moved = iter(sorted(keys, key=keys.__getitem__))
            column[:] = [next(moved) if item in keys else item for item in column]
            places.update({item: place for place, item in enumerate(column)})
        if sweep % 2 == 0 and (count := crossings()) < (count + 1 if fewest is None else fewest):
            best, fewest = [list(column) for column in columns], count
    columns[:] = best


def _level(columns: Sequence[list[Item]]) -> None:
    """Move items up and down, so that the arrows that matter run level."""
    for column in columns:
        _pack(column, [(0.0, 1.0)] * len(column))
    for sweep in range(4 * _SWEEPS + 1):
        for column in columns[:: -1 if sweep % 2 else 1]:
            _pack(
                column, [_wish(item, item.after if sweep % 2 else item.before) for item in column]
            )
    for column in reversed(columns):
        if not all(item.before for item in column):
            _pack(column, [(i.y, 1e6) if i.before else _wish(i, i.after) for i in column])


def _wish(item: Item, ties: Sequence[_Tie]) -> tuple[float, float]:
    """Return where an item would like to be, and how much."""
    if not ties:
        return item.y, _SLIGHT**3
    weight = max(tie.weight for tie in ties)
    wishes = [tie.item.y + tie.offset for tie in ties if tie.weight == weight]
    return (min(wishes) + max(wishes)) / 2, weight


def _pack(column: Sequence[Item], wishes: Sequence[tuple[float, float]]) -> None:
    """Put items as near to their wishes as their order allows, by pooling those that collide."""
    offsets = [0.0]
    for upper, lower in pairwise(column):
        offsets.append(offsets[-1] + _distance(upper, lower))
    pools: list[tuple[float, float, int]] = []
    for (wish, weight), offset in zip(wishes, offsets, strict=False):
        top, size = wish - offset, 1
        while pools and pools[-1][0] > top:
            other, heft, more = pools.pop()
            top = (top * weight + other * heft) / (weight + heft)
            weight, size = weight + heft, size + more
        pools.append((top, weight, size))
    tops = [top for top, _, size in pools for _ in range(size)]
    for item, top, offset in zip(column, tops, offsets, strict=False):
        item.y = top + offset


def _distance(upper: Item, lower: Item) -> float:
    """Return the least distance between the middles of two neighbours."""
    heights = upper.height, lower.height
    gap = 16 if min(heights) > _LABEL_HEIGHT else 6 if _LABEL_HEIGHT in heights else 12
    return (upper.height + lower.height) / 2 + gap


def _straighten(columns: Sequence[list[Item]], stops: Mapping[Arrow, Sequence[Item]]) -> None:
    """Give all the stops of an arrow one height if there is room, best that of one of its ends."""
    pairs = [pair for column in columns for pair in pairwise(column)]
    above, below = {lower: upper for upper, lower in pairs}, dict(pairs)
    for sweep in range(2 * _SWEEPS):
        for arrow in list(stops)[:: -1 if sweep % 2 else 1]:
            own = stops[arrow]
            top = max(
                (above[s].y + _distance(above[s], s) for s in own if s in above), default=-inf
            )
            bottom = min(
                (below[s].y - _distance(s, below[s]) for s in own if s in below), default=inf
            )
            if top <= bottom:
                ends = [arrow.head.y + arrow.enters, arrow.tail.y + arrow.leaves]
                if len(arrow.head.before) > len(arrow.tail.after):
                    ends.reverse()
                fitting = (end for end in ends if top <= end <= bottom)
                height = next(fitting, min(max(ends[0], top), bottom))
                for stop in own:
                    stop.y = height


def _space(columns: Sequence[list[Item]], arrows: Sequence[Arrow]) -> list[Spot]:
    """Return each column's left and right side, with more room where arrows climb or turn."""
    spans, x = [], 0.0
    for number, column in enumerate(columns):
        climbs = [abs(tie.item.y + tie.offset - item.y) for item in column for tie in item.before]
        room = min(52, 0.5 * max(climbs, default=0))
        if number:
            room = max(room, 10 if number % 2 or column[0].side else 16)
        x += max(
            room,
            _turning_room(arrows, number, tails=False),
            _turning_room(arrows, number - 1, tails=True),
        )
        width = max((item.width for item in column), default=0)
        for item in column:
            item.x = x + (width - item.width) / 2
        spans.append((x, x + width))
        x += width
    return spans


def _turning_room(arrows: Sequence[Arrow], column: int, tails: bool) -> float:
    ends = (arrow.tail if tails else arrow.head for arrow in arrows if arrow.backward)
    return 30 if any(end.column == column for end in ends) else 0


def _route(arrow: Arrow, stops: Sequence[Item], spans: Sequence[Spot]) -> None:
    tail, head = arrow.tail, arrow.head
    middle = [Stretch(*spans[stop.column], stop.y) for stop in stops]
    if arrow.backward:
        middle = [Stretch(end, start, y, True) for start, end, y, _ in reversed(middle)]
    arrow.course = [
        Stretch(tail.x + tail.width, spans[tail.column][1], tail.y + arrow.leaves),
        *middle,
        Stretch(spans[head.column][0], head.x, head.y + arrow.enters),
    ]
    holder = _label_stop(arrow, stops)
    arrow.label = (holder.x + holder.width / 2, holder.y)
