"""An outline in the languages of Graphviz and Mermaid, which do their own layout."""

import re
from collections.abc import Iterator

from actorsim.report.outline import Box, Outline
from actorsim.report.words import legible

# Within a word, "_", "." and "-" mean nothing to Markdown.
_MARK = re.compile(r"""[!"#$&'*+/:;<=>?@\\^`{|}~]|%(?! )|(?<![^\W_])[_.-]|[_.-](?![^\W_])""")
_DOT_LOOKS = {"hexagon": ", shape=hexagon, style=solid", "cylinder": ", shape=cylinder"}
_MERMAID_LOOKS = {"hexagon": "{{%s}}", "cylinder": "[(%s)]"}


def as_dot(outline: Outline, title: str) -> str:
    """Write DOT."""
    ids = _ids(outline)

    def inside(frame: Box, indent: str) -> Iterator[str]:
        for box in frame.parts:
            if box.parts:
                yield f"{indent}subgraph cluster_{ids[box]} {{"
                yield f"{indent}  label={_dot(f'{box.label} ({box.type})')}; style=rounded;"
                yield from inside(box, indent + "  ")
                yield f"{indent}}}"
            else:
                folded = ", peripheries=2" * (len(box.nodes) > 1)
                look = _DOT_LOOKS.get(box.picture, "") + folded
                yield f"{indent}{ids[box]} [label={_dot(*_lines(outline, box))}{look}];"

    lines = [
        f"digraph {_dot(title)} {{",
        *([f"  // {outline.note}"] if outline.note else []),
        '  graph [rankdir=LR, fontname="Helvetica"];',
        '  node [shape=box, style=rounded, fontname="Helvetica"];',
        '  edge [fontname="Helvetica"];',
        *inside(outline.root, "  "),
    ]
    for link in outline.links:
        style = " [style=dashed, dir=none]" if link.reference else ""
        label = f" [label={_dot(link.label)}]" if link.label else ""
        lines.append(f"  {ids[link.tail]} -> {ids[link.head]}{label}{style};")
    return "\n".join([*lines, "}\n"])


def as_mermaid(outline: Outline, title: str) -> str:
    """Write a Mermaid flowchart, which has no room for the title."""
    ids = _ids(outline)

    def inside(frame: Box, indent: str) -> Iterator[str]:
        for box in frame.parts:
            if box.parts:
                yield f"{indent}subgraph {ids[box]} [{_mermaid(f'{box.label} ({box.type})')}]"
                yield from inside(box, indent + "  ")
                yield f"{indent}end"
            else:
                text = _mermaid(*_lines(outline, box))
                look = "[[%s]]" if len(box.nodes) > 1 else _MERMAID_LOOKS.get(box.picture, "(%s)")
                yield indent + ids[box] + look % text

    lines = ["flowchart LR", *([f"  %% {outline.note}"] if outline.note else [])]
    lines += inside(outline.root, "  ")
    for link in outline.links:
        arrow = "-.-" if link.reference else "-->"
        label = f"|{_mermaid(link.label)}|" if link.label else ""
        lines.append(f"  {ids[link.tail]} {arrow}{label} {ids[link.head]}")
    return "\n".join([*lines, ""])


def _ids(outline: Outline) -> dict[Box, str]:
    # Users' names could be keywords of either language.
    return {box: f"n{number}" for number, box in enumerate(outline.root.walk(), 1)}


def _lines(outline: Outline, box: Box) -> list[str]:
    return list(filter(None, [box.label, box.type, outline.load_of(box)]))


def _dot(*lines: str) -> str:
    marks = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(legible(line).translate(marks) for line in lines) + '"'


def _mermaid(*lines: str) -> str:
    """Quote lines, with a code for each mark that Mermaid might read as HTML or Markdown."""
    # Mermaid finds mathematics between "$$" even in codes, so an unseen joiner keeps them apart.
    spelt = (_MARK.sub(lambda mark: f"#{ord(mark[0])};", legible(line)) for line in lines)
    return '"' + re.sub("#36;(?=#36;)", "#36;#8288;", "<br>".join(spelt)) + '"'
