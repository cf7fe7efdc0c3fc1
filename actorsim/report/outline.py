"""What a diagram shows of a network: boxes, frames around them, and links between them."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import attrs

from actorsim.experiment.results.shape import Shape
from actorsim.report.flows import Edge, is_reference
from actorsim.report.words import brief, counted, percent

MOST_ALIKE = 8
"""More copies or numbered nodes than this become one box."""
_MOST_BOXES = 80
_MOST_LINKS = 250
_DEEPEST = 8
_NUMBER = re.compile(r"\d+")


@attrs.define(eq=False)
class Box:
    """A node, several folded into one, or a frame around its `parts`."""

    name: str
    label: str
    type: str
    nodes: Sequence[str]
    parts: list["Box"] = attrs.Factory(list)
    loads: tuple[float, float] | None = None
    """The least and the greatest among its nodes."""
    picture: str = "box"

    def walk(self) -> Iterator["Box"]:
        """Yield all that is inside it, each frame before its parts."""
        for part in self.parts:
            yield part
            yield from part.walk()

    def leaves(self) -> list["Box"]:
        """Return the boxes inside it that are no frames."""
        return [box for box in self.walk() if not box.parts]


@attrs.frozen(eq=False)
class Link:
    """All the wires from one port of a box to another box."""

    tail: Box
    head: Box
    port: str
    flow: float | None
    reference: bool
    """Whether it carries no customers, and so has no direction."""

    @property
    def label(self) -> str:
        """The port unless it goes without saying, and the flow if it is known."""
        obvious = self.port in ("to", self.head.label) or self.reference
        words = ["" if obvious else self.port, "" if self.flow is None else brief(self.flow)]
        return " ".join(filter(None, words))


@attrs.frozen(eq=False)
class Outline:
    """A network, cut down to what one picture can hold."""

    root: Box
    links: Sequence[Link]
    load_word: str
    note: str

    def load_of(self, box: Box) -> str:
        """Say how busy a box is."""
        if box.loads is None:
            return ""
        least, most = map(percent, box.loads)
        span = most if least == most else f"{least.removesuffix('%')}–{most}"
        return f"{span} {self.load_word}"


def outline(
    shape: Shape, loads: Mapping[str, float], flows: Mapping[Edge, float], load_word: str
) -> Outline:
    """Fold a network until it is small enough to draw."""
    root = fold(shape)
    for box in root.leaves():
        known = [loads[node] for node in box.nodes if math.isfinite(loads.get(node, math.nan))]
        pictures = {shape.about(node).picture or "box" for node in box.nodes}
        box.picture = pictures.pop() if len(pictures) == 1 else "box"
        box.loads = (min(known), max(known)) if known else None
    links = _links(shape, root, flows)
    note = ""
    if len(links) > _MOST_LINKS:
        kept = set(sorted(links, key=lambda link: -(link.flow or 0))[:_MOST_LINKS])
        note = f"Only {_MOST_LINKS} of {len(links):,} arrows are drawn."
        links = [link for link in links if link in kept]
    return Outline(root, links, load_word, note)


def top_name(name: str) -> str:
    """Return the name under which a part or a copy was added to the network."""
    return name.partition(".")[0].partition("[")[0]


def fold(shape: Shape) -> Box:
    """Return the frame around all boxes."""
    root = Box("", "", "", list(shape.nodes))
    root.parts = _boxes(shape, list(dict.fromkeys(map(top_name, shape.nodes))), "", 0)
    while len(root.leaves()) > _MOST_BOXES:
        frames = [box for box in root.walk() if box.parts]
        if not frames:
            rest = [node for box in root.parts[_MOST_BOXES - 1 :] for node in box.nodes]
            root.parts[_MOST_BOXES - 1 :] = [Box("…", "and more", counted(len(rest), "node"), rest)]
            break
        # Like frames close together, so that the picture does not set one apart.
        last = [box for box in frames if not any(part.parts for part in box.parts)]
        largest = max(len(box.parts) for box in last)
        for box in last:
            if len(box.parts) == largest:
                box.parts = []
    return root


def _boxes(shape: Shape, names: Sequence[str], scope: str, depth: int) -> list[Box]:
    families: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name in names:
        families[_NUMBER.sub("0", name), _type_of(shape, name)].append(name)
    boxes = {}
    for (_, sort), family in families.items():
        first, last = (name.removeprefix(scope) for name in (family[0], family[-1]))
        if len(family) > MOST_ALIKE:
            nodes = [node for name in family for node in _nodes_of(shape, name)]
            label = f"{first} … {last}"
            boxes[family[0]] = Box(scope + label, label, f"{len(family):,} × {sort}", nodes)
        else:
            boxes.update({name: _box(shape, name, scope, depth) for name in family})
    return [boxes[name] for name in names if name in boxes]


def _box(shape: Shape, name: str, scope: str, depth: int) -> Box:
    box = Box(name, name.removeprefix(scope), _type_of(shape, name), _nodes_of(shape, name))
    group = shape.groups.get(name)
    if group is not None and group["sort"] == "count" and len(group["members"]) == 1:
        return _box(shape, group["members"][0], scope, depth)
    if group is not None and depth < _DEEPEST:
        if group["sort"] != "count":
            box.parts = _boxes(shape, group["members"], f"{name}.", depth + 1)
        elif len(group["members"]) <= MOST_ALIKE:
            box.parts = [_box(shape, member, scope, depth + 1) for member in group["members"]]
    return box


def _type_of(shape: Shape, name: str) -> str:
    group = shape.groups.get(name)
    if group is None:
        return shape.nodes[name]
    times = f"{len(group['members']):,} × " if group["sort"] == "count" else ""
    return f"{times}{group['type']}"


def _nodes_of(shape: Shape, name: str) -> list[str]:
    if name not in shape.groups:
        return [name]
    return [node for member in shape.groups[name]["members"] for node in _nodes_of(shape, member)]


def _links(shape: Shape, root: Box, flows: Mapping[Edge, float]) -> list[Link]:
    home = {node: box for box in root.leaves() for node in box.nodes}
    bundles: dict[tuple[Box, Box, str, bool], list[float | None]] = defaultdict(list)
    for edge in dict.fromkeys(shape.edges):
        sender, port, receiver = edge
        said = shape.about(sender)
        # A node that gives back what others wait for is drawn after the node that lends it.
        if port in said.references and said.flows and not said.levels:
            sender, receiver = receiver, sender
        # Drawn as a loop, the wires of a folded line of stages would look like rework.
        if home[sender] is not home[receiver] or len(home[sender].nodes) == 1:
            bundles[home[sender], home[receiver], port, is_reference(shape, edge)].append(
                flows.get(edge)
            )
    return [
        Link(tail, head, port, None if None in each else sum(filter(None, each)), reference)
        for (tail, head, port, reference), each in bundles.items()
    ]
