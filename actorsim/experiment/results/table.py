"""A result as tables for people: plain text, or HTML for a notebook."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

import attrs

from actorsim.experiment.results import answer
from actorsim.experiment.results.estimate import Estimate, plus_minus
from actorsim.experiment.results.point import Point, format_value
from actorsim.experiment.results.selection import MOST_NODES, by_node, shown
from actorsim.experiment.results.twins import twins
from actorsim.stats.questions import Name
from actorsim.text import align, format_number, format_percent, printable, some, width

if TYPE_CHECKING:
    from actorsim.experiment.results.result import Result

_MOST_POINTS = 20


@attrs.frozen
class _Block:
    """A caption, and a table whose first row names the columns."""

    caption: str
    rows: Sequence[Sequence[str]] = ()
    sides: str = ""


def as_text(result: "Result", *, warnings: bool = True) -> str:
    """Lay a result out for a terminal."""
    parts = list(map(_text, _blocks(result)))
    if warnings and result.warnings:
        parts.append("\n".join(map(format_warning, result.warnings)))
    return "\n\n".join(parts)


def as_answer(result: "Result", columns: int) -> str:
    """Lay out the short answer, for a person at a terminal of this width."""
    if result.settings.sweep:  # Its table is short already.
        return as_text(result, warnings=False)
    point = result.points[0]
    lines = answer.lines(point, result.time_unit)
    names = [name for line in lines for name in line.metrics]
    blocks = [_heading(result), _Block("", [[line.label, line.text] for line in lines], "<<")]
    if point.settings.metrics:
        tables, figures = _by_node(point)
        blocks += [*tables, *_notes(result, [*((name, point[name]) for name in names), *figures])]
    else:
        for most in range(6, 1, -1):
            nodes = answer.node_table(point, most)
            table = _Block("", nodes.rows, "<" + ">" * (most + 1))
            if max(map(width, _text(table).splitlines()), default=0) <= columns:
                break
        figures = [(name, point[name]) for name in (*names, *nodes.metrics)]
        more = f"{nodes.left_out:,} more nodes. " if nodes.left_out else ""
        last = f'{more}More figures: --metric "NODE.*", --metric "*.wait*" or --report FILE.'
        blocks += [table, *_notes(result, figures, last)]
    return "\n\n".join(filter(None, map(_text, blocks)))


def _text(block: _Block) -> str:
    caption = "\n".join(map(printable, block.caption.split("\n")))
    return "\n".join(filter(None, [caption, align(block.rows, block.sides)]))


def _heading(result: "Result") -> _Block:
    return _Block("\n".join(filter(None, [result.title, describe_run(result)])))


def format_warning(warning: str) -> str:
    """Write a warning for a terminal."""
    return printable(f"warning: {warning}")


def as_html(result: "Result") -> str:
    """Lay a result out for a notebook."""
    import html

    parts = []
    for block in [*_blocks(result), *(_Block(f"warning: {text}") for text in result.warnings)]:
        parts.append(f"<p>{'<br>'.join(map(html.escape, block.caption.splitlines()))}</p>")
        if block.rows:
            sides = ["right" if side == ">" else "left" for side in block.sides]
            rows = [
                "".join(
                    f'<{tag} style="text-align:{side}">{html.escape(cell)}</{tag}>'
                    for cell, side in zip(row, sides, strict=True)
                )
                for row, tag in zip(block.rows, ["th", *["td"] * len(block.rows)], strict=False)
            ]
            parts.append(f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>")
    # The classes keep a notebook from reading "$" in a name as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def describe_run(result: "Result") -> str:
    """Say in a line what was run."""
    point = result.points[0]
    settings = point.settings
    unit = f" {result.time_unit}" if result.time_unit else ""

    def span(values: Sequence[float]) -> str:
        return " to ".join(f"{value:,.12g}" for value in sorted({min(values), max(values)}))

    counts = span([each.replications for each in result.points])
    parts = [f"{counts} replication{'s' * (counts != '1')}"]
    if settings.batches:
        parts = [f"one run in {settings.batches:,} batches"]
    if settings.until is not None:
        parts.append(f"until {span([each.settings.until or 0 for each in result.points])}{unit}")
    if settings.customers:
        parts.append(f"{settings.customers:,} customers")
    if settings.drain:
        parts.append("drained")
    if point.warmup:
        automatic = " (automatic)" if point.pilot else ""
        parts.append(f"warm-up {span([each.warmup for each in result.points])}{automatic}")
    parts.append(f"seed {settings.seed}")
    if settings.pooled:
        parts.append("pooled")
    if settings.batches or point.replications > 1:
        parts.append(f"{format_percent(settings.confidence)} confidence intervals")
    return ", ".join(parts)


def _blocks(result: "Result") -> list[_Block]:
    blocks = [_heading(result)]
    if result.settings.sweep:
        names = result.headline
        blocks += [_by_point(result, names), *_comparisons(result)]
        figures = [(name, each[name]) for each in result.points for name in names if name in each]
    else:
        tables, figures = _by_node(result.points[0])
        blocks += tables
    return [*blocks, *_notes(result, figures)]


def _notes(result: "Result", figures: Sequence[tuple[str, Estimate]], *more: str) -> list[_Block]:
    lines = [*footnotes(result, figures), *more]
    return [_Block("\n".join(lines))] if lines else []


def footnotes(result: "Result", figures: Sequence[tuple[str, Estimate]]) -> list[str]:
    """Return what has to be said beneath a table with these figures."""
    lines = []
    if any(estimate.exact is not None for _, estimate in figures):
        lines.append("theory: the exact steady-state value.")
    if any(estimate.disagrees for _, estimate in figures):
        lines.append("!: further from it than chance explains.")
    if any(Name.of(name).percent and _is_too_sharp(each) for name, each in figures):
        lines.append("A percentile may be up to 1% off beyond its interval.")
    if result.settings.batches:
        lines.append("Counts and maxima are per batch.")
    return [*lines, *pooled_note(result, result.points, [name for name, _ in figures])]


def pooled_note(result: "Result", points: Sequence[Point], names: Sequence[str]) -> list[str]:
    """Name the pooled figures that lie outside the intervals of those shown."""
    far = [
        f"{name} is {value}" + (f" at {point.label}" if point.label else "")
        for point in points[:_MOST_POINTS]
        for name, value in twins(point, [x for x in dict.fromkeys(names) if x in point]).items()
    ]
    noun = "batches" if result.settings.batches else "replications"
    line = f"These are means of the {noun}' own figures. Over all customers together (--pooled),"
    return [f"{line}\n{some(far, 20)}."] if far else []


def _is_too_sharp(percentile: Estimate) -> bool:
    """Tell whether an interval is narrower than the buckets of the histogram behind it."""
    return percentile.half_width < 0.008 * abs(percentile.mean)


def _by_node(point: Point) -> tuple[list[_Block], list[tuple[str, Estimate]]]:
    names = shown(point)
    labels = [["", name] for name in names if name in point.enquiry.measures]
    figures = [(name, point[name]) for _, name in labels]
    for node, rests in by_node(point, names).items():
        labels += [["" if place else node, rest] for place, rest in enumerate(rests)]
        figures += [(f"{node}.{rest}", point[f"{node}.{rest}"]) for rest in rests]
    if not figures:
        return [_Block("There are no figures to show.")], []
    columns, sides = _estimate_columns("mean", [estimate for _, estimate in figures])
    labels.insert(0, ["node", "metric"])
    rows = [[*label, *cells] for label, *cells in zip(labels, *columns, strict=True)]
    blocks = [_Block("", rows, f"<<{sides}")]
    more = 0 if point.settings.metrics else len(by_node(point, point.metrics)) - MOST_NODES
    if more > 0:
        blocks.append(_Block(f'{more:,} more nodes. Choose with --metric "NODE.*".'))
    return blocks, figures


def _estimate_columns(title: str, estimates: Sequence[Estimate]) -> tuple[list[list[str]], str]:
    cells = [plus_minus(estimate.mean, estimate.half_width) for estimate in estimates]
    columns, sides = [[title, *(mean for mean, _ in cells)]], ">"
    if any(half for _, half in cells):
        columns.append(["", *(half and f"± {half}" for _, half in cells)])
        sides += "<"
    if any(estimate.exact is not None for estimate in estimates):
        columns.append(["theory", *map(_theory, estimates)])
        sides += "<"
    if any(estimate.ends for estimate in estimates):
        columns.append(["interval", *(estimate.ends for estimate in estimates)])
        sides += "<"
    return columns, sides


def _theory(estimate: Estimate) -> str:
    if estimate.exact is None:
        return ""
    return format_number(estimate.exact, 6) + " !" * estimate.disagrees


def _by_point(result: "Result", names: Sequence[str]) -> _Block:
    points = result.points
    columns = [
        [name, *(format_value(point.swept[name]) for point in points)] for name in points[0].swept
    ]
    if result.settings.precision:
        columns.append(["replications", *(f"{point.replications:,}" for point in points)])
    for name in names:
        estimates = [point.metrics.get(name) for point in points]
        columns.append([name, *("-" if each is None else str(each) for each in estimates)])
        if any(each is not None and each.exact is not None for each in estimates):
            columns.append(["theory", *("" if e is None else _theory(e) for e in estimates)])
    return _Block("", list(zip(*columns, strict=True)), ">" * len(columns))


def _comparisons(result: "Result") -> list[_Block]:
    comparisons = result.comparisons
    if not comparisons:
        return []
    rows = [["metric", "point", "difference"]]
    for metric, group in groupby(comparisons, key=lambda comparison: comparison.metric):
        for place, comparison in enumerate(group):
            rows.append(["" if place else metric, comparison.point.label, comparison.words])
    baseline = result.settings.baseline
    why = f", the {baseline}" if baseline in ("lowest", "highest") else ""
    caption = f"Against {comparisons[0].baseline.label}{why}"
    if any(not math.isnan(comparison.difference.half_width) for comparison in comparisons):
        confidence = format_percent(result.settings.confidence)
        caption += f" (paired; {confidence} confidence for all differences together)"
    return [_Block(f"{caption}:", rows, "<<<")]
