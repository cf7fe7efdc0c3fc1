"""What the settings ask of one point: the figures to keep, and the measures to work out."""

import graphlib
import math
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from actorsim.errors import InputError
from actorsim.experiment.settings import Settings
from actorsim.model.expressions import Formula, number_of
from actorsim.stats.questions import (
    QUEUE_TIME,
    SERVICE_LEVEL,
    Name,
    Question,
    Questions,
    period_label,
)
from actorsim.text import quoted

_ON_REQUEST = (".min", ".sd", ".sum", ".count")
_USUAL_QUANTILES = (".p50", ".p95")
_SHOWN_QUANTILES = ("*.wait", "*.lifetime")
_MOST_NODE_PERIODS = 20_000  # beyond this, only the figures that are named are kept by period


@attrs.frozen(eq=False)
class Enquiry:
    """The figures that are named in `metrics`, `precision` and `measures`."""

    questions: Questions = attrs.Factory(Questions)
    measures: Mapping[str, Formula] = attrs.Factory(dict)
    aliases: Mapping[str, str] = attrs.Factory(dict)
    """For a name with a period such as "@08:00", the name with its number."""

    @classmethod
    def read(
        cls, settings: Settings, parameters: Mapping[str, Any], time_unit: str | None, nodes: int
    ) -> "Enquiry":
        """Check the names and formulas, for a network of so many nodes."""
        measures = _read_measures(settings.measures, parameters, time_unit)
        named = [*settings.metrics, *settings.precision]
        named += [figure for formula in measures.values() for figure in formula.figures]
        asked: set[Question] = set()
        aliases, sampled = {}, {"*"} if settings.pooled else set(_SHOWN_QUANTILES)
        for text in named:
            name = Name.of(text)
            try:
                label = _period(name, settings, parameters, time_unit)
                asked.update(_questions(name, bool(label), parameters, time_unit))
            except InputError as error:
                raise InputError(f"metric {quoted(text)}: {error}") from None
            if label and label != name.period:
                aliases[text] = name.subject + name.figure + label
            if name.percent is not None:
                sampled.add(name.subject)
        questions = Questions(
            tuple(sorted(asked)),
            settings.period or 0.0,
            settings.periods,
            settings.cycle is not None,
            0 < nodes * settings.periods <= _MOST_NODE_PERIODS,
            tuple(sorted(sampled)),
        )
        return cls(questions, measures, aliases)

    def sources(self, name: str) -> list[str]:
        """Return the metrics that a measure or another spelling comes from, or the name itself."""
        found, waiting = {}, [name]
        while waiting:
            each = waiting.pop()
            if each not in found:
                found[each] = each not in self.measures
                waiting += self.measures[each].figures if each in self.measures else ()
        return [self.aliases.get(each, each) for each, is_metric in found.items() if is_metric]


def _read_measures(
    texts: Mapping[str, str], parameters: Mapping[str, Any], time_unit: str | None
) -> dict[str, Formula]:
    measures = {}
    known = {name: math.inf if value == "inf" else value for name, value in parameters.items()}
    for name, text in texts.items():
        if name in parameters:
            raise InputError(f"[measures] {name} is also a parameter. Give one another name.")
        try:
            measures[name] = Formula.read(text, known, time_unit)
        except InputError as error:
            raise InputError(f"[measures] {name}: {error}") from None
    try:
        graphlib.TopologicalSorter({name: measures[name].figures for name in measures}).prepare()
    except graphlib.CycleError as error:
        raise InputError(f"[measures] refer to themselves: {' -> '.join(error.args[1])}") from None
    return measures


def _period(
    name: Name, settings: Settings, parameters: Mapping[str, Any], time_unit: str | None
) -> str:
    """Return the end of the name as a run writes it."""
    # Without periods or a number after it, "@" is just a letter of someone's name.
    if not name.period or not (settings.period or name.period[1] in "*0123456789"):
        return ""
    if settings.period is None:
        raise InputError("a figure by period needs period, its length, in [run] or as --period")
    if "*" in name.period:
        return name.period
    start = number_of(name.period[1:], time_unit, parameters)
    place = round(start / settings.period) if math.isfinite(start) else -1
    if not (0 <= place < settings.periods and math.isclose(place * settings.period, start)):
        raise InputError(
            f"no period starts at {start:g}. They start every {settings.period:g}, "
            f"from 0 to {(settings.periods - 1) * settings.period:g}."
        )
    if (
        not settings.cycle
        and settings.warmup != "auto"
        and start + settings.period <= settings.warmup
    ):
        raise InputError("that period lies within the warm-up, so it has no figures")
    return period_label(place * settings.period)


def _is_number(text: str, parameters: Mapping[str, Any], time_unit: str | None) -> bool:
    try:
        number_of(text, time_unit, parameters)
    except InputError:
        return False
    return True


def _questions(
    name: Name, by_period: bool, parameters: Mapping[str, Any], time_unit: str | None
) -> Iterable[Question]:
    subject, figure, _ = name
    stem = subject.rpartition(".")[2].partition("[")[0]
    if stem == SERVICE_LEVEL and not figure:
        raise InputError(f"a service level needs its limit, as in {SERVICE_LEVEL}[20]")
    if name.percent is not None and name.percent > 100:
        raise InputError("a percentile goes from p0 to p100")
    if stem == SERVICE_LEVEL and subject.endswith("]") and name.limit is not None:
        start, _, first = subject[:-1].rpartition("[")
        if not _is_number(name.limit, parameters, time_unit) and _is_number(
            first, parameters, time_unit
        ):
            limit = float(number_of(first, time_unit, parameters))
            yield Question(start + figure, f"[{first}]", limit, by_period, kind_last=True)
            return
    if name.limit == "*":
        return
    limit = 0.0 if name.limit is None else float(number_of(name.limit, time_unit, parameters))
    unusual = name.limit is not None or name.percent is not None or figure in _ON_REQUEST
    if by_period or (unusual and figure not in _USUAL_QUANTILES):
        yield Question(subject, figure, limit, by_period)
    elif f".{QUEUE_TIME}" in subject:
        yield Question(subject.removesuffix(".*"), ".mean")
