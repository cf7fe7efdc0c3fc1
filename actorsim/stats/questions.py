"""The figures that a run keeps only when asked, and the grammar of their names."""

import re
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import attrs

WEIGHT = "#n"
"""Ends the name of the number of observations behind a figure."""
LONGEST = "#max"
SQUARES = "#squares"
HIDDEN = (WEIGHT, LONGEST, SQUARES)
"""A row whose name ends so serves the intervals and warnings, and is no metric."""

SERVICE_LEVEL = "service_level"
QUEUE_TIME = "queue_time"

_FIGURE = re.compile(
    r"(.+)\.(mean|variance|max|min|sd|sum|count|rate|p\d+(?:\.\d+)?|(?:within|share)\[[^\[\]]*\])",
    re.DOTALL,
)
_SERVICE_LEVEL = re.compile(rf"(.+\.{SERVICE_LEVEL}(?:\[.*\])?)(\[[^\[\]]*\])", re.DOTALL)
_PERIOD = re.compile(r"(.+)@([^\[\]@]+)", re.DOTALL)


class Name(NamedTuple):
    """The parts of a metric's name, such as "clerks.wait[urgent]", ".p90" and "@120"."""

    subject: str
    figure: str
    """Empty for a count or ratio. Of a service level, its limit in square brackets."""
    period: str

    @classmethod
    def of(cls, name: str) -> "Name":
        period = ""
        if "@" in name and (match := _PERIOD.fullmatch(name)):
            name, period = match[1], f"@{match[2]}"
        if SERVICE_LEVEL in name and (match := _SERVICE_LEVEL.fullmatch(name)):
            return cls(match[1], match[2], period)
        if match := _FIGURE.fullmatch(name):
            return cls(match[1], f".{match[2]}", period)
        return cls(name, "", period)

    @property
    def limit(self) -> str | None:
        """What stands in the brackets of `within` or a service level."""
        is_share = self.figure.startswith(("[", ".within["))
        return self.figure[self.figure.index("[") + 1 : -1] if is_share else None

    @property
    def percent(self) -> Fraction | None:
        """The number of a quantile."""
        return Fraction(self.figure[2:]) if self.figure.startswith(".p") else None

    @property
    def weight(self) -> str:
        """The name of the row that has the number of observations."""
        return self.subject + self.figure * self.figure.startswith("[") + self.period + WEIGHT

    def beside(self, figure: str) -> str:
        """Return the name of another figure of the same subject and period."""
        return self.subject + figure + self.period


def pattern_of(text: str) -> re.Pattern[str]:
    """Turn a name into a regular expression. Only `*` is special."""
    first, *pieces = map(re.escape, text.split("*"))
    # Atomic groups keep a pattern with many stars from backtracking for ever.
    middle = "".join(f"(?>.*?{piece})" for piece in pieces[:-1])
    return re.compile(first + middle + (f".*{pieces[-1]}" if pieces else ""), re.DOTALL)


def period_label(start: float) -> str:
    """Return the end of a name, such as "@120"."""
    return f"@{start:.12g}"


@attrs.frozen(order=True)
class Question:
    """One figure to keep. Its subject may have wildcards."""

    subject: str
    figure: str
    limit: float = 0.0
    by_period: bool = False

    def __str__(self) -> str:
        limit = (
            f" = {self.limit:g}" if self.limit and f"[{self.limit:g}]" not in self.figure else ""
        )
        return self.subject + self.figure + "@*" * self.by_period + limit


@attrs.frozen(slots=False)
class Questions:
    """What the replications of one point keep beside the usual figures."""

    asked: tuple[Question, ...] = ()
    period: float = 0.0
    periods: int = 0
    """How many there are: in a cycle, or else in the run."""
    cyclic: bool = False
    usual_by_period: bool = False
    """Whether the counts, ratios and means of all customers are kept by period, unasked."""
    sampled: tuple[str, ...] = ()
    """The patterns of the tallies whose observations are kept for pooled quantiles."""

    def about(self, subject: str) -> tuple[Question, ...]:
        """Return the questions about a tally, level, count or ratio, given its full name."""
        found = self._found.get(subject)
        if found is None:
            fitting = [each for each, pattern in self._patterns if pattern.fullmatch(subject)]
            found = self._found[subject] = tuple(fitting)
        return found

    @cached_property
    def labels(self) -> list[str]:
        """The end of each period's names."""
        return [period_label(place * self.period) for place in range(self.periods)]

    @cached_property
    def _patterns(self) -> list[tuple[Question, re.Pattern[str]]]:
        return [(question, pattern_of(question.subject)) for question in self.asked]

    @cached_property
    def _found(self) -> dict[str, tuple[Question, ...]]:
        return {}
