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
    kind_last: bool = False
    """Whether a service level is named with its limit before the kind."""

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

    def about(self, subject: str, by_period: bool) -> "_About":
        """Return the questions about a tally or level, their limits, and whether it is sampled."""
        if not self.asked:
            return (), (), not by_period and self._sampled.fullmatch(subject) is not None
        if (subject, by_period) not in self._about:
            asked = [each for each in self._fitting(subject) if each.by_period or not by_period]
            asked = list({(each.figure, each.kind_last): each for each in asked}.values())
            limits = {each.limit for each in asked if each.figure.startswith(".within[")}
            wanted = not by_period or any(each.figure.startswith(".p") for each in asked)
            sampled = wanted and self._sampled.fullmatch(subject) is not None
            self._about[subject, by_period] = tuple(asked), tuple(sorted(limits)), sampled
        return self._about[subject, by_period]

    def concerns(self, node: str) -> bool:
        """Tell whether a node may have to keep more than usual."""
        return self.usual_by_period or any(_may_be_of(node, each) for each in self.asked)

    def concerns_by_period(self, node: str) -> bool:
        """Tell whether it may have to keep anything by period."""
        asked = (each for each in self.asked if each.by_period)
        return self.usual_by_period or any(_may_be_of(node, each) for each in asked)

    def follows(self, subject: str) -> bool:
        """Tell whether anything of a tally, level or count is kept by period."""
        if subject not in self._followed:
            asked = any(each.by_period for each in self._fitting(subject))
            usual = self.usual_by_period and _is_usual(subject)
            # The arrivals tell how much each period weighs.
            self._followed[subject] = asked or usual or ".arrived" in subject
        return self._followed[subject]

    def details(self, subject: str) -> bool:
        """Tell whether a level's maximum or its shares of time are kept by period."""
        return any(each.by_period and each.figure != ".mean" for each in self._fitting(subject))

    def full_name(self, beginning: str, part: str, kind: str, period: str) -> str | None:
        """Return the name of a row, or None if it is of a period and is not kept."""
        hidden = part[part.rindex("#") :] if part.endswith(HIDDEN) else ""
        name = beginning + part.removesuffix(hidden) + kind
        if period and name not in self._kept:
            subject, figure, _ = Name.of(name)
            usual = self.follows(subject) and figure in ("", ".mean", ".rate")
            named = any(pattern.fullmatch(name) for pattern in self._by_period)
            self._kept[name] = usual or named or not name or SERVICE_LEVEL in name
        return name + period + hidden if not period or self._kept[name] else None

    @cached_property
    def has_limits(self) -> bool:
        return any(each.figure.startswith(".within[") for each in self.asked)

    @cached_property
    def concerns_starts(self) -> bool:
        """Whether a queue time or a service level is asked for."""
        return any(
            QUEUE_TIME in each.subject or SERVICE_LEVEL in each.subject for each in self.asked
        )

    @cached_property
    def kinds_by_period(self) -> bool:
        subjects = [each.subject for each in self.asked if each.by_period]
        return any(subject.endswith(("]", "*")) for subject in subjects)

    @cached_property
    def labels(self) -> list[str]:
        """The end of each period's names."""
        return [period_label(place * self.period) for place in range(self.periods)]

    def _fitting(self, subject: str) -> list[Question]:
        return [each for each, pattern in self._patterns if pattern.fullmatch(subject)]

    @cached_property
    def _patterns(self) -> list[tuple[Question, re.Pattern[str]]]:
        return [(question, pattern_of(question.subject)) for question in self.asked]

    @cached_property
    def _by_period(self) -> list[re.Pattern[str]]:
        return [pattern_of(each.subject + each.figure) for each in self.asked if each.by_period]

    @cached_property
    def _sampled(self) -> re.Pattern[str]:
        patterns = [pattern_of(each).pattern for each in self.sampled]
        return re.compile("|".join(patterns) or "(?!)", re.DOTALL)

    @cached_property
    def _followed(self) -> dict[str, bool]:
        return {}

    @cached_property
    def _kept(self) -> dict[str, bool]:
        return {}

    @cached_property
    def _about(self) -> dict[tuple[str, bool], "_About"]:
        return {}


_About = tuple[tuple[Question, ...], tuple[float, ...], bool]


def _may_be_of(node: str, question: Question) -> bool:
    fixed, star, _ = question.subject.partition("*")
    return fixed.startswith(f"{node}.") or bool(star and node.startswith(fixed))


def _is_usual(subject: str) -> bool:
    return not subject.endswith(("]", ".blocked", ".busy_period"))
