"""The templates and distributions, described from their declarations, as text or Markdown."""

import inspect
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib import import_module
from typing import NamedTuple

from actorsim.model.about import About, about
from actorsim.model.declarations import is_shipped
from actorsim.model.distributions import FUNCTIONS
from actorsim.network import Description, Parameter, describe
from actorsim.scenario.templates import FileTemplate
from actorsim.text import printable

_AFTER_DISTRIBUTIONS = """\
A sweep may go to the end of a parameter's range, where a distribution becomes a constant. `sd=0`
gives the mean, `mean=0` or `scale=0` gives 0, and `rate=0` or `mean=inf` gives inf, a time that
never comes.

In Python, a `scipy.stats` distribution works too: a frozen one such as `stats.gamma(2)`, one made
of data such as `stats.rv_histogram(...)`, or one of the newer kind such as
`stats.Uniform(a=1, b=2)`."""
_PREFACE = """\
# Catalogue

Every node type and distribution, from its declaration. `actorsim templates NAME` shows the same on
the command line, and `actorsim templates --markdown` writes this page.

A name is the same in Python and in a [scenario file](scenario-files.md). A number can stand for a
distribution. A port names the node that comes next; where an optional one is left out, customers
leave the network."""


class _Draw(NamedTuple):
    usage: str
    summary: str
    more: str


def overview(templates: Mapping[str, type], width: int) -> str:
    """List every type and distribution in a line or two."""
    parts = []
    for group, members in _grouped(templates).items():
        rows = [(name, describe(cls).summary) for name, cls in members.items()]
        parts.append(f"{group}\n{_hanging(rows, width)}")
    rows = [(name, _draw(name).summary) for name in sorted(FUNCTIONS)]
    parts.append(f"Distributions\n{_hanging(rows, width)}")
    return "\n\n".join([*parts, "For parameters and ports: actorsim templates NAME"])


def template_text(cls: type, width: int) -> str:
    """Describe one type with its parameters, ports and metrics."""
    description = describe(cls)
    parts = [printable(description.name), *_paragraphs(description.doc, width)]
    for heading, settings in _settings(description).items():
        rows = []
        for setting in settings:
            note = f"default {setting.default}" if setting.default else ""
            note = "required" if setting.required else note
            rows.append((setting.name, f"{setting.type}; {note}" if note else setting.type))
            rows += [("", setting.doc)] if setting.doc else []
        parts.append(f"{heading}\n{_hanging(rows, width)}")
    if rows := [(name, f"{sort}. {meaning}") for name, sort, meaning in _metrics(about(cls))]:
        parts.append(f"Metrics\n{_hanging(rows, width)}")
    for fact in _facts(about(cls)):
        parts.append("\n".join(map(printable, _wrap(fact, width))))
    return "\n\n".join(parts)


def distribution_text(name: str, width: int) -> str:
    """Describe one distribution."""
    draw = _draw(name)
    text = f"{draw.summary}\n\n{draw.more}"
    return "\n\n".join([draw.usage.replace("`", ""), *_paragraphs(text, width)])


def markdown(templates: Mapping[str, type]) -> str:
    """Write the whole catalogue as one page."""
    parts = [_PREFACE]
    for group, members in _grouped(templates).items():
        descriptions = [describe(cls) for cls in members.values()]
        rows = [(f"[{each.name}](#{each.name.lower()})", each.summary) for each in descriptions]
        parts += [f"## {group}", _table(("Type", "What it is"), rows)]
        for description, cls in zip(descriptions, members.values(), strict=True):
            parts += [f"### {description.name}", description.doc]
            for heading, settings in _settings(description).items():
                header = (heading.removesuffix("s"), "Takes", "Default", "Meaning")
                parts.append(_table(header, map(_cells, settings)))
            if figures := [(f"`{name}`", *rest) for name, *rest in _metrics(about(cls))]:
                parts.append(_table(("Metric", "Sort and unit", "Meaning"), figures))
            parts.append(" ".join(_facts(about(cls))))
    draws = [_draw(name) for name in sorted(FUNCTIONS)]
    rows = [(draw.usage, f"{draw.summary} {draw.more}") for draw in draws]
    parts += ["## Distributions", _table(("Call", "Meaning"), rows), _AFTER_DISTRIBUTIONS]
    return "\n\n".join(filter(None, parts))


def _grouped(templates: Mapping[str, type]) -> dict[str, dict[str, type]]:
    library = vars(import_module("actorsim.library"))
    groups: dict[str, dict[str, type]] = {
        group: {} for group in ("Process types", "Library", "Imported", "Templates in the file")
    }
    for name, cls in sorted(templates.items()):
        other = "Library" if library.get(name) is cls else "Imported"
        other = "Templates in the file" if issubclass(cls, FileTemplate) else other
        groups["Process types" if is_shipped(cls) else other][name] = cls
    return {group: members for group, members in groups.items() if members}


def _settings(description: Description) -> dict[str, list[Parameter]]:
    groups: dict[str, list[Parameter]] = {"Parameters": [], "Ports": []}
    for each in description.parameters:
        groups["Ports" if each.port else "Parameters"].append(each)
    return {heading: settings for heading, settings in groups.items() if settings}


def _metrics(said: About) -> Iterator[tuple[str, str, str]]:
    for metric in said.metrics:
        unit = {"per time": "per unit of time"}.get(metric.unit, metric.unit)
        better = f" ({metric.better} is better)" if metric.better else ""
        yield metric.name, metric.sort + (unit and f", {unit}"), metric.meaning + better


def _facts(said: About) -> Iterator[str]:
    if said.levels:
        yield f"Other nodes can read: {', '.join(f'`{level}`' for level in said.levels)}."
    flows = [f"`{port}` (`{' + '.join(counts)}`)" for port, counts in said.flows.items() if counts]
    if flows:
        yield f"The flow through each port: {', '.join(flows).replace('{}', 'node')}."


def _draw(name: str) -> _Draw:
    # Each docstring opens with "`usage`: meaning."
    first, _, more = (inspect.getdoc(FUNCTIONS[name]) or "").partition("\n\n")
    usage, _, summary = first.partition(": ")
    return _Draw(usage, summary[:1].upper() + summary[1:], more)


def _paragraphs(text: str, width: int) -> Iterator[str]:
    for paragraph in filter(str.strip, text.split("\n\n")):
        if re.search(r"^(\s|- |```)", paragraph, re.MULTILINE):  # an example or a list
            lines = paragraph.split("\n")
        else:
            lines = _wrap(paragraph, width - 2)
        yield "\n".join(f"  {printable(line)}" for line in lines)


def _hanging(rows: Sequence[tuple[str, str]], width: int) -> str:
    indent = max(len(name) for name, _ in rows) + 2
    lines = []
    for name, text in rows:
        for index, line in enumerate(_wrap(text, width - indent - 2) or [""]):
            lines.append(printable(f"  {'' if index else name:{indent}}{line}").rstrip())
    return "\n".join(lines)


def _wrap(text: str, width: int) -> list[str]:
    return textwrap.wrap(text.replace("`", ""), max(width, 30), break_on_hyphens=False)


def _cells(setting: Parameter) -> tuple[str, ...]:
    default = f"`{setting.default}`" if setting.default else ""
    return (
        f"`{setting.name}`",
        setting.type,
        "required" if setting.required else default,
        setting.doc,
    )


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        plain = (printable(" ".join(cell.split())).replace("|", "\\|") for cell in cells)
        return f"| {' | '.join(plain)} |"

    return "\n".join([line(header), "|---" * len(header) + "|", *map(line, rows)])
