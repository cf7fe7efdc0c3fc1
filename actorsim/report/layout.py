"""Where the boxes, frames and links of an outline go.

Each frame is laid out on its own, and is then one large item in the frame around it. A link
passes a frame's border at a gate, on the left to come in and on the right to go out.
"""

import unicodedata
from collections.abc import Sequence

import attrs

from actorsim.report.layers import Arrow, Item, Spot, Stretch, arrange
from actorsim.report.outline import Box, Link, Outline
from actorsim.report.words import shorten

LONGEST = 32
_HEADING = 28
_BOTTOM = 12

_Gate = tuple[Box, bool]
"""The box that links are bound for, and whether they are only references."""


def text_width(text: str, size: float) -> float:
    """Estimate generously how wide text is in Helvetica."""
    wide = (char in "mwMW@%…" or unicodedata.east_asian_width(char) in "WF" for char in text)
    return size * sum(
        1 if is_wide else 0.34 if char in "iljtfI.,[] " else 0.6 if char.islower() else 0.7
        for char, is_wide in zip(text, wide, strict=True)
    )


@attrs.define
class _Inside:
    """The layout within one frame."""

    items: dict[Box, Item] = attrs.Factory(dict)
    entries: dict[_Gate, Item] = attrs.Factory(dict)
    exits: dict[_Gate, Item] = attrs.Factory(dict)
    arrows: dict[Link, Arrow] = attrs.Factory(dict)
    origin: Spot = (0, 0)


class Layout:
    """The places of everything in one picture."""

    def __init__(self, outline: Outline) -> None:
        self._outline = outline
        self._insides: dict[Box, _Inside] = {}
        self.rectangles: dict[Box, tuple[float, float, float, float]] = {}
        """Left, top, width and height."""
        self.courses: dict[Link, list[Stretch]] = {link: [] for link in outline.links}
        self.labels: dict[Link, Spot] = {}
        whole = self._measure(outline.root)
        self.width, self.height = whole.width, whole.height
        self._settle(outline.root, 0, 0)
        for link in outline.links:
            self._follow(link)

    def _measure(self, box: Box) -> Item:
        label, sort = shorten(box.label, LONGEST), shorten(box.type, LONGEST)
        if not box.parts:
            load = self._outline.load_of(box)
            widest = max(text_width(label, 13), text_width(sort, 11), text_width(load, 11))
            return Item(max(60, round(widest) + 16), 64 if load else 44)
        inside = self._insides[box] = _Inside({part: self._measure(part) for part in box.parts})
        arrows = self._connect(box, inside)
        items = [*inside.entries.values(), *inside.items.values(), *inside.exits.values()]
        width, height = arrange(items, arrows)
        if box is self._outline.root:
            return Item(width, height)
        width += 12 * (not inside.entries) + 12 * (not inside.exits)
        spare = max(0, text_width(label, 12) + text_width(sort, 11) + 32 - width)
        inside.origin = (12 * (not inside.entries) + spare / 2, _HEADING)
        return Item(width + spare, height + _HEADING + _BOTTOM)

    def _connect(self, frame: Box, inside: _Inside) -> Sequence[Arrow]:
        """Make the stretch of each link that lies in a frame, but in none of its parts."""
        holders = {leaf: part for part in frame.parts for leaf in part.leaves() or [part]}
        shared: dict[object, Arrow] = {}
        for link in self._outline.links:
            tail, head = holders.get(link.tail), holders.get(link.head)
            if tail is head and (tail is None or tail.parts):
                continue
            gate = link.head, link.reference
            own = tail is link.tail
            key = link if own else (tail, gate)
            if key not in shared:
                label = shorten(link.label, LONGEST) if own else ""
                shared[key] = Arrow(
                    inside.items[tail]
                    if tail
                    else inside.entries.setdefault(gate, Item(side="left")),
                    inside.items[head]
                    if head
                    else inside.exits.setdefault(gate, Item(side="right")),
                    self._height_of(gate, tail, inside, leaving=True),
                    self._height_of(gate, head, inside, leaving=False),
                    label_width=text_width(label, 10) + 2 if label else 0,
                    weight=self._weight(link),
                )
            inside.arrows[link] = shared[key]
        return list(shared.values())

    def _weight(self, link: Link) -> float:
        """Favour the way that most customers take, so that it runs straight."""
        if link.reference:
            return 1e-5
        if link.flow is None:
            return 1 if link.port == "to" else 0.003
        rivals = (x for x in self._outline.links if x.tail is link.tail or x.head is link.head)
        most = max(rival.flow or 0 for rival in rivals)
        return 1 if link.flow >= 0.7 * most else 0.003

    def _height_of(self, gate: _Gate, part: Box | None, around: _Inside, leaving: bool) -> float:
        if part is None or not part.parts:
            return 0
        inside = self._insides[part]
        item = (inside.exits if leaving else inside.entries)[gate]
        return inside.origin[1] + item.y - around.items[part].height / 2

    def _settle(self, frame: Box, left: float, top: float) -> None:
        inside = self._insides[frame]
        left, top = inside.origin = left + inside.origin[0], top + inside.origin[1]
        for part, item in inside.items.items():
            x, y = left + item.x, top + item.y - item.height / 2
            self.rectangles[part] = x, y, item.width, item.height
            if part.parts:
                self._settle(part, x, y)

    def _follow(self, link: Link) -> None:
        """Join a link's stretches: out of its frames, across, and into those of its head."""
        # Inner frames come first in `_insides`.
        passed = [(frame, each) for frame, each in self._insides.items() if link in each.arrows]
        outward = [each for frame, each in passed if link.tail in frame.walk()]
        inward = [each for frame, each in reversed(passed) if link.tail not in frame.walk()]
        for inside in (*outward, *inward):
            (left, top), arrow = inside.origin, inside.arrows[link]
            self.courses[link] += [
                Stretch(left + start, left + end, top + y, backward)
                for start, end, y, backward in arrow.course
            ]
            self.labels.setdefault(link, (left + arrow.label[0], top + arrow.label[1]))
