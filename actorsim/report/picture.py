"""An outline as SVG."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from actorsim.report.layers import Stretch
from actorsim.report.layout import LONGEST, Layout
from actorsim.report.outline import Box, Link, Outline
from actorsim.report.words import escape, shorten

INK, GREY, BLUE, AMBER, RED = "#1c2530", "#5b6776", "#0072b2", "#c98a00", "#d0450f"

_MARGIN = 8
_WIRE = "#8592a3"


def as_svg(outline: Outline, title: str) -> str:
    """Draw the picture. It has no styles or ids, so that any number can share a page."""
    layout = Layout(outline)
    width = math.ceil(max(layout.width, 240 * bool(outline.note))) + 2 * _MARGIN
    height = math.ceil(layout.height) + 2 * _MARGIN + 20 * bool(outline.note)
    boxes = list(outline.root.walk())
    most = max((link.flow or 0 for link in outline.links), default=0)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="{-_MARGIN} {-_MARGIN} {width} {height}" role="img" '
        'font-family="Helvetica, Arial, sans-serif" text-anchor="middle">',
        f"<title>{escape(title)}</title>",
        f'<rect x="{-_MARGIN}" y="{-_MARGIN}" width="{width}" height="{height}" fill="#fff"/>',
        *(_frame(box, layout) for box in boxes if box.parts),
        *(_arrow(link, layout, most) for link in outline.links),
        *(_label(link, layout) for link in outline.links if link.label),
        *("".join(_box(box, layout, outline.load_of(box))) for box in boxes if not box.parts),
    ]
    if outline.note:
        parts.append(_text(0, height - 16, outline.note, 11, GREY, ' text-anchor="start"'))
    return "\n".join([*parts, "</svg>\n"])


def colour_of(load: float) -> str:
    """Return a warmer colour for a load at which queues grow long."""
    return RED if load >= 0.9 else AMBER if load >= 0.75 else BLUE


def _frame(box: Box, layout: Layout) -> str:
    x, y, width, height = layout.rectangles[box]
    return (
        f'<g class="frame">{_rectangle(x, y, width, height, 10, "#33557a")}'
        ' fill-opacity="0.05" stroke="#cbd4df"/>'
        f'<text x="{x + 12:.1f}" y="{y + 18:.1f}" text-anchor="start" font-size="11" fill="{GREY}">'
        f'<tspan font-size="12" font-weight="600" fill="{INK}">{_short(box.label)}</tspan>'
        f'<tspan dx="6">{_short(box.type)}</tspan></text></g>'
    )


def _box(box: Box, layout: Layout, load: str) -> Iterator[str]:
    x, y, width, height = layout.rectangles[box]
    yield f'<g class="box"><title>{escape(box.name)}: {escape(box.type)}</title>'
    for shift in (6, 3, 0) if len(box.nodes) > 1 else (0,):
        yield f'{_figure(box.picture, x + shift, y - shift, width, height)} stroke="{_WIRE}"/>'
    yield _text(x + width / 2, y + 19, box.label, 13, INK, ' font-weight="600"')
    yield _text(x + width / 2, y + 34, box.type, 11, GREY)
    if box.loads is not None:
        most, room = box.loads[1], width - 16
        yield _text(x + width / 2, y + 49, load, 11, INK)
        yield f"{_rectangle(x + 8, y + 54, room, 4, 2, '#dfe5ec')}/>"
        yield f"{_rectangle(x + 8, y + 54, room * min(1, max(0, most)), 4, 2, colour_of(most))}/>"
    yield "</g>"


def _figure(picture: str, x: float, y: float, width: float, height: float) -> str:
    """Begin the element that outlines a node."""
    if picture == "hexagon":
        half, side = height / 2, width - 16
        steps = f"m8 0h{side:.1f}l8 {half:.1f}l-8 {half:.1f}h{-side:.1f}l-8 {-half:.1f}z"
    elif picture == "cylinder":
        arc, side = f"a{width / 2:.1f} 3.5 0 0", height - 7
        lid = f"{arc} 1 {width:.1f} 0"
        steps = f"m0 3.5{lid}v{side:.1f}{arc} 1 {-width:.1f} 0zm{width:.1f} 0{arc} 1 {-width:.1f} 0"
    else:
        radius, fill = (20, "#eef2f7") if picture == "rounded" else (6, "#fff")
        return _rectangle(x, y, width, height, radius, fill)
    return f'<path class="{picture}" d="M{x:.1f} {y:.1f}{steps}" fill="#fff"'


def _arrow(link: Link, layout: Layout, most: float) -> str:
    line = f'fill="none" stroke="{_WIRE}"'
    if link.reference:
        return f'<path d="{_path(layout.courses[link])}" {line} stroke-dasharray="4 4"/>'
    *course, (start, x, y, _) = layout.courses[link]
    # The line stops under the arrow's head, whose tip it would blunt.
    course.append(Stretch(min(start, x - 7), x - 6, y))
    thickness = 1.2 + (1.6 * link.flow / most if link.flow else 0)
    flow = "" if link.flow is None else f": {link.flow:,.10g}"
    return (
        f'<g class="link"><title>{escape(link.tail.name)} → {escape(link.head.name)} '
        f"({escape(link.port)}){flow}</title>"
        f'<path d="{_path(course)}" {line} stroke-width="{thickness:.1f}"/>'
        f'<path d="M{x:.1f} {y:.1f}l-8 -4.5v9z" fill="{_WIRE}"/></g>'
    )


def _path(course: Sequence[Stretch]) -> str:
    """Join level stretches with curves, and turn round where the direction changes."""
    steps = [f"M{course[0].start:.1f} {course[0].y:.1f}"]
    for last, this in pairwise(course):
        climb = abs(this.y - last.y)
        if climb > 0.05:
            out = back = (last.end + this.start) / 2
            if this.backward != last.backward:
                bulge = min(30, 10 + climb / 3) * (1 if this.backward else -1)
                out, back = last.end + bulge, this.start + bulge
            steps.append(
                f"H{last.end:.1f}C{out:.1f} {last.y:.1f} {back:.1f} {this.y:.1f} "
                f"{this.start:.1f} {this.y:.1f}"
            )
    return "".join([*steps, f"H{course[-1].end:.1f}"])


def _label(link: Link, layout: Layout) -> str:
    x, y = layout.labels[link]
    return _text(x, y - 5, link.label, 11, GREY, ' class="flow"')


def _rectangle(x: float, y: float, width: float, height: float, radius: float, fill: str) -> str:
    size = f'width="{width:.1f}" height="{height:.1f}" rx="{radius}"'
    return f'<rect x="{x:.1f}" y="{y:.1f}" {size} fill="{fill}"'


def _text(x: float, y: float, text: str, size: int, colour: str, more: str = "") -> str:
    place = f'x="{x:.1f}" y="{y:.1f}"'
    return f'<text {place} font-size="{size}" fill="{colour}"{more}>{_short(text)}</text>'


def _short(text: str) -> str:
    return escape(shorten(text, LONGEST))
