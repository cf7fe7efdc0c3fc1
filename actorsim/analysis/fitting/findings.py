"""What every fit and validation gives: the same findings as text, as JSON and as a page."""

import json
import math
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, SupportsInt

from actorsim.analysis.fitting.section import FitSection
from actorsim.text import align, printable

Progress = Callable[[str, float, int], object]
"""Is told a stage's name, how much of it is done, and of how much."""

_MOST_NAMED = 8


class Findings:
    title: str
    warnings: list[str]

    def _sections(self) -> list[FitSection]:
        raise NotImplementedError

    def _plain(self) -> dict[str, Any]:
        raise NotImplementedError

    def to_text(self, *, warnings: bool = True) -> str:
        """Return what the command prints."""
        blocks = [printable(self.title)]
        for section in self._sections():
            if section.page_only:
                continue
            lines = [printable(section.title)] if section.title else []
            lines += [wrapped(sentence) for sentence in section.sentences]
            if section.table:
                sides = "".join(map(section.side, range(len(section.table[0]))))
                lines += [*[""] * bool(section.sentences), align(section.table, sides)]
            if section.code:
                lines += [*[""] * bool(lines), *map(printable, section.code.split("\n"))]
            blocks += ["\n".join(lines)] * bool(lines)
        if warnings and self.warnings:
            blocks.append("\n".join(wrapped(f"warning: {warning}") for warning in self.warnings))
        return "\n\n".join(blocks)

    def to_json(self) -> str:
        """Return the findings as JSON, in which null stands for a figure that is not finite."""
        return json.dumps(_finite({**self._plain(), "warnings": self.warnings}), indent=2)

    def to_html(self) -> str:
        """Return a page with plots that works offline."""
        from actorsim.analysis.fitting.page import render

        return render(self.title, self._sections(), self.warnings)

    def __str__(self) -> str:
        return self.to_text()

    __repr__ = __str__


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        printable(text),
        100,
        initial_indent=indent,
        subsequent_indent=indent,
        break_on_hyphens=False,
        break_long_words=False,
    )


def number(value: float, digits: int = 4) -> str:
    """Write a number for a scenario: short, and whole if it is whole."""
    if 10 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}"


def shares(counts: Sequence[float]) -> list[str]:
    """Write counts as shares that add up to exactly 1, none of which is rounded away."""
    total = sum(counts)
    places = max(3, 1 - math.floor(math.log10(min(filter(None, counts)) / total)))
    parts = [round(count / total * 10**places) for count in counts]
    parts[parts.index(max(parts))] += 10**places - sum(parts)
    return [f"{part / 10**places:.{places}f}".rstrip("0").removesuffix(".") for part in parts]


def counted(count: SupportsInt, noun: str, plural: str = "") -> str:
    return f"{int(count):,} {noun if int(count) == 1 else plural or noun + 's'}"


def listed(items: Sequence[object]) -> str:
    """List the first few items."""
    rest = len(items) - _MOST_NAMED
    return ", ".join(map(str, items[:_MOST_NAMED])) + (f" and {rest:,} more" if rest > 0 else "")


def lines_named(rows: Sequence[int], noun: str = "line") -> str:
    return f"{noun}{'s' * (len(rows) > 1)} {listed(rows)}"
